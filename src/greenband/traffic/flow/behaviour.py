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
    cruise_share: float = 0.97  # of the speed limit
    crowding: float = 0.13  # the share lost again on a link at saturation flow
    pull_away_s: float = 2.23  # added to the running time of a platoon
    dispersion: float = 0.14  # Robertson's alpha
    stop_loss_s: float = 1.51  # pulling away to 50 km/h; it grows with the speed
    turn_loss_s: float = 2.34  # slowing for a turn from 50 km/h, likewise
    yield_loss_s: float = 16.86  # stopping to give way with no queue ahead
    full_stop_s: float = 12.54  # shorter waits are that share of a stop
    randomness: float = 0.5  # 0.5 is Poisson arrivals
    overflow_onset: float = 1.05  # how fast overflow fades below capacity
    overflow_stops: float = 1.26
    bay_overflow: float = 0.13  # weight of the traffic trapped behind a full bay
    bay_blocking: float = 0.09  # share of a lane's green lost while a bay overflows into it
    bay_queueing: float = 0.04  # of a place in the through queue, for a turner held in it
    bay_stops: float = 1.02  # for a turner held outside a bay
    spillback: float = 0.5  # weight of the traffic held upstream by a full link
    spacing_m: float = QUEUED_CAR_M
    horizon_s: float = 3600.0  # how long overflow queues have to grow
