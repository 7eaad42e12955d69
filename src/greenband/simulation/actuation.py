"""A timing as a program for SUMO's gap-based controller.

The gap rule is spelt out on detectors of our own. SUMO's built-in one ignores permitted lefts,
which then starve, and cannot skip a left-turn stage that nobody waits for.
"""

from collections.abc import Collection, Iterator
from math import ceil
from xml.etree import ElementTree as ET

from greenband.control.detection import advance_setback_m
from greenband.corridor import Actuation, Movement, Signal, SignalTiming, Turn
from greenband.simulation.layout import Layout, Road
from greenband.simulation.phases import PROGRAM_ID, on_whole_steps, phases
from greenband.simulation.xml_files import add

_CALL_ZONE_M = 30.0
_UNREPORTED = {"period": 86400, "file": "NUL", "friendlyPos": "true"}


def add_actuated_program(
    parent: ET.Element, layout: Layout, timing: SignalTiming, actuation: Actuation
) -> None:
    """Each stage runs from its minimum green until every lane has a gap, or to the plan's green."""
    signal, heads = layout.corridor.signal(timing.id), layout.signal_heads(timing.id)
    light = layout.junction(timing.id)
    logic = ET.Element("tlLogic", id=light, type="actuated", programID=PROGRAM_ID, offset="0")
    cycle = phases(layout, on_whole_steps(timing))
    elements = [add(logic, "phase", duration=p.duration_s, state=p.state) for p in cycle]
    stages = [number for number, phase in enumerate(cycle) if not phase.clearing]
    for number, following in zip(stages, stages[1:] + stages[:1], strict=True):
        phase, before = cycle[number], cycle[number - 1]
        changes = zip(heads, phase.state, cycle[following].state, strict=True)
        ending = [head for head, now, then in changes if now in "Gg" and then not in ("G", now)]
        ending = [head for head in ending if not signal.turns_freely(head)]
        if not ending:
            continue
        shortest_s = ceil(max(signal.streams[head].shortest_green_s for head in ending))
        elements[number].set("minDur", f"{min(shortest_s, phase.duration_s):g}")
        elements[number].set("maxDur", f"{phase.duration_s:g}")
        extending = [  # a left with an arrow of its own does not hold the through green
            head
            for head, now in zip(heads, phase.state, strict=True)
            if head in ending and (now == "G" or not any(g.protected for g in timing.greens[head]))
        ]
        gaps = []
        for road, lane in _lanes(layout, signal, extending):
            setback_m = advance_setback_m(actuation.detector_gap_s, road.speed_ms, shortest_s)
            position_m = max(0.0, road.segments[-1].length_m - setback_m)
            name = f"gap{number}.{lane}"
            add(parent, "inductionLoop", id=name, lane=lane, pos=position_m, **_UNREPORTED)
            gaps.append(f"(z:{name} > {actuation.max_gap_s:g})")
        elements[(number + 1) % len(cycle)].set("earlyTarget", " and ".join(gaps) or "1")
        after_all_red = before.clearing and "G" not in before.state
        if after_all_red and len(stages) > 2 and all(_may_wait(signal, head) for head in ending):
            calls = _add_call_detectors(parent, _lanes(layout, signal, ending))
            elements[number - 1].set("next", f"{number} {following}")
            elements[number].set("finalTarget", " or ".join(calls))
            elements[following].set("finalTarget", "1")
    parent.append(logic)


def _may_wait(signal: Signal, movement: Movement) -> bool:
    """An opposed left turn in lanes of its own, with no crossing to serve, needs a call."""
    lanes = signal.approaches[movement.approach].lanes
    return (
        movement.turn is Turn.LEFT
        and lanes.count("L") == signal.lane_count(movement)
        and movement.approach.opposite.through in signal.streams
        and not signal.streams[movement].pedestrian_s
    )


def _lanes(
    layout: Layout, signal: Signal, movements: Collection[Movement]
) -> Iterator[tuple[Road, str]]:
    for direction, approach in signal.approaches.items():
        road = layout.road_into(signal.id, direction)
        for slot, turns in enumerate(approach.lanes):
            if any(Movement(direction + turn) in movements for turn in turns):
                yield road, f"{road.segments[-1].edge}_{road.segments[-1].lane_index(slot)}"


def _add_call_detectors(parent: ET.Element, lanes: Iterator[tuple[Road, str]]) -> Iterator[str]:
    """Presence detectors at the stop line; gives SUMO's expression for each being occupied."""
    for road, lane in lanes:
        end_m = road.segments[-1].length_m
        place = {"lane": lane, "pos": max(0.0, end_m - _CALL_ZONE_M), "endPos": end_m}
        add(parent, "laneAreaDetector", id=f"call.{lane}", **place, **_UNREPORTED)
        yield f"a:call.{lane}"
