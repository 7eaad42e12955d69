"""Improve many starts a little, and the best few of them a lot."""

from collections.abc import Sequence
from functools import partial
from itertools import count, islice
from math import ceil
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from greenband.tuning.evolution import evolve
from greenband.tuning.judge import Judge
from greenband.tuning.splits import Point


class Heat(NamedTuple):
    entrants: int
    rounds: int
    duration_s: int  # of each run
    rate: float
    judging_runs: int


HEATS = (
    Heat(16, 24, 900, 0.3, 2),
    Heat(4, 60, 1200, 0.25, 4),
    Heat(2, 80, 1800, 0.2, 6),
    Heat(1, 130, 2400, 0.15, 12),
)
_JUDGING_S = 2400


def with_better_recalls(judge: Judge, start: Point) -> Point:
    """Where early returns cost more than they save, a controller starts out as fixed time."""
    count, settings = judge.settings.splits.count, judge.settings
    fixed = settings.on_maximum_recall(start, np.ones(count, bool))
    saved = sum(
        judge.costs(start, number, _JUDGING_S) - judge.costs(fixed, number, _JUDGING_S)
        for number in range(2)
    )
    return settings.on_maximum_recall(start, judge.surroundings.around(np.asarray(saved)) > 0)


def race(
    judge: Judge, starts: Sequence[Point], effort: float, seed: int, heats: Sequence[Heat] = HEATS
) -> list[Point]:
    """Each start as it was when it dropped out, from the winner down."""
    random, numbers = np.random.default_rng(seed), count()
    field = list(starts)
    for heat in heats:
        # Every entrant meets the same vehicles, which no other heat does.
        rounds = list(islice(numbers, ceil(effort * heat.rounds)))
        judging = list(islice(numbers, heat.judging_runs))
        trial = partial(judge.costs, duration_s=heat.duration_s)
        results = []
        for before in field[: heat.entrants]:
            after = evolve(
                judge.settings, judge.surroundings, trial, before, rounds, heat.rate, random
            )
            both = [(_cost(judge, point, judging), point) for point in (after, before)]
            results.append(min(both, key=itemgetter(0)))
        field[: heat.entrants] = [point for _, point in sorted(results, key=itemgetter(0))]
    return field


def _cost(judge: Judge, point: Point, numbers: Sequence[int]) -> float:
    return sum(float(judge.costs(point, number, _JUDGING_S).sum()) for number in numbers)
