"""Induction loops just past every stop line, which count each movement."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.corridor import Step
from greenband.simulation.layout import Layout
from greenband.simulation.session import Api
from greenband.simulation.xml_files import add, write_xml

COUNTING_S = 60
_PAST_THE_LINE_M = 0.5


def write_detectors(layout: Layout, net_file: Path, additional_file: Path) -> None:
    root = ET.Element("additional")
    for lane, _ in _counted_lanes(layout, net_file):
        place = {"lane": lane, "pos": _PAST_THE_LINE_M}
        add(root, "inductionLoop", id=f"count{lane}", period=COUNTING_S, file="NUL", **place)
    write_xml(root, additional_file)


class Detectors:
    def __init__(self, layout: Layout, net_file: Path) -> None:
        self._loops = {f"count{lane}": step for lane, step in _counted_lanes(layout, net_file)}
        self._seen: dict[Step, set[str]] = {step: set() for step in self._loops.values()}

    def read(self, api: Api) -> Counter[Step]:
        """The vehicles of the last `COUNTING_S`. Call it at every multiple of that."""
        seen: dict[Step, set[str]] = {step: set() for step in self._seen}
        for loop, step in self._loops.items():
            seen[step].update(api.inductionloop.getLastIntervalVehicleIDs(loop))
        # A car that stands on a loop is reported in each interval.
        counts = Counter({step: len(names - self._seen[step]) for step, names in seen.items()})
        self._seen = seen
        return counts


def _counted_lanes(layout: Layout, net_file: Path) -> Iterator[tuple[str, Step]]:
    """The lanes inside the junctions, since each of them carries one movement."""
    stop_lines = {r.segments[-1].edge: r.downstream for r in layout.roads if r.downstream}
    for connection in ET.parse(net_file).iter("connection"):
        if signal_id := stop_lines.get(connection.attrib["from"]):
            movement = layout.signal_heads(signal_id)[int(connection.attrib["linkIndex"])]
            yield connection.attrib["via"], Step(signal_id, movement)
