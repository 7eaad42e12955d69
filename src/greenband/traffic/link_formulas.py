"""Cui et al.'s closed forms: delay on a two-way link between two like signals, with no dispersion.

Every green is just saturated and no time is lost. Times are in seconds, delay in s/veh.
"""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Protocol

THROUGH_SATURATION_VPH = 2 * 1600.0
LEFT_SATURATION_VPH = 1400.0
_SEARCH_PARTS = 199  # a left-over queue bends the curve between the paper's corners


class Progression(StrEnum):
    SIMULTANEOUS = "simultaneous"  # both signals turn green together
    ALTERNATE = "alternate"  # half a cycle apart

    def offset_s(self, cycle_s: float) -> float:
        return cycle_s / 2 if self is Progression.ALTERNATE else 0.0


class Signals(Protocol):
    @property
    def cycle_s(self) -> float: ...

    @property
    def corners_s(self) -> tuple[float, ...]:
        """The running times within a cycle at which `delay_s` changes slope."""

    def delay_s(self, running_s: float) -> float:
        """Under simultaneous progression."""


@dataclass(frozen=True)
class TwoPhase:
    """Through traffic only."""

    cycle_s: float
    green_s: float

    def __post_init__(self) -> None:
        if not 0 < self.green_s < self.cycle_s:
            raise ValueError("the green must be above 0 and shorter than the cycle")

    @property
    def corners_s(self) -> tuple[float, ...]:
        return (0, self.green_s)

    def delay_s(self, running_s: float) -> float:
        """Eq. 3."""
        late_s = running_s % self.cycle_s
        if late_s < self.green_s:
            return (self.cycle_s - self.green_s) / self.green_s * late_s
        return self.cycle_s - late_s


@dataclass(frozen=True)
class FourPhase:
    """Through, then left, on each street in turn. Greens follow the flow ratios."""

    cycle_s: float
    left_share: float
    through_saturation_vph: float = THROUGH_SATURATION_VPH
    left_saturation_vph: float = LEFT_SATURATION_VPH

    def __post_init__(self) -> None:
        rates = (self.cycle_s, self.through_saturation_vph, self.left_saturation_vph)
        if not (min(rates) > 0 and 0 <= self.left_share < 1):
            raise ValueError(
                "cycle and flows must be above 0, and the left share from 0 to under 1"
            )

    @property
    def ratio_per_vph(self) -> float:
        """The sum of one street's two flow ratios, for each veh/h on an approach."""
        through = (1 - self.left_share) / self.through_saturation_vph
        return through + self.left_share / self.left_saturation_vph

    @property
    def left_green_s(self) -> float:
        return self.cycle_s / 2 * self.left_share / self.left_saturation_vph / self.ratio_per_vph

    @property
    def through_green_s(self) -> float:
        return self.cycle_s / 2 - self.left_green_s

    @property
    def corners_s(self) -> tuple[float, ...]:
        half_s = self.cycle_s / 2
        return (0, self.left_green_s, self.through_green_s, half_s, half_s + self.left_green_s)

    def through_delay_s(self, running_s: float) -> float:
        """Eq. 7, and the wait of any queue that outlasts the green."""
        lane = (1 - self.left_share, 0, self.through_green_s, self.through_saturation_vph)
        return self._equation_7(running_s) + self._left_over_s(running_s, *lane)

    def left_delay_s(self, running_s: float) -> float:
        """Eq. 9, likewise."""
        lane = (self.left_share, self.through_green_s, self.left_green_s, self.left_saturation_vph)
        return self._equation_9(running_s) + self._left_over_s(running_s, *lane)

    def _left_over_s(
        self, running_s: float, share: float, start_s: float, green_s: float, saturation_vph: float
    ) -> float:
        """The paper takes the queue to end with the green. It cannot where the upstream platoon
        feeds a lane faster than the lane discharges: with its lanes, above 43.75% left turns."""
        platoons = (
            (running_s, self.through_green_s, self.through_saturation_vph),
            (running_s - self.left_green_s, self.left_green_s, self.left_saturation_vph),
        )
        end_s, cycle_s = start_s + green_s, self.cycle_s
        spans = [((end_s - at_s) % cycle_s, length_s, rate) for at_s, length_s, rate in platoons]

        def surplus(last_s: float) -> float:
            arrived = sum(
                rate * max(0.0, min(last_s, ago_s + lap_s) - max(0.0, ago_s + lap_s - length_s))
                for ago_s, length_s, rate in spans
                for lap_s in (0, cycle_s)
            )
            return share * arrived - saturation_vph * min(last_s, green_s)

        left_over = max(0.0, *(surplus(ago_s) for ago_s, _, _ in spans))
        return left_over * cycle_s / (saturation_vph * green_s) if green_s else 0.0

    def _equation_7(self, running_s: float) -> float:
        cycle_s, share, late_s = self.cycle_s, self.left_share, running_s % self.cycle_s
        if late_s < self.through_green_s:
            rest_s = ((1 - share) * cycle_s / self.through_green_s - 1) * late_s
        elif late_s < cycle_s / 2:
            slope = share * cycle_s / self.left_green_s - 1
            rest_s = slope * (late_s - cycle_s / 2) + cycle_s / 2
        else:
            rest_s = cycle_s - late_s
        return share * cycle_s / 4 + rest_s

    def _equation_9(self, running_s: float) -> float:
        cycle_s, share, through_s = self.cycle_s, self.left_share, self.through_green_s
        late_s = (running_s - self.left_green_s) % cycle_s
        if late_s < through_s:
            slope = (1 - share) * cycle_s / through_s - 1
            return slope * late_s - (1 - share) * cycle_s / 4 + through_s
        if late_s < cycle_s / 2:
            slope = share * cycle_s / self.left_green_s - 1
            return slope * (late_s - through_s) + 3 * (1 - share) * cycle_s / 4
        return (share + 3) * cycle_s / 4 + through_s - late_s

    def delay_s(self, running_s: float) -> float:
        """Eq. 11."""
        through_s = (1 - self.left_share) * self.through_delay_s(running_s)
        return through_s + self.left_share * self.left_delay_s(running_s)


def progression_delay_s(signals: Signals, running_s: float, progression: Progression) -> float:
    return signals.delay_s(running_s - progression.offset_s(signals.cycle_s))


def preferred(signals: Signals, running_s: float) -> tuple[Progression, float]:
    """The progression with less delay, and that delay. It is eq. 12 where eq. 12 applies."""
    delays_s = {kind: progression_delay_s(signals, running_s, kind) for kind in Progression}
    best = min(delays_s, key=lambda kind: round(delays_s[kind], 9))
    return best, delays_s[best]


def critical_lengths_m(signals: Signals, speed_ms: float, longest_m: float) -> list[float]:
    """The link lengths at which the two progressions tie, and coordination gains least."""
    half_s = signals.cycle_s / 2
    evenly_s = (half_s * part / _SEARCH_PARTS for part in range(_SEARCH_PARTS))
    corners_s = sorted({half_s, *evenly_s, *(corner_s % half_s for corner_s in signals.corners_s)})
    gaps_s = [signals.delay_s(at_s) - signals.delay_s(at_s - half_s) for at_s in corners_s]
    ties_s = [
        a + (b - a) * gap_a / (gap_a - gap_b)
        for (a, gap_a), (b, gap_b) in pairwise(zip(corners_s, gaps_s, strict=True))
        if gap_a < 0 <= gap_b or gap_b <= 0 < gap_a
    ]
    halves = range(int(longest_m / speed_ms / half_s) + 1)
    lengths_m = [speed_ms * (tie_s + half * half_s) for half in halves for tie_s in ties_s]
    return [length_m for length_m in lengths_m if length_m <= longest_m]
