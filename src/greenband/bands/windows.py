"""When a band may pass a stop line under a finished timing, in clock seconds."""

from math import ceil, floor, inf

from greenband.corridor import Corridor, Movement, SignalTiming

Interval = tuple[float, float]


def open_times_s(
    corridor: Corridor, timing: SignalTiming, movement: Movement, from_s: float, to_s: float
) -> list[Interval]:
    """The movement's whole windows that touch a span of time. Greens that meet are one window."""
    cycle_s = timing.cycle_s
    whole_split = corridor.band_window == "split"
    spans = []
    for green in timing.greens.get(movement, ()):
        start_s = timing.offset_s + green.start_s
        length_s = green.split_s if whole_split else green.green_s
        cycles = range(
            floor((from_s - start_s) / cycle_s) - 2, ceil((to_s - start_s) / cycle_s) + 2
        )
        spans += [(start_s + n * cycle_s, start_s + n * cycle_s + length_s) for n in cycles]
    windows = [(a, b) for a, b in merged(spans) if a <= to_s and b >= from_s]
    if any(b - a >= cycle_s - 1e-6 for a, b in windows):
        return [(-inf, inf)]
    return windows


def merged(intervals: list[Interval]) -> list[Interval]:
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1] + 1e-6:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return result
