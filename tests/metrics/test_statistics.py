import numpy as np
import pytest
from scipy import stats

from greenband.metrics.statistics import estimate, paired_difference


def test_interval_is_students():
    found = estimate([10, 12, 14])
    assert found.mean == 12
    assert found.half_width == pytest.approx(4.302653 * 2 / 3**0.5)


def test_one_seed_has_no_interval_and_none_has_no_mean():
    assert estimate([5]).interval is None
    assert estimate([]) is None
    assert not paired_difference({1: 5}, {1: 500}).clear


def test_pairing_sees_a_steady_gain_beneath_large_swings():
    gap = paired_difference({1: 49, 2: 98.9, 3: 149.1}, {1: 50, 2: 100, 3: 150})
    assert gap.clear
    assert gap.relative.mean == pytest.approx(-0.01)


def test_only_shared_seeds_count():
    gap = paired_difference({1: 9, 2: 19, 4: 1}, {1: 10, 2: 20, 3: 900})
    assert (gap.mean, gap.seeds, gap.reference_mean) == (-1, 2, 15)
    assert paired_difference({1: 9}, {2: 10}) is None


def test_equal_samples_do_not_differ_and_zero_has_no_share():
    gap = paired_difference({1: 0, 2: 0}, {1: 0, 2: 0})
    assert not gap.clear
    assert gap.relative is None


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_scipys_paired_test(seed):
    random = np.random.default_rng(seed)
    reference = random.normal(100, 10, random.integers(2, 12))
    values = reference + random.normal(1, 2, len(reference))
    gap = paired_difference(dict(enumerate(values)), dict(enumerate(reference)))
    test = stats.ttest_rel(values, reference)
    assert gap.interval == pytest.approx(tuple(test.confidence_interval()))
    assert gap.clear == (test.pvalue < 0.05)
