"""Gap-based control: a green runs on while vehicles keep arriving, with no coordination.

SUMO's own controller runs it, or else the dual-ring one that runs the field's plans.
"""

from dataclasses import replace
from math import floor
from time import perf_counter
from typing import Literal

from pydantic import Field

from greenband.control.free_running import with_advance_loops
from greenband.control.gap_out import FreeRunning
from greenband.control.program_stages import runs_unchanged
from greenband.control.protocol import Roadside
from greenband.corridor import (
    Actuation,
    Control,
    ControllerTiming,
    Corridor,
    Plan,
    Recall,
    SignalTiming,
    Status,
)
from greenband.errors import InputError
from greenband.schemes.closed_loop import uncoordinated_plan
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

_DUAL_RING_OPTIONS = {"cycles", "max_cycle_factor", "detectors", "passage_s", "main_recall"}


class Options(SchemeOptions):
    max_gap_s: float = Field(default=2.5, gt=0, le=20)
    detector_gap_s: float = Field(default=1.5, gt=0, le=10)
    max_green_factor: float = Field(default=0.7, ge=0.25, le=5)  # on the longest cycle's greens
    controller: Literal["sumo", "dual-ring"] = "sumo"
    cycles: Literal["free", "scenario"] = "free"  # the latter keeps to the scenario's range
    max_cycle_factor: float = Field(default=1, ge=0.25, le=2)  # on the longest cycle
    detectors: Literal["advance", "field"] = "advance"  # which of them extend a green
    passage_s: float | None = Field(default=2, ge=0, le=20)  # None keeps each phase's own
    main_recall: bool = True  # whether the main street's green returns uncalled

    def check_against(self, corridor: Corridor) -> None:
        changed = self.model_dump(include=_DUAL_RING_OPTIONS, exclude_defaults=True)
        if self.controller == "sumo" and changed:
            place, problem = f"actuated option {min(changed)}", "SUMO's controller cannot use it"
            raise InputError(place, problem, "Add controller: dual-ring.")


def plan(corridor: Corridor, options: Options) -> Plan:
    options.check_against(corridor)
    if options.controller == "dual-ring":
        return _dual_ring_plan(corridor, options)
    return _program_plan(corridor, options) if corridor.programs else _stage_plan(corridor, options)


def start(plan: Plan, roadside: Roadside) -> FreeRunning:
    assert plan.control is not None
    options = Options.model_validate(plan.control.parameters)
    return FreeRunning(plan, roadside, options.cycles == "scenario", options.passage_s)


def _dual_ring_plan(corridor: Corridor, options: Options) -> Plan:
    def set_up(timing: ControllerTiming) -> ControllerTiming:
        phases = (
            replace(
                phase,
                passage_s=phase.passage_s if options.passage_s is None else options.passage_s,
                recall=Recall.MINIMUM if phase.coordinated and options.main_recall else Recall.NONE,
            )
            for phase in timing.phases
        )
        if options.detectors == "advance":
            timing = with_advance_loops(corridor, timing, options.detector_gap_s)
        return replace(timing, phases=tuple(phases))

    (shortest_s, longest_s), held = corridor.cycle_s, options.cycles == "scenario"
    cycle_s = options.max_cycle_factor * longest_s
    cycle_s = min(max(cycle_s, shortest_s), longest_s) if held else cycle_s
    made = uncoordinated_plan("actuated", corridor, cycle_s, held)
    if made.status is Status.INFEASIBLE:
        return made
    return replace(
        made,
        controllers=tuple(map(set_up, made.controllers)),
        control=Control("actuated", options.model_dump(include={"cycles", "passage_s"})),
    )


def _program_plan(corridor: Corridor, options: Options) -> Plan:
    """SUMO actuates the network's own stages."""
    cycle_s = options.max_green_factor * corridor.cycle_s[1]
    made = uncoordinated_plan("actuated", corridor, cycle_s, held=False)
    fixed = (s for program in corridor.programs if runs_unchanged(program) for s in program.signals)
    actuation = Actuation(options.max_gap_s, options.detector_gap_s, tuple(fixed))
    return replace(made, controllers=(), actuation=actuation)


def _stage_plan(corridor: Corridor, options: Options) -> Plan:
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
