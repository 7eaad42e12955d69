"""The small changes that the search tries."""

from greenband.search.tables import BARRIER, CYCLE, LAGS, OFFSET, PERIOD, SPLIT, Layout
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.tables import Row, Table

# What each of a move's uniform random numbers decides.
WHERE, KIND, SIZE, WHICH, ANCHOR, FOLLOW, DRAWS = range(7)

# Upper ends of the kinds' shares of all moves; the rest swap the order of phases.
_OWN_OFFSET, _LINK_OFFSET, _RUN_OFFSET, _BARRIER, _LEFT_SPLIT = 0.12, 0.3, 0.38, 0.58, 0.82
_LONGEST_RUN = 5


@compiled
def _seconds(draw: float, most_s: float) -> int:
    """Never 0, and far more often small than large."""
    signed = 2 * draw - 1
    size = 1 + int(most_s * signed**4)
    return size if signed > 0 else -size


@compiled
def _keep_minimums(controller: Row, rings: Table, plan: Table, number: int) -> None:
    cycle_s = plan[number, CYCLE]
    barrier_s = max(plan[number, BARRIER], controller.least_block_s[0])
    barrier_s = plan[number, BARRIER] = min(barrier_s, cycle_s - controller.least_block_s[1])
    for k in range(controller.first_ring, controller.last_ring):
        ring = rings[k]
        block_s = cycle_s - barrier_s if ring.block else barrier_s
        split_s = max(plan[number, ring.column + SPLIT], ring.least_s[0])
        plan[number, ring.column + SPLIT] = min(split_s, block_s - ring.least_s[1])


@compiled
def propose(layout: Layout, plan: Table, number: int, draw: Table) -> tuple[int, int, int]:
    """Edit a controller's row, or name a range of controllers and a shift for them, or both."""
    controller, rings = layout.controllers[number], layout.rings
    kind, ring_count = draw[KIND], controller.last_ring - controller.first_ring
    if ring_count == 0:
        kind *= _BARRIER
    elif not layout.free_order:
        kind *= _LEFT_SPLIT
    if kind < _RUN_OFFSET:
        last = number + 1 if kind < _OWN_OFFSET else controller.subtree_end
        if kind >= _LINK_OFFSET:
            last = min(last, number + 2 + int(draw[WHICH] * (_LONGEST_RUN - 1)))
        return number, last, _seconds(draw[SIZE], plan[number, PERIOD] / 2)

    by_s = _seconds(draw[SIZE], 5.0)
    carried_s = 0
    if kind < _BARRIER:
        plan[number, BARRIER] += by_s
        for k in range(controller.first_ring, controller.last_ring):
            if int(draw[WHICH] * 256) >> 2 * ((k - controller.first_ring) % 4) & 3 == 0:
                plan[number, rings[k].column + SPLIT] += -by_s if rings[k].block else by_s
        plan[number, OFFSET] -= by_s if draw[ANCHOR] < 0.5 else 0
    else:
        chosen = rings[controller.first_ring + int(draw[WHICH] * ring_count)]
        column = chosen.column
        if kind < _LEFT_SPLIT:
            plan[number, column + SPLIT] += by_s
            plan[number, OFFSET] -= by_s if draw[ANCHOR] < 0.2 else 0
        else:
            # A swap moves one through green: keep that one in place, or the other, or neither.
            moved_s = plan[number, column + SPLIT] * (1 - 2 * plan[number, column + LAGS])
            for k in range(controller.first_ring, controller.last_ring):
                both = draw[SIZE] < 0.4 and rings[k].block == chosen.block
                if both or rings[k].column == column:
                    plan[number, rings[k].column + LAGS] ^= 1
            if chosen.block == 0:
                plan[number, OFFSET] += moved_s * int(3 * draw[ANCHOR]) // 2
                carried_s = moved_s * (int(4 * draw[FOLLOW]) - 1) // 2 if draw[FOLLOW] < 0.75 else 0
    _keep_minimums(controller, rings, plan, number)
    return number + 1, controller.subtree_end, carried_s
