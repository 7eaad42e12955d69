"""The drivers, calibrated in SUMO so that a through lane gives the scenario's saturation flow."""

from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal
from xml.etree import ElementTree as ET

from greenband.corridor import (
    CAR_LENGTH_M,
    STANDSTILL_GAP_M,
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
from greenband.errors import InputError
from greenband.simulation.demand import write_trips
from greenband.simulation.layout import Layout
from greenband.simulation.network import build_network
from greenband.simulation.programs import write_programs
from greenband.simulation.session import SumoFiles, sumo_session
from greenband.simulation.trips import HOUR_S, Trip
from greenband.simulation.xml_files import add, write_xml

Behaviour = Literal["own-speed", "plan-speed"]

_SHORTEST_HEADWAY_S = 1.0  # below the step length, SUMO's drivers collide
_SHORTEST_GAP_M = 0.5
_CYCLE_S, _GREEN_S, _CYCLES = 80, 36, 12
_START_UP_VEHICLES = 4
_TOLERANCE = 0.005


@dataclass(frozen=True)
class Drivers:
    behaviour: Behaviour
    time_headway_s: float  # SUMO's tau
    standstill_gap_m: float = STANDSTILL_GAP_M
    saturation_flow_vphpl: float | None = None  # as measured with these settings


def write_drivers(drivers: Drivers, additional_file: Path) -> None:
    own_speed = drivers.behaviour == "own-speed"
    root = ET.Element("additional")
    add(
        root,
        "vType",
        id="DEFAULT_VEHTYPE",
        length=CAR_LENGTH_M,
        minGap=drivers.standstill_gap_m,
        tau=drivers.time_headway_s,
        sigma=0.2 if own_speed else 0,
        speedDev=0.05 if own_speed else 0,
        lcKeepRight=0,  # town traffic uses every lane
        jmTimegapMinor=0.3,  # brings permitted lefts near the Highway Capacity Manual's capacity
    )
    write_xml(root, additional_file)


def calibrate(corridor: Corridor, behaviour: Behaviour = "own-speed") -> Drivers:
    """Adjust the time headway until a queue discharges at the rate the plans assume."""
    target_vph = corridor.saturation_flow_vphpl
    drivers = Drivers(behaviour, time_headway_s=1.3)
    tried = []
    with TemporaryDirectory() as scratch:
        files = _write_test_track(corridor, Path(scratch))
        for _ in range(6):
            write_drivers(drivers, files.additional[0])
            flow_vph = _discharge_vph(files)
            tried.append(replace(drivers, saturation_flow_vphpl=round(flow_vph)))
            if abs(flow_vph / target_vph - 1) < _TOLERANCE:
                break
            drivers = _closer(drivers, HOUR_S / flow_vph - HOUR_S / target_vph)
    best = min(tried, key=lambda trial: abs((trial.saturation_flow_vphpl or 0) - target_vph))
    if abs((best.saturation_flow_vphpl or 0) / target_vph - 1) > 0.05:
        raise InputError(
            f"{corridor.name}, saturation_flow_vphpl",
            f"SUMO's drivers cannot discharge {target_vph:g} veh/h a lane at "
            f"{corridor.speed_limit_kmh:g} km/h",
            f"Use {best.saturation_flow_vphpl:g}, the nearest they reach.",
        )
    return best


def _closer(drivers: Drivers, excess_s: float) -> Drivers:
    """Take `excess_s` off the headway: from the time gap first, then from the space gap."""
    discharge_ms = 10.0
    spent_s = (STANDSTILL_GAP_M - drivers.standstill_gap_m) / discharge_ms
    wanted_s = drivers.time_headway_s - spent_s - excess_s
    shortfall_s = max(0.0, _SHORTEST_HEADWAY_S - wanted_s)
    gap_m = max(_SHORTEST_GAP_M, STANDSTILL_GAP_M - shortfall_s * discharge_ms)
    return Drivers(drivers.behaviour, round(wanted_s + shortfall_s, 3), round(gap_m, 2))


def _write_test_track(corridor: Corridor, folder: Path) -> SumoFiles:
    """One through lane at the arterial's speed limit, whose queue never runs out."""
    movement = Direction.EB.through
    signal = Signal(
        "test", {Direction.EB: Approach(("T",), corridor.speed_limit_kmh)}, {movement: Stream(0)}
    )
    track = Corridor(
        "test track",
        Direction.EB,
        (signal,),
        (),
        (_CYCLE_S, _CYCLE_S),
        corridor.speed_kmh,
        corridor.speed_limit_kmh,
        corridor.saturation_flow_vphpl,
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


def _discharge_vph(files: SumoFiles) -> float:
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
