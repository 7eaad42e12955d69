"""A chain of signals in a UTDF file as a Corridor."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import ceil, floor
from statistics import median, mode

from greenband.checker import check_plan
from greenband.corridor import (
    Corridor,
    Direction,
    DriveOn,
    Movement,
    Plan,
    Signal,
    SignalTiming,
    Status,
    Turn,
)
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.settings import SLOWEST_BAND_SHARE, Settings
from greenband.inputs.utdf.actuation import field_controllers
from greenband.inputs.utdf.capacity import with_capacity
from greenband.inputs.utdf.junction import Junction, has_lanes, read_junction
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.retiming import Served
from greenband.inputs.utdf.sections import Utdf, mirrored
from greenband.inputs.utdf.signal import read_phased_signal
from greenband.inputs.utdf.streets import (
    course_along,
    find_street,
    other_names,
    overall_heading,
    roads_along,
)
from greenband.inputs.utdf.volumes import carry_through_traffic, note_impossible_volumes
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import shortest_cycle_s

CYCLE_HEADROOM = 1.2
_CYCLE_STEP_S = 5
_DEFAULTS = Settings()
_Road = tuple[str, ...]


@dataclass(frozen=True)
class Imported:
    corridor: Corridor
    notes: tuple[str, ...]
    # How each node was read, for writing back. Left-hand traffic has none: it is read in a mirror.
    junctions: tuple[Junction, ...] = ()
    served: Mapping[str, Served] = field(default_factory=dict)


def import_street(network: Network, name: str, drive_on: DriveOn = DriveOn.RIGHT) -> Imported:
    street = find_street(network, name)
    imported = on_side(
        network, drive_on, lambda own: _import(own, street.signals, street.name, trim=True)
    )
    left_out = (
        f"Warning: {street.name} is not one chain. Nodes {','.join(stretch)} are left out; "
        "import them with --nodes."
        for stretch in street.stretches[1:]
    )
    return replace(imported, notes=(*left_out, *imported.notes))


def import_signals(
    network: Network,
    nodes: Sequence[str],
    name: str | None = None,
    drive_on: DriveOn = DriveOn.RIGHT,
) -> Imported:
    return on_side(network, drive_on, lambda own: _import(own, nodes, name, trim=False))


def is_chain(network: Network, nodes: Sequence[str]) -> bool:
    """Whether each signal is next to the one before, but for those that have no lanes."""
    return all(network.road_between(*pair) for pair in pairwise(_with_placeholders(network, nodes)))


def on_side(network: Network, drive_on: DriveOn, read: Callable[[Network], Imported]) -> Imported:
    """The file does not say which side its traffic keeps to."""
    if drive_on == DriveOn.RIGHT:
        return read(network)
    streets = (leg.name for legs in network.legs.values() for leg in legs.values())
    mirror = Mirror(Direction.EB, {network.utdf.path.name, *streets})
    with mirror.errors():
        image = read(Network(mirrored(network.utdf, mirror)))
    return Imported(mirror(image.corridor), tuple(map(mirror.text, image.notes)))


def _import(network: Network, listed: Sequence[str], name: str | None, trim: bool) -> Imported:
    """With `trim`, a street that is closed somewhere gives its longest open stretch."""
    utdf, notes = network.utdf, Notes()
    listed = _with_placeholders(network, listed)
    roads = _past_placeholders(network, roads_along(network, listed), notes)
    nodes = [roads[0][0], *(road[-1] for road in roads)]
    check_names(utdf, nodes)
    outbound = overall_heading(network, roads)
    course = course_along(network, roads, outbound)
    name = name or _common_name(network, roads)
    _note_course(network, roads, course, name, notes)
    distances_m = tuple(road_length_m(network, road, notes) for road in roads)
    arriving = [_roads_into(index, roads, main) for index, main in enumerate(course)]
    junctions = [
        read_junction(network, node, {d: road[-2] for d, road in own.items()}, notes)
        for node, own in zip(nodes, arriving, strict=True)
    ]
    speeds_kmh = [{d: road_speed_kmh(network, road) for d, road in own.items()} for own in arriving]
    read = (
        read_phased_signal(utdf, junction, main.approach, own, notes)
        for junction, main, own in zip(junctions, course, speeds_kmh, strict=True)
    )
    signals, timings, served = zip(*read, strict=True)
    signals = carry_through_traffic(signals, outbound, notes, course)
    corridor = replace(
        unfinished(name or utdf.path.stem, outbound, signals, distances_m, timings),
        course={n: main for n, main in zip(nodes, course, strict=True) if main != outbound.through},
    )
    if len(stretches := _open_stretches(corridor)) > 1:
        problem = f"no lane joins it to node {stretches[0][-1]}, either way"
        longest = max(stretches, key=len)
        if not trim or len(longest) < 2:
            remedy = "Correct the lanes in Synchro, or import one side with --nodes."
            raise utdf.error(stretches[1][0], problem, remedy)
        kept = listed[listed.index(longest[0]) : listed.index(longest[-1]) + 1]
        imported = import_signals(network, kept, name)
        left_out = ",".join(node for node in listed if node not in kept)
        warning = f"Warning: node {stretches[1][0]}: {problem}. Nodes {left_out} are left out."
        return replace(imported, notes=(warning, *imported.notes))
    return finished(utdf, corridor, junctions, dict(zip(nodes, served, strict=True)), notes)


def check_names(utdf: Utdf, nodes: Sequence[str]) -> None:
    if nameless := [node for node in nodes if not any(map(str.isalnum, node))]:
        problem = f"a signal's INTID is '{nameless[0]}', which is no name"
        raise InputError(f"{utdf.path}, [Nodes]", problem, "Give the node its number.")


def unfinished(
    name: str,
    outbound: Direction,
    signals: tuple[Signal, ...],
    distances_m: tuple[float, ...],
    timings: Sequence[SignalTiming | None],
) -> Corridor:
    """With default speeds, cycles and saturation flow. A field plan needs every signal's timing."""
    return Corridor(
        name=name,
        outbound=outbound,
        signals=signals,
        distances_m=distances_m,
        cycle_s=_DEFAULTS.cycle_s,
        speed_kmh=_DEFAULTS.band_speed_kmh,
        speed_limit_kmh=_DEFAULTS.arterial_limit_kmh,
        saturation_flow_vphpl=_DEFAULTS.saturation_flow_vphpl,
        field_timing=tuple(filter(None, timings)) if all(timings) else (),
    )


def finished(
    utdf: Utdf,
    corridor: Corridor,
    junctions: Sequence[Junction],
    phased: Mapping[str, Served],
    notes: Notes,
) -> Imported:
    """With the settings that follow from the file, and the field's controllers."""
    corridor = _with_speeds(corridor)
    corridor = with_capacity(utdf, junctions, corridor)
    _note_faults(corridor, notes)
    corridor = replace(
        corridor,
        cycle_s=_cycle_range_s(corridor),
        field_controllers=field_controllers(utdf, corridor, junctions, phased, notes),
    )
    said = (*notes.lines(), *utdf.notes, *_general_notes(utdf))
    return Imported(corridor, said, tuple(junctions), phased)


def _with_placeholders(network: Network, listed: Sequence[str]) -> list[str]:
    """A list of nodes may pass over those that have no lanes."""
    nodes = list(listed[:1])
    for start, end in pairwise(listed):
        paths: list[tuple[str, ...]] = [(start,)] if start in network.signals else []
        for path in paths:
            onward = [road[-1] for road in network.roads_from(path[-1])]
            if end in onward:
                nodes += path[1:]
                break
            seen = {seen for other in paths for seen in other}
            paths += [
                (*path, n) for n in onward if n not in seen and not has_lanes(network.utdf, n)
            ]
        nodes.append(end)
    return nodes


def _past_placeholders(network: Network, roads: Sequence[_Road], notes: Notes) -> list[_Road]:
    """The roads between the signals that have lanes."""
    nodes = [roads[0][0], *(road[-1] for road in roads)]
    real = [index for index, node in enumerate(nodes) if has_lanes(network.utdf, node)]
    empty = [node for index, node in enumerate(nodes) if index not in real]
    if len(real) < 2:
        problem = "the file gives it no lanes, which leaves the street fewer than two signals"
        raise network.utdf.error(empty[0], problem, "Code them in Synchro.")
    for node in empty:
        inside = real[0] < nodes.index(node) < real[-1]
        outcome = "the street runs through without a signal" if inside else "it is left out"
        notes.add(node, f"the file gives it no lanes, so {outcome}", warning=True)
    return [
        (nodes[first], *(node for road in roads[first:last] for node in road[1:]))
        for first, last in pairwise(real)
    ]


def _note_course(
    network: Network, roads: Sequence[_Road], course: Sequence[Movement], name: str, notes: Notes
) -> None:
    for road, main in zip(roads, course[1:], strict=True):
        if name and (others := other_names(network, road, name)):
            remark = f"the street follows {' and '.join(others)} to get here from node {road[0]}"
            notes.add(road[-1], remark, warning=True)
        if main.turn != Turn.THROUGH:
            turns = f"{main} and {main.reverse}"
            notes.add(road[-1], f"the street turns a corner, so its bands run through {turns}")


def _open_stretches(corridor: Corridor) -> list[list[str]]:
    stretches = [[corridor.signals[0].id]]
    for road in corridor.roads:
        if not any(all(corridor.open_ends(way)) for way in (road, road.reverse)):
            stretches.append([])
        stretches[-1].append(road.end)
    return stretches


def _with_speeds(corridor: Corridor) -> Corridor:
    """The street's limit is the commonest outbound, or inbound if it is one-way that way."""
    at_m = corridor.positions_m
    links = list(filter(corridor.is_arterial, corridor.links))
    outbound = [link for link in links if at_m[link.upstream] < at_m[link.downstream]]
    limit_kmh = mode(link.speed_limit_kmh for link in outbound or links)
    slowest_kmh = max(limits.SPEED.low, round(SLOWEST_BAND_SHARE * limit_kmh, 1))
    corridor = replace(corridor, speed_kmh=(slowest_kmh, limit_kmh), speed_limit_kmh=limit_kmh)
    stated = (corridor.link_along(link.road) for link in corridor.stated_links)
    return replace(corridor, stated_links=tuple(stated))


def _roads_into(index: int, roads: Sequence[_Road], main: Movement) -> dict[Direction, _Road]:
    behind = {main.approach: roads[index - 1]} if index else {}
    return behind | ({main.reverse.approach: roads[index][::-1]} if index < len(roads) else {})


def road_length_m(network: Network, road: _Road, notes: Notes) -> float:
    lengths_m = [leg.length_m if leg else None for leg in network.legs_along(road)]
    total_m = round(sum(length_m or 0 for length_m in lengths_m), 1)
    if None in lengths_m or total_m not in limits.DISTANCE:
        state = "missing" if None in lengths_m else f"{total_m:g} m, not {limits.DISTANCE}"
        problem = f"its distance from signal {road[0]} is {state}"
        raise network.utdf.error(road[-1], problem, "Correct the links in Synchro.")
    for node in filter(network.is_side_road, road):
        notes.add(node, "a junction with no signal is left out; its traffic joins mid-block")
    return total_m


def road_speed_kmh(network: Network, road: _Road) -> float:
    """The one speed that gives the road's travel time; 0 where the file gives none."""
    for leg in filter(None, network.legs_along(road)):
        if leg.speed_kmh and leg.speed_kmh not in limits.SPEED:
            problem = f"a link from signal {road[0]} has {leg.speed_kmh:g} km/h, not {limits.SPEED}"
            raise network.utdf.error(road[-1], problem, "Correct the link's speed in Synchro.")
        if leg.length_m and leg.length_m < 0:
            problem = f"a link from signal {road[0]} is {leg.length_m:g} m long"
            raise network.utdf.error(road[-1], problem, "Correct the links in Synchro.")
    parts = [
        (leg.length_m, leg.length_m / leg.speed_kmh)
        for leg in network.legs_along(road)
        if leg and leg.length_m and leg.speed_kmh
    ]
    return sum(length for length, _ in parts) / sum(time for _, time in parts) if parts else 0.0


def _common_name(network: Network, roads: Sequence[_Road]) -> str:
    legs = (leg for road in roads for leg in network.legs_along(road))
    names = Counter(leg.name for leg in legs if leg and leg.name)
    return names.most_common(1)[0][0] if names else ""


def _cycle_range_s(corridor: Corridor) -> tuple[float, float]:
    """From half the usual field cycle to well above both it and what the minimum greens need."""
    needed_s = max(shortest_cycle_s(group) for group in controller_groups(corridor))
    low_s, high_s = corridor.cycle_s
    if cycles_s := [timing.cycle_s for timing in corridor.field_timing]:
        low_s, high_s = median(cycles_s) / 2, max(CYCLE_HEADROOM * median(cycles_s), *cycles_s)
    high_s = max(high_s, CYCLE_HEADROOM * needed_s)
    return (
        max(limits.CYCLE.low, _CYCLE_STEP_S * floor(low_s / _CYCLE_STEP_S)),
        min(limits.CYCLE.high, _CYCLE_STEP_S * ceil(round(high_s / _CYCLE_STEP_S, 6))),
    )


def _note_faults(corridor: Corridor, notes: Notes) -> None:
    for signal in corridor.all_signals:
        note_impossible_volumes(signal, notes)
    for link in corridor.links:
        approach = corridor.signal(link.downstream).approaches[link.direction]
        if max(approach.left_bay_m or 0, approach.right_bay_m or 0) >= link.length_m:
            notes.add(link.downstream, "a bay is longer than its link, and is cut to it")
    if not corridor.field_timing:
        return
    plan = Plan("given", Status.HEURISTIC, signals=corridor.field_timing)
    faults: dict[str, list[str]] = defaultdict(list)
    for violation in check_plan(corridor, plan):
        if violation.kind == "min-green":
            remark = (
                "a field green is shorter than its pedestrian time or minimum green, "
                "which new fixed-time plans must serve in every cycle"
            )
            notes.add(violation.signal, remark)
        else:
            faults[violation.signal].append(violation.problem)
    for node, (first, *rest) in faults.items():
        more = f" (and {len(rest)} more such)" if rest else ""
        notes.add(node, f"in the field plan, {first}{more}", warning=True)


def _general_notes(utdf: Utdf) -> tuple[str, ...]:
    return (
        f"Imported from {utdf.path.name}. Volumes are hourly, with growth.",
        "Saturation flows are the file's ideal flows, adjusted for lane width, grade, stopping "
        "buses and area type; turns, lane use and heavy vehicles are simulated. The ranges of "
        "cycle and speed are derived from the field cycles, minimum greens and link speeds.",
        "Left out: kerbside parking, and pedestrians as traffic.",
    )
