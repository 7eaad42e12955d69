"""The drivers, calibrated in SUMO so that each approach discharges at its saturation flow.

A queue leaves a slower road more slowly, unless its drivers follow more closely. So each pair of
speed limit and saturation flow has its own headway, which a driver takes on entering the road.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal
from xml.etree import ElementTree as ET

from greenband.corridor import (
    CAR_LENGTH_M,
    CARS_PER_HEAVY_VEHICLE,
    KMH_PER_MS,
    STANDSTILL_GAP_M,
    Corridor,
    Turn,
)
from greenband.corridor.mirror import on_either_side
from greenband.errors import InputError
from greenband.simulation.demand import CAR_TYPE, HEAVY_TYPE
from greenband.simulation.discharge import discharge_vph, write_test_track
from greenband.simulation.layout import Layout
from greenband.simulation.trips import HOUR_S
from greenband.simulation.xml_files import add, write_xml

Behaviour = Literal["own-speed", "plan-speed"]

_SHORTEST_HEADWAY_S = 1.0  # below the step length, SUMO's drivers collide
_SHORTEST_GAP_M = 0.5
_TOLERANCE = 0.005
_HEAVY_LENGTH_M = 11.0  # with its gap, Synchro's 45 ft
_HEAVY_ACCELERATION_MS2 = 1.3  # SUMO's lorry
_PULLING_AWAY_S_PER_MS = 0.035  # the green that this costs, by speed limit; measured
# Turns are slow on any road. With a fast road's long headway they would fall 10% or more short of
# the Highway Capacity Manual's factors, which they meet with the headway of this speed.
_FAST_ROAD_KMH, _TURN_LANE_KMH = 50.0, 40.0
# SUMO's drivers are blind to a car that has stood in a junction until it moves, and to a coming
# change of lights. Real ones would have slowed, so these may make up for it within one step.
_LAST_MOMENT_BRAKING_MS2 = 15.0
_FOR_EVER_S = 10**9


@dataclass(frozen=True)
class Following:
    """How closely drivers follow on the approaches of one speed limit and saturation flow."""

    speed_limit_kmh: float
    stated_vphpl: float
    time_headway_s: float  # SUMO's tau
    standstill_gap_m: float
    heavy_time_headway_s: float
    measured_vphpl: float


@dataclass(frozen=True)
class Drivers:
    """The headways are those for the street's own speed limit and saturation flow."""

    behaviour: Behaviour
    time_headway_s: float  # SUMO's tau
    standstill_gap_m: float = STANDSTILL_GAP_M
    saturation_flow_vphpl: float | None = None  # as measured with these settings
    heavy_time_headway_s: float = 2.5
    elsewhere: tuple[Following, ...] = ()  # on approaches with another limit or flow


def write_drivers(drivers: Drivers, additional_file: Path, layout: Layout | None = None) -> None:
    """Without a layout, drivers keep the main street's headway on every road."""
    root = ET.Element("additional")
    _add_types(root, drivers, drivers, "")
    if layout and drivers.elsewhere:
        _add_types(root, drivers, drivers, ".0")  # no calibrator can change to the default type
        for number, following in enumerate(drivers.elsewhere, 1):
            _add_types(root, drivers, following, f".{number}")
        _add_type_changes(root, drivers, layout)
    write_xml(root, additional_file)


def _add_types(
    root: ET.Element, drivers: Drivers, following: Drivers | Following, suffix: str
) -> None:
    own_speed = drivers.behaviour == "own-speed"
    common = {
        "minGap": following.standstill_gap_m,
        "collisionMinGapFactor": 0,  # vehicles collide when they touch, not when they come close
        "emergencyDecel": _LAST_MOMENT_BRAKING_MS2,
        "sigma": 0.2 if own_speed else 0,
        "speedDev": 0.05 if own_speed else 0,
        "lcKeepRight": 0,  # town traffic uses every lane
        "jmTimegapMinor": 0.3,  # brings permitted lefts near the Highway Capacity Manual's capacity
    }
    car = {"length": CAR_LENGTH_M, "tau": following.time_headway_s}
    heavy = {"length": _HEAVY_LENGTH_M, "tau": following.heavy_time_headway_s}
    heavy |= {"accel": _HEAVY_ACCELERATION_MS2}
    add(root, "vType", id=CAR_TYPE + suffix, **car, **common)
    add(root, "vType", id=HEAVY_TYPE + suffix, guiShape="truck", **heavy, **common)


def _add_type_changes(root: ET.Element, drivers: Drivers, layout: Layout) -> None:
    """A calibrator with no target flow only changes the type of the vehicles that reach it."""
    numbers = {(f.speed_limit_kmh, f.stated_vphpl): n for n, f in enumerate(drivers.elsewhere, 1)}
    suffixes = ["", *(f".{number}" for number in range(len(numbers) + 1))]
    for kind in (CAR_TYPE, HEAVY_TYPE) if layout.corridor.has_heavy_vehicles else (CAR_TYPE,):
        types = " ".join(kind + suffix for suffix in suffixes)
        for part, name, conditions in _places(layout):
            place = {"id": f"{name}.{kind}", part: name, "pos": 0}
            change = add(root, "calibrator", **place, vTypes=types)
            new_type = f"{kind}.{numbers.get(conditions, 0)}"
            add(change, "flow", begin=0, end=_FOR_EVER_S, type=new_type)


def _places(layout: Layout) -> Iterator[tuple[str, str, tuple[float, float]]]:
    """The edges and lanes on which drivers take up the headway for a speed and saturation flow.

    Every vehicle passes an approach's driveways, so its own headway starts there.
    """
    corridor = layout.corridor
    for signal in corridor.all_signals:
        for direction, approach in signal.approaches.items():
            road = layout.road_into(signal.id, direction)
            flow_vphpl = approach.saturation_flow_vphpl or corridor.saturation_flow_vphpl
            limit_kmh = approach.speed_limit_kmh
            onward = corridor.link_from(signal.id, direction)
            if onward and direction.through in signal.streams:  # a slower road holds a queue back
                limit_kmh = min(limit_kmh, onward.speed_limit_kmh)
            yield "edge", road.driveways.edge, (limit_kmh, flow_vphpl)
            last = road.segments[-1]
            for slot, turns in enumerate(approach.lanes):
                if approach.speed_limit_kmh > _FAST_ROAD_KMH and Turn.THROUGH not in turns:
                    lane = f"{last.edge}_{last.lane_index(slot)}"
                    yield "lane", lane, (_TURN_LANE_KMH, flow_vphpl)


@on_either_side
def calibrate(corridor: Corridor, behaviour: Behaviour = "own-speed") -> Drivers:
    """Adjust the time headways until queues discharge at the rates the plans assume.

    The main street's rate must be reached. A very slow side road comes as near as it can.
    """
    usual = (corridor.speed_limit_kmh, corridor.saturation_flow_vphpl)
    main = _calibrated(*usual, behaviour)
    if abs(main.measured_vphpl / main.stated_vphpl - 1) > 0.05:
        raise InputError(
            f"{corridor.name}, saturation_flow_vphpl",
            f"SUMO's drivers cannot discharge {main.stated_vphpl:g} veh/h a lane at "
            f"{corridor.speed_limit_kmh:g} km/h",
            f"Use {main.measured_vphpl:g}, the nearest they reach.",
        )
    others = sorted({conditions for *_, conditions in _places(Layout(corridor))} - {usual})
    return Drivers(
        behaviour,
        main.time_headway_s,
        main.standstill_gap_m,
        main.measured_vphpl,
        main.heavy_time_headway_s,
        tuple(_calibrated(*conditions, behaviour) for conditions in others),
    )


@cache
def _calibrated(limit_kmh: float, target_vph: float, behaviour: Behaviour) -> Following:
    drivers = Drivers(behaviour, time_headway_s=1.3)
    tried = []
    with TemporaryDirectory() as scratch:
        files = write_test_track(limit_kmh, target_vph, Path(scratch))
        for _ in range(6):
            write_drivers(drivers, files.additional[0])
            flow_vph = discharge_vph(files)
            tried.append(replace(drivers, saturation_flow_vphpl=round(flow_vph)))
            if abs(flow_vph / target_vph - 1) < _TOLERANCE:
                break
            drivers = _closer(drivers, HOUR_S / flow_vph - HOUR_S / target_vph)
    best = min(tried, key=lambda trial: abs((trial.saturation_flow_vphpl or 0) - target_vph))
    return Following(
        limit_kmh,
        target_vph,
        best.time_headway_s,
        best.standstill_gap_m,
        round(best.time_headway_s + _heavy_extra_s(limit_kmh, target_vph), 3),
        best.saturation_flow_vphpl or 0,
    )


def _heavy_extra_s(limit_kmh: float, flow_vphpl: float) -> float:
    """The time gap that a heavy vehicle needs beyond a car's, to take the green of two cars."""
    extra_green_s = (CARS_PER_HEAVY_VEHICLE - 1) * HOUR_S / flow_vphpl
    limit_ms = limit_kmh / KMH_PER_MS
    length_s = (_HEAVY_LENGTH_M - CAR_LENGTH_M) / limit_ms
    return max(0.0, extra_green_s - length_s - _PULLING_AWAY_S_PER_MS * limit_ms)


def _closer(drivers: Drivers, excess_s: float) -> Drivers:
    """Take `excess_s` off the headway: from the time gap first, then from the space gap."""
    discharge_ms = 10.0
    spent_s = (STANDSTILL_GAP_M - drivers.standstill_gap_m) / discharge_ms
    wanted_s = drivers.time_headway_s - spent_s - excess_s
    shortfall_s = max(0.0, _SHORTEST_HEADWAY_S - wanted_s)
    gap_m = max(_SHORTEST_GAP_M, STANDSTILL_GAP_M - shortfall_s * discharge_ms)
    return Drivers(drivers.behaviour, round(wanted_s + shortfall_s, 3), round(gap_m, 2))
