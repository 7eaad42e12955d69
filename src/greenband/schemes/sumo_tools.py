"""SUMO's own tools: tlsCycleAdaptation for one cycle and its splits, then tlsCoordinator.

How they are configured decides how good they are, so each setting that the user leaves open is
tried in turn and the one with the least delay is kept. That delay is predicted or, on an imported
network, simulated, as min-delay's is there.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import ceil, floor
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from greenband.bands.measure import widest_bands
from greenband.corridor import Corridor, Plan, Program, ProgramTiming, SignalTiming, Status
from greenband.schemes.options import SchemeOptions
from greenband.simulation.imported.timing_tools import StageTools
from greenband.simulation.imported.trials import TrialRuns
from greenband.simulation.timing_tools import StageLetters, TimingTools
from greenband.traffic.phasing import Phasing, controller_groups
from greenband.traffic.prediction import FlowModel
from greenband.traffic.programs import (
    block_timing,
    natural_program_cycle_s,
    program_cycle_range_s,
    rounded_timing,
    stage_blocks,
    stage_timing,
)
from greenband.traffic.splits import (
    NoTimingError,
    cycle_range_s,
    equal_saturation_splits,
    shortest_cycle_s,
    whole_seconds,
    without_given_splits,
)
from greenband.traffic.stages import Stage, splits_of_stages, stages_of
from greenband.traffic.webster import isolated_timings

_CYCLES_TRIED = 6
_TRIAL_SEED = 2**30  # far from the seeds of a study


class Options(SchemeOptions):
    cycle_s: int | None = Field(default=None, ge=20, le=600)
    min_green_s: int | None = Field(default=None, ge=1, le=120)  # the tool's, for every stage
    speed_factor: float | None = Field(default=None, gt=0, le=2)


@dataclass(frozen=True)
class _Settings:
    cycle_s: int
    min_green_s: int
    speed_factor: float
    lefts_lag: bool = False


class _Timed(NamedTuple):
    signals: tuple[SignalTiming, ...]
    programs: tuple[ProgramTiming, ...] = ()


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    groups = [without_given_splits(group) for group in controller_groups(corridor)]
    free = [program for program in corridor.programs if stage_blocks(program)]
    try:
        shortest_s = [cycle_range_s(corridor, group)[0] for group in groups]
        shortest_s += [program_cycle_range_s(corridor, program)[0] for program in free]
    except NoTimingError as error:
        return Plan("sumo-tools", Status.INFEASIBLE, reason=str(error))
    if not shortest_s:
        return Plan("sumo-tools", Status.INFEASIBLE, reason="No program can be retimed.")
    choices = _choices(corridor, options, float(np.median(shortest_s)))
    cost = _judge(corridor)
    with TemporaryDirectory() as scratch:
        timed_for = cache(
            _StageTimer(corridor, free, StageTools(corridor, free, Path(scratch))).timings
            if corridor.sumo
            else _Timer(corridor, groups, TimingTools(corridor, Path(scratch))).timings
        )
        best = _Settings(**{name: values[len(values) // 2] for name, values in choices.items()})
        for name, values in choices.items():
            trials = [replace(best, **{name: value}) for value in values]
            best = (
                min(trials, key=lambda trial: cost(timed_for(trial))) if trials[1:] else trials[0]
            )
        timings, programs = timed_for(best)
    zones = tuple(_zones(corridor, timings, best.cycle_s))
    return Plan(
        "sumo-tools",
        Status.HEURISTIC,
        solve_s=perf_counter() - started_s,
        zones=zones,
        signals=timings,
        bands=widest_bands(corridor, timings, zones),
        details={name: getattr(best, name) for name in choices},
        programs=programs,
    )


def _judge(corridor: Corridor) -> Callable[[_Timed], float]:
    if corridor.sumo:
        runs = TrialRuns(corridor)
        total_s = cache(lambda programs: runs.run(programs, _TRIAL_SEED).total_s)
        return lambda timed: total_s(timed.programs)
    model = FlowModel(corridor)
    return lambda timed: model.predict(timed.signals).cost


def _choices(corridor: Corridor, options: Options, usual_shortest_s: float) -> dict[str, list[Any]]:
    cycles_s = np.linspace(ceil(usual_shortest_s), floor(corridor.cycle_s[1]), _CYCLES_TRIED)
    open_choices: dict[str, list[Any]] = {
        "cycle_s": sorted({round(float(cycle_s)) for cycle_s in cycles_s}),
        "min_green_s": [5, 9, 12, 16, 20],
        "speed_factor": [0.7, 0.8, 0.9],
        "lefts_lag": {"lead": [False], "lag": [True]}.get(corridor.left_turn_order, [True, False]),
    }
    if corridor.sumo:
        del open_choices["lefts_lag"]  # its stages keep their order
    return open_choices | {name: [value] for name, value in options if value is not None}


def _zones(
    corridor: Corridor, timings: Sequence[SignalTiming], cycle_s: int
) -> Iterator[tuple[str, ...]]:
    lights = {name: program.id for program in corridor.programs for name in program.signals}
    kept = {name for p in corridor.programs if not stage_blocks(p) for name in p.signals}
    common = tuple(t.id for t in timings if t.cycle_s == cycle_s and t.id not in kept)
    if common:
        yield common
    alone: dict[str, tuple[str, ...]] = {}
    for name in (timing.id for timing in timings if timing.id not in common):
        light = lights.get(name, name)
        alone[light] = (*alone.get(light, ()), name)
    yield from alone.values()


class _StageTimer:
    """From settings to programs. The tool shares out the green, and the clearances stay."""

    def __init__(self, network: Corridor, free: Sequence[Program], tools: StageTools) -> None:
        self._network, self._free, self._tools = network, free, tools
        self._greens_s = cache(tools.greens_s)

    def timings(self, settings: _Settings) -> _Timed:
        greens_s = self._greens_s(settings.cycle_s, settings.min_green_s)
        unshifted = [self._timing(p, settings.cycle_s, greens_s.get(p.id)) for p in self._free]
        offsets_s = self._tools.offsets_s(unshifted, settings.speed_factor)
        shifted = {
            timing.id: replace(timing, offset_s=round(offsets_s.get(timing.id, 0)) % timing.cycle_s)
            for timing in unshifted
        }
        programs = {p.id: shifted.get(p.id, p.field_timing) for p in self._network.programs}
        signals = {
            t.id: t for p in self._network.programs for t in p.signal_timings(programs[p.id])
        }
        return _Timed(
            tuple(signals[s.id] for s in self._network.all_signals), (*programs.values(),)
        )

    def _timing(
        self, program: Program, cycle_s: int, greens_s: list[float] | None
    ) -> ProgramTiming:
        blocks = stage_blocks(program)
        if sum(block.least_s for block in blocks) > cycle_s:
            cycle_s, greens_s = natural_program_cycle_s(self._network, program), None
        if greens_s is None:
            return stage_timing(self._network, program, cycle_s)
        shares = np.maximum(greens_s, 1) / np.maximum(greens_s, 1).sum()
        kept_s = np.array([block.kept_s for block in blocks])
        blocks_s = kept_s + shares * (cycle_s - kept_s.sum())
        return rounded_timing(program, block_timing(program, blocks_s.tolist()).durations_s)


class _Timer:
    """From settings to timings. A signal's own minimum greens override what the tool gives."""

    def __init__(
        self, corridor: Corridor, groups: Sequence[Sequence[Phasing]], tools: TimingTools
    ) -> None:
        self._corridor, self._groups, self._tools = corridor, groups, tools
        self._stages = {p.signal.id: stages_of(p) for group in groups for p in group}
        self._durations_s = cache(self._adapt)

    def timings(self, settings: _Settings) -> _Timed:
        durations_s = self._durations_s(settings.cycle_s, settings.min_green_s)
        unshifted = [self._group_timings(group, settings, durations_s) for group in self._groups]
        everything = [timing for group in unshifted for timing in group]
        offsets_s = self._tools.coordinate(everything, settings.speed_factor)
        shifted = {
            timing.id: replace(
                timing, offset_s=round(offsets_s.get(group[0].id, 0)) % timing.cycle_s
            )
            for group in unshifted
            for timing in group
        }
        return _Timed(tuple(shifted[signal.id] for signal in self._corridor.all_signals))

    def _adapt(self, cycle_s: int, min_green_s: int) -> dict[str, list[float]]:
        letters = {name: list(map(_letters, stages)) for name, stages in self._stages.items()}
        return self._tools.adapt_splits(letters, cycle_s, min_green_s)

    def _group_timings(
        self, group: Sequence[Phasing], settings: _Settings, durations_s: Mapping[str, list[float]]
    ) -> Sequence[SignalTiming]:
        if shortest_cycle_s(group) > settings.cycle_s:
            return isolated_timings(self._corridor, group)  # one long crossing need not slow all
        names = [phasing.signal.id for phasing in group]
        if all(name in durations_s for name in names):
            splits = tuple(splits_of_stages(self._stages[n], durations_s[n]) for n in names)
        else:
            splits = equal_saturation_splits(self._corridor, group, settings.cycle_s)
        return [
            phasing.timing(rounded, phasing.reversible if settings.lefts_lag else ())
            for phasing, rounded in zip(group, whole_seconds(group, splits), strict=True)
        ]


def _letters(stage: Stage) -> StageLetters:
    permitted = {movement: "g" for phase in stage.running for movement in phase.permitted}
    return permitted | {movement: "G" for phase in stage.running for movement in phase.protected}
