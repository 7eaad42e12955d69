"""What happens on the way up to a stop line: the lights that cars meet, and the queue they form."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import NamedTuple

from greenband.corridor import CAR_LENGTH_M
from greenband.metrics.delay import LegCost
from greenband.simulation.lights_shown import Greens
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window

QUEUE_PERCENTILE = 95
SHORTEST_RED_S = 10  # a shorter one only parts two greens of one cycle
CLEARANCE_S = 6  # a car that crosses this soon after its green has not turned on red


class Passage(NamedTuple):
    on_green: bool  # when it joined the queue or, if it never stood, crossed the line
    on_red: bool  # when it crossed


class StopLine:
    """One movement's. It keeps one figure for each red."""

    def __init__(self, greens: Greens, window: Window) -> None:
        self._greens, self._window = greens, window
        self._backs_m: dict[int, float] = defaultdict(float)  # by the reds that have begun

    def add(self, trajectory: Trajectory, cost: LegCost, standing: list[int]) -> Passage | None:
        """`standing` are the trajectory's `standing_points`. None if it has not arrived yet."""
        arrived_s = crossed_s = cost.crossed_s
        if queued := _queued_points(trajectory, cost, standing):
            arrived_s = trajectory.start_s + queued[0]
            self._add_backs(trajectory, cost.leg.end_m, queued)
        if arrived_s is None:
            return None
        green_at = self._greens.shows_at
        on_red = crossed_s is not None and not (
            green_at(crossed_s)
            or green_at(crossed_s - CLEARANCE_S / 2)
            or green_at(crossed_s - CLEARANCE_S)
        )
        return Passage(green_at(arrived_s), on_red)

    def _add_backs(self, trajectory: Trajectory, line_m: float, queued: list[int]) -> None:
        """Where the car first stood in each cycle, as far as that lies in the window."""
        start_s = trajectory.start_s
        index = bisect_right(queued, self._window.warmup_s - start_s)
        stop = bisect_right(queued, self._window.end_s - start_s)
        while index < stop:
            red = self._greens.reds_begun(start_s + queued[index])
            behind_m = line_m - trajectory.readings_m[queued[index]]
            self._backs_m[red] = max(self._backs_m[red], behind_m + CAR_LENGTH_M)
            index = bisect_left(queued, self._greens.red_start_s(red + 1) - start_s, index)

    def backs_m(self) -> list[float]:
        """The farthest back of the queue in each cycle of the window, from one red to the next."""
        first, last = map(self._greens.reds_begun, (self._window.warmup_s + 1, self._window.end_s))
        backs_m = [self._backs_m[first]]
        for red in range(first + 1, last + 1):
            if self._greens.red_s(red) >= SHORTEST_RED_S:
                backs_m.append(0.0)
            backs_m[-1] = max(backs_m[-1], self._backs_m[red])
        return backs_m


def _queued_points(trajectory: Trajectory, cost: LegCost, standing: list[int]) -> list[int]:
    first, stop = bisect_left(standing, cost.points.start), bisect_left(standing, cost.points.stop)
    if first < stop:
        clear = bisect_left(trajectory.readings_m, _clear_of_junction_m(trajectory, cost))
        first = bisect_left(standing, clear, first, stop)
    return standing[first:stop]


def _clear_of_junction_m(trajectory: Trajectory, cost: LegCost) -> float:
    """A car that waits inside the junction before is in no queue of this one."""
    leg = cost.leg
    if leg.start_m <= 0:
        return leg.start_m
    marks_m = trajectory.course.free_flow_m
    after = bisect_right(marks_m, leg.start_m)
    return marks_m[after] if after < len(marks_m) and marks_m[after] < leg.end_m else leg.start_m
