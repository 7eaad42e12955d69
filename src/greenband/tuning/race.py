"""Improve many starts a little, and the best few of them a lot."""

from collections.abc import Sequence
from functools import partial
from itertools import count, islice
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from greenband.traffic.flow.tables import Table
from greenband.tuning.evolution import evolve
from greenband.tuning.judge import Judge
from greenband.tuning.patchwork import best_patchwork
from greenband.tuning.splits import Point


class Heat(NamedTuple):
    entrants: int
    rounds: int
    duration_s: int  # of each run
    rate: float
    judging_runs: int
    patches: bool = False  # whether a patchwork of its entrants joins the next


HEATS = (
    Heat(16, 16, 900, 0.3, 2, patches=True),
    Heat(3, 70, 1500, 0.3, 4, patches=True),
    Heat(1, 400, 2100, 0.25, 8),
)
_JUDGING_S = 2400
_RECALLED_FROM_VPH = (np.inf, 80, 0)


def with_better_recalls(judge: Judge, start: Point) -> Point:
    """Where early returns cost more than they save, a controller's busier phases, or all of them,
    start out on maximum recall."""
    settings = judge.settings
    count, least_vph = settings.splits.count, np.array(_RECALLED_FROM_VPH)
    variants = (settings.on_maximum_recall(start, np.full(count, vph)) for vph in least_vph)
    costs = [judge.surroundings.around(_costs(judge, point, range(2))) for point in variants]
    return settings.on_maximum_recall(start, least_vph[np.argmin(costs, axis=0)])


def race(
    judge: Judge, starts: Sequence[Point], effort: float, seed: int, heats: Sequence[Heat] = HEATS
) -> list[Point]:
    """Each start as it was when it dropped out, from the winner down."""
    random, numbers = np.random.default_rng(seed), count()
    field = list(starts)
    for heat in heats:
        # Every entrant meets the same vehicles, which no other heat does.
        rounds = list(islice(numbers, ceil(effort * heat.rounds)))
        judging = list(islice(numbers, ceil(sqrt(effort) * heat.judging_runs)))
        trial = partial(judge.costs, duration_s=heat.duration_s)
        results = []
        for before in field[: heat.entrants]:
            after = evolve(
                judge.settings, judge.surroundings, trial, before, rounds, heat.rate, random
            )
            both = [(_costs(judge, point, judging), point) for point in (after, before)]
            results.append(min(both, key=_total))
        if heat.patches and judge.settings.freedoms.zones and len(results) > 1:
            costs, points = zip(*results, strict=True)
            unlinked = [_costs(judge, point, judging[:2], linked=False) for point in points]
            if patched := best_patchwork(
                judge, points, np.array(costs), np.array(unlinked), random
            ):
                results.append((_costs(judge, patched, judging), patched))
        field[: heat.entrants] = [point for _, point in sorted(results, key=_total)]
    return field


def _costs(judge: Judge, point: Point, numbers: Sequence[int], linked: bool = True) -> Table:
    found: Table = np.mean([judge.costs(point, n, _JUDGING_S, linked) for n in numbers], axis=0)
    return found


def _total(result: tuple[Table, Point]) -> float:
    return float(result[0].sum())
