"""Corrections to the junctions that netconvert builds, which its options cannot make."""

from itertools import product
from xml.etree import ElementTree as ET

from greenband.corridor import LeftPhasing, Movement, RightTurn
from greenband.simulation.layout import Layout, turn_side_by_side

_WAITING_SHARE = 0.7
# A right turner misses a left turner who has not passed the waiting point. Where the two may move
# together, what follows that point must be too long to cross within one step, or they collide.
_WAITING_SHARE_BEFORE_MERGE = 0.45


def make_room_to_wait(network: ET.Element) -> None:
    """Let two cars wait inside the junction to turn left, whatever its drawn size.

    netconvert cuts such a crossing in two at the waiting point. The first part gets longer.
    """
    crossings = _Crossings(network)
    for first_part in crossings.second_parts:
        crossings.move_waiting_point(first_part, _WAITING_SHARE)


def settle_right_of_way(network: ET.Element, layout: Layout) -> None:
    """Decide between a left turn and a right that may move with it and joins it.

    netconvert has each wait for the other, even where they enter different lanes. There, neither
    need wait; and where they share a lane, the left never waits for a free right.
    """
    crossings = _Crossings(network)
    junctions = {junction.attrib["id"]: junction for junction in network.iter("junction")}
    for signal in layout.corridor.all_signals:
        requests = junctions[layout.junction(signal.id)].findall("request")
        for direction, approach in signal.approaches.items():
            side_by_side = turn_side_by_side(signal, direction.right.exit)
            if approach.right_turn is RightTurn.SIGNAL and not side_by_side:
                continue
            rights = crossings.of(layout, signal.id, direction.right)
            lefts = crossings.of(layout, signal.id, direction.opposite.left)
            for right, left in product(rights, lefts):
                apart = int(right["toLane"]) < int(left["toLane"])
                if apart:
                    _stop_giving_way(requests, right, left)
                if apart or approach.right_turn is RightTurn.FREE:
                    _stop_giving_way(requests, left, right)
                phasing = signal.approaches[direction.opposite].left_phasing
                if not apart and phasing is not LeftPhasing.PERMITTED:
                    crossings.move_waiting_point(left["via"], _WAITING_SHARE_BEFORE_MERGE)


class _Crossings:
    """The lanes inside junctions."""

    def __init__(self, network: ET.Element) -> None:
        self._lanes = {lane.attrib["id"]: lane for lane in network.iter("lane")}
        self._by_head: dict[tuple[str, int], list[dict[str, str]]] = {}
        self.second_parts: dict[str, str] = {}  # after the waiting point, by the part before it
        for c in (connection.attrib for connection in network.iter("connection")):
            if c["from"].startswith(":") and "via" in c:
                self.second_parts[f"{c['from']}_{c['fromLane']}"] = c["via"]
            elif "tl" in c and c["via"].startswith(f":{c['tl']}_"):  # a bus lane has its own node
                self._by_head.setdefault((c["tl"], int(c["linkIndex"])), []).append(c)

    def of(self, layout: Layout, signal_id: str, movement: Movement) -> list[dict[str, str]]:
        """The attributes of each of a movement's connections."""
        heads = layout.signal_heads(signal_id)
        if movement not in heads:
            return []
        return self._by_head[layout.junction(signal_id), heads.index(movement)]

    def move_waiting_point(self, first_part: str, share: float) -> None:
        if first_part in self.second_parts:
            first, second = self._lanes[first_part], self._lanes[self.second_parts[first_part]]
            whole_m = float(first.attrib["length"]) + float(second.attrib["length"])
            first.set("length", f"{whole_m * share:.3f}")
            second.set("length", f"{whole_m * (1 - share):.3f}")


def _stop_giving_way(requests: list[ET.Element], own: dict[str, str], foe: dict[str, str]) -> None:
    request = requests[_row(own)]
    bits = list(request.attrib["response"])
    bits[-1 - _row(foe)] = "0"  # SUMO writes the rows from right to left
    request.set("response", "".join(bits))


def _row(connection: dict[str, str]) -> int:
    _, first_row, lane = connection["via"].split("_")
    return int(first_row) + int(lane)
