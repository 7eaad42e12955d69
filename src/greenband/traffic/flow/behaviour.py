"""How drivers behave in the model."""

from dataclasses import dataclass

from greenband.corridor import QUEUED_CAR_M


@dataclass(frozen=True)
class Behaviour:
    """One set for every street; docs/traffic-model.md says what each is and how it was measured."""

    start_loss_s: float = 1.29
    yellow_used_s: float = 1.0
    left_discharge: float = 0.98  # of a through lane's saturation flow
    right_discharge: float = 0.87
    shared_right_discharge: float = 0.62  # ahead of through traffic, with a limit of 50 km/h
    speed_elasticity: float = 0.0  # of saturation flow; SUMO's drivers keep it at any limit
    filtering_discharge: float = 0.75  # of a protected left's, where it gives way
    gap_s: float = 2.63  # each opposing veh/s leaves exp(-gap_s) of the discharge
    sneakers_veh: float = 1.04  # lefts that clear a lane as a permitted green ends
    on_red_discharge: float = 0.46
    cruise_share: float = 0.956  # of the speed limit
    crowding: float = 0.078  # the share lost again on a link at saturation flow
    pull_away_s: float = 2.01  # added to the running time of a platoon
    dispersion: float = 0.14  # Robertson's alpha
    stop_loss_s: float = 0.56  # pulling away to 50 km/h; it grows with the speed
    turn_loss_s: float = 7.47  # slowing for a turn from 50 km/h, likewise
    yield_loss_s: float = 17.48  # stopping to give way with no queue ahead
    full_stop_s: float = 11.94  # shorter waits are that share of a stop
    randomness: float = 0.5  # 0.5 is Poisson arrivals
    overflow_onset: float = 0.91  # how fast overflow fades below capacity
    overflow_stops: float = 0.66
    bay_overflow: float = 3.24  # weight of the traffic trapped behind a full bay
    bay_blocking: float = 1.01  # share of a lane's green lost while a bay overflows into it
    bay_queueing: float = 2.0  # weight of a turner held in the through queue, in slowing it
    bay_stops: float = 1.27  # for a turner held outside a bay
    spillback: float = 0.43  # weight of the part of a queue that reaches past its link
    spacing_m: float = QUEUED_CAR_M
    horizon_s: float = 3600.0  # how long overflow queues have to grow
    merge_gap_s: float = 0.75  # as `gap_s`, for a right turn into the crossing flow
    rival_queue: float = 0.95  # the share of saturation at which an opposing flow leaves no gaps
    gap_loss_s: float = 36.17  # as `yield_loss_s`, for a left turn
    gap_randomness: float = 1.4  # the share added to `randomness` where lefts depend on gaps
    entry_loss_s: float = 1.05  # on a leg by which traffic enters the network
    jam_stops: float = 3.55  # for each vehicle, in a queue that never clears
    bay_extra_m: float = 11.31  # the room in a bay beyond its stated length
    bay_storing: float = 0.39  # weight of what a bay holds, in what it can serve
    bay_following: float = 0.61  # and of those who follow on its green
    bay_feed_red: float = 0.53  # how freely they do so past a through queue at a red
    bay_feed_passing: float = 0.88  # what other through lanes add to that
    bay_passing: float = 0.46  # the share of a bay's harm that is left with several through lanes
    bay_standing: float = 1.0  # weight of the through lanes' overflow in cutting off a bay
    junction_m: float = 20.12  # of a link, in which nobody queues
    link_wave: float = 0.84  # headways a vehicle, for freed room to reach the far end of a link
    link_randomness: float = 0.52  # the share of `randomness` at the mouth of a link
    link_blocking: float = 2.82  # weight of the traffic left over there
