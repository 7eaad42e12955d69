"""Share a cycle among phases: given splits stand, the rest reach an equal degree of saturation.

Every function takes the signals of one controller, which keep one barrier.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, inf

from greenband.corridor import Corridor, Movement
from greenband.traffic.capacity import (
    OPPOSING_START_S,
    SNEAKERS_PER_CYCLE,
    filtering_flow_vph,
    flow_ratios,
    opposing_ratio,
    protected_flow_vphpl,
)
from greenband.traffic.phasing import Phase, Phasing, Ring, Splits

PRACTICAL_SATURATION = 0.9
SHARE_ROUNDING = 0.011  # published splits may add up to this much more than a cycle
LEAST_RATIO = 0.005  # so that phases with no traffic still share out spare time


class NoTimingError(Exception):
    """No timing meets the limits. The message says why, in an engineer's words."""


@dataclass(frozen=True)
class _Demand:
    """What one phase must carry in a cycle, as seconds of saturated green."""

    phase: Phase
    fixed_s: float | None
    queue_s: float
    opposing_s: float = 0.0  # of the queue that a permitted left waits for
    filtering_s: float = 0.0  # of that left's own traffic, turning through gaps
    sneaking_s: float = 0.0  # what the end of the green serves, less the late start

    def split_s(self, pressure: float, least_pressure: float = 0.0) -> float:
        """The split at a degree of saturation of 1 / pressure.

        A permitted left ends a little under it, as the queue it waits for is scaled too.
        """
        if self.fixed_s is not None:
            return self.fixed_s
        green_s = max(self.phase.min_green_s, self.queue_s * max(pressure, least_pressure))
        gaps_s = self.filtering_s * pressure - self.sneaking_s
        return max(green_s, self.opposing_s * pressure + gaps_s) + self.phase.clearance_s


_Rings = list[list[_Demand]]


def without_given_splits(group: Sequence[Phasing]) -> tuple[Phasing, ...]:
    """The same phases, free to follow the counts unless their greens are fixed in seconds."""

    def freed(block: Iterable[Ring]) -> tuple[Ring, ...]:
        return tuple(tuple(replace(phase, share=None) for phase in ring) for ring in block)

    return tuple(replace(p, blocks=(freed(p.blocks[0]), freed(p.blocks[1]))) for p in group)


def shortest_cycle_s(group: Sequence[Phasing]) -> float:
    """The shortest whole cycle that holds every minimum green. Infinite if none does."""
    phases = [phase for phasing in group for phase in phasing.phases]
    needs = [phase.min_split_s / phase.share for phase in phases if phase.share]
    for first in _rings(group, 0) or [()]:
        for second in _rings(group, 1) or [()]:
            given = sum(phase.share or 0 for phase in first + second)
            free_s = sum(phase.min_split_s for phase in first + second if not phase.share)
            if given > (1 - 1e-9 if free_s else 1 + SHARE_ROUNDING):
                return inf
            needs.append(sum(phase.min_split_s for phase in first + second))
            needs.append(free_s / (1 - given) if free_s else 0)
    return max(1, ceil(max(needs) - 1e-9))


def cycle_range_s(corridor: Corridor, group: Sequence[Phasing]) -> tuple[float, float]:
    """The part of the scenario's cycle range that these signals can run."""
    names = " and ".join(phasing.signal.id for phasing in group)
    given = any(phase.share for phasing in group for phase in phasing.phases)
    return checked_cycle_range_s(corridor, names, shortest_cycle_s(group), given)


def checked_cycle_range_s(
    corridor: Corridor, names: str, shortest_s: float, given_splits: bool = False
) -> tuple[float, float]:
    """The scenario's cycle range from `shortest_s` up. `names` are those of the signals."""
    low_s, high_s = corridor.cycle_s
    if ceil(low_s) > high_s:
        raise NoTimingError(f"The cycle range of {low_s:g} to {high_s:g} s holds no whole second.")
    if shortest_s <= high_s:
        return max(low_s, shortest_s), high_s
    if shortest_s == inf:
        raise NoTimingError(f"The splits given for signal {names} take more than the whole cycle.")
    raise NoTimingError(
        f"Signal {names} needs a cycle of {shortest_s:g} s for its minimum greens, pedestrian "
        f"times and clearances{' at the splits given' if given_splits else ''}, but the longest "
        f"allowed is {high_s:g} s."
    )


def time_needed_s(
    corridor: Corridor, group: Sequence[Phasing], cycle_s: float, saturation: float
) -> float:
    """How much of a cycle keeps every movement at or under a degree of saturation."""
    demands = [_demands(corridor, phasing, cycle_s) for phasing in group]
    return sum(_block_s(rings, 1 / saturation, 0) for rings in _pooled(demands))


def equal_saturation_splits(
    corridor: Corridor, group: Sequence[Phasing], cycle_s: float
) -> tuple[Splits, ...]:
    """Unrounded splits for each signal. `cycle_s` is at least `shortest_cycle_s(group)`.

    Given splits come back as given, so their rings may miss the barrier: see `whole_seconds`.
    """
    demands = [_demands(corridor, phasing, cycle_s) for phasing in group]
    blocks = _pooled(demands)
    # A permitted left that finds no gaps must not push everyone else past capacity.
    plain = [
        [[_Demand(d.phase, d.fixed_s, d.queue_s) for d in ring] for ring in rings]
        for rings in blocks
    ]
    room = _solve(lambda p: sum(_block_s(rings, p, 0) for rings in plain), cycle_s)
    least = min(room, 1 / PRACTICAL_SATURATION)
    pressure = _solve(lambda p: sum(_block_s(rings, p, least) for rings in blocks), cycle_s)
    barrier_s = min(cycle_s, _block_s(blocks[0], pressure, least))
    if blocks[1] and _is_fixed(blocks[1]) and not _is_fixed(blocks[0]):
        barrier_s = cycle_s - _block_s(blocks[1], pressure, least)
    result = []
    for own in demands:
        phase_s: dict[Movement, float] = {}
        for rings, block_s in zip(own, (barrier_s, cycle_s - barrier_s), strict=True):
            for ring in rings:
                phase_s |= _fill_ring(ring, block_s, least)
        result.append(Splits(cycle_s, barrier_s, phase_s))
    return tuple(result)


def whole_seconds(group: Sequence[Phasing], splits: Sequence[Splits]) -> tuple[Splits, ...]:
    """Round so that minimum greens hold and every ring ends on its barrier."""
    cycle_s = round(splits[0].cycle_s)
    first_s, second_s = (
        max((sum(phase.min_split_s for phase in ring) for ring in _rings(group, index)), default=0)
        for index in (0, 1)
    )
    barrier_s = min(max(_nearest(splits[0].barrier_s), first_s), cycle_s - second_s)
    result = []
    for phasing, exact in zip(group, splits, strict=True):
        phase_s: dict[Movement, float] = {}
        for block, block_s in zip(phasing.blocks, (barrier_s, cycle_s - barrier_s), strict=True):
            for *leading, last in block:
                phase_s[last.key] = block_s
                for phase in leading:
                    wanted_s = max(_nearest(exact.phase_s[phase.key]), phase.min_split_s)
                    phase_s[phase.key] = min(wanted_s, block_s - last.min_split_s)
                    phase_s[last.key] -= phase_s[phase.key]
        result.append(Splits(cycle_s, barrier_s, phase_s))
    return tuple(result)


def _nearest(seconds: float) -> int:
    return floor(seconds + 0.5 + 1e-6)


def _rings(group: Sequence[Phasing], block: int) -> list[Ring]:
    return [ring for phasing in group for ring in phasing.blocks[block]]


def _pooled(demands: Sequence[list[_Rings]]) -> list[_Rings]:
    return [[ring for own in demands for ring in own[block]] for block in (0, 1)]


def _demands(corridor: Corridor, phasing: Phasing, cycle_s: float) -> list[_Rings]:
    signal, saturation_vph = phasing.signal, corridor.saturation_flow_vphpl
    ratios = flow_ratios(signal, saturation_vph)
    protected = {movement for phase in phasing.phases for movement in phase.protected}
    permitted = {movement for phase in phasing.phases for movement in phase.permitted}

    def demand(phase: Phase) -> _Demand:
        queue_s = max(ratios[movement] for movement in phase.protected) * cycle_s
        if phase.key in permitted:
            left_vph = protected_flow_vphpl(signal, phase.key, saturation_vph)
            queue_s -= SNEAKERS_PER_CYCLE * 3600 / left_vph
        fixed_s = phase.share * cycle_s if phase.share else None
        if phase.fixed:
            fixed_s = phase.min_split_s
        found = _Demand(phase, fixed_s, max(queue_s, LEAST_RATIO * cycle_s))
        for left in set(phase.permitted) - protected:
            turners = signal.volume_vph(left) * cycle_s / 3600 / signal.lane_count(left)
            opposing = min(opposing_ratio(ratios, left), 0.99)
            left_vph = protected_flow_vphpl(signal, left, saturation_vph)
            each_s = (1 - opposing) * 3600 / min(left_vph, filtering_flow_vph(signal, left))
            found = replace(
                found,
                opposing_s=opposing * cycle_s,
                filtering_s=turners * each_s,
                sneaking_s=SNEAKERS_PER_CYCLE * each_s - OPPOSING_START_S * (1 - opposing),
            )
        return found

    return [[[demand(phase) for phase in ring] for ring in block] for block in phasing.blocks]


def _is_fixed(rings: _Rings) -> bool:
    return any(all(demand.fixed_s is not None for demand in ring) for ring in rings)


def _block_s(rings: _Rings, pressure: float, least: float) -> float:
    """The longest ring. A ring that is given in full fixes the block, minimum greens allowing."""
    if _is_fixed(rings):
        pressure = least = 0.0
    return max((sum(d.split_s(pressure, least) for d in ring) for ring in rings), default=0.0)


def _fill_ring(ring: list[_Demand], block_s: float, least: float) -> dict[Movement, float]:
    if sum(demand.split_s(0, least) for demand in ring) > block_s:
        least = 0.0
    pressure = _solve(lambda p: sum(demand.split_s(p, least) for demand in ring), block_s)
    return {demand.phase.key: demand.split_s(pressure, least) for demand in ring}


def _solve(seconds_at: Callable[[float], float], available_s: float) -> float:
    """The greatest pressure that fits. `seconds_at` is convex and never falls."""
    pressure = 1 / LEAST_RATIO
    if seconds_at(0) > available_s + 1e-9:
        return 0.0
    # Newton's method from above ends on a piecewise linear function in a few steps.
    for _ in range(50):
        excess_s = seconds_at(pressure) - available_s
        step = 1e-6 * max(pressure, 1e-3)
        slope = (excess_s + available_s - seconds_at(pressure - step)) / step
        if excess_s < 1e-9 or slope <= 0:
            break
        pressure = max(0.0, pressure - excess_s / slope)
    return pressure
