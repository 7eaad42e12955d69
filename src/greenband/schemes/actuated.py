"""SUMO's gap-based control: a green runs on while vehicles keep arriving, with no coordination."""

from math import floor
from time import perf_counter

from pydantic import Field

from greenband.corridor import Actuation, Corridor, Plan, SignalTiming, Status
from greenband.schemes.options import SchemeOptions
from greenband.traffic.phasing import Phasing, controller_groups, default_lagging
from greenband.traffic.splits import (
    NoTimingError,
    cycle_range_s,
    equal_saturation_splits,
    without_given_splits,
)
from greenband.traffic.stages import splits_of_stages, stages_of
from greenband.traffic.webster import isolated_timings


class Options(SchemeOptions):
    max_gap_s: float = Field(default=2.5, gt=0, le=20)
    detector_gap_s: float = Field(default=1.5, gt=0, le=10)
    max_green_factor: float = Field(default=0.7, ge=0.25, le=5)  # on the longest cycle's greens


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    groups = [without_given_splits(group) for group in controller_groups(corridor)]
    timings: dict[str, SignalTiming] = {}
    fixed: list[str] = []
    try:
        for group in groups:
            if len(group) == 1:
                timings[group[0].signal.id] = _maxima(corridor, group[0], options)
            else:  # SUMO would actuate each junction alone, and they must stay in step
                timings |= {timing.id: timing for timing in isolated_timings(corridor, group)}
                fixed += [phasing.signal.id for phasing in group]
    except NoTimingError as error:
        return Plan("actuated", Status.INFEASIBLE, reason=str(error))
    return Plan(
        "actuated",
        Status.HEURISTIC,
        solve_s=perf_counter() - started_s,
        zones=tuple(tuple(phasing.signal.id for phasing in group) for group in groups),
        signals=tuple(timings[signal.id] for signal in corridor.all_signals),
        actuation=Actuation(options.max_gap_s, options.detector_gap_s, tuple(fixed)),
    )


def _maxima(corridor: Corridor, phasing: Phasing, options: Options) -> SignalTiming:
    """The cycle in which every stage runs to its maximum."""
    longest_s = floor(cycle_range_s(corridor, [phasing])[1])
    (splits,) = equal_saturation_splits(corridor, [phasing], longest_s)
    stages = stages_of(phasing)
    durations_s = []
    for stage in stages:
        green_s = max(splits.phase_s[phase.key] - phase.clearance_s for phase in stage.ending)
        clearance_s = max(phase.clearance_s for phase in stage.ending)
        least_s = max(phase.min_split_s for phase in stage.ending)
        durations_s.append(max(least_s, round(green_s * options.max_green_factor) + clearance_s))
    return phasing.timing(splits_of_stages(stages, durations_s), default_lagging(corridor, phasing))
