"""What a simulation hands to the metrics: each vehicle's course and its odometer over time."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import KMH_PER_MS, Link, Step
from greenband.simulation.demand import driveway_position_m
from greenband.simulation.layout import Layout
from greenband.simulation.trips import Trip

_PATHS_KEPT = 4096


class Leg(NamedTuple):
    """From one stop line to the next, in odometer readings."""

    start_m: float  # negative if the vehicle joined after that stop line
    end_m: float
    link: Link | None  # None on the way into and out of the network
    step: Step | None  # the movement made at its end; None on the last leg


@dataclass(frozen=True)
class Course:
    legs: tuple[Leg, ...]
    free_flow_m: tuple[float, ...]  # odometer readings, and the time
    free_flow_s: tuple[float, ...]  # that each takes at the speed limits
    stations_m: tuple[float, ...] = ()


@dataclass(frozen=True)
class Trajectory:
    course: Course
    due_s: int
    start_s: int  # clock time of the first reading
    odometer_m: NDArray[np.float64]  # a reading a second; one of 0 if it never got in
    finished: bool = True
    bus: bool = False
    name: str = ""  # SUMO's id of the vehicle

    @cached_property
    def readings_m(self) -> list[float]:
        """The odometer as a list. For a few look-ups, that is several times as fast as numpy."""
        return self.odometer_m.tolist()  # type: ignore[no-any-return]

    @cached_property
    def speed_kmh(self) -> NDArray[np.float64]:
        """From each reading to the next."""
        return (self.odometer_m[1:] - self.odometer_m[:-1]) * KMH_PER_MS


class Courses:
    """`course_of`, which remembers the paths from the network's edge, as most trips take one."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._from_edge = lru_cache(_PATHS_KEPT)(lambda path: course_of(layout, Trip(0, path)))

    def __call__(self, trip: Trip) -> Course:
        if trip.joins_at is None:
            return self._from_edge(trip.path)
        return course_of(self._layout, trip)


def course_of(layout: Layout, trip: Trip) -> Course:
    road = layout.road_into(trip.path[0].signal, trip.path[0].movement.approach)
    at_m = road.length_m
    if trip.joins_at is not None:
        at_m -= road.driveways.start_m + driveway_position_m(road, trip.joins_at)
    start_m = at_m - road.link.length_m if road.link else 0.0
    marks_m, marks_s = [0.0, at_m], [0.0, at_m / road.speed_ms]
    legs = []
    for step in trip.path:
        legs.append(Leg(start_m, at_m, road.link, step))
        road, start_m = layout.road_after(step), at_m
        for length_m, speed_ms in (
            (layout.crossing_m(step.signal), layout.crossing_speed_ms(step)),
            (road.length_m, road.speed_ms),
        ):
            at_m += length_m
            marks_m.append(at_m)
            marks_s.append(marks_s[-1] + length_m / speed_ms)
    legs.append(Leg(start_m, at_m, road.link, None))
    return Course(tuple(legs), tuple(marks_m), tuple(marks_s))
