"""Division in time, and the steady traffic that stands for a period."""

from itertools import pairwise
from math import ceil

import numpy as np

from greenband.corridor import Profile, Volumes
from greenband.day.clustering import best_divisions, natural_division
from greenband.errors import InputError

_PEAK_PERCENTILE = 90


def divide_time(profile: Profile, periods: int | None, min_period_s: int) -> list[tuple[int, int]]:
    """Each period's start and end, from the flow that enters each signal (Feng's eq. 9-18)."""
    samples = np.array([profile.signal_vph(signal_id) for signal_id in profile.volumes_vph]).T
    shortest = max(1, ceil(min_period_s / profile.interval_s))
    if periods is None:
        division = natural_division(samples, shortest)
    else:
        division = best_divisions(samples, periods, shortest)[-1]
        if len(division.starts) < periods:
            problem = (
                f"{periods} periods of at least {shortest * profile.interval_s // 60} minutes "
                f"do not fit in the {profile.length_s // 60} minutes counted"
            )
            raise InputError("option periods", problem, "Ask for fewer, or allow shorter ones.")
    starts_s = [start * profile.interval_s for start in division.starts]
    return list(pairwise([*starts_s, profile.length_s]))


def typical_vph(profile: Profile) -> Volumes:
    """The traffic that the average vehicle meets: each interval weighs as much as it carries."""
    totals = np.sum([profile.signal_vph(signal_id) for signal_id in profile.volumes_vph], axis=0)
    weights = totals if totals.any() else None
    return profile.reduced(lambda flows: float(np.average(flows, weights=weights)))


def peak_vph(profile: Profile) -> Volumes:
    """What each movement exceeds in only a tenth of the intervals."""
    return profile.reduced(lambda flows: float(np.percentile(flows, _PEAK_PERCENTILE)))
