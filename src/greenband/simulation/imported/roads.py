"""The lengths and speed limits along routes through a user's network."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree as ET
from xml.sax import parse

from greenband.corridor import SumoSource
from greenband.simulation.imported.files import open_xml

# sumolib's classes, which carry no type information
Net = Any
Edge = Any
Lane = Any
Connection = Any


class Stretch(NamedTuple):
    length_m: float
    speed_ms: float


class Roads:
    def __init__(self, net_file: Path) -> None:
        from sumolib.net import NetReader

        reader = NetReader(withInternal=True, withFoes=False, withMacroConnectors=True)
        with open_xml(net_file) as file:
            parse(file, reader)
        with open_xml(net_file) as file:
            _, root = next(ET.iterparse(file, events=("start",)))
        self.left_hand = root.get("lefthand", "").lower() in ("true", "1")
        self.net: Net = reader.getNet()
        self._crossings: dict[tuple[str, str], tuple[Stretch, ...]] = {}

    def edge(self, edge_id: str) -> Stretch:
        edge = self.net.getEdge(edge_id)
        return Stretch(edge.getLength(), max(lane.getSpeed() for lane in edge.getLanes()))

    def crossing(self, from_edge: str, to_edge: str) -> tuple[Stretch, ...]:
        """Through the junction between them, by the shortest of its lanes."""
        if (from_edge, to_edge) not in self._crossings:
            ways = self.net.getEdge(from_edge).getConnections(self.net.getEdge(to_edge))
            self._crossings[from_edge, to_edge] = min(
                (tuple(self._inside(way)) for way in ways), key=length_m, default=()
            )
        return self._crossings[from_edge, to_edge]

    def _inside(self, connection: Connection) -> Iterator[Stretch]:
        while via := connection.getViaLaneID():
            lane = self.net.getLane(via)
            yield Stretch(lane.getLength(), lane.getSpeed())
            connection = lane.getOutgoing()[0]


def length_m(stretches: Sequence[Stretch]) -> float:
    return sum(stretch.length_m for stretch in stretches)


def roads_of(source: SumoSource) -> Roads:
    net_file = source.files["net-file"][0]
    return _read(net_file, source.digests[net_file])


@lru_cache(maxsize=1)
def _read(net_file: str, _digest: str) -> Roads:
    return Roads(Path(net_file))
