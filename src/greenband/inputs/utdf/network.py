"""The file's nodes and links: a node's legs, and the signal that each leg leads to."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from greenband.inputs.utdf.sections import Utdf

BEARINGS = {"NB": 0, "NE": 45, "EB": 90, "SE": 135, "SB": 180, "SW": 225, "WB": 270, "NW": 315}
_SIGNAL, _EXTERNAL, _BEND = 0, 1, 2


@dataclass(frozen=True)
class Leg:
    """The link that comes into a node from one neighbour. It may have no lanes."""

    neighbour: str
    label: str  # the direction of travel into the node
    name: str
    length_m: float | None
    speed_kmh: float | None

    @property
    def bearing(self) -> int:
        return BEARINGS[self.label]


def label_of(bearing: int) -> str:
    return next(label for label, own in BEARINGS.items() if own == bearing % 360)


def angle(bearing: float, other: float) -> float:
    """0 to 180 degrees."""
    return abs((bearing - other + 180) % 360 - 180)


class Network:
    def __init__(self, utdf: Utdf) -> None:
        self.utdf = utdf
        self.legs: Mapping[str, dict[str, Leg]] = defaultdict(dict)
        self._neighbours: Mapping[str, dict[str, None]] = defaultdict(dict)
        for node in utdf.links.records:
            for label in BEARINGS:
                if neighbour := utdf.links.record(node, "Up ID").text(label):
                    self.legs[node][neighbour] = self._leg(node, neighbour, label)
                    self._neighbours[node][neighbour] = self._neighbours[neighbour][node] = None

    def _leg(self, node: str, neighbour: str, label: str) -> Leg:
        links = self.utdf.links
        length, speed = (links.record(node, name).number(label) for name in ("Distance", "Speed"))
        return Leg(
            neighbour,
            label,
            " ".join(links.record(node, "Name").text(label).split()),
            length * self.utdf.m_per_unit if length else None,
            speed * self.utdf.kmh_per_unit if speed else None,
        )

    def leg(self, node: str, neighbour: str) -> Leg:
        """Where the file has only the link that leaves, as on a one-way road, its reverse."""
        if own := self.legs[node].get(neighbour):
            return own
        leaving = self.legs[neighbour][node]
        return replace(leaving, neighbour=neighbour, label=label_of(leaving.bearing + 180))

    def _kind(self, node: str) -> float | None:
        return self.utdf.nodes.record(node, "").number("TYPE")

    @cached_property
    def signals(self) -> tuple[str, ...]:
        return tuple(node for node in self.utdf.nodes.records if self._kind(node) == _SIGNAL)

    def is_side_road(self, node: str) -> bool:
        """A junction without a signal, as opposed to a mere bend."""
        return self._kind(node) not in (_SIGNAL, _EXTERNAL, _BEND)

    def roads_from(
        self, signal: str, passes: Callable[[str], bool] = lambda signal: False
    ) -> list[tuple[str, ...]]:
        """The nodes along each road that leads on to another signal, both ends included.

        A road runs through the signals that it `passes`.
        """
        walks = (self._walk(signal, neighbour, passes) for neighbour in self._neighbours[signal])
        return [road for road in walks if road]

    def road_between(self, start: str, end: str) -> tuple[str, ...] | None:
        roads = [road for road in self.roads_from(start) if road[-1] == end]
        roads += [road[::-1] for road in self.roads_from(end) if road[-1] == start]
        return min(roads, key=len, default=None)

    def legs_along(self, road: tuple[str, ...]) -> list[Leg | None]:
        """In the direction of travel, or from the other direction where the file has only that."""
        return [self.legs[b].get(a) or self.legs[a].get(b) for a, b in pairwise(road)]

    def _walk(
        self, signal: str, first: str, passes: Callable[[str], bool]
    ) -> tuple[str, ...] | None:
        road = [signal, first]
        while self._kind(road[-1]) != _SIGNAL or passes(road[-1]):
            onward = self._onward(road[-2], road[-1])
            if onward is None or onward in road:
                return None
            road.append(onward)
        return tuple(road)

    def _onward(self, previous: str, node: str) -> str | None:
        """Along the same street, or else straight ahead."""
        others = [other for other in self._neighbours[node] if other != previous]
        if len(others) == 1:
            return others[0]
        arriving = self.leg(node, previous)
        ahead = [
            (bool(leg.name) and leg.name.casefold() == arriving.name.casefold(), turn, other)
            for other in others
            if (leg := self.leg(node, other))
            if (turn := angle(leg.bearing, arriving.bearing)) >= 90
        ]
        same_street, turn, other = max(ahead, default=(False, 0, None))
        return other if same_street or turn > 90 else None
