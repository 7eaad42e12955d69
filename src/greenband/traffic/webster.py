"""Webster's cycle, and the timing of a signal that runs on its own."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import ceil, floor, inf
from time import perf_counter
from typing import NamedTuple

from greenband.corridor import Corridor, Movement, Plan, SignalTiming, Status
from greenband.traffic.capacity import flow_ratios
from greenband.traffic.phasing import Phasing, Ring, controller_groups, default_lagging
from greenband.traffic.programs import natural_program_cycle_s, stage_timing
from greenband.traffic.splits import (
    PRACTICAL_SATURATION,
    NoTimingError,
    cycle_range_s,
    equal_saturation_splits,
    time_needed_s,
    whole_seconds,
    without_given_splits,
)


class _Load(NamedTuple):
    """One ring in one block."""

    ratio: float  # the flow ratios of the phases that follow the traffic
    clearance_s: float  # of those phases
    fixed_s: float  # the splits of the others


def webster_cycle_s(corridor: Corridor, group: Sequence[Phasing]) -> float:
    """(1.5 L + 5) / (1 - Y) over each block's critical ring. Infinite past capacity.

    A phase of fixed length gains nothing from a longer cycle, so all of it is lost time.
    """
    ratios = [flow_ratios(phasing.signal, corridor.saturation_flow_vphpl) for phasing in group]
    critical = []
    for block in (0, 1):
        loads = [
            _load(ring, own)
            for phasing, own in zip(group, ratios, strict=True)
            for ring in phasing.blocks[block]
        ]
        if loads:  # the busiest ring sets the block, unless one with a fixed green asks for more
            critical.append((max(loads), max(loads, key=lambda load: (load.fixed_s, load))))
    return max(map(_optimum_cycle_s, product(*critical)))


def _load(ring: Ring, ratios: Mapping[Movement, float]) -> _Load:
    free = [phase for phase in ring if not phase.fixed]
    return _Load(
        sum(max(ratios[movement] for movement in phase.protected) for phase in free),
        sum(phase.clearance_s for phase in free),
        sum(phase.min_split_s for phase in ring if phase.fixed),
    )


def _optimum_cycle_s(loads: Sequence[_Load]) -> float:
    ratio = sum(load.ratio for load in loads)
    lost_s = sum(load.clearance_s + load.fixed_s for load in loads)
    return (1.5 * lost_s + 5) / (1 - ratio) if ratio < 1 else inf


def _fixed_greens_limit_s(corridor: Corridor, group: Sequence[Phasing]) -> float:
    """The longest cycle on which every fixed green has a practical degree of saturation."""
    limits_s = [inf]
    for phasing in group:
        for phase in (phase for phase in phasing.phases if phase.fixed):
            ratios = flow_ratios(phasing.signal, corridor.saturation_flow_vphpl)
            if ratio := max(ratios[movement] for movement in phase.protected):
                limits_s.append(PRACTICAL_SATURATION * phase.min_green_s / ratio)
    return min(limits_s)


def natural_cycle_s(corridor: Corridor, group: Sequence[Phasing], share: float = 1.0) -> int:
    """Webster's cycle, or a `share` of it, within the scenario's range.

    His formula knows no minimum greens. Where they take time that traffic needs, the cycle
    grows until the degree of saturation is practical, or as near to that as the range allows.
    """
    low_s, high_s = cycle_range_s(corridor, group)
    wanted_s = min(share * webster_cycle_s(corridor, group), _fixed_greens_limit_s(corridor, group))
    first_s = round(min(max(wanted_s, ceil(low_s)), floor(high_s)))
    free = without_given_splits(group)
    overloads = {}
    for cycle_s in range(first_s, floor(high_s) + 1):
        overloads[cycle_s] = time_needed_s(corridor, free, cycle_s, PRACTICAL_SATURATION) / cycle_s
        if overloads[cycle_s] <= 1:
            break
    return min(overloads, key=overloads.__getitem__)


def isolated_timings(corridor: Corridor, group: Sequence[Phasing]) -> tuple[SignalTiming, ...]:
    """One controller's signals on their natural cycle, with offset 0."""
    exact = equal_saturation_splits(corridor, group, natural_cycle_s(corridor, group))
    return tuple(
        phasing.timing(splits, default_lagging(corridor, phasing))
        for phasing, splits in zip(group, whole_seconds(group, exact), strict=True)
    )


def isolated_plan(corridor: Corridor, given_splits: bool = False) -> Plan:
    """Every controller on its own. `given_splits` keeps the splits that the scenario gives."""
    started_s = perf_counter()
    groups = controller_groups(corridor)
    if not given_splits:
        groups = tuple(without_given_splits(group) for group in groups)
    try:
        timings = {t.id: t for group in groups for t in isolated_timings(corridor, group)}
        programs = tuple(
            stage_timing(corridor, program, natural_program_cycle_s(corridor, program))
            for program in corridor.programs
        )
    except NoTimingError as error:
        return Plan("isolated", Status.INFEASIBLE, reason=str(error))
    zones = [tuple(phasing.signal.id for phasing in group) for group in groups]
    present = {signal.id for signal in corridor.all_signals}
    for program, timing in zip(corridor.programs, programs, strict=True):
        own = [each for each in program.signal_timings(timing) if each.id in present]
        timings |= {each.id: each for each in own}
        zones.append(tuple(each.id for each in own))
    return Plan(
        "isolated",
        Status.HEURISTIC,
        solve_s=perf_counter() - started_s,
        zones=tuple(zones),
        signals=tuple(timings[signal.id] for signal in corridor.all_signals),
        programs=programs,
    )
