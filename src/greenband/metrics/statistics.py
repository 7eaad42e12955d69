"""Means and paired differences over seeds, with Student's 95% intervals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from math import fsum, sqrt

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    mean: float
    half_width: float | None  # one seed gives no interval
    seeds: int

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.half_width is None:
            return None
        return (self.mean - self.half_width, self.mean + self.half_width)


@dataclass(frozen=True)
class Difference(Estimate):
    """One sample minus a reference, seed by seed."""

    reference_mean: float  # over the same seeds

    @property
    def clear(self) -> bool:
        """Whether there is an interval and it leaves out zero."""
        return self.half_width is not None and abs(self.mean) > self.half_width

    @property
    def relative(self) -> Estimate | None:
        """As a share of the reference's mean, which is taken as exact."""
        if self.reference_mean == 0:
            return None
        scale = abs(self.reference_mean)
        half_width = None if self.half_width is None else self.half_width / scale
        return Estimate(self.mean / scale, half_width, self.seeds)


def estimate(values: Iterable[float]) -> Estimate | None:
    sample = list(values)
    count = len(sample)
    if not count:
        return None
    mean = fsum(sample) / count
    if count == 1:
        return Estimate(mean, None, 1)
    variance = fsum((value - mean) ** 2 for value in sample) / (count - 1)
    return Estimate(mean, _t_quantile(count - 1) * sqrt(variance / count), count)


def paired_difference(
    values: Mapping[int, float], reference: Mapping[int, float]
) -> Difference | None:
    """Both are keyed by seed. Only seeds in both count, since a seed fixes the vehicles."""
    seeds = sorted(values.keys() & reference.keys())
    gap = estimate(values[seed] - reference[seed] for seed in seeds)
    if gap is None:
        return None
    reference_mean = fsum(reference[seed] for seed in seeds) / len(seeds)
    return Difference(gap.mean, gap.half_width, gap.seeds, reference_mean)


@cache
def _t_quantile(degrees_of_freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2))
