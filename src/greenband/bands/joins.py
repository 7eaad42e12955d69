"""Offsets between zones: send the most traffic from one's greens into the next one's."""

from collections.abc import Mapping, Sequence
from math import gcd

import numpy as np
from numpy.typing import NDArray

from greenband.bands.draft import Draft
from greenband.bands.speeds import driven_s
from greenband.corridor import Corridor, Link, Movement, SignalTiming


def joined(corridor: Corridor, drafts: Sequence[Draft]) -> list[Draft]:
    """Shift each draft in turn to suit those before it."""
    placed: dict[str, SignalTiming] = {}
    result = []
    for draft in drafts:
        result.append(draft.shifted(best_shift_s(corridor, placed, draft)))
        placed |= result[-1].timings
    return result


def best_shift_s(corridor: Corridor, placed: Mapping[str, SignalTiming], draft: Draft) -> int:
    """The shift with the greatest flow-weighted overlap, both directions added.

    Between unequal cycles the overlap repeats with their greatest common divisor.
    """
    own = draft.timings
    timings = {**placed, **own}
    shifts_s = np.arange(draft.cycle_s)
    overlap = np.zeros(draft.cycle_s)
    for link in corridor.links:
        if link.upstream in placed and link.downstream in own:
            by_lag = _overlap_by_lag(corridor, link, timings)
            overlap += by_lag[shifts_s % len(by_lag)]
        elif link.upstream in own and link.downstream in placed:
            by_lag = _overlap_by_lag(corridor, link, timings)
            overlap += by_lag[-shifts_s % len(by_lag)]
    return int(np.argmax(overlap.round(6)))


def _overlap_by_lag(
    corridor: Corridor, link: Link, timings: Mapping[str, SignalTiming]
) -> NDArray[np.float64]:
    """For each second by which the downstream signal might be put back."""
    upstream, downstream = timings[link.upstream], timings[link.downstream]
    period_s = gcd(round(upstream.cycle_s), round(downstream.cycle_s))
    leaving = _flow(corridor, upstream, link.exit.feeders, period_s)
    arriving = np.roll(leaving, round(driven_s(corridor, link, "car")))
    served = _flow(corridor, downstream, link.direction.movements, period_s)
    served = served / max(served.mean(), 1e-9)
    return np.array([arriving @ np.roll(served, lag) / period_s for lag in range(period_s)])


def _flow(
    corridor: Corridor, timing: SignalTiming, movements: Sequence[Movement], period_s: int
) -> NDArray[np.float64]:
    """The movements' flows over their greens, heaviest at the start, folded onto the period."""
    profile = np.zeros(period_s)
    for movement in movements:
        greens = timing.greens.get(movement, ())
        volume_vph = corridor.signal(timing.id).volume_vph(movement)
        open_s = sum(green.green_s for green in greens)
        for green in greens:
            seconds = round(timing.offset_s + green.start_s) + np.arange(round(green.green_s))
            weights = np.linspace(1.5, 0.5, len(seconds)) * volume_vph * period_s / open_s
            np.add.at(profile, seconds % period_s, weights)
    return profile
