"""The widest through bands that any set of timings gives."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from greenband.bands.line import Path, through_paths
from greenband.bands.remeasure import PlannedBand, remeasure
from greenband.bands.speeds import running_range_s
from greenband.bands.windows import Interval, merged, open_times_s
from greenband.corridor import Band, BandLink, Corridor, SignalTiming

LEAST_BAND_S = 1.0
_Timings = Mapping[str, SignalTiming]


def widest_bands(
    corridor: Corridor,
    timings: Sequence[SignalTiming],
    zones: Sequence[Sequence[str]] | None = None,
) -> tuple[Band, ...]:
    """Car bands of one width each along every named corridor, at any allowed speeds.

    A band runs as far as one of `LEAST_BAND_S` can, within its zone and over signals whose
    cycles divide the longest of them. Another starts at the signal that stopped it.
    """
    by_id = {timing.id: timing for timing in timings}
    streets = corridor.streets.values()
    return tuple(band for street in streets for band in _street_bands(street, by_id, zones))


def _street_bands(
    corridor: Corridor, by_id: _Timings, zones: Sequence[Sequence[str]] | None
) -> tuple[Band, ...]:
    planned = []
    for zone in [list(corridor.positions_m)] if zones is None else zones:
        for run in _neighbouring(corridor, zone):
            for heading in corridor.directions:
                for path in through_paths(corridor, run, heading):
                    bands = _stretches(corridor, by_id, path)
                    planned += [PlannedBand(band, uniform=True) for band in bands]
    return remeasure(corridor, by_id, planned, leeway_s=1e3)


def _neighbouring(corridor: Corridor, zone: Sequence[str]) -> list[list[str]]:
    runs: list[list[str]] = [[]]
    for signal in corridor.signals:
        if signal.id in zone:
            runs[-1].append(signal.id)
        elif runs[-1]:
            runs.append([])
    return runs


def _stretches(corridor: Corridor, timings: _Timings, path: Path) -> Iterator[Band]:
    while len(path) > 1:
        count = _sharing_a_cycle(timings, path)
        count = len(_fronts(corridor, timings, path[:count], LEAST_BAND_S))
        if count > 1:
            yield _widest(corridor, timings, path[:count])
        path = path[max(count, 1) :]


def _cycle_s(timings: _Timings, path: Path) -> float:
    return max(timings[step.signal].cycle_s for step in path)


def _sharing_a_cycle(timings: _Timings, path: Path) -> int:
    """How many of the path's first signals have cycles that divide the longest among them."""
    cycles_s: set[float] = set()
    for count, step in enumerate(path):
        cycles_s.add(timings[step.signal].cycle_s)
        repeats = [max(cycles_s) / cycle_s for cycle_s in cycles_s]
        if any(abs(repeat - round(repeat)) > 1e-6 for repeat in repeats):
            return count
    return len(path)


def _fronts(
    corridor: Corridor, timings: _Timings, path: Path, width_s: float
) -> list[list[Interval]]:
    """When the front of a band this wide can pass each signal, as far as it gets."""
    reached: list[list[Interval]] = []
    arrivals = [(0.0, _cycle_s(timings, path))]
    for index, step in enumerate(path):
        if index:
            link = corridor.link_after(path[index - 1], step)
            short_s, long_s = running_range_s(corridor, link, "car")
            arrivals = merged([(a + short_s, b + long_s) for a, b in reached[-1]])
        span_s = arrivals[0][0], arrivals[-1][1]
        windows = open_times_s(corridor, timings[step.signal], step.movement, *span_s)
        passing = [
            (max(a, start_s), min(b, end_s - width_s))
            for a, b in arrivals
            for start_s, end_s in windows
            if max(a, start_s) <= min(b, end_s - width_s)
        ]
        if not passing:
            break
        reached.append(passing)
    return reached


def _widest(corridor: Corridor, timings: _Timings, path: Path) -> Band:
    """Bisect on the width, then trace one line back from the last signal."""
    cycle_s = _cycle_s(timings, path)
    width_s, too_wide_s = LEAST_BAND_S, cycle_s
    while too_wide_s - width_s > 0.01:
        middle_s = (width_s + too_wide_s) / 2
        if len(_fronts(corridor, timings, path, middle_s)) == len(path):
            width_s = middle_s
        else:
            too_wide_s = middle_s
    reached = _fronts(corridor, timings, path, width_s)
    front_s = sum(reached[-1][0]) / 2
    links = []
    for (upstream, downstream), passing in zip(
        reversed(list(pairwise(path))), reversed(reached[:-1]), strict=True
    ):
        short_s, _ = running_range_s(corridor, corridor.link_after(upstream, downstream), "car")
        latest_s = front_s - short_s
        start_s = max(min(b, latest_s) for a, b in passing if a <= latest_s + 1e-6)
        links.append(BandLink(upstream, downstream, start_s, width_s, front_s - start_s))
        front_s = start_s
    return Band(str(corridor.way_of(path[0])), cycle_s, tuple(reversed(links)))
