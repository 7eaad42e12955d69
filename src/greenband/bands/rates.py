"""The coordination rate, a band's width over the green that it meets, and the search for its best.

A green's share changes with the cycle, so the ratio is not linear. Over a range of cycles it has
a linear bound (McCormick's), which is exact on one cycle. So the range with the best bound is
halved until no range beats a single cycle.
"""

from dataclasses import replace
from math import ceil, floor
from time import perf_counter

from greenband.bands.line import Crossing
from greenband.bands.models import CAR_BAND
from greenband.bands.partition import Zone
from greenband.bands.planner import BandModel, Solution, solve_zones
from greenband.bands.problem import Optimum, Problem, solve
from greenband.bands.settle import wanted_cycle_s
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Expr, Model, Outcome
from greenband.bands.timing import Timing
from greenband.corridor import Corridor
from greenband.errors import TimeLimitError
from greenband.traffic.splits import NoTimingError


def rate_bound(timing: Timing, crossing: Crossing, width: Expr) -> Expr:
    """Yao's eq. 9 wherever the green's share is the same on every cycle, and else above it:

    rate * shortest <= width, and (1 - rate) * longest >= green - width
    """
    model, window = timing.model, crossing.window
    if isinstance(window.length, float):
        return width / window.length
    shortest = min(timing.table.window_shares(crossing.step, timing.knots_s))
    rate = model.continuous("rate")
    model.require("rate", width - shortest * rate)
    model.require("rate", (1 - rate) * window.longest - window.length + width)
    return rate


def best_rates(
    corridor: Corridor, zone: Zone, model: BandModel, time_limit_s: float
) -> list[Solution]:
    """The optimum of a model built on `rate_bound`, once for each cycle that reaches it.

    The cycle nearest to the one that the signals want comes first. Raises NoTimingError.
    """
    deadline_s, table = perf_counter() + time_limit_s, SplitTable(corridor)

    def within(wider: Optimum, *ranges_s: tuple[int, int]) -> list[Optimum]:
        tables = (table.seen_as(replace(corridor, cycle_s=r)) for r in ranges_s if r[0] <= r[1])
        problems = (model(Timing(Model(time_limit_s), t, zone), zone) for t in tables)
        optima = (_solve_part(problem, wider) for problem in problems)
        return [optimum for optimum in optima if optimum.found or not optimum.first.proved]

    whole = solve_zones(table, [zone], model, CAR_BAND, time_limit_s).optima[zone]
    ranges = [whole]
    while (best := _inexact_leader(ranges)) is not None:
        low_s, high_s = _whole_cycles_s(best)
        if perf_counter() > deadline_s:
            near_s = min(max(round(best.cycle_s), low_s), high_s)
            ranges += within(best, (near_s, near_s))
            break
        middle_s = (low_s + high_s) // 2
        ranges = [other for other in ranges if other is not best]
        ranges += within(best, (low_s, middle_s), (middle_s + 1, high_s))
    exact = [optimum for optimum in ranges if optimum.found and _is_exact(optimum)]
    if not exact and perf_counter() > deadline_s:
        raise TimeLimitError(
            f"No whole-second cycle was found within the time limit of {time_limit_s:g} s, though "
            "one may exist. Raise time_limit_s."
        )
    if not exact:
        raise NoTimingError("The bands fit no whole-second cycle. Widen the speed range.")
    wanted_s = wanted_cycle_s(whole.problem.timing)
    tied = sorted(_leaders(exact), key=lambda o: (abs(o.cycle_s - wanted_s), o.cycle_s))
    return [Solution({zone: o}, _against(o, ranges), CAR_BAND, {}, model, True) for o in tied]


def _solve_part(problem: Problem, wider: Optimum) -> Optimum:
    """Part of a range does no better on the first level than the whole, as is already proved."""
    first = problem.levels[0]
    problem.timing.model.require(first.name, wider.first.bound + 1e-7 - first.objective)
    return solve(problem)


def _whole_cycles_s(optimum: Optimum) -> tuple[int, int]:
    knots_s = optimum.problem.timing.knots_s
    return ceil(knots_s[0]), floor(knots_s[-1])


def _is_exact(optimum: Optimum) -> bool:
    lines = (progression.line for progression in optimum.problem.progressions)
    return all(isinstance(c.window.length, float) for line in lines for c in line.crossings[1:])


def _leaders(optima: list[Optimum]) -> list[Optimum]:
    """Those that no other beats, level by level."""
    for level in optima[0].problem.levels if optima else ():
        best = max(optimum.value(level.name) for optimum in optima)
        optima = [optimum for optimum in optima if optimum.value(level.name) > best - 1e-6]
    return optima


def _inexact_leader(ranges: list[Optimum]) -> Optimum | None:
    leaders = _leaders([optimum for optimum in ranges if optimum.found])
    return next((optimum for optimum in leaders if not _is_exact(optimum)), None)


def _against(chosen: Optimum, ranges: list[Optimum]) -> dict[str, Outcome]:
    """The chosen outcomes, with the bounds of the ranges that might still beat them."""
    outcomes = {}
    for name, outcome in chosen.outcomes.items():
        value = chosen.value(name)
        bounds = {id(o): _bound(o, name) for o in ranges}
        bound = max(bounds.values())
        outcomes[name] = Outcome(value, bound, outcome.proved and bound < value + 2e-6)
        ranges = [o for o in ranges if bounds[id(o)] > value - 2e-6]
    return outcomes


def _bound(optimum: Optimum, name: str) -> float:
    if name in optimum.outcomes:
        return optimum.outcomes[name].bound
    level = next(level for level in optimum.problem.levels if level.name == name)
    return optimum.problem.timing.model.span(level.objective)[1]
