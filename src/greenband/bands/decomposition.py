"""The best partition into zones, exactly, as a longest path over zone optima.

Zones are independent. A zone's bands are bounded by its shortest greens, by `loop_bound`, and
by the optimum of any solved zone inside it. So the path is found on the bounds, one of its zones
is solved, and that is repeated until the best path is wholly solved.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import inf

from greenband.bands.explain import no_solution
from greenband.bands.line import through_paths
from greenband.bands.loop_bound import two_way_bounds
from greenband.bands.models import zone_band
from greenband.bands.partition import Zone, uncuttable
from greenband.bands.problem import Optimum, Problem, solve
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Model, Outcome
from greenband.bands.timing import Timing
from greenband.corridor import Corridor, Direction
from greenband.traffic.splits import NoTimingError

Span = tuple[int, int]  # a zone's first signal, and the one after its last
Weights = Callable[[Zone], Mapping[Direction, float]]
_Limits = list[tuple[float, float]]  # each direction's weight, and its shortest green
_TIE = 1e-8


@dataclass(frozen=True)
class Partition:
    optima: dict[Zone, Optimum]
    outcome: Outcome  # its bound holds over every partition
    zones_solved: int


def allowed_spans(corridor: Corridor, zone_size: tuple[int, int]) -> list[Span]:
    """A street too short for the smallest zone is one zone."""
    count, kept = len(corridor.signals), uncuttable(corridor)
    return [
        (first, end)
        for end in range(1, count + 1)
        for first in range(max(0, end - zone_size[1]), end - min(zone_size[0], count) + 1)
        if first - 1 not in kept and end - 1 not in kept
    ]


def best_partition(
    table: SplitTable,
    weights: Weights,
    zone_size: tuple[int, int],
    time_limit_s: float,
    *,
    mean: bool = False,
    zone_count: int | None = None,
) -> Partition:
    """Maximise the zones' total weighted width or, with `mean`, their mean."""
    ids = tuple(signal.id for signal in table.corridor.signals)

    def formulate(zone: Zone) -> Problem:
        return zone_band(Timing(Model(time_limit_s), table, zone), zone, weights(zone))

    def best(values: Mapping[Span, float]) -> tuple[float, list[Span]]:
        return _best_path(values, len(ids), mean, zone_count)

    limits = _limits(table, weights, allowed_spans(table.corridor, zone_size))
    values = {span: sum(weight * widest for weight, widest in own) for span, own in limits.items()}
    for span, two_way in two_way_bounds(table, zone_size[1]).items():
        if span in limits:
            unweighted = [(1.0, widest) for _, widest in limits[span]]
            values[span] = _bound_from_part(limits[span], unweighted, two_way)
    if not best(values)[1]:
        raise NoTimingError(no_tiling(table.corridor, zone_size, zone_count))
    bounds, solved = dict(values), dict[Span, Optimum]()
    while unsolved := [span for span in best(values)[1] if span not in solved]:
        span = min(unsolved, key=lambda span: span[1] - span[0])  # it bounds the most others
        solved[span] = solve(formulate(ids[slice(*span)]))
        outcome = solved[span].first
        values[span] = -inf if outcome.value is None else outcome.value
        bounds[span] = min(bounds[span], outcome.bound)
        around = product(range(span[1] - zone_size[1], span[0] + 1), range(zone_size[1]))
        for whole in ((first, span[1] + extra) for first, extra in around):
            if whole in limits and whole not in solved:
                bound = _bound_from_part(limits[whole], limits[span], outcome.bound)
                values[whole] = bounds[whole] = min(bounds[whole], bound)
    value, path = best(values)
    if not path:
        failed = (span for span, optimum in solved.items() if not optimum.found)
        span = min(failed, key=lambda span: (solved[span].first.proved, span[1] - span[0]))
        opening = "Every partition has a zone with no plan. "
        raise no_solution(solved[span], lambda z: formulate(tuple(z)), ids[slice(*span)], opening)
    bound = max(value, best(bounds)[0])
    optima = {ids[slice(*span)]: solved[span] for span in path}
    return Partition(optima, Outcome(value, bound, bound - value < 1e-6), len(solved))


def no_tiling(corridor: Corridor, zone_size: tuple[int, int], zone_count: int | None) -> str:
    together = " while signals of one controller stay together" if uncuttable(corridor) else ""
    return (
        f"{len(corridor.signals)} signals cannot be cut into "
        f"{f'{zone_count} ' if zone_count else ''}zones of {zone_size[0]} to {zone_size[1]} "
        f"signals{together}. Change zone_size{' or zones' if zone_count else ''}."
    )


def _limits(table: SplitTable, weights: Weights, spans: list[Span]) -> dict[Span, _Limits]:
    corridor = table.corridor
    ids = tuple(signal.id for signal in corridor.signals)
    longest = cache(lambda step: max(table.window_shares(step, table.knots_s([step.signal]))))
    limits = {}
    for span in spans:
        zone = ids[slice(*span)]
        limits[span] = [
            (weight, min((longest(step) for path in paths for step in path), default=0.0))
            for heading, weight in weights(zone).items()
            for paths in [through_paths(corridor, zone, heading)]
        ]
    return limits


def _bound_from_part(whole: _Limits, part: _Limits, part_bound: float) -> float:
    """A zone's bands pass through any part of it, so they score no more there than its optimum.

    That leaves a knapsack: the direction that gains most on the part's weight is filled first.
    """
    if part_bound == -inf:
        return -inf
    bound, left = 0.0, part_bound
    directions = [
        (weight, widest, part_weight if part_widest else 0.0)
        for (weight, widest), (part_weight, part_widest) in zip(whole, part, strict=True)
    ]
    for weight, widest, cost in sorted(directions, key=lambda d: d[2] / max(d[0], 1e-12)):
        width = min(widest, left / cost) if cost else widest
        bound, left = bound + weight * width, left - cost * width
    return bound


def _best_path(
    values: Mapping[Span, float], signals: int, mean: bool, zone_count: int | None
) -> tuple[float, list[Span]]:
    """`values` come in order of their last signal, then their first.

    Of equal paths, the one that cuts latest wins. The path is empty if there is none.
    """
    counted = int(mean or zone_count is not None)
    # best[end][zones so far] = (total, the last zone's first signal)
    best: list[dict[int, tuple[float, int]]] = [{0: (0.0, 0)}] + [{} for _ in range(signals)]
    for (first, end), value in values.items():
        for zones, (so_far, _) in best[first].items():
            if so_far + value > best[end].get(zones + counted, (-inf, 0))[0] - _TIE:
                best[end][zones + counted] = (so_far + value, first)
    scores = {
        zones: round(score / zones if mean else score, 7)
        for zones, (score, _) in sorted(best[signals].items())
        if zone_count in (None, zones)
    }
    if not scores:
        return -inf, []
    zones = max(scores, key=scores.__getitem__)
    score, path, end = scores[zones], [], signals
    while end:
        path.append((best[end][zones][1], end))
        end, zones = path[-1][0], zones - counted
    return score, path[::-1]
