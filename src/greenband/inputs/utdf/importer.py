"""A chain of signals in a UTDF file as a Corridor."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor
from statistics import median, mode

from greenband.checker import check_plan
from greenband.corridor import Corridor, Direction, Plan, Signal, Status
from greenband.inputs import limits
from greenband.inputs.settings import SLOWEST_BAND_SHARE, Settings
from greenband.inputs.street import arterial_break
from greenband.inputs.utdf.capacity import with_capacity
from greenband.inputs.utdf.junction import read_junction
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.sections import Utdf
from greenband.inputs.utdf.signal import read_signal
from greenband.inputs.utdf.streets import find_street, overall_heading, refuse_corners, roads_along
from greenband.inputs.utdf.volumes import carry_through_traffic, is_counted, note_impossible_volumes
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


def import_street(network: Network, name: str) -> Imported:
    street = find_street(network, name)
    imported = import_signals(network, street.signals, street.name)
    left_out = (
        f"Warning: {street.name} is not one chain. Nodes {','.join(stretch)} are left out; "
        "import them with --nodes."
        for stretch in street.stretches[1:]
    )
    return replace(imported, notes=(*left_out, *imported.notes))


def import_signals(network: Network, nodes: Sequence[str], name: str | None = None) -> Imported:
    utdf, notes = network.utdf, Notes()
    roads = roads_along(network, nodes)
    refuse_corners(network, roads)
    outbound = overall_heading(network, roads)
    distances_m = tuple(_length_m(network, road, notes) for road in roads)
    arriving = [_roads_into(index, roads, outbound) for index in range(len(nodes))]
    junctions = [
        read_junction(network, node, {d: road[-2] for d, road in own.items()}, notes)
        for node, own in zip(nodes, arriving, strict=True)
    ]
    speeds_kmh = [{d: _speed_kmh(network, road) for d, road in own.items()} for own in arriving]
    read = (
        read_signal(utdf, junction, outbound, own, notes)
        for junction, own in zip(junctions, speeds_kmh, strict=True)
    )
    signals, timings = zip(*read, strict=True)
    _check_street(utdf, signals, outbound)
    limit_kmh = mode(signal.approaches[outbound].speed_limit_kmh for signal in signals[1:])
    corridor = Corridor(
        name=name or _common_name(network, roads) or utdf.path.stem,
        outbound=outbound,
        signals=carry_through_traffic(signals, outbound, notes),
        distances_m=distances_m,
        cycle_s=_DEFAULTS.cycle_s,
        speed_kmh=(max(limits.SPEED.low, round(SLOWEST_BAND_SHARE * limit_kmh, 1)), limit_kmh),
        speed_limit_kmh=limit_kmh,
        saturation_flow_vphpl=_DEFAULTS.saturation_flow_vphpl,
        field_timing=timings if all(timings) else (),
    )
    corridor = with_capacity(utdf, junctions, corridor)
    _note_faults(corridor, notes)
    corridor = replace(corridor, cycle_s=_cycle_range_s(corridor))
    return Imported(corridor, (*notes.lines(), *utdf.notes, *_general_notes(utdf)))


def _roads_into(index: int, roads: Sequence[_Road], outbound: Direction) -> dict[Direction, _Road]:
    behind = {outbound: roads[index - 1]} if index else {}
    return behind | ({outbound.opposite: roads[index][::-1]} if index < len(roads) else {})


def _length_m(network: Network, road: _Road, notes: Notes) -> float:
    lengths_m = [leg.length_m if leg else None for leg in network.legs_along(road)]
    total_m = round(sum(length_m or 0 for length_m in lengths_m), 1)
    if None in lengths_m or total_m not in limits.DISTANCE:
        state = "missing" if None in lengths_m else f"{total_m:g} m, not {limits.DISTANCE}"
        problem = f"its distance from signal {road[0]} is {state}"
        raise network.utdf.error(road[-1], problem, "Correct the links in Synchro.")
    for node in filter(network.is_side_road, road):
        notes.add(node, "a junction with no signal is left out; its traffic joins mid-block")
    return total_m


def _speed_kmh(network: Network, road: _Road) -> float:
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


def _check_street(utdf: Utdf, signals: Sequence[Signal], outbound: Direction) -> None:
    if found := arterial_break(signals, outbound):
        node, direction = found
        problem = f"no lane carries the street {direction} here, so it is not two-way"
        raise utdf.error(node, problem, "Import a two-way stretch with --nodes.")
    if not any(is_counted(signal, outbound) for signal in signals):
        problem = "the street has no volumes here or at any other signal"
        raise utdf.error(signals[0].id, problem, "Enter counts in Synchro and export again.")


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
    for signal in corridor.signals:
        note_impossible_volumes(signal, notes)
    for link in corridor.links:
        approach = corridor.signal(link.downstream).approaches[link.direction]
        if max(approach.left_bay_m or 0, approach.right_bay_m or 0) >= link.length_m:
            notes.add(link.downstream, "a bay is longer than its link, and is cut to it")
    if not corridor.field_timing:
        return
    plan = Plan("given", Status.HEURISTIC, signals=corridor.field_timing)
    for violation in check_plan(corridor, plan):
        if violation.kind == "min-green":
            remark = (
                "a field green is shorter than its pedestrian time or minimum green, "
                "which new plans must serve in every cycle"
            )
            notes.add(violation.signal, remark)
        else:
            notes.add(violation.signal, f"in the field plan, {violation.problem}", warning=True)


def _general_notes(utdf: Utdf) -> tuple[str, ...]:
    return (
        f"Imported from {utdf.path.name}. Volumes are hourly, with growth.",
        "Saturation flows are the file's ideal flows, adjusted for lane width, grade, stopping "
        "buses and area type; turns, lane use and heavy vehicles are simulated. The ranges of "
        "cycle and speed are derived from the field cycles, minimum greens and link speeds.",
        "Left out: kerbside parking, detectors, and pedestrians as traffic.",
    )
