"""Choose the scheme with the least delay on as few seeds as that takes.

The schemes are looked at after 3, 4, 6, 9, 14... seeds. At each look, one is dropped if another
beats it by more than a margin: the one-sided paired t bound at RISK / (looks * (schemes - 1)).

The best scheme is dropped only if some rival passes that bound at some look. By Bonferroni's
inequality this has a chance of at most RISK, however the schemes are correlated, provided that
paired differences are normal. A leader that is said to be within the tolerance of a best scheme
that it is not within has passed the same bound, so that mistake falls under the same RISK.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from math import ceil, sqrt
from statistics import fmean
from typing import Literal

RISK = 0.05
FIRST_SEEDS = 3
_GROWTH = 1.5

Outcome = Literal["open", "winner", "same", "equal", "budget", "none"]


@dataclass(frozen=True)
class AutoSeeds:
    tolerance: float = 0.01  # schemes within this share of the leader's delay are equally good
    max_seeds: int = 20

    @property
    def looks(self) -> list[int]:
        """Each look costs a share of the risk, so they grow further apart."""
        counts = [FIRST_SEEDS]
        while counts[-1] < self.max_seeds:
            wanted = FIRST_SEEDS + 1 if len(counts) == 1 else ceil(counts[-1] * _GROWTH)
            counts.append(min(wanted, self.max_seeds))
        return counts


@dataclass(frozen=True)
class Selection:
    outcome: Outcome
    contenders: tuple[str, ...]  # not dropped; least delay first unless the outcome is open
    seeds: int  # that they have run or, if the outcome is open, must run next
    rule: AutoSeeds


def select(delays_s: Mapping[str, Mapping[int, float | None]], rule: AutoSeeds) -> Selection:
    """By scheme and seed, counted from 1. A run with no result is None, and ends its scheme."""
    contenders, comparisons = list(delays_s), 0
    for seeds in rule.looks:
        if any(seeds not in delays_s[name] for name in contenders):
            return Selection("open", tuple(contenders), seeds, rule)
        samples = {name: _first(delays_s[name], seeds) for name in contenders}
        samples = {name: sample for name, sample in samples.items() if len(sample) == seeds}
        comparisons = comparisons or max(1, len(samples) - 1) * len(rule.looks)
        t = _t_bound(seeds, RISK / comparisons)
        contenders = [
            name
            for name in sorted(samples, key=lambda name: fmean(samples[name]))
            if not any(_excess_s(samples[name], other, t)[0] > 0 for other in samples.values())
        ]
        if outcome := _settled([samples[name] for name in contenders], t, rule.tolerance):
            return Selection(outcome, tuple(contenders), seeds, rule)
    return Selection("budget", tuple(contenders), seeds, rule)


def _first(by_seed: Mapping[int, float | None], seeds: int) -> list[float]:
    return [delay_s for seed in range(1, seeds + 1) if (delay_s := by_seed[seed]) is not None]


def _excess_s(sample: list[float], other: list[float], t: float) -> tuple[float, float]:
    """The bounds on how much more delay the first has."""
    differences = [a - b for a, b in zip(sample, other, strict=True)]
    mean, count = fmean(differences), len(differences)
    margin = t * sqrt(sum((each - mean) ** 2 for each in differences) / (count - 1) / count)
    return mean - margin, mean + margin


def _settled(samples: list[list[float]], t: float, tolerance: float) -> Outcome | None:
    if len(samples) < 2:
        return "winner" if samples else "none"
    leader, *others = samples
    if all(other == leader for other in others):
        return "same"
    within = all(_excess_s(other, leader, t)[1] <= tolerance * fmean(leader) for other in others)
    return "equal" if within else None


@cache
def _t_bound(seeds: int, risk: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(seeds - 1, 1 - risk))
