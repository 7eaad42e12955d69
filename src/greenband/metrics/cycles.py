"""The cycles that a signal really ran, from its lights alone, so alike for every kind of control.

A movement's cycle lasts from one start of its green to the next. Where phases are skipped or run
in no fixed order, movements have different cycles, and a signal's is that of its median vehicle.
"""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from statistics import fmean

from greenband.metrics.stop_line import SHORTEST_RED_S
from greenband.simulation.lights_shown import Greens
from greenband.simulation.window import Window


def cycles_run_s(movements: Iterable[tuple[Greens, int]], window: Window) -> list[int]:
    """Of a signal's movements, each with its vehicles. Empty if none began two greens."""
    timed = [(own, count) for greens, count in movements if (own := _cycles_s(greens, window))]
    timed.sort(key=lambda pair: fmean(pair[0]))
    half = sum(count for _, count in timed) / 2
    so_far = accumulate(count for _, count in timed)
    return next((own for (own, _), count in zip(timed, so_far, strict=True) if count >= half), [])


def _cycles_s(greens: Greens, window: Window) -> list[int]:
    starts_s = filter(window.holds, greens.starts_s(after_red_s=SHORTEST_RED_S))
    return [later - earlier for earlier, later in pairwise(starts_s)]
