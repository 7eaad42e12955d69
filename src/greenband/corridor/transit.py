"""A bus line on exclusive lanes along the whole arterial, in both directions."""

from dataclasses import dataclass

from greenband.corridor.movement import Direction


@dataclass(frozen=True)
class Station:
    """A link holds at most one station a direction."""

    after_signal: str  # the last signal a bus passed
    direction: Direction  # of travel on leaving that signal
    distance_m: float  # from that signal's stop line
    dwell_s: float  # all the time the station costs a bus, braking and pulling away included


@dataclass(frozen=True)
class Transit:
    stations: tuple[Station, ...]
    speed_kmh: tuple[float, float]
    min_band_s: float = 8.0
    max_hold_s: float = 0.0  # the longest a plan may hold a bus at a station beyond its dwell
    headway_s: float = 180.0
    persons_per_bus: float = 40.0
    persons_per_car: float = 1.3

    def station_after(self, signal_id: str, direction: Direction) -> Station | None:
        return next(
            (s for s in self.stations if (s.after_signal, s.direction) == (signal_id, direction)),
            None,
        )
