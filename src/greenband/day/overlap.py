"""Offsets between zones by the overlap method (Feng's eq. 20-30)."""

from collections.abc import Iterable, Mapping
from math import gcd

import numpy as np
from numpy.typing import NDArray

from greenband.bands.speeds import driven_s
from greenband.corridor import Corridor, Movement, SignalTiming

_Timings = Mapping[str, SignalTiming]


def overlap_by_shift(
    corridor: Corridor, placed: _Timings, zone: _Timings, shifts: int
) -> NDArray[np.float64]:
    """The share of time in which one green's traffic meets the other, both directions added.

    There is a value for each whole second by which `zone` might be put back. They repeat with
    the greatest common divisor of the two cycles.
    """
    timings, overlap = {**placed, **zone}, np.zeros(shifts)
    for link in corridor.links:
        entering = link.upstream in placed and link.downstream in zone
        if not (entering or (link.upstream in zone and link.downstream in placed)):
            continue
        start, end = timings[link.upstream], timings[link.downstream]
        period_s = gcd(round(start.cycle_s), round(end.cycle_s))
        leaving = _green_share(corridor, start, link.exit.feeders, period_s)
        arriving = np.roll(leaving, round(driven_s(corridor, link, "car")))
        served = _green_share(corridor, end, link.direction.movements, period_s)
        by_lag = np.array([arriving @ np.roll(served, lag) for lag in range(period_s)]) / period_s
        overlap += by_lag[(1 if entering else -1) * np.arange(shifts) % period_s]
    return overlap.round(9)


def _green_share(
    corridor: Corridor, timing: SignalTiming, turns: Iterable[Movement], period_s: int
) -> NDArray[np.float64]:
    """The green along the street or, at a T, the busiest turn's, folded onto the period."""
    signal = corridor.signal(timing.id)
    main = [corridor.main_step(signal.id, way).movement for way in corridor.directions]
    movement = max(
        turns, key=lambda m: (m in signal.streams, m in main, m.turn == "T", signal.volume_vph(m))
    )
    shown = np.zeros(round(timing.cycle_s))
    for green in timing.greens.get(movement, ()):
        seconds = round(timing.offset_s + green.start_s) + np.arange(round(green.green_s))
        shown[seconds % len(shown)] = 1
    folded: NDArray[np.float64] = shown.reshape(-1, period_s).mean(axis=0)
    return folded
