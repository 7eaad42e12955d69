"""Exclusive bus lanes, as a road of their own that obeys the arterial's through greens."""

from itertools import pairwise
from typing import NamedTuple

from greenband.corridor import KMH_PER_MS, Direction, Link, Station, Step
from greenband.simulation.layout import ENTRY_M, EXIT_M, JOINT_M, Layout


class BusEdge(NamedTuple):
    edge: str
    length_m: float
    speed_ms: float
    link: Link | None
    step: Step | None  # the signal at its end
    station: Station | None


def busway(layout: Layout, direction: Direction) -> list[BusEdge]:
    """The edges a bus drives, in order; none if the corridor has no bus line this way."""
    transit = layout.corridor.transit
    path = layout.corridor.arterial_path(direction)
    if transit is None or len(path) < 2:
        return []
    speed_ms = transit.speed_kmh[1] / KMH_PER_MS
    edges = [BusEdge(f"bus.{direction}.entry", ENTRY_M, speed_ms, None, path[0], None)]
    for before, step in pairwise(path):
        link = layout.corridor.link_after(before)
        name = f"bus.{direction}.{layout.junction(step.signal)}"
        station = transit.station_after(before.signal, link.exit)
        edges.append(BusEdge(name, link.length_m - JOINT_M, speed_ms, link, step, station))
    return [*edges, BusEdge(f"bus.{direction}.exit", EXIT_M, speed_ms, None, None, None)]
