"""SUMO's own tools: tlsCycleAdaptation for one cycle and its splits, then tlsCoordinator.

How they are configured decides how good they are, so each setting that the user leaves open is
tried in turn and the one with the least predicted delay is kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from math import ceil, floor
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
from pydantic import Field

from greenband.bands.measure import widest_bands
from greenband.corridor import Corridor, Plan, SignalTiming, Status
from greenband.schemes.options import SchemeOptions
from greenband.simulation.timing_tools import StageLetters, TimingTools
from greenband.traffic.phasing import Phasing, controller_groups
from greenband.traffic.prediction import FlowModel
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


class Options(SchemeOptions):
    cycle_s: int | None = Field(default=None, ge=20, le=600)
    min_green_s: int | None = Field(default=None, ge=1, le=120)  # the tool's, for every stage
    speed_factor: float | None = Field(default=None, gt=0, le=2)


@dataclass(frozen=True)
class _Settings:
    cycle_s: int
    min_green_s: int
    speed_factor: float
    lefts_lag: bool


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    groups = [without_given_splits(group) for group in controller_groups(corridor)]
    try:
        shortest_s = [cycle_range_s(corridor, group)[0] for group in groups]
    except NoTimingError as error:
        return Plan("sumo-tools", Status.INFEASIBLE, reason=str(error))
    choices = _choices(corridor, options, float(np.median(shortest_s)))
    model = FlowModel(corridor)
    with TemporaryDirectory() as scratch:
        timings_for = cache(_Timer(corridor, groups, TimingTools(corridor, Path(scratch))).timings)
        best = _Settings(**{name: values[len(values) // 2] for name, values in choices.items()})
        for name, values in choices.items():
            trials = [replace(best, **{name: value}) for value in values]
            best = min(trials, key=lambda trial: model.predict(timings_for(trial)).cost)
        timings = timings_for(best)
    zones = tuple(_zones(timings, best.cycle_s))
    return Plan(
        "sumo-tools",
        Status.HEURISTIC,
        solve_s=perf_counter() - started_s,
        zones=zones,
        signals=timings,
        bands=widest_bands(corridor, timings, zones),
        details=asdict(best),
    )


def _choices(corridor: Corridor, options: Options, usual_shortest_s: float) -> dict[str, list[Any]]:
    cycles_s = np.linspace(ceil(usual_shortest_s), floor(corridor.cycle_s[1]), _CYCLES_TRIED)
    open_choices: dict[str, list[Any]] = {
        "cycle_s": sorted({round(float(cycle_s)) for cycle_s in cycles_s}),
        "min_green_s": [5, 9, 12, 16, 20],
        "speed_factor": [0.7, 0.8, 0.9],
        "lefts_lag": {"lead": [False], "lag": [True]}.get(corridor.left_turn_order, [True, False]),
    }
    return open_choices | {name: [value] for name, value in options if value is not None}


def _zones(timings: Sequence[SignalTiming], cycle_s: int) -> Iterator[tuple[str, ...]]:
    if common := tuple(timing.id for timing in timings if timing.cycle_s == cycle_s):
        yield common
    yield from ((timing.id,) for timing in timings if timing.cycle_s != cycle_s)


class _Timer:
    """From settings to timings. A signal's own minimum greens override what the tool gives."""

    def __init__(
        self, corridor: Corridor, groups: Sequence[Sequence[Phasing]], tools: TimingTools
    ) -> None:
        self._corridor, self._groups, self._tools = corridor, groups, tools
        self._stages = {p.signal.id: stages_of(p) for group in groups for p in group}
        self._durations_s = cache(self._adapt)

    def timings(self, settings: _Settings) -> tuple[SignalTiming, ...]:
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
        return tuple(shifted[signal.id] for signal in self._corridor.all_signals)

    def _adapt(self, cycle_s: int, min_green_s: int) -> dict[str, list[float]]:
        letters = {name: list(map(_letters, stages)) for name, stages in self._stages.items()}
        most_stages = max(map(len, letters.values()))
        fitting_s = min(min_green_s, max(1, cycle_s // most_stages - 5))  # or the tool breaks
        return self._tools.adapt_splits(letters, cycle_s, fitting_s)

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
