"""Corrections to the junctions that netconvert builds, which its options cannot make."""

from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree as ET

from greenband.corridor import Movement, RightTurn
from greenband.simulation.layout import Layout

_WAITING_SHARE = 0.7


def make_room_to_wait(network: ET.Element) -> None:
    """Let two cars wait inside the junction to turn left, whatever its drawn size.

    netconvert cuts such a crossing in two at the waiting point. The first part gets longer.
    """
    lanes = {lane.attrib["id"]: lane for lane in network.iter("lane")}
    for connection in network.iter("connection"):
        if connection.attrib["from"].startswith(":") and "via" in connection.attrib:
            first = lanes[f"{connection.attrib['from']}_{connection.attrib['fromLane']}"]
            second = lanes[connection.attrib["via"]]
            whole_m = float(first.attrib["length"]) + float(second.attrib["length"])
            first.set("length", f"{whole_m * _WAITING_SHARE:.3f}")
            second.set("length", f"{whole_m * (1 - _WAITING_SHARE):.3f}")


def settle_right_of_way(network: ET.Element, layout: Layout) -> None:
    """Decide between a right turn that may go without a green and the left that joins it.

    netconvert has each wait for the other, even where they enter different lanes. There, neither
    need wait; and where they share a lane, the left never waits for a free right.
    """
    junctions = {junction.attrib["id"]: junction for junction in network.iter("junction")}
    for signal in layout.corridor.all_signals:
        requests = junctions[layout.junction(signal.id)].findall("request")
        for direction, approach in signal.approaches.items():
            if approach.right_turn is RightTurn.SIGNAL:
                continue
            rights = _crossings(network, layout, signal.id, direction.right)
            lefts = _crossings(network, layout, signal.id, direction.opposite.left)
            for (right, right_lane), (left, left_lane) in product(rights, lefts):
                apart = int(right_lane) < int(left_lane)
                if apart:
                    _stop_giving_way(requests[right], left)
                if apart or approach.right_turn is RightTurn.FREE:
                    _stop_giving_way(requests[left], right)


def _crossings(
    network: ET.Element, layout: Layout, signal_id: str, movement: Movement
) -> Iterator[tuple[int, str]]:
    """The row in the junction, and the exit lane, of each of a movement's connections."""
    heads = layout.signal_heads(signal_id)
    if movement in heads:
        wanted = f"[@tl='{layout.junction(signal_id)}'][@linkIndex='{heads.index(movement)}']"
        for connection in network.iterfind(f"connection{wanted}"):
            _, first_row, lane = connection.attrib["via"].split("_")
            yield int(first_row) + int(lane), connection.attrib["toLane"]


def _stop_giving_way(request: ET.Element, row: int) -> None:
    bits = list(request.attrib["response"])
    bits[-1 - row] = "0"  # SUMO writes the rows from right to left
    request.set("response", "".join(bits))
