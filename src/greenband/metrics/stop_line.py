"""What happens on the way up to a stop line: the lights that cars meet, and the queue they form."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import CAR_LENGTH_M, KMH_PER_MS
from greenband.metrics.delay import STOPPED_BELOW_KMH, LegCost
from greenband.simulation.lights_shown import Greens
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window

QUEUE_PERCENTILE = 95
SHORTEST_RED_S = 10  # a shorter one only parts two greens of one cycle
CLEARANCE_S = 6  # a car that crosses this soon after its green has not turned on red


@dataclass(frozen=True)
class Passage:
    on_green: bool  # when it joined the queue or, if it never stood, crossed the line
    on_red: bool  # when it crossed


class StopLine:
    """One movement's. It keeps one figure for each red."""

    def __init__(self, greens: Greens, window: Window) -> None:
        self._greens, self._window = greens, window
        self._backs_m: dict[int, float] = defaultdict(float)  # by the reds that have begun

    def add(
        self, trajectory: Trajectory, cost: LegCost, standing: NDArray[np.intp]
    ) -> Passage | None:
        """`standing` are the trajectory's `standing_points`. None if it has not arrived yet."""
        queued = standing[(standing >= cost.points.start) & (standing < cost.points.stop)]
        if len(queued):
            queued = queued[trajectory.odometer_m[queued] >= _clear_of_junction_m(trajectory, cost)]
        times_s = (trajectory.start_s + queued).tolist()
        red = -1
        for point, time_s in zip(queued.tolist(), times_s, strict=True):
            if self._window.holds(time_s) and (now := self._greens.reds_begun(time_s)) != red:
                red, behind_m = now, cost.leg.end_m - float(trajectory.odometer_m[point])
                self._backs_m[red] = max(self._backs_m[red], behind_m + CAR_LENGTH_M)
        arrived_s = times_s[0] if times_s else cost.crossed_s
        if arrived_s is None:
            return None
        crossed_s = cost.crossed_s
        on_red = crossed_s is not None and not any(
            self._greens.shows_at(crossed_s - ago_s) for ago_s in (0, CLEARANCE_S / 2, CLEARANCE_S)
        )
        return Passage(self._greens.shows_at(arrived_s), on_red)

    def backs_m(self) -> list[float]:
        """The farthest back of the queue in each cycle of the window, from one red to the next."""
        first, last = map(self._greens.reds_begun, (self._window.warmup_s + 1, self._window.end_s))
        backs_m = [self._backs_m[first]]
        for red in range(first + 1, last + 1):
            if self._greens.red_s(red) >= SHORTEST_RED_S:
                backs_m.append(0.0)
            backs_m[-1] = max(backs_m[-1], self._backs_m[red])
        return backs_m


def standing_points(trajectory: Trajectory) -> NDArray[np.intp]:
    return np.flatnonzero(np.diff(trajectory.odometer_m) * KMH_PER_MS < STOPPED_BELOW_KMH)


def _clear_of_junction_m(trajectory: Trajectory, cost: LegCost) -> float:
    """A car that waits inside the junction before is in no queue of this one."""
    leg = cost.leg
    exits_m = (m for m in trajectory.course.free_flow_m if leg.start_m < m < leg.end_m)
    return next(exits_m, leg.start_m) if leg.start_m > 0 else leg.start_m
