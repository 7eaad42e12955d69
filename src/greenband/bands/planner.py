"""From solved band models to a plan: settle the ties, join the zones, time the other signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any, Literal, Protocol

from greenband.bands.crossing import StreetZone, added, crossing_groups, solve_together
from greenband.bands.draft import Draft
from greenband.bands.explain import no_solution
from greenband.bands.joins import joined
from greenband.bands.long_cycles import long_cycle_warnings, short_cycle_warnings
from greenband.bands.partition import Zone
from greenband.bands.problem import BandModel as BandModel
from greenband.bands.problem import Optimum, Problem, solve
from greenband.bands.settle import nearest_cycle, settle, wanted_cycle_s
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Model, Outcome
from greenband.bands.timing import Timing
from greenband.corridor import Corridor, Plan, ProgramTiming, SignalTiming, Status
from greenband.traffic.programs import stage_blocks, stage_timing
from greenband.traffic.splits import NoTimingError, without_given_splits
from greenband.traffic.webster import isolated_timings

TieRule = Literal["predicted", "simple"]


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
    model: BandModel | None = None  # of each zone, to solve it again with the streets it crosses
    narrowed: bool = False  # the zones or the cycle were chosen too, for this street alone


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

    optima = {}
    for zone in zones:
        optima[zone] = optimum = solve(formulate(zone))
        if not optimum.found:
            raise no_solution(optimum, formulate, zone)
    levels = added([optimum.outcomes for optimum in optima.values()])
    return Solution(optima, levels, objective, {}, model)


def band_plan(
    scheme: str, corridor: Corridor, optimise: Callable[[SplitTable], Solution], ties: TieRule
) -> Plan:
    """Bands along the main street and the network's other `arterials`. Other signals run alone.

    `optimise` solves one street, the main one of its table. It raises NoTimingError, with the
    reason, if there is no plan.
    """
    started_s = perf_counter()
    try:
        table = SplitTable(corridor)
        solution = _all_streets(table, optimise)
    except NoTimingError as error:
        solve_s = perf_counter() - started_s
        return Plan(scheme, Status.INFEASIBLE, solve_s=solve_s, reason=str(error))
    solve_s = perf_counter() - started_s
    optima = list(solution.optima.values())
    others, programs = _other_signals(table, optima)
    timings = {timing.id: timing for group in others for timing in group}
    drafts = _drafts(table, optima, timings, ties)
    for draft in drafts:
        timings |= draft.timings
        programs |= draft.programs
    order = {signal.id: index for index, signal in enumerate(corridor.all_signals)}
    warnings = [*long_cycle_warnings(table, drafts), *short_cycle_warnings(table, drafts)]
    warnings += _unbanded(corridor, drafts)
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
        programs=tuple(programs[program.id] for program in corridor.programs),
    )


def zones_plan(
    scheme: str,
    corridor: Corridor,
    zones: Sequence[Zone] | Callable[[Corridor], Sequence[Zone]],
    model: BandModel,
    objective: str,
    settings: Settings,
) -> Plan:
    """The plan of a scheme that runs one model in each of its zones.

    `zones` cuts any street, or is a list for the main street. Each other street is then one zone.
    """

    def optimise(table: SplitTable) -> Solution:
        street = table.corridor
        if callable(zones):
            own = zones(street)
        else:
            own = zones if street is corridor else [tuple(street.positions_m)]
        return solve_zones(table, own, model, objective, settings.time_limit_s)

    return band_plan(scheme, corridor, optimise, settings.ties)


def with_details(solution: Solution, **details: Any) -> Solution:
    return replace(solution, details={**solution.details, **details})


def _all_streets(table: SplitTable, optimise: Callable[[SplitTable], Solution]) -> Solution:
    """Each street alone, which bounds the whole, and then the zones that cross together."""
    streets = table.corridor.streets
    for signal in (signal for street in streets.values() for signal in street.signals):
        if (program := table.program(signal.id)) and not stage_blocks(program):
            raise NoTimingError(f"Signal {signal.id} cannot be retimed, so no band can pass it.")
    alone, zones = [], []
    for name, street in streets.items():
        try:
            alone.append(solution := optimise(table.seen_as(street)))
        except NoTimingError as error:
            raise NoTimingError(f"On {name}: {error}" if name else str(error)) from error
        if len(streets) == 1 and (street.is_corridor or not solution.model):
            return solution
        if solution.model is None:
            raise NoTimingError("This scheme times one corridor. Name one in the option corridors.")
        zones += [
            StreetZone(name, street, z, solution.model, o) for z, o in solution.optima.items()
        ]
    groups = crossing_groups(zones)
    if len(streets) == 1 and len(groups) == len(zones):
        return solution
    optima = {
        tuple(dict.fromkeys(i for each in group for i in each.zone)): solve_together(table, group)
        for group in groups
    }
    levels = added([optimum.outcomes for optimum in optima.values()])
    first, found = next(iter(levels.items()))
    bound = added([dict(each.levels) for each in alone])[first].bound
    if not any(each.narrowed for each in alone):
        bound = min(bound, found.bound)
    levels[first] = Outcome(found.value, bound, bound - (found.value or 0.0) < 1e-5)
    return Solution(optima, levels, solution.objective, {})


def _other_signals(
    table: SplitTable, optima: Sequence[Optimum]
) -> tuple[list[tuple[SignalTiming, ...]], dict[str, ProgramTiming]]:
    """The timings of each controller that no band passes, and of the programs among them."""
    timed = {controller for optimum in optima for controller in optimum.problem.timing.controllers}
    others, programs = [], {}
    for controller in (each for each in range(len(table.members)) if each not in timed):
        if program := table.programs.get(controller):
            timing = stage_timing(table.corridor, program, table.natural_cycle_s(controller))
            programs[program.id] = timing
            own = program.signal_timings(timing)
            others.append(tuple(each for each in own if each.id in table.members[controller]))
        else:
            group = without_given_splits(table.groups[controller])
            others.append(isolated_timings(table.corridor, group))
    return others, programs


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


def _unbanded(network: Corridor, drafts: Sequence[Draft]) -> list[str]:
    """On a network, a corridor may be too short for a band, or lose its own to busier ones."""
    if network.is_corridor:
        return []
    links = (link for draft in drafts for band in draft.bands for link in band.links)
    roads = {network.link_after(link.upstream, link.downstream) for link in links}
    streets = network.streets.items()
    names = [name or "the main street" for name, s in streets if not any(map(s.is_arterial, roads))]
    return [f"No band runs along {', '.join(names)}."] if names else []


def _details(corridor: Corridor, solution: Solution) -> dict[str, Any]:
    levels = {
        name: {"value": _tidy(outcome.value), "gap": _gap(outcome)}
        for name, outcome in solution.levels.items()
    }
    zone_bands = [
        [_tidy(bands.get(heading)) for heading in part.timing.corridor.directions]
        for optimum in solution.optima.values()
        for part in optimum.problem.parts or [optimum.problem]
        for bands in [replace(optimum, problem=part).car_bands()]
    ]
    named = {"corridors": list(corridor.streets)} if corridor.arterials else {}
    return {**solution.details, "levels": levels, "zone_bands": zone_bands, **named}


def _gap(outcome: Outcome) -> float:
    """The distance to the bound, as a share of the larger of the two."""
    value = outcome.value or 0.0
    if outcome.proved:
        return 0.0
    return _tidy((outcome.bound - value) / max(abs(value), abs(outcome.bound), 1e-9))


def _tidy(value: float | None) -> float:
    return round(value or 0.0, 6) + 0.0
