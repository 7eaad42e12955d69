"""The small changes that the search tries."""

from greenband.search.tables import BARRIERS, LAGS, LONGEST_RUN, OFFSET, PERIOD, SPLIT, Layout
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.tables import Row, Table

# What each of a move's uniform random numbers decides.
WHERE, KIND, SIZE, WHICH, ANCHOR, FOLLOW, DRAWS = range(7)

# Upper ends of the kinds' shares of all moves; the rest swap the order of phases.
_OWN_OFFSET, _LINK_OFFSET, _RUN_OFFSET, _BARRIER, _LEFT_SPLIT = 0.12, 0.3, 0.38, 0.58, 0.82
_LONGEST_SPLIT_MOVE_S = 5.0


@compiled
def _seconds(draw: float, most_s: float) -> int:
    """Never 0, and far more often small than large."""
    signed = 2 * draw - 1
    size = 1 + int(most_s * signed**4)
    return size if signed > 0 else -size


@compiled
def block_s(row: Table, block: int) -> int:
    return int(row[BARRIERS + block + 1] - row[BARRIERS + block])


@compiled
def _is_one_in_four(draw: float, turn: int) -> bool:
    """One draw serves for four such chances: each reads another of its digits in base 4."""
    return bool(int(draw * 4**4) // 4 ** (turn % 4) % 4 == 0)


@compiled
def _move_barriers(blocks: Table, rings: Table, row: Table, draw: Table) -> None:
    """Pass time from one block to another. In each ring, it mostly goes to the through phase."""
    one = int(draw[FOLLOW] * len(blocks))
    other = (one + 1 + int(draw[WHICH] * (len(blocks) - 1))) % len(blocks)
    earlier, later = min(one, other), max(one, other)
    wanted_s = _seconds(draw[SIZE], _LONGEST_SPLIT_MOVE_S)
    by_s = min(wanted_s, blocks[earlier].most_s - block_s(row, earlier))
    by_s = max(by_s, block_s(row, later) - blocks[later].most_s)
    by_s = max(by_s, blocks[earlier].least_s - block_s(row, earlier))
    by_s = min(by_s, block_s(row, later) - blocks[later].least_s)
    for barrier in range(earlier + 1, later + 1):
        row[BARRIERS + barrier] += by_s
    for k in range(len(rings)):
        if _is_one_in_four(draw[WHICH], k):
            row[rings[k].column + SPLIT] += wanted_s if rings[k].block == earlier else -wanted_s
    if draw[ANCHOR] < 0.5:  # those barriers keep their clock times, and the others move
        row[OFFSET] -= wanted_s


@compiled
def _move_split(ring: Row, row: Table, draw: Table) -> None:
    by_s = _seconds(draw[SIZE], _LONGEST_SPLIT_MOVE_S)
    row[ring.column + SPLIT] += by_s
    if draw[ANCHOR] < 0.2:
        row[OFFSET] -= by_s


@compiled
def _swap_order(rings: Table, chosen: Row, row: Table, draw: Table) -> int:
    """Swap the phases of a ring, or of all in its block. Gives a shift for the signals beyond."""
    moved_s = int(row[chosen.column + SPLIT] * (1 - 2 * row[chosen.column + LAGS]))
    for k in range(len(rings)):
        column = rings[k].column
        if column == chosen.column or (draw[SIZE] < 0.4 and rings[k].block == chosen.block):
            row[column + LAGS] = 1 - row[column + LAGS]
    if chosen.block != 0:
        return 0
    # A swap moves one through green. The offset makes up for none of that, a half, or all.
    row[OFFSET] += moved_s * int(3 * draw[ANCHOR]) // 2
    halves = int(4 * draw[FOLLOW]) - 1 if draw[FOLLOW] < 0.75 else 0  # -1, 0 or 1
    return moved_s * halves // 2


@compiled
def _keep_limits(rings: Table, row: Table) -> None:
    for k in range(len(rings)):
        ring = rings[k]
        split_s = max(row[ring.column + SPLIT], block_s(row, ring.block) - ring.most_s[1])
        split_s = max(min(split_s, ring.most_s[0]), ring.least_s[0])
        row[ring.column + SPLIT] = min(split_s, block_s(row, ring.block) - ring.least_s[1])


@compiled
def propose(layout: Layout, plan: Table, number: int, draw: Table) -> tuple[int, int, int]:
    """Edit a controller's row, or name a range of controllers and a shift for them, or both."""
    controller, row = layout.controllers[number], plan[number]
    blocks = layout.blocks[controller.first_block : controller.last_block]
    rings = layout.rings[controller.first_ring : controller.last_ring]
    kind = draw[KIND]
    if len(blocks) == 1:
        kind *= _RUN_OFFSET
    elif len(rings) == 0:
        kind *= _BARRIER
    elif not layout.free_order:
        kind *= _LEFT_SPLIT
    if kind < _RUN_OFFSET:
        last = number + 1 if kind < _OWN_OFFSET else controller.shift_end
        if kind >= _LINK_OFFSET:
            last = min(last, number + 2 + int(draw[WHICH] * (LONGEST_RUN - 1)))
        return number, last, _seconds(draw[SIZE], row[PERIOD] / 2)

    carried_s = 0
    if kind < _BARRIER:
        _move_barriers(blocks, rings, row, draw)
    elif kind < _LEFT_SPLIT:
        _move_split(rings[int(draw[WHICH] * len(rings))], row, draw)
    else:
        carried_s = _swap_order(rings, rings[int(draw[WHICH] * len(rings))], row, draw)
    _keep_limits(rings, row)
    return number + 1, controller.shift_end, carried_s
