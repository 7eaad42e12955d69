"""Build the SUMO network of a corridor with netconvert."""

from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree as ET

from greenband.corridor import Corridor, Direction, Link, Movement, Signal, Step, Turn
from greenband.corridor.geometry import HEADINGS, link_line, signal_points
from greenband.corridor.mirror import Mirror, on_either_side
from greenband.simulation.binaries import binary, run_program
from greenband.simulation.busway import busway
from greenband.simulation.junctions import make_room_to_wait, settle_right_of_way
from greenband.simulation.layout import JOINT_M, SHORTEST_SEGMENT_M, Layout, Road, Segment
from greenband.simulation.xml_files import add, write_xml

_BUSWAY_ASIDE_M = 26.0
_LANE_WIDTH_M = 3.2
_SHORT_BLOCK_M = 200
_ASKEW = 1e-6
_SIGHT_M = 60  # by default, drivers who must give way brake until 4.5 m before the conflict
_NETCONVERT_OPTIONS = [
    *("--node-files", "nodes.xml", "--edge-files", "edges.xml"),
    *("--connection-files", "connections.xml", "--tllogic-files", "lights.xml"),
    *("--output-file", "network.net.xml", "--precision", "3", "--xml-validation", "never"),
    *("--no-turnarounds", "--offset.disable-normalization"),
]


@on_either_side
def build_network(corridor: Corridor, net_file: Path) -> None:
    plain = _PlainNetwork(Layout(corridor))
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, root in plain.files.items():
            write_xml(root, folder / name)
        side = ["--lefthand"] if corridor.mirrored else []
        run_program([binary("netconvert"), *_NETCONVERT_OPTIONS, *side], folder)
        network = ET.parse(folder / "network.net.xml").getroot()
    make_room_to_wait(network)
    settle_right_of_way(network, plain.layout)
    network.attrib = {key: value for key, value in network.attrib.items() if "{" not in key}
    write_xml(network, net_file)


class _PlainNetwork:
    """netconvert's four input files. Points on the map are complex numbers."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.points = signal_points(layout.corridor)
        self.nodes, self.edges = ET.Element("nodes"), ET.Element("edges")
        self.connections, self.lights = ET.Element("connections"), ET.Element("tlLogics")
        self.files = {
            "nodes.xml": self.nodes,
            "edges.xml": self.edges,
            "connections.xml": self.connections,
            "lights.xml": self.lights,
        }
        for signal in layout.corridor.all_signals:
            self._add_light(signal)
        for road in layout.roads:
            self._add_road(road)
        for signal in layout.corridor.all_signals:
            for movement in layout.signal_heads(signal.id):
                self._add_movement(signal, movement)
        for direction in layout.corridor.directions:
            self._add_busway(direction)

    def _drawn(self, point: complex) -> complex:
        """Left-hand traffic is laid out in mirror image, and drawn as it is."""
        corridor = self.layout.corridor
        return Mirror(corridor.outbound).point(point) if corridor.mirrored else point

    def _add_node(self, name: str, point: complex, **attributes: object) -> str:
        point = self._drawn(point)
        add(self.nodes, "node", id=name, x=point.real, y=point.imag, **attributes)
        return name

    def _add_light(self, signal: Signal) -> None:
        """netconvert learns who gives way to whom from this program; plans replace it."""
        light = self.layout.junction(signal.id)
        self._add_node(light, self.points[signal.id], type="traffic_light", tl=light, radius=10)
        logic = add(self.lights, "tlLogic", id=light, type="static", programID="0", offset=0)
        heads = self.layout.signal_heads(signal.id)
        for street in ((Direction.EB, Direction.WB), (Direction.NB, Direction.SB)):
            for letters in ({"L": "g", "T": "G", "R": "G"}, {"L": "G", "T": "r", "R": "s"}):
                waiting = {"L": "r", "T": "r", "R": "s"}
                state = [(letters if m.approach in street else waiting)[m.turn] for m in heads]
                add(logic, "phase", duration=20, state="".join(state))
                add(logic, "phase", duration=3, state="y" * len(heads))

    def _line(self, road: Road) -> list[complex]:
        if road.link is not None:
            return _squared(link_line(self.points, road.link), road.link)
        along = HEADINGS[road.direction] * road.length_m
        if road.upstream is not None:
            return [self.points[road.upstream], self.points[road.upstream] + along]
        assert road.downstream is not None
        return [self.points[road.downstream] - along, self.points[road.downstream]]

    def _add_road(self, road: Road) -> None:
        parts = _cut(self._line(road), [s.start_m / road.length_m for s in road.segments])
        start, end = parts[0][0], parts[-1][-1]
        nodes = [
            self.layout.junction(road.upstream)
            if road.upstream is not None
            else self._add_node(f"{road.segments[0].edge}.start", start)
        ]
        for segment, part in zip(road.segments[1:], parts[1:], strict=True):
            nodes.append(self._add_node(f"{segment.edge}.start", part[0], keepClear="false"))
        nodes.append(
            self.layout.junction(road.downstream)
            if road.downstream is not None
            else self._add_node(f"{road.segments[-1].edge}.end", end)
        )
        corridor = self.layout.corridor
        # At a corner too the major road goes straight on, so that turns give way as usual.
        main = corridor.main_step(road.downstream or road.upstream or "", corridor.outbound)
        priority = 2 if main.movement.approach in (road.direction, road.direction.opposite) else 1
        for number, (segment, part) in enumerate(zip(road.segments, parts, strict=True)):
            heading = (part[-1] - part[-2]) / abs(part[-1] - part[-2])
            aside = -1j * heading * _LANE_WIDTH_M * segment.slots[0]  # keeps through lanes in line
            drawn = (self._drawn(point + aside) for point in part)
            shape = " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in drawn)
            add(
                self.edges,
                "edge",
                id=segment.edge,
                from_=nodes[number],
                to=nodes[number + 1],
                numLanes=len(segment.slots),
                speed=road.speed_ms,
                length=segment.length_m,
                priority=priority,
                shape=shape,
            )
        for before, after in pairwise(road.segments):
            carried = [slot for slot in before.slots if slot in after.slots]
            for slot in after.slots:
                feeder = min(carried, key=lambda other: abs(other - slot))
                self._connect(_lanes(before, feeder, after, slot), JOINT_M, road.speed_ms)

    def _add_movement(self, signal: Signal, movement: Movement) -> None:
        step = Step(signal.id, movement)
        before = self.layout.road_into(signal.id, movement.approach).segments[-1]
        road = self.layout.road_after(step)
        after = road.segments[0]
        lanes = signal.approaches[movement.approach].lanes
        sources = [slot for slot, turns in enumerate(lanes) if movement.turn in turns]
        spare = len(after.slots) - len(sources)
        first = min(spare, self._turn_only_lanes(road, Turn.LEFT))
        if movement.turn is Turn.RIGHT:
            first = max(0, spare - self._turn_only_lanes(road, Turn.RIGHT))
        length_m, speed_ms = self.layout.crossing_m(signal.id), self.layout.crossing_speed_ms(step)
        # On a short block there is no room to change lanes, so drivers aim for the one they need.
        fans_out = road.link is not None and road.length_m < _SHORT_BLOCK_M
        for place, target in enumerate(after.slots, start=-first):
            if fans_out or 0 <= place < len(sources):
                source = sources[min(max(place, 0), len(sources) - 1)]
                self._connect(_lanes(before, source, after, target), length_m, speed_ms, step)

    def _turn_only_lanes(self, road: Road, turn: Turn) -> int:
        """Lanes at the start of the road that end in a forced turn, which most drivers shun."""
        if road.downstream is None:
            return 0
        lanes = self.layout.corridor.signal(road.downstream).approaches[road.direction].lanes
        return sum(lanes[slot] == turn for slot in road.segments[0].slots if slot < len(lanes))

    def _add_busway(self, direction: Direction) -> None:
        edges = busway(self.layout, direction)
        if not edges:
            return
        assert edges[0].step is not None
        heading = HEADINGS[edges[0].step.movement.approach]
        point = self.points[edges[0].step.signal] - heading * (edges[0].length_m + _BUSWAY_ASIDE_M)
        point += -1j * heading * _BUSWAY_ASIDE_M
        node = self._add_node(f"{edges[0].edge}.start", point)
        for edge in edges:
            if edge.link is not None:
                point += self.points[edge.link.downstream] - self.points[edge.link.upstream]
                heading = HEADINGS[edge.link.direction]
            else:
                point += heading * (edge.length_m + JOINT_M)
            light = self.layout.junction(edge.step.signal) if edge.step else None
            kind = "traffic_light" if light else None
            end = self._add_node(f"{edge.edge}.end", point, type=kind, tl=light)
            attributes = {"speed": edge.speed_ms, "length": edge.length_m, "allow": "bus"}
            add(self.edges, "edge", id=edge.edge, from_=node, to=end, numLanes=1, **attributes)
            node = end
        for before, after in pairwise(edges):
            lanes = {"from_": before.edge, "to": after.edge, "fromLane": 0, "toLane": 0}
            self._connect(lanes, JOINT_M, after.speed_ms, before.step)

    def _connect(
        self, lanes: dict[str, object], length_m: float, speed_ms: float, step: Step | None = None
    ) -> None:
        attributes = {"length": length_m, "speed": speed_ms, "visibility": _SIGHT_M}
        add(self.connections, "connection", **lanes, **attributes)
        if step is not None:
            head = self.layout.signal_heads(step.signal).index(step.movement)
            light = self.layout.junction(step.signal)
            add(self.lights, "connection", **lanes, tl=light, linkIndex=head)


def _lanes(before: Segment, source: int, after: Segment, target: int) -> dict[str, object]:
    return {
        "from_": before.edge,
        "to": after.edge,
        "fromLane": before.lane_index(source),
        "toLane": after.lane_index(target),
    }


def _squared(line: list[complex], link: Link) -> list[complex]:
    """Wherever its signals lie, a road meets them in its own directions.

    netconvert tells turns, and who crosses whom, from the drawing. The lengths are stated apart.
    """
    out, into = HEADINGS[link.exit], HEADINGS[link.direction]
    ends = ((line[1] - line[0]) / out, (line[-1] - line[-2]) / into)
    if all(abs(end.imag) < _ASKEW * end.real for end in ends):
        return line
    straight_m = max(abs(line[-1] - line[0]), SHORTEST_SEGMENT_M) / 3
    return [line[0], line[0] + out * straight_m, line[-1] - into * straight_m, line[-1]]


def _cut(line: list[complex], shares: list[float]) -> list[list[complex]]:
    """A line cut at shares of its length, as if its pieces were equal. Parts keep their corners."""
    pieces = len(line) - 1

    def point(at: float) -> complex:
        index = min(int(at), pieces - 1)
        return line[index] + (line[index + 1] - line[index]) * (at - index)

    return [
        [point(start), *(line[n] for n in range(1, pieces) if start < n < end), point(end)]
        for start, end in pairwise([*(share * pieces for share in shares), pieces])
    ]
