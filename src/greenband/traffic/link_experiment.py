"""Cui et al.'s numerical experiment: disperse the platoons, queue them, and try every offset."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from greenband.traffic.dispersion import TRAVEL_TIME_FACTOR, Profile, disperse
from greenband.traffic.link_formulas import FourPhase, Progression, Signals, preferred

PHASE_LOST_S = 4.0
_SECONDS_PER_HOUR = 3600
_TIE_S = 1e-6
_SCAN_STEP_M = 2.0


class LinkDelay(NamedTuple):
    length_m: float
    delay_s: float
    progression: Progression  # the better of the two
    offset_s: float


def saturated_cycle_s(signals: FourPhase, flow_vph: float, lost_s: float = PHASE_LOST_S) -> float:
    """The cycle that an approach flow just fills: lost time over one less the flow ratios."""
    return 4 * lost_s / (1 - 2 * flow_vph * signals.ratio_per_vph)


@dataclass(frozen=True)
class Experiment:
    """Two like four-phase signals whose greens are just saturated, in steps of about a second."""

    signals: FourPhase
    speed_ms: float
    alpha: float
    beta: float = TRAVEL_TIME_FACTOR
    lost_s: float = 0.0  # a phase; at 0, only dispersion sets this apart from the closed form

    def __post_init__(self) -> None:
        if self.signals.cycle_s <= 4 * self.lost_s or self.speed_ms <= 0:
            raise ValueError("the cycle must exceed the lost time, and the speed must be above 0")

    @property
    def greens_s(self) -> tuple[float, float]:
        """The effective greens of a through phase and a left phase."""
        usable = 1 - 4 * self.lost_s / self.signals.cycle_s
        return usable * self.signals.through_green_s, usable * self.signals.left_green_s

    @property
    def offsets_s(self) -> Profile:
        """An even number of them, so that half a cycle is one."""
        steps = 2 * max(1, round(self.signals.cycle_s / 2))
        return np.linspace(0, self.signals.cycle_s, steps, endpoint=False, dtype=np.float64)

    def delays_s(self, length_m: float, every: int = 1) -> Profile:
        """The mean delay of both ways at `offsets_s[::every]`. `every` divides their count."""
        signals, (through_s, left_s) = self.signals, self.greens_s
        steps = len(self.offsets_s)
        step_s, left_start_s = signals.cycle_s / steps, through_s + self.lost_s
        through = self._discharge(0, through_s, signals.through_saturation_vph)
        left = self._discharge(left_start_s, left_s, signals.left_saturation_vph)
        departures = through + np.roll(left, steps // 2)  # the side street's left turn
        arrivals = disperse(departures, length_m / self.speed_ms / step_s, self.alpha, self.beta)
        by_offset = arrivals[(np.arange(0, steps, every)[:, None] + np.arange(steps)) % steps]
        waited = _waited((1 - signals.left_share) * by_offset - through)
        waited += _waited(signals.left_share * by_offset - left)
        one_way_s = waited * step_s / arrivals.sum()
        both_ways_s: Profile = (one_way_s + one_way_s[-np.arange(len(one_way_s))]) / 2
        return both_ways_s

    def best(self, length_m: float) -> LinkDelay:
        """Of offsets that tie, the one nearest to a simultaneous or alternate progression."""
        delays_s, cycle_s = self.delays_s(length_m), self.signals.cycle_s
        tied_s = self.offsets_s[delays_s <= delays_s.min() + _TIE_S]
        offset_s = min(tied_s, key=lambda s: round(min(s % (cycle_s / 2), -s % (cycle_s / 2)), 9))
        offset_s = float(min(offset_s, cycle_s - offset_s))
        alternates = delays_s[len(delays_s) // 2] < delays_s[0]
        kind = Progression.ALTERNATE if alternates else Progression.SIMULTANEOUS
        return LinkDelay(length_m, float(delays_s.min()), kind, offset_s)

    def critical_lengths_m(self, longest_m: float) -> list[float]:
        """The lengths at which simultaneous and alternate progression give the same delay."""
        lengths_m = np.arange(0, longest_m + _SCAN_STEP_M, _SCAN_STEP_M)
        half = len(self.offsets_s) // 2
        gaps_s = [float(np.diff(self.delays_s(length_m, half))[0]) for length_m in lengths_m]
        return crossings(lengths_m, gaps_s)

    def _discharge(self, start_s: float, green_s: float, saturation_vph: float) -> Profile:
        edges_s = np.append(self.offsets_s, self.signals.cycle_s)
        open_s: Profile = np.diff(np.clip(edges_s - start_s, 0, green_s))
        return open_s * saturation_vph / _SECONDS_PER_HOUR


def _waited(net_inflow: Profile) -> Profile:
    """Each row's queue, summed over a cycle. One cycle from empty reaches the steady state."""
    piled = np.cumsum(np.tile(net_inflow, 2), axis=1)
    queue = piled - np.minimum.accumulate(np.minimum(piled, 0), axis=1)
    total: Profile = queue[:, net_inflow.shape[1] :].sum(axis=1)
    return total


def crossings(places: Iterable[float], values: Iterable[float]) -> list[float]:
    """Where a curve through the points changes sign."""
    x, y = np.fromiter(places, float), np.fromiter(values, float)
    before = np.flatnonzero((y[:-1] < 0) != (y[1:] < 0))
    return [float(x[k] + (x[k + 1] - x[k]) * y[k] / (y[k] - y[k + 1])) for k in before]


def closed_form(signals: Signals, speed_ms: float, length_m: float) -> LinkDelay:
    progression, delay_s = preferred(signals, length_m / speed_ms)
    return LinkDelay(length_m, delay_s, progression, progression.offset_s(signals.cycle_s))
