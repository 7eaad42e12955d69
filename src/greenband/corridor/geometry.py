"""A schematic map of a street. Points are complex numbers: metres east, and north times 1j."""

from collections.abc import Callable, Collection, Iterable, Mapping
from heapq import heappop, heappush

from greenband.corridor.movement import Direction
from greenband.corridor.street import Corridor, Link, Network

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


def longest_drive(network: Network, cost: Callable[[Link], float]) -> float:
    """The cost of the cheapest way between the two signals that lie farthest apart by it."""
    onward: dict[str, list[tuple[float, str]]] = {signal.id: [] for signal in network.all_signals}
    for link in network.links:
        onward[link.upstream].append((cost(link), link.downstream))
    longest = 0.0
    for start in onward:
        reached, frontier = set(), [(0.0, start)]
        while frontier:
            so_far, signal_id = heappop(frontier)
            if signal_id not in reached:
                reached.add(signal_id)
                longest = max(longest, so_far)
                for more, other in onward[signal_id]:
                    heappush(frontier, (so_far + more, other))
    return longest


def connected_parts(
    signal_ids: Collection[str], joined: Iterable[tuple[str, str]]
) -> list[tuple[str, ...]]:
    """The largest first, each in the order of `signal_ids`."""
    neighbours: dict[str, set[str]] = {signal_id: set() for signal_id in signal_ids}
    for one, other in joined:
        neighbours[one].add(other)
        neighbours[other].add(one)
    first_of: dict[str, str] = {}
    parts: dict[str, list[str]] = {}
    for signal_id in signal_ids:
        frontier = [signal_id]
        for reached in (each for each in frontier if each not in first_of):
            first_of[reached] = signal_id
            frontier += neighbours[reached]
        parts.setdefault(first_of[signal_id], []).append(signal_id)
    return sorted(map(tuple, parts.values()), key=len, reverse=True)
