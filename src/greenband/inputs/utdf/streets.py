"""The named streets of a file, each as a chain of neighbouring signals."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import atan2, cos, degrees, radians, sin

from greenband.corridor import Direction, Movement, Turn
from greenband.errors import InputError, did_you_mean
from greenband.inputs.limits import MAX_SIGNALS
from greenband.inputs.utdf.network import BEARINGS, Network, angle

_SUFFIXES = {
    spelling: spellings[0]
    for spellings in (
        ("avenue", "ave", "av"),
        ("boulevard", "blvd", "blv"),
        ("drive", "dr"),
        ("highway", "hwy"),
        ("lane", "ln"),
        ("parkway", "pkwy"),
        ("place", "pl"),
        ("road", "rd"),
        ("street", "st"),
    )
    for spelling in spellings
}
_Key = tuple[str, str]  # a name without its suffix, and the suffix
_Graph = dict[str, dict[str, None]]


@dataclass(frozen=True)
class Street:
    name: str
    stretches: tuple[tuple[str, ...], ...]  # unbroken chains, the longest first

    @property
    def signals(self) -> tuple[str, ...]:
        return self.stretches[0]


def list_streets(network: Network) -> list[Street]:
    """Those with the most signals first. Each runs from the west or south, or its one way."""
    graphs: dict[_Key, _Graph] = defaultdict(lambda: defaultdict(dict))
    spellings: dict[_Key, Counter[str]] = defaultdict(Counter)
    named = list(_named_roads(network))
    keys = _merged_keys({name for name, _, _ in named})
    for name, start, end in named:
        graph = graphs[keys[name]]
        graph[start][end] = graph[end][start] = None
        spellings[keys[name]][name] += 1
    streets = []
    for key, graph in graphs.items():
        if chains := tuple(_oriented(network, chain) for chain in _chains(graph)):
            streets.append(Street(spellings[key].most_common(1)[0][0], chains))
    return sorted(streets, key=lambda street: (-len(street.signals), street.name))


def find_street(network: Network, name: str) -> Street:
    streets = list_streets(network)
    base, suffix = _key(name)
    found = [street for street in streets if _key(street.name) == (base, suffix)] or [
        street
        for street in streets
        if _key(street.name)[0] == base and "" in (suffix, _key(street.name)[1])
    ]
    if len(found) == 1:
        return found[0]
    path = str(network.utdf.path)
    if found:
        names = " or ".join(f"'{street.name}'" for street in found)
        raise InputError(path, f"'{name}' may mean {names}", "Give the whole name.")
    remedy = did_you_mean(name, (s.name for s in streets)) if streets else "Give --nodes."
    raise InputError(path, f"no street named '{name}' joins two signals", remedy)


def check_signals(network: Network, signals: Sequence[str]) -> None:
    utdf = network.utdf
    if not 2 <= len(signals) <= MAX_SIGNALS:
        problem = f"a street or a grid has 2 to {MAX_SIGNALS} signals, not {len(signals)}"
        raise InputError(str(utdf.path), problem, "List them with --nodes, as in 1,9,7.")
    for index, node in enumerate(signals):
        if node not in network.signals:
            problem = "this is not a signal" if node in utdf.nodes.records else "no such node"
            raise utdf.error(node, problem, "Run without --nodes to list the signals by street.")
        if node in signals[:index]:
            raise utdf.error(node, "it is listed twice", "List each signal once.")


def roads_along(network: Network, signals: Sequence[str]) -> list[tuple[str, ...]]:
    check_signals(network, signals)
    utdf, roads = network.utdf, []
    for start, end in pairwise(signals):
        if (road := network.road_between(start, end)) is None:
            near = ", ".join(road[-1] for road in network.roads_from(start)) or "none"
            remedy = f"List every signal in driving order; the neighbours of {start} are {near}."
            raise utdf.error(end, f"it is not next to signal {start}", remedy)
        roads.append(road)
    return roads


def refuse_corners(network: Network, roads: Sequence[tuple[str, ...]]) -> None:
    """For a caller that needs a street to go straight through its signals."""
    signals = [roads[0][0], *(road[-1] for road in roads)]
    for index, (before, after) in enumerate(pairwise(roads), 1):
        behind, ahead = (network.legs[after[0]].get(node) for node in (before[-2], after[1]))
        if behind and ahead and angle(behind.bearing, ahead.bearing) <= 90:
            parts = (
                f"--nodes {','.join(part)}" for part in (signals[: index + 1], signals[index:])
            )
            remedy = f"Import each side on its own: {' and '.join(parts)}."
            raise network.utdf.error(after[0], "the street turns a corner here", remedy)


def overall_heading(network: Network, roads: Sequence[tuple[str, ...]]) -> Direction:
    """The compass direction nearest to the mean of the file's labels."""
    east = north = 0.0
    for road in roads:
        bearing = network.leg(road[-1], road[-2]).bearing
        east += sin(radians(bearing))
        north += cos(radians(bearing))
    mean = degrees(atan2(east, north))
    return min(Direction, key=lambda direction: round(angle(BEARINGS[direction], mean), 6))


def course_along(
    network: Network, roads: Sequence[tuple[str, ...]], outbound: Direction
) -> list[Movement]:
    """The movement that follows the street at each signal, in the file's own directions.

    A diagonal becomes whichever of its two neighbours the street has been running in.
    """
    course, heading = [], outbound
    for before, after in pairwise([(), *roads, ()]):
        bearings = [network.leg(before[-1], before[-2]).bearing] if before else []
        bearings += [(network.leg(after[0], after[1]).bearing + 180) % 360] if after else []
        turned = (bearings[-1] - bearings[0]) % 360
        turn = Turn.THROUGH
        if angle(turned, 0) >= 90:
            turn = Turn.RIGHT if turned <= 180 else Turn.LEFT
        course.append(_nearest_movement(turn, bearings[0], bearings[-1], (heading, outbound)))
        heading = course[-1].exit
    return course


def _nearest_movement(
    turn: Turn, arriving: int, leaving: int, liked: Sequence[Direction]
) -> Movement:
    def misfit(movement: Movement) -> tuple[float, ...]:
        ends = ((movement.approach, arriving), (movement.exit, leaving))
        off = sum(angle(BEARINGS[direction], bearing) for direction, bearing in ends)
        return (off, *(movement.approach != direction for direction in liked))

    return min((movement for movement in Movement if movement.turn == turn), key=misfit)


def other_names(network: Network, road: tuple[str, ...], name: str) -> list[str]:
    """The names that a road between two signals bears, other than the street's."""
    names = (leg.name for leg in network.legs_along(road) if leg and leg.name)
    return list(dict.fromkeys(other for other in names if _key(other)[0] != _key(name)[0]))


def _key(name: str) -> _Key:
    *words, last = re.findall(r"\w+", name.casefold()) or [""]
    if words and last in _SUFFIXES:
        return "".join(words), _SUFFIXES[last]
    return "".join((*words, last)), ""


def _merged_keys(names: set[str]) -> Mapping[str, _Key]:
    """`Priest` is `Priest Drive`, but `5th Street` is not `5th Avenue`."""
    suffixes: dict[str, set[str]] = defaultdict(set)
    for base, suffix in map(_key, names):
        suffixes[base] |= {suffix} - {""}
    keys = {name: _key(name) for name in names}
    return {
        name: (base, min(suffixes[base])) if len(suffixes[base]) == 1 else (base, suffix)
        for name, (base, suffix) in keys.items()
    }


def _named_roads(network: Network) -> Iterator[tuple[str, str, str]]:
    """A road with no name takes that of the leg straight across the junction."""
    for signal in network.signals:
        for road in network.roads_from(signal):
            names = [leg.name for leg in network.legs_along(road[::-1]) if leg and leg.name]
            if not names and (own := network.legs[signal].get(road[1])):
                across = network.legs[signal].values()
                names = [leg.name for leg in across if angle(leg.bearing, own.bearing) == 180]
            if names and names[-1]:
                yield names[-1], signal, road[-1]


def _chains(graph: _Graph) -> list[tuple[str, ...]]:
    """The longest chain, then the longest of what is left, as where a street forks or breaks."""
    left = set(graph)
    chains = []
    for node in graph:
        while node in left:
            chain = _farthest(graph, _farthest(graph, node, left)[-1], left)
            left -= set(chain)
            chains.append(chain)
    return sorted((chain for chain in chains if len(chain) > 1), key=len, reverse=True)


def _farthest(graph: _Graph, start: str, allowed: set[str]) -> tuple[str, ...]:
    paths: list[tuple[str, ...]] = [(start,)]
    seen = {start}
    for path in paths:
        for node in graph[path[-1]]:
            if node in allowed and node not in seen:
                seen.add(node)
                paths.append((*path, node))
    return paths[-1]


def _oriented(network: Network, chain: tuple[str, ...]) -> tuple[str, ...]:
    roads = roads_along(network, chain)
    forwards = sum(_has_lanes(network, road) for road in roads)
    backwards = sum(_has_lanes(network, road[::-1]) for road in roads)
    if 2 * min(forwards, backwards) < max(forwards, backwards):  # one-way, for the most part
        return chain if forwards > backwards else chain[::-1]
    return chain if overall_heading(network, roads) in (Direction.EB, Direction.NB) else chain[::-1]


def _has_lanes(network: Network, road: tuple[str, ...]) -> bool:
    """Whether any lane comes into the road's last signal from it."""
    lanes = network.utdf.lanes.record(road[-1], "Lanes")
    label = network.leg(road[-1], road[-2]).label
    return any(lanes.number(column) for column in lanes.cells if column[:2] == label)
