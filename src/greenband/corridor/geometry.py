"""A schematic map of a street. Points are complex numbers: metres east, and north times 1j."""

from collections.abc import Mapping

from greenband.corridor.movement import Direction
from greenband.corridor.street import Corridor, Link

HEADINGS = {Direction.EB: 1 + 0j, Direction.NB: 1j, Direction.WB: -1 + 0j, Direction.SB: -1j}


def signal_points(corridor: Corridor) -> dict[str, complex]:
    """The signals' own places, if known. Otherwise the first signal lies at 0."""
    if corridor.places_m:
        return {name: complex(*place) for name, place in corridor.places_m.items()}
    points = {corridor.signals[0].id: 0j}
    roads = [*corridor.roads, *(road.reverse for road in corridor.roads)]
    while road := next((r for r in roads if r.start in points and r.end not in points), None):
        out, into = HEADINGS[road.leaving], HEADINGS[road.arriving]
        # A bend lies half way along its road, and a hairpin's two lie a third from either end.
        across = (out + into) / 2 if out != -into else 1j * out / 3
        points[road.end] = points[road.start] + across * road.length_m
    return points


def link_line(points: Mapping[str, complex], link: Link) -> list[complex]:
    """Its ends and bends, which are equally far apart."""
    start, end = points[link.upstream], points[link.downstream]
    out, into = HEADINGS[link.exit], HEADINGS[link.direction]
    if out == -into:
        return [start, start + out * link.length_m / 3, end + out * link.length_m / 3, end]
    return [start, end] if out == into else [start, start + out * link.length_m / 2, end]
