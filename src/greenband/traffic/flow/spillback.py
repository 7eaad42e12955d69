"""What a link that fills costs, and takes from the capacity of the signal before it."""

from greenband.traffic.flow.compiling import inlined
from greenband.traffic.flow.queues import overflow_veh
from greenband.traffic.flow.storage import excess_veh, scatter_veh
from greenband.traffic.flow.tables import (
    CAPACITY,
    DEPARTED,
    FED,
    GATE,
    SUPPLY,
    Row,
    Table,
)

_STANDING_SHARE = 0.75  # of a link: the most that a queue which moves on each green keeps filled
_LEAST_SHARE = 0.02  # of a feeder's traffic, which edges in however full the link is


@inlined
def spill_veh(node: Row, loss: Row, delayed: float, reach: float, drivers: Row) -> float:
    """The delay that a queue adds by reaching past its link. Sets `loss.off_link_veh` too."""
    scatter = scatter_veh(node.link_veh)
    off_link = excess_veh(delayed / node.lanes - _STANDING_SHARE * node.link_veh, scatter / 2)
    spilt = drivers.spillback * excess_veh(reach - node.link_veh, scatter)
    loss.off_link_veh = node.lanes * (off_link + spilt)
    return float(node.lanes * spilt)


@inlined
def _mark_feeders(
    approach: Row, nodes: Table, inputs: Table, clocks: Table, profiles: Table, work: Table
) -> None:
    """By turn, what enters the link and what could, at the time that it would reach the end."""
    clock, before = clocks[approach.signal], clocks[approach.upstream]
    steps, step_s = clock.steps, clock.period_s / clock.steps
    for turn in range(3):
        for t in range(steps):
            work[FED + turn, t] = work[GATE + turn, t] = 0.0
    for k in range(approach.first_input, approach.last_input):
        lane, turn = inputs[k, 0], inputs[k, 1]
        share = nodes[lane].share[turn]
        if before.zone == clock.zone:
            at = int((approach.run_s + before.offset_s - clock.offset_s) // step_s) % steps
            for t in range(steps):
                work[FED + turn, at] += profiles[lane, turn, t]
                work[GATE + turn, at] += share * profiles[lane, SUPPLY, t]
                at = at + 1 if at + 1 < steps else 0
        else:  # its greens drift through every point of this period
            fed = gate = 0.0
            for t in range(before.steps):
                fed += profiles[lane, turn, t] * step_s / before.period_s
                gate += share * profiles[lane, SUPPLY, t] * step_s / before.period_s
            for t in range(steps):
                work[FED + turn, t] += fed
                work[GATE + turn, t] += gate


@inlined
def _most_entering(turn: int, part: float, room: float, lag: int, steps: int, work: Table) -> float:
    """How many of one turn could enter in a period, were its queue endless and the others' usual.

    As in Newell's theory, a place that is left at the stop line is free at the far end only once
    the wave of starting has run back there: `lag` steps later, the drive down the link included.
    """
    for t in range(steps):
        work[DEPARTED, t] = 0.0
    queue = taken = entered = 0.0
    for _ in range(3):
        entered, at = 0.0, steps - lag
        for t in range(steps):
            usual = work[FED, t] + work[FED + 1, t] + work[FED + 2, t] - work[FED + turn, t]
            others = min(room - taken, part * usual)
            own = min(room - taken - others, part * work[GATE + turn, t])
            entered += own
            leaving = min(queue + own + others, work[CAPACITY, t])
            queue += own + others - leaving
            taken += own + others - work[DEPARTED, at]
            work[DEPARTED, t] = leaving
            at = at + 1 if at + 1 < steps else 0
    return entered


@inlined
def hold_at_link_mouth(
    node: Row,
    loss: Row,
    admitted: float,
    nodes: Table,
    inputs: Table,
    clocks: Table,
    drivers: Row,
    profiles: Table,
    work: Table,
) -> float:
    """The mean number of a lane node's vehicles left over upstream for want of room on the link.

    Each feeding turn's are added to `loss.upstream_veh`.
    """
    approach, clock = nodes[node.approach], clocks[node.signal]
    steps = clock.steps
    headway_s = 0.0
    for turn in range(3):
        headway_s += node.share[turn] / node.saturation_vps[turn]
    lag = max(1, int(drivers.link_wave * node.link_veh * headway_s * steps / clock.period_s + 0.5))
    if lag >= steps:
        return 0.0
    _mark_feeders(approach, nodes, inputs, clocks, profiles, work)
    counted_vps = 0.0
    for k in range(approach.first_input, approach.last_input):
        counted_vps += nodes[inputs[k, 0]].volume_vps * nodes[inputs[k, 0]].share[inputs[k, 1]]
    part = admitted * node.volume_vps / max(approach.volume_vps, counted_vps)
    room, held = node.link_veh * node.lanes, 0.0
    for turn in range(3):
        fed = gate = 0.0
        for t in range(steps):
            fed += work[FED + turn, t]
            gate += work[GATE + turn, t]
        if fed < 1e-6:
            continue
        most = max(_most_entering(turn, part, room, lag, steps, work) / part, _LEAST_SHARE * fed)
        peaks = drivers.link_randomness
        unblocked = overflow_veh(fed / gate, gate / clock.period_s, clock.cycle_s, drivers, peaks)
        blocked = overflow_veh(fed / most, most / clock.period_s, clock.cycle_s, drivers, peaks)
        extra = drivers.link_blocking * max(0.0, part * (blocked - unblocked) - loss.overflow_veh)
        loss.upstream_veh[turn] += extra
        held += extra
    return held
