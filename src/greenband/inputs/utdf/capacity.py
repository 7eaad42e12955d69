"""Saturation flows, heavy vehicles and peak-hour factors.

Synchro's `SatFlow` is `IdealFlow` times factors of two kinds. Turns, lane use and heavy vehicles
happen in the simulation, so they stay out of the stated flow. Lane width, grade, stopping buses
and a business district do not, so the Highway Capacity Manual's (2000) factors for them go in.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, mode

from greenband.corridor import Corridor, Direction, Signal, Stream
from greenband.inputs import limits
from greenband.inputs.signal_columns import M_PER_FT
from greenband.inputs.utdf.junction import Junction, LaneGroup
from greenband.inputs.utdf.sections import Utdf

_IDEAL_FLOW_VPHPL = 1900.0  # Synchro's default
_STANDARD_WIDTH_FT = 12
_BUS_BLOCKAGE_S = 14.4
_BUSINESS_DISTRICT = 0.9


def with_capacity(utdf: Utdf, junctions: Sequence[Junction], corridor: Corridor) -> Corridor:
    """The street's saturation flow is its approaches' commonest; only the others state theirs."""
    flows = [
        {d: flow for d in Direction if (flow := _saturation_flow_vphpl(utdf, junction, d))}
        for junction in junctions
    ]
    street_vphpl = mode(
        own[d]
        for signal, own in zip(corridor.signals, flows, strict=False)  # the main street is first
        for way in corridor.directions
        if (d := corridor.main_step(signal.id, way).movement.approach) in own
    )
    signals = {}
    for signal, junction, own in zip(corridor.all_signals, junctions, flows, strict=True):
        approaches = {
            d: approach
            if own.get(d, street_vphpl) == street_vphpl
            else replace(approach, saturation_flow_vphpl=own[d])
            for d, approach in signal.approaches.items()
        }
        signals[signal.id] = _with_mix(utdf, junction, replace(signal, approaches=approaches))
    return replace(
        corridor.with_signals(lambda signal: signals[signal.id]), saturation_flow_vphpl=street_vphpl
    )


def _saturation_flow_vphpl(utdf: Utdf, junction: Junction, direction: Direction) -> float | None:
    """Of cars going straight, from the through lanes or, where there are none, from all."""
    groups = [(m, g) for m, g in junction.groups if m.approach == direction and g.lanes]
    chosen = [g for m, g in groups if m == direction.through] or [g for _, g in groups]
    if not chosen:
        return None
    flows = [_group_flow_vphpl(utdf, junction.node, group) for group in chosen]
    flow = round(fmean(flows, [group.lanes for group in chosen]), -1)
    if flow not in limits.SATURATION_FLOW:
        problem = f"the saturation flow of {chosen[0].column} comes to {flow:g} veh/h a lane"
        remedy = f"Correct its IdealFlow, Width or Grade to give {limits.SATURATION_FLOW}."
        raise utdf.error(junction.node, problem, remedy)
    return flow


def _group_flow_vphpl(utdf: Utdf, node: str, group: LaneGroup) -> float:
    def number(name: str) -> float:
        return utdf.lanes.record(node, name).number(group.column) or 0.0

    width_ft = number("Width") * utdf.m_per_unit / M_PER_FT or _STANDARD_WIDTH_FT
    grade_pct = utdf.links.record(node, "Grade").number(group.column[:2]) or number("Grade")
    district = utdf.lanes.record(node, "CBD")  # one cell for the node, in any column
    in_district = any(district.number(c) for c in district.cells.keys() - {"RECORDNAME", "INTID"})
    return (
        (number("IdealFlow") or _IDEAL_FLOW_VPHPL)
        * (1 + (width_ft - _STANDARD_WIDTH_FT) / 30)
        * (1 - grade_pct / 200)
        * (1 - _BUS_BLOCKAGE_S * number("BusStops") / 3600 / group.lanes)
        * (_BUSINESS_DISTRICT if in_district else 1)
    )


def _with_mix(utdf: Utdf, junction: Junction, signal: Signal) -> Signal:
    streams = {
        movement: _mixed(utdf, junction.node, junction.groups_of(movement), stream)
        for movement, stream in signal.streams.items()
    }
    return replace(signal, streams=streams)


def _mixed(utdf: Utdf, node: str, groups: Sequence[LaneGroup], stream: Stream) -> Stream:
    """Columns that make one movement, such as a U-turn and a left, weigh by their volumes."""

    def number(name: str, group: LaneGroup, allowed: limits.Range, default: float) -> float:
        value = utdf.lanes.record(node, name).number(group.column)
        if value is not None and value not in allowed:
            raise utdf.error(node, f"{name} of {group.column} is {value:g}", f"Give {allowed}.")
        return default if value is None else value

    if not groups:
        return stream
    volumes_vph = [group.volume_vph for group in groups]
    weights = volumes_vph if any(volumes_vph) else None
    heavy_pct = fmean([number("HeavyVehicles", g, limits.HEAVY, 0) for g in groups], weights)
    peaking = fmean([1 / number("PHF", g, limits.PEAK_HOUR_FACTOR, 1) for g in groups], weights)
    return replace(
        stream, heavy_share=round(heavy_pct / 100, 4), peak_hour_factor=round(1 / peaking, 3)
    )
