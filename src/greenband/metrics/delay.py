"""Time lost and stops along one trajectory."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenband.simulation.trajectory import Leg, Trajectory

STOPPED_BELOW_KMH = 5.0
MOVING_ABOVE_KMH = 20.0  # a vehicle must pass this between two stops; below it, it is creeping
_AT_STATION_M = 15.0
_DWELLING_M = 1.0


class LegCost(NamedTuple):
    leg: Leg
    driven_m: float
    driven_s: float
    lost_s: float
    stops: int
    crossed_s: float | None  # clock time at the leg's stop line, if it got there
    points: slice  # the readings taken on this leg


def stop_points(trajectory: Trajectory) -> NDArray[np.intp]:
    """The readings at which a new stop begins. A bus at its station has not been stopped."""
    speed_kmh = trajectory.speed_kmh
    stopped = speed_kmh < STOPPED_BELOW_KMH
    (decisive,) = (stopped | (speed_kmh > MOVING_ABOVE_KMH)).nonzero()
    begins = stopped[decisive]
    begins[1:] &= ~begins[:-1]
    points = decisive[begins]
    for station_m in trajectory.course.stations_m:
        points = points[np.abs(trajectory.odometer_m[points] - station_m) > _AT_STATION_M]
    return points


def held_up(trajectory: Trajectory) -> NDArray[np.bool_]:
    """Whether it stands from each reading to the next, other than at a stop of its own."""
    standing = trajectory.speed_kmh < STOPPED_BELOW_KMH
    for station_m in trajectory.course.stations_m:
        standing &= np.abs(trajectory.odometer_m[1:] - station_m) > _DWELLING_M
    return standing


def standing_points(trajectory: Trajectory) -> list[int]:
    points: list[int] = held_up(trajectory).nonzero()[0].tolist()
    return points


def halted_s(
    trajectory: Trajectory, start_s: int, end_s: int, standing: list[int] | None = None
) -> int:
    """Seconds between two clock times spent standing, or waiting to enter."""
    first = trajectory.start_s
    standing = standing_points(trajectory) if standing is None else standing
    standing_s = bisect_left(standing, end_s - first) - bisect_left(standing, start_s - first)
    return standing_s + max(0, min(first, end_s) - max(trajectory.due_s, start_s))


def leg_costs(trajectory: Trajectory) -> list[LegCost]:
    """What each leg cost against free flow, as far as the vehicle got. No entry wait is in it."""
    course, odometer_m = trajectory.course, trajectory.readings_m
    last_m = odometer_m[-1]
    crossed = [leg for leg in course.legs[:-1] if leg.end_m < last_m]
    legs = course.legs[: len(crossed) + 1]
    marks_m = [0.0, *(leg.end_m for leg in crossed), last_m]
    firsts = [bisect_right(odometer_m, leg.end_m) for leg in crossed]
    at_lines_s = [
        n - 1 + (leg.end_m - odometer_m[n - 1]) / (odometer_m[n] - odometer_m[n - 1])
        for leg, n in zip(crossed, firsts, strict=True)
    ]
    marks_s = [0.0, *at_lines_s, len(odometer_m) - 1.0]
    free_s = np.interp(marks_m, course.free_flow_m, course.free_flow_s).tolist()
    bounds = [0, *firsts, len(odometer_m)]
    stops = stop_points(trajectory).tolist()
    stops_before = [bisect_left(stops, bound) for bound in bounds]
    return [
        LegCost(
            leg,
            driven_m=marks_m[n + 1] - marks_m[n],
            driven_s=marks_s[n + 1] - marks_s[n],
            lost_s=marks_s[n + 1] - marks_s[n] - (free_s[n + 1] - free_s[n]),
            stops=stops_before[n + 1] - stops_before[n],
            crossed_s=trajectory.start_s + marks_s[n + 1] if n < len(crossed) else None,
            points=slice(bounds[n], bounds[n + 1]),
        )
        for n, leg in enumerate(legs)
    ]
