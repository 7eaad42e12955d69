"""Label the ways through each signalised junction with the twelve movements.

A junction may have any shape. Its approaches and exits get the four directions that fit its turns
best, and one with more than four approaches becomes several signals on one controller.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import atan2, degrees

from greenband.corridor import Direction, DriveOn, Movement, Turn
from greenband.simulation.imported.files import ROAD_CLASSES
from greenband.simulation.imported.roads import Connection, Edge, Lane, Net

LONGEST_ID = 24
_COMPASS = {Direction.EB: 0, Direction.NB: 90, Direction.WB: 180, Direction.SB: 270}
_SUMO_TURNS = {"s": 0, "l": 90, "L": 90, "r": -90, "R": -90, "t": 180, "T": 180}
# Against squared errors of angle, in right angles.
_AGAINST_SUMO, _AGAINST_COMPASS, _SHARED_EXIT = 1.0, 0.25, 2.0


@dataclass(frozen=True)
class Way:
    """From one edge to another under a light."""

    start: Edge
    end: Edge
    movement: Movement
    leaving: Direction  # the movement's exit, but for a U-turn
    connections: tuple[Connection, ...]

    @property
    def edges(self) -> tuple[str, str]:
        return self.start.getID(), self.end.getID()


@dataclass(frozen=True)
class Junction:
    id: str
    node: str
    light: str
    place_m: tuple[float, float]
    ways: tuple[Way, ...]


def carries_traffic(lane: Lane) -> bool:
    return not ROAD_CLASSES.isdisjoint(lane.getPermissions())


def signalised_junctions(
    net: Net, lights: Sequence[str], drive_on: DriveOn, vehicles: Mapping[str, int]
) -> list[Junction]:
    """`vehicles` counts by edge. Rail signals, level crossings and footways are left out."""
    found: dict[tuple[str, str], dict[Edge, dict[Edge, list[Connection]]]] = defaultdict(dict)
    known = set(lights)
    for edge in net.getEdges(withInternal=False):
        for end, connections in edge.getOutgoing().items():
            for c in connections:
                on_road = carries_traffic(c.getFromLane()) and carries_traffic(c.getToLane())
                if on_road and c.getTLSID() in known and c.getTLLinkIndex() >= 0:
                    ends = found[c.getTLSID(), edge.getToNode().getID()].setdefault(edge, {})
                    ends.setdefault(end, []).append(c)
    junctions: list[Junction] = []
    taken: Counter[str] = Counter()
    spans = Counter(light for light, _ in found)
    for (light, node), approaches in sorted(found.items()):
        busiest = sorted(
            approaches, key=lambda edge: (-vehicles.get(edge.getID(), 0), edge.getID())
        )
        x, y = net.getNode(node).getCoord()
        for first in range(0, len(busiest), len(Direction)):
            part = {edge: approaches[edge] for edge in busiest[first : first + len(Direction)]}
            name = _short_id(node, light if spans[light] == 1 else node)
            taken[name] += 1
            name += f" ({taken[name]})" if taken[name] > 1 else ""
            junctions.append(Junction(name, node, light, (x, y), tuple(_ways(part, drive_on))))
    return junctions


def _short_id(*choices: str) -> str:
    """A joined junction's id lists all its parts, and would fill any table."""
    fitting = (each for each in choices if len(each) <= LONGEST_ID)
    return next(fitting, f"{choices[0][: LONGEST_ID - 3]}...")


def _ways(
    approaches: Mapping[Edge, Mapping[Edge, list[Connection]]], side: DriveOn
) -> Iterator[Way]:
    arriving, leaving = _directions(approaches)
    for start, ends in approaches.items():
        for end, connections in ends.items():
            approach = arriving[start]
            if leaving[end] != approach.opposite:
                movement = approach.onto(leaving[end])
            else:
                letter = connections[0].getDirection().upper()
                movement = Movement(approach + (Turn(letter) if letter in "LR" else side.across))
            yield Way(start, end, movement, leaving[end], tuple(connections))


def _directions(
    approaches: Mapping[Edge, Mapping[Edge, list[Connection]]],
) -> tuple[dict[Edge, Direction], dict[Edge, Direction]]:
    """Of travel on each approach and on each exit. All labellings of the approaches are tried."""
    exits = list(dict.fromkeys(end for ends in approaches.values() for end in ends))
    into = {edge: _heading(edge.getLanes()[0].getShape()[-2:]) for edge in approaches}
    out_of = {edge: _heading(edge.getLanes()[0].getShape()[:2]) for edge in exits}

    def misfit(end: Edge, leaving: Direction, arriving: Mapping[Edge, Direction]) -> float:
        total = _AGAINST_COMPASS * _apart(out_of[end], _COMPASS[leaving])
        for start, ends in approaches.items():
            if end in ends:
                labelled = _COMPASS[leaving] - _COMPASS[arriving[start]]
                stated = _SUMO_TURNS.get(ends[end][0].getDirection(), labelled)
                total += _apart(out_of[end] - into[start], labelled)
                total += _AGAINST_SUMO * _apart(stated, labelled)
        return total

    def labelling(
        order: Sequence[Direction],
    ) -> tuple[float, dict[Edge, Direction], dict[Edge, Direction]]:
        arriving = dict(zip(approaches, order, strict=True))
        total = _AGAINST_COMPASS * sum(_apart(into[e], _COMPASS[d]) for e, d in arriving.items())
        costs = {end: {d: misfit(end, d, arriving) for d in Direction} for end in exits}
        leaving: dict[Edge, Direction] = {}
        for end in sorted(exits, key=lambda end: min(costs[end].values())):
            for direction in leaving.values():
                costs[end][direction] += _SHARED_EXIT
            leaving[end] = min(Direction, key=costs[end].__getitem__)
            total += costs[end][leaving[end]]
        return round(total, 6), arriving, leaving

    return min(map(labelling, permutations(Direction, len(approaches))), key=lambda x: x[0])[1:]


def _heading(line: Sequence[Sequence[float]]) -> float:
    return degrees(atan2(line[-1][1] - line[0][1], line[-1][0] - line[0][0]))


def _apart(one_deg: float, other_deg: float) -> float:
    return (((one_deg - other_deg + 180) % 360 - 180) / 90) ** 2
