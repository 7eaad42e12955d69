"""Trips to and from a SUMO route file. Both ways stream, so a whole day needs little memory."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree as ET

import numpy as np

from greenband.corridor import Corridor, Step
from greenband.corridor.mirror import on_either_side
from greenband.simulation.layout import Layout, Road
from greenband.simulation.trips import HOUR_S, Trip, draw_trips
from greenband.simulation.window import Window
from greenband.storage.atomic import atomic_path

INSERTION_S = 1  # a vehicle is on the road at the end of the step in which it departs
CAR_TYPE, HEAVY_TYPE = "DEFAULT_VEHTYPE", "heavy"
_DRIVEWAY_SPAN = (0.2, 0.8)  # of the segment before the bays


@on_either_side
def write_demand(corridor: Corridor, window: Window, seed: int, routes_file: Path) -> None:
    """Traffic keeps coming after the window, so that its last vehicles meet a full street."""
    rng = np.random.default_rng(seed)
    cuts_s = {0, *range(window.warmup_s, window.end_s, HOUR_S), window.end_s}
    limit_s = window.limit_s(corridor)
    if corridor.day:
        cuts_s |= set(range(0, limit_s, corridor.day.interval_s))
    trips = (
        trip
        for span_s in pairwise([*sorted(cuts_s), limit_s])
        for trip in draw_trips(corridor.during(*span_s), *span_s, rng)
    )
    write_trips(corridor, trips, routes_file)


@on_either_side
def write_trips(corridor: Corridor, trips: Iterable[Trip], routes_file: Path) -> None:
    """`trips` come in order of time."""
    layout = Layout(corridor)
    with atomic_path(routes_file) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write("<routes>\n")
        file.writelines(_vehicle_xml(layout, n, trip) for n, trip in enumerate(trips))
        file.write("</routes>\n")


def read_trips(layout: Layout, routes_file: Path) -> Iterator[tuple[str, Trip]]:
    """Each vehicle's id and trip, in order of time."""
    roads = {segment.edge: road for road in layout.roads for segment in road.segments}
    steps = {
        (
            layout.road_into(signal.id, movement.approach).segments[-1].edge,
            layout.road_after(Step(signal.id, movement)).segments[0].edge,
        ): Step(signal.id, movement)
        for signal in layout.corridor.all_signals
        for movement in signal.streams
    }
    with routes_file.open("rb") as file:
        events = ET.iterparse(file, events=("start", "end"))
        _, root = next(events)
        for event, vehicle in events:
            if event != "end" or vehicle.tag != "vehicle":
                continue
            edges = vehicle[0].attrib["edges"].split()
            trip = Trip(
                int(vehicle.attrib["depart"]) + INSERTION_S,
                tuple(steps[pair] for pair in pairwise(edges) if pair in steps),
                _driveway_place(roads[edges[0]], vehicle.get("departPos")),
                _driveway_place(roads[edges[-1]], vehicle.get("arrivalPos")),
                heavy=vehicle.get("type") == HEAVY_TYPE,
            )
            yield vehicle.attrib["id"], trip
            root.clear()


def driveway_position_m(road: Road, place: float) -> float:
    """From the start of the segment that has the driveways."""
    low, high = _DRIVEWAY_SPAN
    return (low + place * (high - low)) * road.driveways.length_m


def _driveway_place(road: Road, position_m: str | None) -> float | None:
    if road.link is None or position_m is None:
        return None
    low, high = _DRIVEWAY_SPAN
    return (float(position_m) / road.driveways.length_m - low) / (high - low)


def _vehicle_xml(layout: Layout, number: int, trip: Trip) -> str:
    first = layout.road_into(trip.path[0].signal, trip.path[0].movement.approach)
    roads = [first, *map(layout.road_after, trip.path)]
    edges = [segment.edge for road in roads for segment in road.segments]
    places = 'departPos="0"'
    if trip.joins_at is not None:
        edges = edges[edges.index(first.driveways.edge) :]
        places = f'departPos="{driveway_position_m(first, trip.joins_at):.2f}"'
    if trip.leaves_at is not None:
        edges = edges[: len(edges) - edges[::-1].index(roads[-1].driveways.edge)]
        places += f' arrivalPos="{driveway_position_m(roads[-1], trip.leaves_at):.2f}"'
    kind = f' type="{HEAVY_TYPE}"' if trip.heavy else ""
    return (
        f'<vehicle id="{number}"{kind} depart="{trip.due_s - INSERTION_S}" departLane="best" '
        f'departSpeed="max" {places}><route edges="{" ".join(edges)}"/></vehicle>\n'
    )
