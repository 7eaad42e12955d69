"""A one-lane test track on which to measure how fast a queue leaves a stop line."""

from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    Green,
    Plan,
    Signal,
    SignalTiming,
    Status,
    Step,
    Stream,
)
from greenband.simulation.demand import write_trips
from greenband.simulation.layout import Layout
from greenband.simulation.network import build_network
from greenband.simulation.programs import write_programs
from greenband.simulation.session import SumoFiles, sumo_session
from greenband.simulation.trips import HOUR_S, Trip
from greenband.simulation.xml_files import add, write_xml

_CYCLE_S, _GREEN_S, _CYCLES = 80, 36, 12
_START_UP_VEHICLES = 4


def write_test_track(limit_kmh: float, flow_vphpl: float, folder: Path) -> SumoFiles:
    """One through lane whose queue never runs out. The first additional file is the drivers'."""
    movement = Direction.EB.through
    signal = Signal("test", {Direction.EB: Approach(("T",), limit_kmh)}, {movement: Stream(0)})
    track = Corridor(
        "test track",
        Direction.EB,
        (signal,),
        (),
        (_CYCLE_S, _CYCLE_S),
        (limit_kmh, limit_kmh),
        limit_kmh,
        flow_vphpl,
    )
    timing = SignalTiming(signal.id, _CYCLE_S, 0, {movement: (Green(0, _GREEN_S, 3, 1),)})
    files = SumoFiles(folder / "n.xml", folder / "r.xml", [folder / "d.xml", folder / "p.xml"])
    build_network(track, files.network)
    write_programs(track, Plan("test", Status.HEURISTIC, signals=(timing,)), files.additional[1])
    due_s = range(_GREEN_S, _CYCLE_S * (_CYCLES + 1), 3)
    write_trips(track, (Trip(t, (Step(signal.id, movement),)) for t in due_s), files.vehicles)
    stop_line = Layout(track).road_into(signal.id, Direction.EB)
    detector = ET.Element("additional")
    lane = f"{stop_line.segments[-1].edge}_0"
    add(detector, "inductionLoop", id="line", lane=lane, pos=stop_line.length_m - 0.1, file="NUL")
    write_xml(detector, folder / "l.xml")
    return files._replace(additional=[*files.additional, folder / "l.xml"])


def discharge_vph(files: SumoFiles) -> float:
    """The field method: mean headway from the fourth queued vehicle to the end of green."""
    total_s, headways = 0.0, 0
    with sumo_session(files, seed=0) as api:
        for cycle in range(2, _CYCLES + 1):
            api.simulationStep(cycle * _CYCLE_S)
            crossed_s: dict[str, float] = {}
            for _ in range(_GREEN_S):
                api.simulationStep()
                for vehicle, _, entered_s, *_ in api.inductionloop.getVehicleData("line"):
                    crossed_s.setdefault(vehicle, entered_s)
            steady_s = sorted(crossed_s.values())[_START_UP_VEHICLES - 1 :]
            total_s += steady_s[-1] - steady_s[0]
            headways += len(steady_s) - 1
    return HOUR_S * headways / total_s
