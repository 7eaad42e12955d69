"""SUMO's timing tools on a user's network, which they seldom can read as it stands.

They get a copy with one program for each light that is to be timed and no other light, and the
scenario's road vehicles spread over an hour.
"""

from collections.abc import Mapping, Sequence
from math import ceil
from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.corridor import Network, Program, ProgramTiming
from greenband.simulation.imported.files import ROAD_CLASSES, open_xml, require_unchanged
from greenband.simulation.imported.survey import survey
from greenband.simulation.timing_tools import Tools
from greenband.simulation.trips import HOUR_S
from greenband.simulation.xml_files import add, write_xml

_MOST_VEHICLES = 2000  # the tools count them one by one, slowly
_AS_THE_TOOLS_READ = str.maketrans("OoYus", "Ggyrr")


class StageTools:
    def __init__(self, network: Network, programs: Sequence[Program], folder: Path) -> None:
        assert network.sumo is not None
        require_unchanged(network.sumo)
        self._programs = {program.id: program for program in programs}
        start_s, end_s = network.sumo.demand_s
        journeys = survey(network.sumo, 0, end_s)
        routes = sorted(each.edges for each in journeys if each.kind.vehicle_class in ROAD_CLASSES)
        thinning = ceil(len(routes) / _MOST_VEHICLES) or 1
        _write_hour(routes[::thinning], folder / "routes.xml")
        headway_s = thinning * HOUR_S / (end_s - start_s) * HOUR_S / network.saturation_flow_vphpl
        with open_xml(Path(network.sumo.files["net-file"][0])) as file:
            root = ET.parse(file).getroot()
        _keep_only(self._programs, root)
        self._tools = Tools(root, folder, headway_s)

    def greens_s(self, cycle_s: int, min_green_s: int) -> dict[str, list[float]]:
        """Of the stages whose length is free, for the lights at which the tool finds traffic."""
        stages = {}
        for light, program in self._programs.items():
            shown = zip(program.stages, _states(program), strict=True)
            free = (state for stage, state in shown if stage.min_s is not None)
            # The tool passes over a stage in which all give way.
            stages[light] = [state if "G" in state else state.replace("g", "G") for state in free]
        return self._tools.greens_s(stages, cycle_s, min_green_s)

    def offsets_s(self, timings: Sequence[ProgramTiming], speed_factor: float) -> dict[str, float]:
        programs = {}
        for timing in timings:
            # The tool stops at a head that is never green, such as a turn on red.
            columns = map("".join, zip(*_states(self._programs[timing.id]), strict=True))
            lit = (column if "g" in column.lower() else "g" * len(column) for column in columns)
            states = map("".join, zip(*lit, strict=True))
            programs[timing.id] = list(zip(timing.durations_s, states, strict=True))
        return self._tools.offsets_s(programs, speed_factor)


def _states(program: Program) -> list[str]:
    """Red at the heads that the copy lacks."""
    return [
        "".join(
            letter if steps else "r"
            for letter, steps in zip(stage.lights, program.heads, strict=True)
        ).translate(_AS_THE_TOOLS_READ)
        for stage in program.stages
    ]


def _write_hour(routes: Sequence[tuple[str, ...]], path: Path) -> None:
    """The last leaves at the end of the hour, or else the tool would scale the flows up."""
    root = ET.Element("routes")
    for number, edges in enumerate(routes, start=1):
        vehicle = add(root, "vehicle", id=number, depart=(HOUR_S - 1) * number // len(routes))
        add(vehicle, "route", edges=" ".join(edges))
    write_xml(root, path)


def _keep_only(programs: Mapping[str, Program], net: ET.Element) -> None:
    """Every other light, and the heads of footways and of little-used lanes, go."""

    def is_timed(connection: ET.Element) -> bool:
        program, head = programs.get(connection.get("tl", "")), int(connection.get("linkIndex", -1))
        inside = connection.attrib["from"].startswith(":")
        return bool(program and head >= 0 and program.heads[head] and not inside)

    def ends(connection: ET.Element) -> tuple[str, str]:
        return connection.attrib["from"], connection.attrib["to"]

    connections = net.findall("connection")
    timed = list(filter(is_timed, connections))
    timed_ends = set(map(ends, timed))
    others = [each for each in connections if ends(each) not in timed_ends]
    for connection in others:
        connection.attrib.pop("tl", None)
    net[:] = [each for each in net if each.tag not in ("connection", "tlLogic")]
    for light in dict.fromkeys(connection.attrib["tl"] for connection in timed):
        add(net, "tlLogic", id=light, type="static", programID=0, offset=0)
    net.extend([*timed, *others])
