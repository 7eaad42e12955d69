"""How drivers behave in the model."""

from dataclasses import dataclass

from greenband.corridor import QUEUED_CAR_M


@dataclass(frozen=True)
class Behaviour:
    """One set for every street; docs/traffic-model.md says what each is and how it was measured."""

    start_loss_s: float = 1.29
    yellow_used_s: float = 1.0
    left_discharge: float = 0.99  # of a through lane's saturation flow
    right_discharge: float = 0.89
    shared_right_discharge: float = 0.72  # braking for the turn slows those behind
    speed_elasticity: float = 0.0  # of saturation flow; SUMO's drivers keep it at any limit
    filtering_discharge: float = 0.74  # of a protected left's, where it gives way
    gap_s: float = 0.86  # each opposing veh/s leaves exp(-gap_s) of the discharge
    sneakers_veh: float = 0.77  # lefts that clear a lane as a permitted green ends
    on_red_discharge: float = 0.56
    cruise_share: float = 0.98  # of the speed limit
    crowding: float = 0.11  # the share lost again on a link at saturation flow
    pull_away_s: float = 2.36  # added to the running time of a platoon
    dispersion: float = 0.12  # Robertson's alpha
    stop_loss_s: float = 1.98  # pulling away to 50 km/h; it grows with the speed
    turn_loss_s: float = 4.02  # slowing for a turn from 50 km/h, likewise
    yield_loss_s: float = 14.55  # stopping to give way with no queue ahead
    full_stop_s: float = 13.73  # shorter waits are that share of a stop
    randomness: float = 0.5  # 0.5 is Poisson arrivals
    overflow_onset: float = 1.04  # how fast overflow fades below capacity
    overflow_stops: float = 1.94
    bay_overflow: float = 0.22  # weight of the traffic trapped behind a full bay
    bay_blocking: float = 0.22  # share of a lane's green lost while a bay overflows into it
    bay_queueing: float = 0.12  # of a place in the through queue, for a turner held in it
    bay_stops: float = 1.0  # for a turner held outside a bay
    spillback: float = 0.5  # weight of the traffic held upstream by a full link
    spacing_m: float = QUEUED_CAR_M
    horizon_s: float = 3600.0  # how long overflow queues have to grow
