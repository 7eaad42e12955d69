"""What joins signals: links, roads, branches, and the paths along them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from greenband.corridor.movement import Direction, Step
from greenband.corridor.signal import Signal


@dataclass(frozen=True)
class Link:
    """The road from one signal's stop line to the next one's, in one direction."""

    upstream: str
    downstream: str
    direction: Direction  # of travel on arriving
    length_m: float
    speed_limit_kmh: float
    speed_kmh: tuple[float, float]  # the slowest and fastest a band may run here
    bends_from: Direction | None = None  # the direction on leaving, where that is another
    # Where roads fork and merge between signals: the share of the approach's traffic that comes
    # this way. None leaves that to the counts at the two ends.
    share: float | None = None

    @property
    def exit(self) -> Direction:
        """The direction of travel on leaving the upstream signal."""
        return self.bends_from or self.direction

    @property
    def road(self) -> Road:
        return Road(self.upstream, self.downstream, self.exit, self.direction, self.length_m)


class Road(NamedTuple):
    """What joins two signals, as driven from `start`. It has a link for each way that is open."""

    start: str
    end: str
    leaving: Direction
    arriving: Direction
    length_m: float

    @property
    def reverse(self) -> Road:
        back = (self.arriving.opposite, self.leaving.opposite)
        return Road(self.end, self.start, *back, self.length_m)


@dataclass(frozen=True)
class Branch:
    """A signal off the main street, reached by leaving `parent` in `direction`."""

    signal: Signal
    parent: str
    direction: Direction
    distance_m: float


@dataclass(frozen=True)
class Route:
    """Vehicles that follow one path. They are part of the turning counts."""

    name: str
    path: tuple[Step, ...]
    volume_vph: float


@dataclass(frozen=True)
class Arterial:
    """A named corridor of a network: the step that follows it outbound at each of its signals.

    A signal may lack its step, as at a T or against a one-way street.
    """

    name: str
    path: tuple[Step, ...]
