from itertools import combinations, pairwise

import numpy as np
import pytest

from greenband.day.clustering import best_divisions, natural_division
from greenband.day.periods import divide_time, typical_vph
from greenband.errors import InputError
from tests.day.days import with_day
from tests.streets import street


def scatter(samples, starts):
    runs = [samples[a:b] for a, b in pairwise([*starts, len(samples)])]
    return sum(((run - run.mean(axis=0)) ** 2).sum() for run in runs)


@pytest.mark.parametrize("seed", range(30))
def test_it_equals_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    size, shortest = int(rng.integers(3, 12)), int(rng.integers(1, 4))
    samples = rng.normal(1000, 300, (size, rng.integers(1, 4)))
    divisions = best_divisions(samples, size, shortest)
    assert len(divisions) == size // shortest
    for runs, division in enumerate(divisions, 1):
        every = [(0, *cuts) for cuts in combinations(range(1, size), runs - 1)]
        allowed = [starts for starts in every if min(np.diff([*starts, size])) >= shortest]
        best = min(allowed, key=lambda starts: scatter(samples, starts))
        assert division.starts == best
        assert division.scatter == pytest.approx(scatter(samples, best), abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    "planted",
    [
        {0: 200, 26: 2400, 38: 1300, 64: 2800, 78: 700},
        {0: 150, 24: 900, 28: 2600, 36: 1500, 62: 3000, 74: 1200, 88: 300},
        {0: 300, 50: 1500},
        {0: 1000},
    ],
)
def test_it_recovers_planted_periods_and_their_number(planted, seed):
    levels_vph = np.repeat(list(planted.values()), np.diff([*planted, 96]))
    counts = np.random.default_rng(seed).poisson(np.outer(levels_vph / 4, [1, 0.8, 1.3]))
    assert natural_division(4.0 * counts, shortest=4).starts == tuple(planted)


def test_series_with_no_noise():
    assert natural_division(np.zeros((24, 2))).starts == (0,)
    assert natural_division(np.array([[5.0]])).starts == (0,)
    assert natural_division(np.repeat([[1.0], [9], [4]], 8, axis=0)).starts == (0, 8, 16)


def test_the_shortest_period_and_the_number_asked_for():
    day = with_day(street(), [0.2] * 8 + [2] + [1] * 7).day
    assert divide_time(day, 3, 900) == [(0, 7200), (7200, 8100), (8100, 14400)]
    assert min(end - start for start, end in divide_time(day, 3, 3000)) == 3600
    assert divide_time(day, None, 86400) == [(0, 14400)]
    with pytest.raises(InputError, match="5 periods of at least 60 minutes do not fit"):
        divide_time(day, 5, 3600)


def test_typical_traffic_is_what_the_average_vehicle_meets():
    assert typical_vph(with_day(street(), [1, 3]).day)["A"]["EBT"] == pytest.approx(600 * 10 / 4)
    assert typical_vph(with_day(street(), [0, 0]).day)["A"]["EBT"] == 0
