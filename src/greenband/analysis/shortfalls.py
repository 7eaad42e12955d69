"""Movements whose simulated flow falls short of their count by more than chance."""

from collections import defaultdict
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from greenband.corridor import Step
from greenband.metrics.records import MovementMetrics
from greenband.results import Case

SERVED_SHARE = 0.95


class Shortfall(NamedTuple):
    step: Step
    count_vph: float
    simulated_vph: float


def shortfalls(case: Case, duration_s: int) -> list[Shortfall]:
    """The largest first. A window that ends in a red misses that queue, which is no shortfall."""
    by_step: dict[Step, list[MovementMetrics]] = defaultdict(list)
    for run in case.runs:
        for found in run.metrics.movements if run.metrics else ():
            by_step[Step(found.signal, found.movement)].append(found)
    short = []
    for step, seeds in by_step.items():
        count_vph, simulated_vph = seeds[0].count_vph, fmean(m.simulated_vph for m in seeds)
        cycle_s = case.plan.timing(step.signal).cycle_s if case.plan else 0.0
        red_s = cycle_s * (1 - fmean(m.green_share or 0.0 for m in seeds))
        chance = 2 / sqrt(count_vph * duration_s / 3600 * len(seeds))
        if 1 - simulated_vph / count_vph > max(1 - SERVED_SHARE, red_s / duration_s, chance):
            short.append(Shortfall(step, count_vph, simulated_vph))
    return sorted(short, key=lambda found: found.simulated_vph - found.count_vph)
