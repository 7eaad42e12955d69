"""Fisher's ordered clustering: cut a series into runs of like samples, exactly."""

from dataclasses import dataclass
from math import inf, isqrt

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]  # a row for each interval

_LEAST_TRIED = 6  # the paper's bound, the root of the length, allows hourly counts only 4 runs
_STEADY_RATIO = 1.5
_NEAR_BEST = 0.8  # along a smooth rise the index creeps up with every further run


@dataclass(frozen=True)
class Division:
    starts: tuple[int, ...]  # each run's first sample
    scatter: float  # squared distances from each run's mean, summed


def best_divisions(samples: Samples, most: int, shortest: int = 1) -> list[Division]:
    """The least scatter with 1, 2, ... `most` runs, as far as runs of `shortest` samples fit."""
    size = len(samples)
    scatter = _scatter_table(samples, min(shortest, size))
    least, starts = scatter[0], [(0,)] * (size + 1)
    divisions = [Division((0,), float(least[size]))]
    for _ in range(1, min(most, size // shortest)):
        totals = least[:, None] + scatter
        least = totals.min(axis=0)
        starts = [(*starts[last], last) for last in totals.argmin(axis=0).tolist()]
        divisions.append(Division(starts[size], float(least[size])))
    return divisions


def natural_division(samples: Samples, shortest: int = 1) -> Division:
    """The fewest runs whose Calinski-Harabasz index comes near the greatest.

    The index cannot judge one run. That is chosen when the series varies hardly more than
    neighbouring samples do (von Neumann's ratio).
    """
    size = len(samples)
    most = min(max(isqrt(size), _LEAST_TRIED), size // 2)
    whole, *divided = best_divisions(samples, most, shortest)
    chance = float((np.diff(samples, axis=0) ** 2).sum()) / 2
    if not divided or whole.scatter <= _STEADY_RATIO * chance:
        return whole

    def index(division: Division) -> float:
        runs = len(division.starts)
        within = max(division.scatter, 1e-9 * whole.scatter) / (size - runs)
        return (whole.scatter - division.scatter) / (runs - 1) / within

    best = max(map(index, divided))
    return next(division for division in divided if index(division) >= _NEAR_BEST * best)


def _scatter_table(samples: Samples, shortest: int) -> NDArray[np.float64]:
    """At [i, j], the scatter of samples i to j - 1. Infinite for a run that is too short."""
    size = len(samples)
    table = np.full((size + 1, size + 1), inf)
    for first in range(size - shortest + 1):
        run = samples[first:] - samples[first]
        lengths = np.arange(1, len(run) + 1)
        scatter = (run**2).sum(axis=1).cumsum() - (run.cumsum(axis=0) ** 2).sum(axis=1) / lengths
        table[first, first + shortest :] = np.maximum(scatter[shortest - 1 :], 0.0)
    return table
