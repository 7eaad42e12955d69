"""The course of a vehicle along its route through a user's network."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import Link, Network, Step
from greenband.simulation.imported.roads import Roads
from greenband.simulation.trajectory import Course, Leg

_ROUTES_KEPT = 4096
_SAME_ROAD = 0.15  # a way between two signals that is longer or shorter by more is not their link
_SAME_ROAD_M = 15.0
_AT_STOP_M = 0.01


class _Shape(NamedTuple):
    marks_m: NDArray[np.float64]  # from the start of the route to each change of edge or lane
    limits_ms: NDArray[np.float64]  # between the marks
    starts: list[int]  # the mark at which each edge starts
    lines: list[tuple[int, Step, Link | None]]  # a stop line's mark, and the link up to it


@dataclass
class Drive:
    """What is known so far of one vehicle's journey."""

    edges: tuple[str, ...]
    on_road: bool  # a bicycle or a tram makes none of the signals' movements
    speed_factor: float
    top_speed_ms: float
    # The odometer at the start of some of its edges, by their place in the route. The lanes of a
    # turn differ in length, so the route alone does not tell where a stop line is.
    starts_m: dict[int, float] = field(default_factory=dict)
    dwells_s: dict[float, int] = field(default_factory=dict)  # at its own stops, by odometer
    first_reading_m: float = 0.0


class RouteCourses:
    def __init__(self, network: Network, roads: Roads) -> None:
        assert network.sumo is not None
        self._network, self._roads = network, roads
        known = {signal.id for signal in network.all_signals}  # a cut may leave some out
        turns = (turn for turn in network.sumo.turns if turn.step.signal in known)
        self._steps = {(turn.from_edge, turn.to_edge): turn.step for turn in turns}
        self._shape = lru_cache(_ROUTES_KEPT)(self._measure)

    def start_m(self, drive: Drive, index: int) -> float:
        """The odometer that is expected at the start of one of its edges."""
        shape = self._shape(drive.edges)
        known = max(each for each in drive.starts_m if each <= index)
        apart_m = shape.marks_m[shape.starts[index]] - shape.marks_m[shape.starts[known]]
        return drive.starts_m[known] + float(apart_m)

    def course(self, drive: Drive) -> Course:
        """Free flow is the speed that its driver wants, as for SUMO's timeLoss, plus its dwells."""
        shape = self._shape(drive.edges)
        at_m = shape.marks_m.copy()
        for number, (index, start_m) in enumerate(sorted(drive.starts_m.items())):
            mark = shape.starts[index]
            at_m[mark if number else 0 :] += start_m - at_m[mark]
        at_m = np.minimum.accumulate(at_m[::-1])[::-1]
        legs: list[Leg] = []
        start_m = 0.0
        for mark, step, link in shape.lines if drive.on_road else ():
            if at_m[mark] >= drive.first_reading_m:
                legs.append(Leg(start_m, float(at_m[mark]), link if legs else None, step))
                start_m = legs[-1].end_m
        legs.append(Leg(start_m, float(at_m[-1]), None, None))
        at_m = np.maximum(at_m, drive.first_reading_m)
        speeds_ms = np.minimum(shape.limits_ms * drive.speed_factor, drive.top_speed_ms)
        times_s = np.concatenate(([0.0], np.cumsum(np.diff(at_m) / speeds_ms)))
        if drive.dwells_s:
            stops_m, dwells_s = np.array(sorted(drive.dwells_s.items())).T
            marks_m = np.union1d(at_m, [*(stops_m - _AT_STOP_M), *stops_m])
            dwelt_s = (marks_m[:, None] >= stops_m) @ dwells_s
            at_m, times_s = marks_m, np.interp(marks_m, at_m, times_s) + dwelt_s
        return Course(
            tuple(legs), tuple(at_m.tolist()), tuple(times_s.tolist()), tuple(drive.dwells_s)
        )

    def _measure(self, edges: tuple[str, ...]) -> _Shape:
        stretches, starts, passed = [self._roads.edge(edges[0])], [0], []
        for turn in pairwise(edges):
            if turn in self._steps:
                passed.append((len(stretches), self._steps[turn]))
            stretches += self._roads.crossing(*turn)
            starts.append(len(stretches))
            stretches.append(self._roads.edge(turn[1]))
        lengths_m, limits_ms = np.array(stretches).T
        marks_m = np.concatenate(([0.0], np.cumsum(lengths_m)))
        lines: list[tuple[int, Step, Link | None]] = [(*each, None) for each in passed[:1]]
        for (before, first), (mark, second) in pairwise(passed):
            lines.append((mark, second, self._link(first, second, marks_m[mark] - marks_m[before])))
        return _Shape(marks_m, np.maximum(limits_ms, 0.1), starts, lines)

    def _link(self, first: Step, second: Step, length_m: float) -> Link | None:
        links = self._network.links_into(second.signal, second.movement.approach)
        own = (link for link in links if link.upstream == first.signal)
        link = min(own, key=lambda link: abs(link.length_m - length_m), default=None)
        margin_m = max(_SAME_ROAD_M, _SAME_ROAD * length_m)
        return link if link and abs(link.length_m - length_m) <= margin_m else None
