"""Division in time, and the steady traffic that stands for a period."""

from itertools import pairwise
from math import ceil, sqrt

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import QUEUED_CAR_M, Corridor, Profile, Volumes
from greenband.day.clustering import best_divisions, natural_division
from greenband.errors import InputError

_PEAK_PERCENTILE = 90


def divide_time(profile: Profile, periods: int | None, min_period_s: int) -> list[tuple[int, int]]:
    """Each period's start and end, from the flow that enters each signal (Feng's eq. 9-18).

    Each counted block is divided on its own, and its last period lasts until the next block.
    """
    lengths_s = [end_s - start_s for start_s, end_s in profile.blocks_s]
    shares = [1] * len(lengths_s)
    for _ in range((periods or 0) - len(shares)):
        shares[int(np.argmax(np.divide(lengths_s, np.add(shares, 1))))] += 1
    starts_s = [
        start_s + offset_s
        for (start_s, end_s), share in zip(profile.blocks_s, shares, strict=True)
        for offset_s in _starts_s(profile.part(start_s, end_s), periods and share, min_period_s)
    ]
    return list(pairwise([*starts_s, profile.length_s]))


def _starts_s(block: Profile, periods: int | None, min_period_s: int) -> list[int]:
    samples = np.array([block.signal_vph(signal_id) for signal_id in block.volumes_vph]).T
    shortest = max(1, ceil(min_period_s / block.interval_s))
    if periods is None:
        division = natural_division(samples, shortest)
    else:
        division = best_divisions(samples, periods, shortest)[-1]
        if len(division.starts) < periods:
            problem = (
                f"{periods} periods of at least {shortest * block.interval_s // 60} minutes "
                f"do not fit in the {block.length_s // 60} minutes counted"
            )
            raise InputError("option periods", problem, "Ask for fewer, or allow shorter ones.")
    return [start * block.interval_s for start in division.starts]


def total_vph(profile: Profile) -> NDArray[np.float64]:
    """The flow into all signals, in each interval."""
    flows_vph = [profile.signal_vph(signal_id) for signal_id in profile.volumes_vph]
    return np.asarray(np.sum(flows_vph, axis=0), dtype=np.float64)


def busiest_part(profile: Profile, duration_s: int) -> Profile:
    """The run of intervals with the most traffic that lasts this long, or all there are."""
    count = min(ceil(duration_s / profile.interval_s), profile.intervals)
    first = int(np.convolve(total_vph(profile), np.ones(count), "valid").argmax())
    return profile.part(first * profile.interval_s, (first + count) * profile.interval_s)


def typical_vph(profile: Profile) -> Volumes:
    """The traffic that the average vehicle meets: each interval weighs as much as it carries."""
    totals = total_vph(profile)
    weights = totals if totals.any() else None
    return profile.reduced(lambda flows: float(np.average(flows, weights=weights)))


def peak_vph(profile: Profile) -> Volumes:
    """What each movement exceeds in only a tenth of the intervals."""
    return profile.reduced(lambda flows: float(np.percentile(flows, _PEAK_PERCENTILE)))


def busy_bays_vph(street: Corridor) -> Volumes:
    """Left turns whose bay may fill, at their flow in a busy cycle: one deviation above the mean.

    A full bay blocks the through lane, and the queue that follows outlasts the cycle that began it.
    """
    volumes_vph = {signal_id: dict(flows) for signal_id, flows in street.volumes_vph.items()}
    cycles_per_hour = 3600 / street.cycle_s[1]
    for signal in street.all_signals:
        for direction, approach in signal.approaches.items():
            if approach.left_bay_m is None or direction.left not in signal.streams:
                continue
            arrivals = signal.volume_vph(direction.left) / cycles_per_hour
            room = signal.lane_count(direction.left) * approach.left_bay_m / QUEUED_CAR_M
            if arrivals + 2 * sqrt(arrivals) > room:
                volumes_vph[signal.id][direction.left] += sqrt(arrivals) * cycles_per_hour
    return volumes_vph
