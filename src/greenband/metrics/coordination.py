"""Yao's coordination rates: how well the greens at the two ends of a link match.

They come from the timings alone, so they compare any fixed-time plans, with or without bands.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, gcd, inf

import numpy as np
from numpy.typing import NDArray

from greenband.bands.windows import Interval, open_times_s
from greenband.corridor import KMH_PER_MS, Corridor, Movement, Plan, SignalTiming, Step

_RUNNING_STEP_S = 0.1
_MOST_RUNNING_TIMES = 400
_MOST_LAGS = 150  # between unequal cycles; exact for whole seconds up to this long


@dataclass(frozen=True)
class LinkCoordination:
    """Between unequal cycles, the values are means over the time in which the pattern repeats."""

    route: str  # a route's name, or a direction of a corridor
    upstream: Step
    downstream: Step
    green_s: float  # downstream, in each of its cycles
    band_s: float  # the widest window that leaves on green and arrives on green
    phase_rate: float  # the share of the upstream green that arrives on green (eq. 1)
    planned_band_s: float | None  # the plan's own band, which must also line up along the route

    @property
    def band_rate(self) -> float:
        """Eq. 9."""
        return self.band_s / self.green_s

    @property
    def planned_rate(self) -> float | None:
        return None if self.planned_band_s is None else self.planned_band_s / self.green_s


def coordination(corridor: Corridor, plan: Plan) -> list[LinkCoordination]:
    """Every link of each corridor, both ways, and of every route. None if the timing varies."""
    if plan.varies or not plan.signals:
        return []
    timings = {timing.id: timing for timing in plan.signals}
    listed = [(route.name, route.path) for route in corridor.routes]
    arterial = [
        (f"{name} {way}".lstrip(), street.arterial_path(way))
        for name, street in corridor.streets.items()
        for way in street.directions
    ]
    unlisted = [(name, path) for name, path in arterial if all(path != p for _, p in listed)]
    rows = []
    for name, path in unlisted + listed:
        planned_s = _planned_widths_s(plan, name)
        for a, b in pairwise(path):
            if found := _match(corridor, timings[a.signal], a, timings[b.signal], b):
                rows.append(LinkCoordination(name, a, b, *found, planned_s.get((a, b))))
    return rows


def _planned_widths_s(plan: Plan, name: str) -> dict[tuple[Step, Step], float]:
    """The route's own bands or, if the plan has none for it, the widest that share its links."""
    cars = [band for band in plan.bands if band.mode == "car"]
    widths_s: dict[tuple[Step, Step], float] = {}
    for band in [band for band in cars if band.name == name] or cars:
        for link in band.links:
            ends = (link.upstream, link.downstream)
            repeats = band.cycle_s / plan.timing(link.downstream.signal).cycle_s
            width_s = 0.0 if link.ends_in_stop else link.width_s / repeats
            widths_s[ends] = max(width_s, widths_s.get(ends, 0.0))
    return widths_s


def _match(
    corridor: Corridor, upstream: SignalTiming, a: Step, downstream: SignalTiming, b: Step
) -> tuple[float, float, float] | None:
    """The green, the band and the phase rate, each at the allowed speed that suits it best."""
    link = corridor.link_after(a, b)
    meeting = _one_cycle(corridor, downstream, b.movement)
    leaving = _one_cycle(corridor, upstream, a.movement)
    if not meeting or not leaving or link.downstream != b.signal:
        return None
    if meeting == [(0, downstream.cycle_s)]:  # never held
        widest_s = max(end_s - start_s for start_s, end_s in leaving)
        return downstream.cycle_s, widest_s * min(1, downstream.cycle_s / upstream.cycle_s), 1.0
    long_s, short_s = (link.length_m * KMH_PER_MS / speed for speed in link.speed_kmh)
    count = min(_MOST_RUNNING_TIMES, ceil((long_s - short_s) / _RUNNING_STEP_S) + 1)
    shifts_s = np.linspace(short_s, long_s, count)[:, None] + _lags_s(upstream, downstream)
    span_s = meeting[0][0] - shifts_s.max(), meeting[-1][1] - shifts_s.min()
    overlaps_s = np.array(
        [
            np.minimum(end_s + shifts_s, closes_s) - np.maximum(start_s + shifts_s, opens_s)
            for start_s, end_s in open_times_s(corridor, upstream, a.movement, *span_s) or [(0, 0)]
            for opens_s, closes_s in meeting
        ]
    ).clip(min=0)  # by pair of greens, running time and lag
    band_s = float(overlaps_s.max(axis=0).mean(axis=1).max())
    arriving_s = float(overlaps_s.sum(axis=0).mean(axis=1).max())
    phase_rate = arriving_s / downstream.cycle_s / (_length_s(leaving) / upstream.cycle_s)
    return _length_s(meeting), band_s, min(1.0, phase_rate)


def _one_cycle(corridor: Corridor, timing: SignalTiming, movement: Movement) -> list[Interval]:
    """Each of the movement's windows, once."""
    windows = open_times_s(corridor, timing, movement, 0, timing.cycle_s)
    if windows == [(-inf, inf)]:
        return [(0, timing.cycle_s)]
    return [(a, b) for a, b in windows if -1e-6 <= a < timing.cycle_s - 1e-6]


def _length_s(windows: list[Interval]) -> float:
    return sum(end_s - start_s for start_s, end_s in windows)


def _lags_s(upstream: SignalTiming, downstream: SignalTiming) -> NDArray[np.float64]:
    """Where the upstream cycle stands in successive downstream cycles: multiples of their gcd."""
    first, second = round(upstream.cycle_s * 100), round(downstream.cycle_s * 100)
    count = min(_MOST_LAGS, first // gcd(first, second))
    return np.linspace(0.0, upstream.cycle_s, count, endpoint=False)
