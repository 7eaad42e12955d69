"""The speed block: running times on links, within the street's limits on speed."""

from typing import Literal

from greenband.bands.solver import Expr, Model
from greenband.corridor import KMH_PER_MS, Corridor, Link

Mode = Literal["car", "bus"]
CRUISE_SHARE = 0.97  # of the speed limit


def running_range_s(corridor: Corridor, link: Link, mode: Mode) -> tuple[float, float]:
    """The shortest and longest time in motion."""
    transit = corridor.transit
    slow_kmh, fast_kmh = transit.speed_kmh if mode == "bus" and transit else link.speed_kmh
    return link.length_m * KMH_PER_MS / fast_kmh, link.length_m * KMH_PER_MS / slow_kmh


def driven_s(corridor: Corridor, link: Link, mode: Mode) -> float:
    """The time in motion nearest to what drivers take when left to themselves."""
    short_s, long_s = running_range_s(corridor, link, mode)
    cruising_s = link.length_m * KMH_PER_MS / (CRUISE_SHARE * link.speed_limit_kmh)
    return min(max(cruising_s, short_s), long_s)


class Speeds:
    """One mode's running times, in units of 1 / z seconds. Lines that share it share speeds."""

    def __init__(self, model: Model, corridor: Corridor, z: Expr, mode: Mode = "car") -> None:
        self.mode = mode
        self._model = model
        self._corridor = corridor
        self._z = z
        self._running: dict[Link, Expr] = {}

    def running(self, link: Link) -> Expr:
        """length z / top speed <= running <= length z / bottom speed."""
        if link not in self._running:
            short_s, long_s = running_range_s(self._corridor, link, self.mode)
            low_z, high_z = self._model.span(self._z)
            running = self._model.continuous("running", short_s * low_z, long_s * high_z)
            self._model.require("top speed", running - short_s * self._z)
            self._model.require("bottom speed", long_s * self._z - running)
            self._running[link] = running
            self._match_opposite(link)
            self._limit_change(link)
        return self._running[link]

    def _match_opposite(self, link: Link) -> None:
        arriving = self._corridor.links_into(link.upstream, link.exit.opposite)
        opposite = next((k for k in arriving if k.road[:4] == link.road.reverse[:4]), None)
        if self._corridor.equal_speeds and self.mode == "car" and opposite in self._running:
            self._model.require_zero("equal speeds", self._running[link] - self._running[opposite])

    def _limit_change(self, link: Link) -> None:
        """|running / length - the neighbour's| <= limit z, along the street."""
        limit = self._corridor.max_pace_change_s_per_m
        if limit is None:
            return
        first, second = self._corridor.steps_along(link)
        before = self._corridor.link_into(link.upstream, first.movement.approach)
        after = self._corridor.link_from(link.downstream, second.movement.exit)
        for other in (before, after):
            if other in self._running:
                change = self._running[link] - link.length_m / other.length_m * self._running[other]
                allowed = limit * link.length_m * self._z
                self._model.require("speed change", allowed - change)
                self._model.require("speed change", allowed + change)
