"""Decide each left turn's phasing, and check that a signal's splits fit together."""

from collections.abc import Mapping

from greenband.corridor import Direction, LeftPhasing, Movement, Signal
from greenband.inputs.tables.table import Row

SPLIT_TOLERANCE = 0.0101  # printed splits are rounded to 0.01
HEAVY_LEFT_VPH = 240
CROSS_PRODUCTS = (50_000, 90_000, 110_000)  # against one, two, and three or more lanes


def left_phasing(row: Row, signal: Signal, direction: Direction) -> LeftPhasing:
    """By the phasing column, else by the splits, else by the counts."""
    stated = row.choice(f"left_{direction}", LeftPhasing)
    opposing = row.choice(f"left_{direction.opposite}", LeftPhasing)
    if opposing == LeftPhasing.SPLIT:
        if stated not in (None, LeftPhasing.SPLIT):
            problem = f"{direction.opposite} runs alone (split), so {direction} must too"
            raise row.error(f"left_{direction}", problem, "Write 'split' for both or neither.")
        return LeftPhasing.SPLIT
    if stated == LeftPhasing.SPLIT:
        return stated
    if direction.left not in signal.streams:
        return LeftPhasing.PERMITTED
    split = row.numbers.get(f"split_{direction.left}")
    if stated is None:
        protected = _implied(row, direction) if split is None else split > 0
        if protected is None:
            return warranted_phasing(signal, direction)
        return LeftPhasing.PROTECTED if protected else LeftPhasing.PERMITTED
    if split is not None and (split == 0) != (stated == LeftPhasing.PERMITTED):
        problem = f"a split of {split:g} contradicts left_{direction}, which is {stated}"
        raise row.error(f"split_{direction.left}", problem, "A permitted left has the split 0.")
    return stated


def _implied(row: Row, direction: Direction) -> bool | None:
    """Both rings take equally long, so three splits of a street settle the fourth."""
    own, opposing, opposing_left = (
        row.numbers.get(f"split_{movement}")
        for movement in (direction.through, direction.opposite.through, direction.opposite.left)
    )
    if own is not None and opposing is not None:
        spare = own + (opposing_left or 0) - opposing
        if spare > SPLIT_TOLERANCE:
            return True
        if opposing_left is not None or spare >= -SPLIT_TOLERANCE:
            return False
    return None


def warranted_phasing(signal: Signal, direction: Direction) -> LeftPhasing:
    """The volume and cross-product rule of the Highway Capacity Manual's planning method."""
    opposing = direction.opposite.through
    opposing_lanes = signal.lane_count(opposing)
    if not opposing_lanes or "L" not in signal.approaches[direction].lanes:
        return LeftPhasing.PERMITTED
    left_vph = signal.volume_vph(direction.left)
    threshold = CROSS_PRODUCTS[min(opposing_lanes, len(CROSS_PRODUCTS)) - 1]
    warranted = (
        signal.lane_count(direction.left) > 1
        or left_vph > HEAVY_LEFT_VPH
        or left_vph * signal.volume_vph(opposing) > threshold
    )
    return LeftPhasing.PROTECTED if warranted else LeftPhasing.PERMITTED


def check_splits(row: Row, signal: Signal) -> None:
    streets = [_street_share(row, signal, d) for d in (Direction.EB, Direction.NB)]
    given = [f"split_{m}" for m, stream in signal.streams.items() if stream.split is not None]
    total = sum(share for share, _ in streets)
    if not given:
        return
    if total > 1 + SPLIT_TOLERANCE:
        problem = f"the splits of the two streets add up to {total:.3g} cycles"
        raise row.error(given[0], problem, "Shorten them so that they add up to 1.")
    if all(fixed and share for share, fixed in streets) and total < 1 - SPLIT_TOLERANCE:
        problem = f"the splits of the two streets add up to only {total:.3g} cycles"
        raise row.error(given[0], problem, "Lengthen them, or leave one street's splits empty.")
    if total >= 1 and any(not fixed and not share for share, fixed in streets):
        problem = "one street takes the whole cycle, which leaves no green for the other"
        raise row.error(given[0], problem, "Shorten its splits.")


def _street_share(row: Row, signal: Signal, direction: Direction) -> tuple[float, bool]:
    """The least share of the cycle that one street takes, and whether its splits fix that."""
    present = [d for d in (direction, direction.opposite) if d in signal.approaches]
    if not present:
        return 0.0, True
    if any(signal.approaches[d].left_phasing == LeftPhasing.SPLIT for d in present):
        shares = [_approach_split(row, signal, d) for d in present]
        return sum(share or 0 for share in shares), None not in shares
    rings = [_ring(signal, d) for d in present]
    totals = [sum(split or 0 for split in ring.values()) for ring in rings]
    fixed = [index for index, ring in enumerate(rings) if ring and None not in ring.values()]
    for index in fixed:
        if max(totals) - totals[index] > SPLIT_TOLERANCE and present[index].through in rings[index]:
            sums = [f"{' + '.join(r)} = {t:.3g}" for r, t in zip(rings, totals, strict=True)]
            remedy = "A through split plus the opposing left split must be the same both ways."
            key = f"split_{present[index].through}"
            raise row.error(key, f"the rings differ: {' but '.join(sums)}", remedy)
    return max(totals), any(present[index].through in rings[index] for index in fixed)


def _ring(signal: Signal, direction: Direction) -> Mapping[Movement, float | None]:
    movements = [direction.through]
    opposing = signal.approaches.get(direction.opposite)
    if opposing and opposing.left_phasing != LeftPhasing.PERMITTED:
        movements.append(direction.opposite.left)
    return {m: signal.streams[m].split for m in movements if m in signal.streams}


def _approach_split(row: Row, signal: Signal, direction: Direction) -> float | None:
    streams = (signal.streams.get(movement) for movement in (direction.left, direction.through))
    splits = [stream.split for stream in streams if stream and stream.split is not None]
    if splits and max(splits) - min(splits) > SPLIT_TOLERANCE:
        problem = f"{direction} runs alone (split), but its left and through splits differ"
        raise row.error(f"split_{direction.left}", problem, "Give them the same split.")
    return max(splits, default=None)
