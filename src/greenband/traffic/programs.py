"""Time a program of stages. Their order stays, and so do the lengths of those with no minimum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations
from math import ceil, floor, inf

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import Movement, Network, Program, ProgramTiming, Signal, Step, Turn
from greenband.corridor.program import PERMITTED, PROTECTED, RED, YELLOW
from greenband.traffic.capacity import (
    OPPOSING_START_S,
    SNEAKERS_PER_CYCLE,
    filtering_flow_vph,
    flow_ratios,
    opposing_ratio,
    protected_flow_vphpl,
)
from greenband.traffic.splits import LEAST_RATIO, PRACTICAL_SATURATION, checked_cycle_range_s

_Floats = NDArray[np.float64]
_FINEST_S = 0.05
_LONGER = 2  # times the shortest cycle
_LEAST_GREEN_S = 1e-3  # keeps the degree of saturation finite where a left finds no gap


@dataclass(frozen=True)
class StageBlock:
    """A stage whose length is free, with the kept ones up to the next. It lasts whole seconds."""

    stages: range
    free_stage: int
    kept_s: float
    least_s: int


def stage_blocks(program: Program) -> tuple[StageBlock, ...]:
    """They cover the cycle in order. A program that runs unchanged has none."""
    free = [number for number, stage in enumerate(program.stages) if stage.min_s is not None]
    if program.kept_because or not free:
        return ()
    blocks = []
    for number, ends in zip(free, pairwise([0, *free[1:], len(program.stages)]), strict=True):
        kept_s = sum(program.stages[k].duration_s for k in range(*ends) if k != number)
        least_s = ceil(kept_s + max(1, program.stages[number].min_s or 0) - 1e-9)
        blocks.append(StageBlock(range(*ends), number, kept_s, least_s))
    return tuple(blocks)


def block_timing(program: Program, blocks_s: Sequence[float], offset_s: float = 0) -> ProgramTiming:
    """The timing in which its `stage_blocks` last so long."""
    durations_s = [stage.duration_s for stage in program.stages]
    for block, block_s in zip(stage_blocks(program), blocks_s, strict=True):
        durations_s[block.free_stage] = round(float(block_s - block.kept_s), 9)
    return ProgramTiming(program.id, offset_s % sum(blocks_s), tuple(durations_s))


def program_cycle_range_s(network: Network, program: Program) -> tuple[float, float]:
    """The part of the scenario's range that it can run. If it runs unchanged, its own cycle."""
    if blocks := stage_blocks(program):
        return checked_cycle_range_s(network, program.id, sum(block.least_s for block in blocks))
    return program.field_timing.cycle_s, program.field_timing.cycle_s


def exact_stage_durations_s(network: Network, program: Program, cycle_s: float) -> Sequence[float]:
    """Unrounded durations that even out the degrees of saturation, for a cycle in its range."""
    if not stage_blocks(program):
        return program.field_timing.durations_s
    return tuple(_Loads(network, program).balanced_s(cycle_s).tolist())


def rounded_timing(
    program: Program, durations_s: Sequence[float], offset_s: float = 0
) -> ProgramTiming:
    """On the nearest whole cycle, with every minimum kept."""
    blocks = stage_blocks(program)
    if not blocks:
        return program.field_timing
    wanted_s = np.array([sum(durations_s[stage] for stage in block.stages) for block in blocks])
    whole_s = np.array([block.least_s for block in blocks])
    for _ in range(round(wanted_s.sum()) - whole_s.sum()):
        whole_s[np.argmax(wanted_s - whole_s)] += 1
    return block_timing(program, whole_s.tolist(), offset_s)


def stage_timing(
    network: Network, program: Program, cycle_s: int, offset_s: float = 0
) -> ProgramTiming:
    """Equal saturation in whole seconds. A program that runs unchanged gives its own timing."""
    return rounded_timing(program, exact_stage_durations_s(network, program, cycle_s), offset_s)


def natural_program_cycle_s(network: Network, program: Program) -> int:
    """Webster's cycle within its range, grown as for rings until the saturation is practical."""
    low_s, high_s = program_cycle_range_s(network, program)
    if not stage_blocks(program):
        return round(high_s)
    low_s, high_s, loads = ceil(low_s), floor(high_s), _Loads(network, program)
    clearances_s = sum(
        stage.duration_s
        for stage, *letters in zip(program.stages, *program.shown.values(), strict=True)
        if stage.min_s is None and (YELLOW in letters or set(letters) == {RED})
    )
    lost_s = max(clearances_s, loads.lost_s(low_s, _LONGER * low_s))
    ratio = loads.greatest_degree(high_s) * (1 - lost_s / high_s)
    webster_s = (1.5 * lost_s + 5) / (1 - ratio) if ratio < 1 else inf
    degrees = {}
    for cycle_s in range(round(min(max(webster_s, low_s), high_s)), high_s + 1):
        degrees[cycle_s] = loads.greatest_degree(cycle_s)
        if degrees[cycle_s] <= PRACTICAL_SATURATION:
            break
    return min(degrees, key=degrees.__getitem__)


class _Loads:
    """`capacity.degrees_of_saturation` in arrays, to weigh many timings of a program at once."""

    def __init__(self, network: Network, program: Program) -> None:
        self._program = program
        present = {signal.id for signal in network.all_signals}  # a cut may leave some out
        steps = [s for s, own in program.greens.items() if own and s.signal in present]
        steps = [step for step in steps if network.has(step)]
        shown = np.array([list(program.shown[step]) for step in steps])
        shown = shown.reshape(len(steps), len(program.stages)).T
        lefts = np.array([step.movement.turn == Turn.LEFT for step in steps], bool)
        self._filtering = (shown == PERMITTED) & lefts  # [stage, movement]
        self._flowing = np.isin(shown, (PROTECTED, PERMITTED)) & ~self._filtering
        figures = [_figures(network, network.signal(name), movement) for name, movement in steps]
        self._ratio, self._opposing, self._gap_share, sneaking_s = np.reshape(figures, (-1, 4)).T
        self._sneaking_s = sneaking_s * self._filtering.any(axis=0)
        self._spread = _lane_spread(network, steps)

    def greatest_degree(self, cycle_s: float) -> float:
        return max(self._degrees(self.balanced_s(cycle_s)[None], cycle_s)[0], default=0.0)

    def lost_s(self, cycle_s: float, longer_s: float) -> float:
        """Webster's L, from how the saturation Y·C / (C - L) falls between two cycles.

        So it includes a stage that only its minimum keeps running, and one of a fixed length.
        """
        degree, eased = self.greatest_degree(cycle_s), self.greatest_degree(longer_s)
        return (degree - eased) / (degree / cycle_s - eased / longer_s) if degree > eased else 0.0

    def balanced_s(self, cycle_s: float) -> _Floats:
        """Pass ever less time between stages while it lowers the worst degree, or else the next."""
        blocks = stage_blocks(self._program)
        least_s = np.array(block_timing(self._program, [b.least_s for b in blocks]).durations_s)
        free = [block.free_stage for block in blocks]
        durations_s: _Floats = least_s.astype(float)
        durations_s[free] += (step_s := (cycle_s - least_s.sum()) / len(free))
        unit = np.eye(len(least_s))
        passes = np.array([0 * unit[0], *(unit[a] - unit[b] for a, b in permutations(free, 2))])
        while step_s > _FINEST_S:
            trials_s = durations_s + step_s * passes
            trials_s = trials_s[(trials_s >= least_s - 1e-9).all(axis=1)]
            degrees = self._degrees(trials_s, cycle_s)
            best = degrees.index(min(degrees))
            durations_s, step_s = trials_s[best], step_s if best else step_s / 2
        return durations_s

    def _degrees(self, durations_s: _Floats, cycle_s: float) -> list[list[float]]:
        """For each row of durations, the degrees of saturation from the greatest down."""
        open_s = (durations_s @ self._filtering - self._opposing * cycle_s) / (1 - self._opposing)
        gaps_s = np.maximum(0, open_s - OPPOSING_START_S) * self._gap_share
        green_s = durations_s @ self._flowing + gaps_s + self._sneaking_s
        degrees = (self._ratio * cycle_s / np.maximum(green_s, _LEAST_GREEN_S)) @ self._spread
        worst_first: list[list[float]] = (-np.sort(-degrees.round(9))).tolist()
        return worst_first


def _figures(network: Network, signal: Signal, movement: Movement) -> tuple[float, ...]:
    """Its flow in lanes' worth and, were it a permitted left, what decides its capacity."""
    lane_vph = protected_flow_vphpl(signal, movement, network.saturation_flow_vphpl)
    return (
        max(signal.volume_vph(movement) / lane_vph, LEAST_RATIO),
        min(opposing_ratio(flow_ratios(signal, network.saturation_flow_vphpl), movement), 0.99),
        min(1.0, filtering_flow_vph(signal, movement) / lane_vph),
        SNEAKERS_PER_CYCLE * 3600 / lane_vph,
    )


def _lane_spread(network: Network, steps: Sequence[Step]) -> _Floats:
    """[movement, set of an approach's movements]: 1 over the number of lanes that the set has."""
    columns = []
    for name, direction in dict.fromkeys((s.signal, s.movement.approach) for s in steps):
        lanes = network.signal(name).approaches[direction].lanes
        own = [Step(name, m) for m in direction.movements if Step(name, m) in steps]
        for group in (group for size in (1, 2, 3) for group in combinations(own, size)):
            count = sum(any(step.movement.turn in lane for step in group) for lane in lanes)
            columns.append([(step in group) / max(1, count) for step in steps])
    return np.array(columns, float).reshape(len(columns), len(steps)).T
