"""Crossing streets of a UTDF file, or any connected set of its signals, as a Network."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from greenband.corridor import Arterial, Corridor, Direction, DriveOn, Road, Signal, Turn
from greenband.corridor.geometry import connected_parts
from greenband.errors import InputError
from greenband.inputs.corridors import stated_corridors, straight_runs
from greenband.inputs.links import runs_against
from greenband.inputs.settings import CorridorSettings
from greenband.inputs.utdf.importer import (
    Imported,
    check_names,
    finished,
    import_signals,
    import_street,
    is_chain,
    on_side,
    road_length_m,
    road_speed_kmh,
    unfinished,
)
from greenband.inputs.utdf.junction import Junction, has_lanes, read_junction
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.signal import read_phased_signal
from greenband.inputs.utdf.streets import Street, check_signals, find_street, list_streets
from greenband.inputs.utdf.volumes import carry_through_traffic

_Nodes = tuple[str, ...]  # along a road, both signals included
_MOST_NAMED = 3
_CUT = "the road to node {} shares a leg with another, so its traffic leaves and arrives at random"


def import_streets(
    network: Network, names: str | Sequence[str], drive_on: DriveOn = DriveOn.RIGHT
) -> Imported:
    """The streets' signals, and every road between two of them. The first is the main street.

    One street alone is a corridor.
    """
    names = [names] if isinstance(names, str) else names
    streets = list(dict.fromkeys(find_street(network, name) for name in names))
    if len(streets) == 1:
        return import_street(network, names[0], drive_on)
    nodes = [node for street in streets for stretch in street.stretches for node in stretch]
    listed = list(dict.fromkeys(nodes))
    return on_side(network, drive_on, lambda own: _import(own, listed, streets))


def import_grid(
    network: Network, nodes: Sequence[str], drive_on: DriveOn = DriveOn.RIGHT
) -> Imported:
    """Signals in any order, and every road between two of them."""
    return on_side(network, drive_on, lambda own: _import(own, nodes, ()))


def import_nodes(
    network: Network, nodes: str | Sequence[str], drive_on: DriveOn = DriveOn.RIGHT
) -> Imported:
    """One street if they are listed in driving order and close no loop, or else a grid."""
    nodes = re.findall(r"[^\s,;]+", nodes) if isinstance(nodes, str) else nodes
    check_signals(network, nodes)
    real = [node for node in nodes if has_lanes(network.utdf, node)]
    joined = {frozenset((road[0], road[-1])) for road in _roads(network, real)}
    if is_chain(network, nodes) and joined <= set(map(frozenset, pairwise(real))):
        return import_signals(network, nodes, drive_on=drive_on)
    return import_grid(network, nodes, drive_on)


def import_planned(network: Network, nodes: Sequence[str]) -> Imported:
    """The signals of a plan, in its order, with the directions that they were imported with."""
    return _as_street(network, nodes) or import_grid(network, nodes)


def _as_street(network: Network, nodes: Sequence[str]) -> Imported | None:
    try:
        return import_signals(network, nodes)
    except InputError:
        return None


def _import(
    network: Network,
    listed: Sequence[str],
    streets: Sequence[Street],
    known: Mapping[str, Junction] | None = None,
) -> Imported:
    utdf, notes = network.utdf, Notes()
    check_signals(network, listed)
    nodes = [node for node in listed if has_lanes(utdf, node)]
    check_names(utdf, nodes)
    for node in (node for node in listed if node not in nodes):
        remark = "the file gives it no lanes, so it is left out, and roads run through it"
        notes.add(node, remark, warning=True)
    if len(nodes) < 2:
        problem = "fewer than two of these signals have lanes"
        raise InputError(str(utdf.path), problem, "Code them in Synchro.")
    junctions = {node: read_junction(network, node, {}, notes) for node in nodes} | dict(
        known or {}
    )
    candidates = _between_legs(network, _roads(network, nodes), junctions, notes)
    speeds_kmh: dict[str, dict[Direction, float]] = {node: {} for node in nodes}
    for way, passed in candidates.items():
        speeds_kmh[way.end].setdefault(way.arriving, road_speed_kmh(network, passed))
    read = (
        read_phased_signal(utdf, junction, _main_direction(junction), speeds_kmh[node], notes)
        for node, junction in junctions.items()
    )
    signals, timings, served = zip(*read, strict=True)
    first, *others = (replace(s, name=_crossing_name(junctions[s.id])) for s in signals)
    grid = replace(unfinished("", Direction.EB, (first,), (), timings), other_signals=tuple(others))
    ways = _unforked([way for way in candidates if all(grid.open_ends(way))], notes)
    kept, *apart = connected_parts(nodes, (way[:2] for way in ways))
    if apart:
        return _without_strays(network, listed, streets, kept, apart)
    arterials = _corridors(network, streets, ways)
    grid = replace(
        _carried(grid, arterials, notes),
        name=_grid_name(streets, arterials) or utdf.path.stem,
        stated_links=tuple(map(grid.link_along, _street_by_street(ways, arterials))),
        arterials=arterials,
        places_m=_places_m(network, nodes, ways, notes),
    ).along(arterials[0].path)
    order = [signal.id for signal in grid.all_signals]
    if known is None and (street := _as_street(network, order)):
        # `import_planned` will take them for one street, which may name a diagonal otherwise.
        return _import(network, listed, streets, {own.node: own for own in street.junctions})
    phased = dict(zip(nodes, served, strict=True))
    in_order = tuple(sorted(grid.field_timing, key=lambda timing: order.index(timing.id)))
    return finished(
        utdf, replace(grid, field_timing=in_order), [junctions[n] for n in order], phased, notes
    )


def _without_strays(
    network: Network,
    listed: Sequence[str],
    streets: Sequence[Street],
    kept: Sequence[str],
    apart: Sequence[Sequence[str]],
) -> Imported:
    """A street may have a stretch that meets none of the others. Listed nodes may not."""
    strays = [node for part in apart for node in part]
    for street in streets:
        if set(kept).isdisjoint(node for stretch in street.stretches for node in stretch):
            problem = f"no road with lanes joins {street.name} to the other streets"
            remedy = "Add a street that crosses them, or import it alone."
            raise InputError(str(network.utdf.path), problem, remedy)
    if not streets:
        for start, *_, end in _roads(network, [*kept, *strays]):
            if (start in kept) != (end in kept):
                problem = (
                    f"the road to signal {end} has no lanes or forks from another, "
                    "and no other joins the two sides"
                )
                remedy = f"Leave out {','.join(strays)}, or add signals that join them another way."
                raise network.utdf.error(start, problem, remedy)
        near = ", ".join(road[-1] for road in network.roads_from(strays[0])) or "none"
        remedy = f"List the signals between them too; the neighbours of {strays[0]} are {near}."
        raise network.utdf.error(strays[0], f"no road joins it to signal {kept[0]}", remedy)
    imported = _import(network, [node for node in listed if node not in strays], streets)
    warning = f"Warning: nodes {','.join(strays)} meet none of the others, and are left out."
    return replace(imported, notes=(warning, *imported.notes))


def _roads(network: Network, nodes: Collection[str]) -> list[_Nodes]:
    """Each once. Those that are found from both ends come first, as where two roads merge."""
    found: Counter[_Nodes] = Counter()
    for node in nodes:
        for road in network.roads_from(node, lambda other: not has_lanes(network.utdf, other)):
            if road[-1] in nodes:
                found[road[::-1] if road[::-1] in found else road] += 1
    return [road for road, _ in found.most_common()]


def _between_legs(
    network: Network, roads: Sequence[_Nodes], junctions: Mapping[str, Junction], notes: Notes
) -> dict[Road, _Nodes]:
    """Both ways of each road, open or not. Those that the file has links for come first."""
    legs = {
        (node, leg.neighbour): direction
        for node, junction in junctions.items()
        for direction, leg in junction.legs.items()
    }
    found: dict[Road, _Nodes] = {}
    for nodes in roads:
        leaving, arriving = legs.get((nodes[0], nodes[1])), legs.get((nodes[-1], nodes[-2]))
        if leaving and arriving:
            length_m = road_length_m(network, nodes, notes)
            road = Road(nodes[0], nodes[-1], leaving.opposite, arriving, length_m)
            found |= {road: nodes, road.reverse: nodes[::-1]}
        else:
            notes.add(nodes[0], _CUT.format(nodes[-1]), warning=True)

    def lacks_links(way: Road) -> bool:
        return any(a not in network.legs[b] for a, b in pairwise(found[way]))

    return {way: found[way] for way in sorted(found, key=lacks_links)}


def _unforked(ways: Sequence[Road], notes: Notes) -> list[Road]:
    """A leg holds one road in and one out."""
    starts: set[tuple[str, Direction]] = set()
    ends: set[tuple[str, Direction]] = set()
    kept = []
    for way in ways:
        if (way.start, way.leaving) not in starts and (way.end, way.arriving) not in ends:
            starts.add((way.start, way.leaving))
            ends.add((way.end, way.arriving))
            kept.append(way)
        elif all(other[:2] != way[:2] for other in kept):
            notes.add(way.start, _CUT.format(way.end), warning=True)
    return kept


def _main_direction(junction: Junction) -> Direction:
    def lanes(direction: Direction) -> tuple[int, int]:
        own = [(m, group.lanes) for m, group in junction.groups if m.approach == direction]
        return sum(n for m, n in own if m.turn == Turn.THROUGH), sum(n for _, n in own)

    return max(Direction, key=lanes)


def _crossing_name(junction: Junction) -> str:
    """One name for each of its two streets."""
    names = (
        next(
            (leg.name for d in (way, way.opposite) if (leg := junction.legs.get(d)) and leg.name),
            "",
        )
        for way in (Direction.EB, Direction.NB)
    )
    return " / ".join(dict.fromkeys(filter(None, names)))


def _corridors(
    network: Network, asked: Sequence[Street], ways: Sequence[Road]
) -> tuple[Arterial, ...]:
    """The streets that were asked for, then all others that join two signals, longest first."""
    joined = {frozenset(way[:2]) for way in ways}
    runs = [
        (street.name, run)
        for street in list_streets(network)
        for stretch in street.stretches
        for run in _runs([node for node in stretch if has_lanes(network.utdf, node)], joined)
    ]
    places = {street.name: place for place, street in enumerate(asked)}
    runs.sort(key=lambda named: (places.get(named[0], len(asked)), -len(named[1])))
    pieces: Counter[str] = Counter()
    stated = {}
    for name, run in runs:
        pieces[name] += 1
        label = name if pieces[name] == 1 else f"{name} ({pieces[name]})"
        stated[label] = CorridorSettings(signals=tuple(run))
    return stated_corridors(stated, ways, str(network.utdf.path)) or straight_runs(ways)


def _street_by_street(ways: Sequence[Road], arterials: Sequence[Arterial]) -> list[Road]:
    """In the order of the corridors, as one would read them, and each way beside its reverse."""
    places: dict[tuple[str, str], int] = {}
    for a, b in (pair for arterial in arterials for pair in pairwise(arterial.path)):
        places.setdefault((a.signal, b.signal), len(places))
        places.setdefault((b.signal, a.signal), len(places))
    ordered = sorted(ways, key=lambda way: places.get(way[:2], len(places)))
    return list(dict.fromkeys(w for way in ordered for w in (way, way.reverse) if w in ways))


def _runs(nodes: Sequence[str], joined: Collection[frozenset[str]]) -> Iterator[list[str]]:
    run: list[str] = []
    for start, end in pairwise((*nodes, "")):
        if frozenset((start, end)) in joined:
            run = [*(run or [start]), end]
        elif run:
            yield run
            run = []


def _carried(grid: Corridor, arterials: Sequence[Arterial], notes: Notes) -> Corridor:
    signals: dict[str, Signal] = {signal.id: signal for signal in grid.all_signals}
    for arterial in arterials:
        ids, course = zip(*arterial.path, strict=True)
        own = carry_through_traffic([signals[i] for i in ids], course[0].approach, notes, course)
        signals |= zip(ids, own, strict=True)
    return grid.with_signals(lambda signal: signals[signal.id])


def _grid_name(asked: Sequence[Street], arterials: Sequence[Arterial]) -> str:
    names = [street.name for street in asked] or [arterial.name for arterial in arterials]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more streets"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _places_m(
    network: Network, nodes: Sequence[str], ways: Sequence[Road], notes: Notes
) -> dict[str, tuple[float, float]]:
    """From the first signal. They only serve to draw it, so doubtful ones are left out."""
    utdf, points = network.utdf, {}
    for node in nodes:
        east, north = (utdf.nodes.record(node, "").number(axis) for axis in "XY")
        if east is None or north is None:
            return {}
        points[node] = complex(east, north) * utdf.m_per_unit
    offsets = {node: point - points[nodes[0]] for node, point in points.items()}
    places_m = {node: (round(at.real, 1), round(at.imag, 1)) for node, at in offsets.items()}
    for way in ways:
        if runs_against(way, places_m):
            remark = f"its coordinates do not fit the road to node {way.end}, so none are kept"
            notes.add(way.start, remark)
            return {}
    return places_m
