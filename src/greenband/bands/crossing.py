"""Zones of several streets that share controllers, solved as one model with its loops closed.

Such a model is too large to prove on more than a few blocks, and the solver finds poor plans by
itself. So the streets join one at a time, the busiest first, each with the whole numbers of those
before it held. That is done on several cycles, and the solver goes on from the best result.
All limits are on work and not on time, so that a plan does not depend on the machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

import numpy as np

from greenband.bands.flows import volume_vph
from greenband.bands.partition import Zone
from greenband.bands.problem import BandModel, Level, Optimum, Problem, solve
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Model, Outcome, total
from greenband.bands.timing import Timing
from greenband.corridor import Corridor
from greenband.errors import TimeLimitError
from greenband.traffic.splits import NoTimingError

MOST_CYCLES = 8
JOIN_NODES = 50
# Both are divided by the number of signals in the model, so that work grows slowly with it.
STARTS_KEPT = 150
LAST_NODES = 20_000


@dataclass(frozen=True)
class StreetZone:
    name: str  # the street's
    street: Corridor
    zone: Zone
    model: BandModel
    alone: Optimum

    @property
    def through_vph(self) -> float:
        steps = (self.street.main_step(i, way) for i in self.zone for way in self.street.directions)
        return sum(volume_vph(self.street, step) for step in steps)


def crossing_groups(zones: Sequence[StreetZone]) -> list[list[StreetZone]]:
    """Those that shared controllers tie together. Groups and their members keep their order."""
    controllers = [set(zone.alone.problem.timing.controllers) for zone in zones]
    groups: list[list[int]] = []
    for index, own in enumerate(controllers):
        met = [group for group in groups if any(own & controllers[other] for other in group)]
        merged = sorted([index, *(other for group in met for other in group)])
        groups = sorted([merged, *(group for group in groups if group not in met)])
    return [[zones[index] for index in group] for group in groups]


def solve_together(table: SplitTable, zones: Sequence[StreetZone]) -> Optimum:
    """Each level is the sum of the zones' own. Raises NoTimingError if the loops cannot close."""
    first = zones[0].alone.problem.timing
    signal_ids = [signal_id for each in zones for signal_id in each.zone]
    # A model may be exact only on the cycles for which it was solved alone.
    low_s, high_s = (max(s, table.knots_s(signal_ids)[0]) for s in first.corridor.cycle_s)
    table = table.seen_as(replace(table.corridor, cycle_s=(low_s, high_s)))
    timing = Timing(Model(first.model.time_limit_s), table, signal_ids)
    model, parts, signals = timing.model, dict[int, Problem](), set[str]()
    starts = {cycle_s: list[float]() for cycle_s in _cycles_s(timing, zones)}
    for index in sorted(range(len(zones)), key=lambda index: -zones[index].through_vph):
        each = zones[index]
        parts[index] = each.model(timing.along(each.street), each.zone)
        signals.update(each.zone)
        problem = _summed(timing, [parts[index] for index in sorted(parts)])
        starts = _extended(problem, starts, max(1, STARTS_KEPT // len(signals)))
        if not starts:
            model.solution = []
            found = solve(problem)
            if not found.found:
                raise _no_closure(each, found)
            starts = {found.cycle_s: found.solution}
    model.solution = next(iter(starts.values()))
    with model.trial():
        model.fix_integers()
        solve(problem, JOIN_NODES)
    optimum = solve(problem, max(1, LAST_NODES // len(signals)))
    if not all(outcome.proved for outcome in optimum.outcomes.values()):
        model.fix_integers()  # settling ties would otherwise repeat the search
    return optimum


def added(outcomes: Sequence[dict[str, Outcome]]) -> dict[str, Outcome]:
    """Level by level, over independent models."""
    levels: dict[str, Outcome] = {}
    for name, outcome in (pair for own in outcomes for pair in own.items()):
        so_far = levels.get(name, Outcome(0.0, 0.0, proved=True))
        levels[name] = Outcome(
            (so_far.value or 0.0) + (outcome.value or 0.0),
            so_far.bound + outcome.bound,
            so_far.proved and outcome.proved,
        )
    return levels


def _cycles_s(timing: Timing, zones: Sequence[StreetZone]) -> list[float]:
    """The best for the busiest street alone, and others spread over the range."""
    low_s, high_s = ceil(timing.knots_s[0]), floor(timing.knots_s[-1])
    own_s = max(zones, key=lambda zone: zone.through_vph).alone.cycle_s
    spread_s = np.geomspace(low_s, high_s, MOST_CYCLES - 1).tolist()
    return list(dict.fromkeys(min(max(round(s), low_s), high_s) for s in (own_s, *spread_s)))


def _summed(timing: Timing, parts: Sequence[Problem]) -> Problem:
    fullest_first = sorted(parts, key=lambda part: -len(part.levels))
    levels = [level for part in fullest_first for level in part.levels]
    return Problem(
        timing,
        tuple(progression for part in parts for progression in part.progressions),
        tuple(
            Level(name, total(level.objective for level in levels if level.name == name))
            for name in dict.fromkeys(level.name for level in levels)
        ),
        tuple(parts),
    )


def _extended(
    problem: Problem, starts: dict[float, list[float]], most: int
) -> dict[float, list[float]]:
    """By cycle, the best first: each solution, with the newest street's variables added."""
    timing, found = problem.timing, {}
    for cycle_s, start in starts.items():
        timing.model.solution = start
        with timing.model.trial():
            timing.model.fix_integers()
            timing.model.fix(timing.z, 1 / cycle_s)
            optimum = solve(problem, JOIN_NODES)
        if optimum.found:
            found[cycle_s] = optimum

    def worth(cycle_s: float) -> list[float]:
        return [round(found[cycle_s].value(level.name), 6) for level in problem.levels]

    return {s: found[s].solution for s in sorted(found, key=worth, reverse=True)[:most]}


def _no_closure(zone: StreetZone, optimum: Optimum) -> Exception:
    if not optimum.first.proved:
        return TimeLimitError(
            f"No bands along {zone.name} and the busier corridors that it crosses were found "
            f"within the time limit of {optimum.problem.timing.model.time_limit_s:g} s, though "
            "some may exist. Raise time_limit_s, or name fewer corridors."
        )
    return NoTimingError(
        f"No offsets carry bands along {zone.name} as well as the busier corridors that it "
        "crosses. Widen the speed or cycle range, or leave it out of the option corridors."
    )
