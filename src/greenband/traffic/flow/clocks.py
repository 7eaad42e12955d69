"""Which signals repeat together, and over what period."""

from collections.abc import Iterable, Sequence
from math import lcm

LONGEST_PERIOD_S = 360
_TICKS_PER_S = 100


def common_periods(
    cycles_s: Sequence[float], neighbours: Iterable[tuple[int, int]]
) -> list[tuple[int, float]]:
    """Each signal's zone number and the period of that zone.

    Neighbours join, those with the shortest common period first, while the zone still repeats
    within LONGEST_PERIOD_S. Others drift past each other, so their offset has no effect.
    """
    ticks = [round(cycle_s * _TICKS_PER_S) for cycle_s in cycles_s]
    parents = list(range(len(ticks)))
    periods = list(ticks)

    def zone_of(signal: int) -> int:
        while parents[signal] != signal:
            parents[signal] = parents[parents[signal]]
            signal = parents[signal]
        return signal

    def repeats(pair: tuple[int, int]) -> int:
        a, b = ticks[pair[0]], ticks[pair[1]]
        return lcm(a, b) // min(a, b)

    for a, b in sorted(neighbours, key=repeats):
        first, second = zone_of(a), zone_of(b)
        period = lcm(periods[first], periods[second])
        if period <= max(LONGEST_PERIOD_S * _TICKS_PER_S, periods[first], periods[second]):
            parents[second], periods[first] = first, period
    zones = [zone_of(signal) for signal in range(len(ticks))]
    return [(zone, periods[zone] / _TICKS_PER_S) for zone in zones]
