"""From solved band models to a plan: settle the ties, join the zones, time the other signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any, Literal, Protocol

from greenband.bands.draft import Draft
from greenband.bands.explain import no_solution
from greenband.bands.joins import joined
from greenband.bands.long_cycles import long_cycle_warnings
from greenband.bands.partition import Zone
from greenband.bands.problem import Optimum, Problem, solve
from greenband.bands.settle import nearest_cycle, settle, wanted_cycle_s
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Model, Outcome
from greenband.bands.timing import Timing
from greenband.corridor import Corridor, Plan, SignalTiming, Status
from greenband.traffic.splits import NoTimingError, without_given_splits
from greenband.traffic.webster import isolated_timings

TieRule = Literal["predicted", "simple"]
BandModel = Callable[[Timing, Sequence[str]], Problem]


class Settings(Protocol):
    @property
    def time_limit_s(self) -> float: ...

    @property
    def ties(self) -> TieRule: ...


@dataclass(frozen=True)
class Solution:
    """The optima of a street's zones, in outbound order."""

    optima: Mapping[Zone, Optimum]
    levels: Mapping[str, Outcome]  # for the whole street, most important first
    objective: str  # the level that the plan reports as its objective
    details: Mapping[str, Any]


def solve_zones(
    table: SplitTable,
    zones: Sequence[Zone],
    model: BandModel,
    objective: str,
    time_limit_s: float,
) -> Solution:
    """Solve one model in each zone. The street's value on a level is the zones' sum."""

    def formulate(zone: Sequence[str]) -> Problem:
        return model(Timing(Model(time_limit_s), table, zone), zone)

    optima, levels = {}, dict[str, Outcome]()
    for zone in zones:
        optima[zone] = optimum = solve(formulate(zone))
        if not optimum.found:
            raise no_solution(optimum, formulate, zone)
        for name, outcome in optimum.outcomes.items():
            so_far = levels.get(name, Outcome(0.0, 0.0, proved=True))
            levels[name] = Outcome(
                (so_far.value or 0.0) + optimum.value(name),
                so_far.bound + outcome.bound,
                so_far.proved and outcome.proved,
            )
    return Solution(optima, levels, objective, {})


def band_plan(
    scheme: str, corridor: Corridor, optimise: Callable[[SplitTable], Solution], ties: TieRule
) -> Plan:
    """`optimise` raises NoTimingError, with the reason, if there is no plan."""
    started_s = perf_counter()
    try:
        table = SplitTable(corridor)
        solution = optimise(table)
    except NoTimingError as error:
        solve_s = perf_counter() - started_s
        return Plan(scheme, Status.INFEASIBLE, solve_s=solve_s, reason=str(error))
    solve_s = perf_counter() - started_s
    optima = list(solution.optima.values())
    others = _other_signals(table, optima)
    timings = {timing.id: timing for group in others for timing in group}
    drafts = _drafts(table, optima, timings, ties)
    for draft in drafts:
        timings |= draft.timings
    order = {signal.id: index for index, signal in enumerate(corridor.all_signals)}
    warnings = list(long_cycle_warnings(table, drafts))
    cautions = {"warnings": warnings} if warnings else {}
    unproved = [outcome for outcome in solution.levels.values() if not outcome.proved]
    return Plan(
        scheme,
        Status.FEASIBLE if unproved else Status.OPTIMAL,
        objective=_tidy(solution.levels[solution.objective].value),
        gap=_gap(unproved[0]) if unproved else 0.0,
        solve_s=solve_s,
        zones=(
            *(tuple(sorted(draft.settings, key=order.__getitem__)) for draft in drafts),
            *(tuple(timing.id for timing in group) for group in others),
        ),
        signals=tuple(timings[signal_id] for signal_id in order),
        bands=tuple(band for draft in drafts for band in draft.bands),
        details=_details(corridor, solution) | {"ties": ties, **cautions},
    )


def zones_plan(
    scheme: str,
    corridor: Corridor,
    zones: Sequence[Zone],
    model: BandModel,
    objective: str,
    settings: Settings,
) -> Plan:
    """The plan of a scheme that runs one model in each of its zones."""

    def optimise(table: SplitTable) -> Solution:
        return solve_zones(table, zones, model, objective, settings.time_limit_s)

    return band_plan(scheme, corridor, optimise, settings.ties)


def with_details(solution: Solution, **details: Any) -> Solution:
    return replace(solution, details={**solution.details, **details})


def _other_signals(table: SplitTable, optima: Sequence[Optimum]) -> list[tuple[SignalTiming, ...]]:
    timed = {controller for optimum in optima for controller in optimum.problem.timing.controllers}
    return [
        isolated_timings(table.corridor, without_given_splits(group))
        for controller, group in enumerate(table.groups)
        if controller not in timed
    ]


def _drafts(
    table: SplitTable, optima: Sequence[Optimum], others: Mapping[str, SignalTiming], ties: TieRule
) -> list[Draft]:
    if ties == "predicted":
        # The traffic model is slow to import.
        from greenband.bands.predicted import settle_by_prediction

        drafts = settle_by_prediction(table, optima, others)
    else:
        drafts = []
        for optimum in optima:
            target_s = wanted_cycle_s(optimum.problem.timing)
            drafts.append(settle(nearest_cycle(optimum, target_s), target_s))
        drafts = joined(table.corridor, drafts)
    zero_s = drafts[0].settings[table.corridor.signals[0].id].offset_s
    return [draft.shifted(-zero_s) for draft in drafts]


def _details(corridor: Corridor, solution: Solution) -> dict[str, Any]:
    levels = {
        name: {"value": _tidy(outcome.value), "gap": _gap(outcome)}
        for name, outcome in solution.levels.items()
    }
    zone_bands = [
        [_tidy(optimum.car_bands().get(heading)) for heading in corridor.directions]
        for optimum in solution.optima.values()
    ]
    return {**solution.details, "levels": levels, "zone_bands": zone_bands}


def _gap(outcome: Outcome) -> float:
    """The distance to the bound, as a share of the larger of the two."""
    value = outcome.value or 0.0
    if outcome.proved:
        return 0.0
    return _tidy((outcome.bound - value) / max(abs(value), abs(outcome.bound), 1e-9))


def _tidy(value: float | None) -> float:
    return round(value or 0.0, 6) + 0.0
