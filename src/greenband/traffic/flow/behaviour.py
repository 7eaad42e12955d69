"""How drivers behave in the model."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Behaviour:
    """One set for every street; docs/traffic-model.md says what each is and how it was measured."""

    start_loss_s: float = 2.0
    yellow_used_s: float = 1.0
    left_discharge: float = 0.9  # of a through lane's saturation flow
    right_discharge: float = 0.85
    speed_elasticity: float = 0.3  # of saturation flow, on a slower or faster road
    gap_s: float = 3.5  # each opposing veh/s leaves exp(-gap_s) of the discharge
    sneakers_veh: float = 1.0  # lefts that clear a lane as a permitted green ends
    on_red_discharge: float = 0.5
    cruise_share: float = 0.95  # of the speed limit
    pull_away_s: float = 2.0  # added to the running time of a platoon
    dispersion: float = 0.1  # Robertson's alpha
    stop_loss_s: float = 3.0  # braking and pulling away, beyond the wait in the queue
    full_stop_s: float = 5.0  # shorter waits are that share of a stop
    randomness: float = 0.5  # 0.5 is Poisson arrivals
    overflow_onset: float = 1.0  # how fast overflow fades below capacity
    metering: float = 0.5  # share of the randomness that an upstream signal removes
    overflow_stops: float = 1.0
    bay_overflow: float = 1.0  # weight of the traffic trapped behind a full bay
    spillback: float = 1.0  # weight of the traffic held upstream by a full link
    spacing_m: float = 7.5
    horizon_s: float = 3600.0  # how long overflow queues have to grow
