"""How fast a standing queue could leave its lanes, step by step."""

import math

from greenband.traffic.flow.compiling import inlined, standalone
from greenband.traffic.flow.tables import (
    CAPACITY,
    HALTS,
    LEFT,
    NONE,
    PERMITTED,
    PROTECTED,
    RIGHT,
    RIVAL,
    Row,
    Table,
)

_SNEAK_S = 3.0  # the time over which the lefts that wait in the junction clear it


@inlined
def _add_window(work: Table, row: int, clock: Row, start_s: float, end_s: float, by: float) -> None:
    """Add `by` over a window that repeats every cycle; a step partly inside gets its part."""
    steps = clock.steps
    per_s = steps / clock.period_s
    for repeat in range(int(clock.period_s / clock.cycle_s + 0.5)):
        start = (start_s + repeat * clock.cycle_s) * per_s
        end = start + min(end_s - start_s, clock.cycle_s) * per_s
        if end <= start:
            return
        first, last = int(math.floor(start)), int(math.floor(end))  # noqa: RUF046
        at = first % steps
        work[row, at] -= by * (start - first)
        for _ in range(first, last):
            work[row, at] += by
            at = at + 1 if at + 1 < steps else 0
        work[row, at] += by * (end - last)


@inlined
def _is_green(greens: Table, signal: int, movement: int, cycle_s: float, at_s: float) -> bool:
    for k in range(greens.shape[2]):
        green = greens[signal, movement, k]
        if (at_s - green.start_s) % cycle_s < green.green_s:
            return True
    return False


@standalone
def mark_greens(
    work: Table,
    rows: tuple[int, int],
    greens: Table,
    node: Row,
    movement: int,
    clock: Row,
    drivers: Row,
) -> None:
    """Mark a movement's protected and permitted effective green in two rows, or both in one."""
    for t in range(clock.steps):
        work[rows[0], t] = work[rows[1], t] = 0.0
    for k in range(greens.shape[2]):
        green = greens[node.signal, movement, k]
        if green.green_s > 0:
            start_s = green.start_s
            end_s = start_s + green.green_s + min(drivers.yellow_used_s, green.yellow_s)
            if not _is_green(greens, node.signal, movement, clock.cycle_s, start_s - 0.01):
                start_s += drivers.start_loss_s + node.lost_s
            _add_window(work, rows[0] if green.protected else rows[1], clock, start_s, end_s, 1.0)


@inlined
def _mark_rival(work: Table, greens: Table, node: Row, turn: int, clock: Row, drivers: Row) -> None:
    """The flow that a turn gives way to, spread evenly over that flow's green, in veh/s."""
    mark_greens(work, (RIVAL, RIVAL), greens, node, node.rival[turn], clock, drivers)
    open_steps = 1e-9
    for t in range(clock.steps):
        work[RIVAL, t] = min(work[RIVAL, t], 1.0)
        open_steps += work[RIVAL, t]
    flow_vps = node.rival_vps[turn] * clock.steps / open_steps
    for t in range(clock.steps):
        work[RIVAL, t] *= flow_vps


@inlined
def _turn_rate(work: Table, greens: Table, node: Row, turn: int, clock: Row, drivers: Row) -> float:
    """Vehicles a step from one lane in which all made this turn, given the rival row.

    Returns the share of them that depend on gaps.
    """
    movement = node.movement + turn
    mark_greens(work, (PROTECTED, PERMITTED), greens, node, movement, clock, drivers)
    saturation = node.saturation_vps[turn] * clock.period_s / clock.steps
    on_red = drivers.on_red_discharge * node.goes_on_red if turn == RIGHT else 0.0
    wary = drivers.filtering_discharge if turn == LEFT and node.rival[turn] != NONE else 1.0
    gap_s = drivers.gap_s if turn == LEFT else drivers.merge_gap_s
    queued_vps = node.rival_saturation_vps[turn] * (drivers.rival_queue if turn == LEFT else 1.0)
    rival_vps, gaps = 0.0, 1.0
    sure = chancy = 0.0
    for t in range(clock.steps):
        protected = min(work[PROTECTED, t], 1.0)
        permitted = min(work[PERMITTED, t], 1 - protected)
        yielding = permitted + on_red * (1 - protected - permitted)
        if yielding > 0 and node.rival[turn] != NONE and work[RIVAL, t] != rival_vps:
            rival_vps = work[RIVAL, t]
            unqueued = max(0.0, 1 - (rival_vps / queued_vps) ** 4)
            gaps = unqueued * math.exp(-gap_s * rival_vps)
        work[turn, t] = saturation * (protected + yielding * gaps * wary)
        work[HALTS, t] += node.share[turn] * (1 - protected - permitted * gaps)
        sure += protected
        chancy += yielding * gaps * wary
    if turn != LEFT:
        return 0.0
    for k in range(greens.shape[2]):
        green = greens[node.signal, movement, k]
        if 0 < green.green_s < clock.cycle_s and not green.protected:
            end_s = green.start_s + green.green_s + green.yellow_s - 1 + _SNEAK_S
            # From a shared lane, they get out of the others' way as soon as they reach the line.
            span_s = _SNEAK_S if node.share[LEFT] == 1 else max(_SNEAK_S, green.green_s)
            end_s -= 0 if node.share[LEFT] == 1 else _SNEAK_S
            rate = drivers.sneakers_veh / span_s * clock.period_s / clock.steps
            _add_window(work, turn, clock, end_s - span_s, end_s, rate)
    return (chancy + 1e-9) / (sure + chancy + 1e-9) if node.rival[turn] != NONE else 0.0


@inlined
def _share_lane(work: Table, node: Row, steps: int) -> None:
    """In a shared lane, whoever is at the head holds up the rest until their own turn may go."""
    share = node.share
    left, through, right = share[0], share[1], share[2]  # the chance that each is at the head
    for lap in range(2):
        for t in range(steps):
            lefts = left * min(work[0, t], 1.0)
            throughs = through * min(work[1, t], 1.0)
            rights = right * min(work[2, t], 1.0)
            gone = lefts + throughs + rights
            left += share[0] * gone - lefts
            through += share[1] * gone - throughs
            right += share[2] * gone - rights
            if lap == 1:
                work[0, t], work[1, t], work[2, t] = lefts, throughs, rights


@standalone
def find_capacity(
    node: Row, inputs: Table, greens: Table, clock: Row, drivers: Row, profiles: Table, work: Table
) -> float:
    """Fill the turns' rows with what one lane can discharge, and CAPACITY with all lanes' sum.

    Returns the share of the traffic that turns left through gaps.
    """
    steps = clock.steps
    turns, filtering = 0, 0.0
    for t in range(steps):
        work[HALTS, t] = 0.0
    for turn in range(3):
        if node.share[turn] == 0:
            for t in range(steps):
                work[turn, t] = 0.0
            continue
        turns += 1
        if node.last_input > node.first_input:
            for t in range(steps):
                work[RIVAL, t] = 0.0
            per_s = steps / clock.period_s
            for k in range(node.first_input, node.last_input):
                lane, crossed = inputs[k, 0], inputs[k, 1]
                for t in range(steps):
                    work[RIVAL, t] += profiles[lane, crossed, t] * per_s
        elif node.rival[turn] != NONE:
            _mark_rival(work, greens, node, turn, clock, drivers)
        filtering += node.share[turn] * _turn_rate(work, greens, node, turn, clock, drivers)
    if turns > 1:
        _share_lane(work, node, steps)
    for t in range(steps):
        work[CAPACITY, t] = node.lanes * (work[0, t] + work[1, t] + work[2, t])
    return filtering
