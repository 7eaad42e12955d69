"""One node as a Signal, with the timing that it runs today."""

from collections.abc import Mapping
from dataclasses import replace

from greenband.corridor import Approach, Direction, Movement, Signal, SignalTiming, Stream
from greenband.inputs import limits
from greenband.inputs.left_turns import warranted_phasing
from greenband.inputs.signals import CROSSING
from greenband.inputs.utdf.approaches import read_approaches
from greenband.inputs.utdf.controllers import Controller, controller_of
from greenband.inputs.utdf.greens import Service, field_greens, services
from greenband.inputs.utdf.junction import Junction
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.retiming import exclusive_phases, left_phasing, timed_streams
from greenband.inputs.utdf.sections import Utdf


def read_signal(
    utdf: Utdf,
    junction: Junction,
    outbound: Direction,
    speeds_kmh: Mapping[Direction, float],
    notes: Notes,
) -> tuple[Signal, SignalTiming | None]:
    return read_phased_signal(utdf, junction, outbound, speeds_kmh, notes)[:2]


def read_phased_signal(
    utdf: Utdf,
    junction: Junction,
    outbound: Direction,
    speeds_kmh: Mapping[Direction, float],
    notes: Notes,
) -> tuple[Signal, SignalTiming | None, Mapping[Movement, Service]]:
    """With the phases that serve each movement."""
    node = junction.node
    sides = (outbound.left.exit, outbound.right.exit)
    crossing = [d for d in sides if d not in speeds_kmh]  # at a corner, one is the street's own
    name = " / ".join(
        dict.fromkeys(leg.name for d in crossing if (leg := junction.legs.get(d)) and leg.name)
    )
    approaches = read_approaches(utdf, junction, speeds_kmh, notes)
    volumes_vph = {m: sum(group.volume_vph for group in junction.groups_of(m)) for m in Movement}
    controller = controller_of(utdf, node)
    served = services(junction, approaches, controller) if controller and controller.phases else {}
    usable = controller and controller.cycle_s in limits.CYCLE and field_greens(served, controller)
    if controller is None or not usable:
        remark = "the file has no usable timing, so the street has no field plan"
        notes.add(node, f"{remark}, and minimum greens here are defaults", warning=True)
        return _untimed(Signal(node, approaches, {}, name), volumes_vph), None, {}
    if not any(side in approaches for side in sides):
        _add_crossing(node, sides, approaches, served, controller, notes)
    _note_control(node, served, controller, notes)
    greens = field_greens(served, controller)
    phased = {
        d: replace(approach, left_phasing=left_phasing(served, greens, controller, d))
        for d, approach in approaches.items()
    }
    streams = timed_streams(served, controller, volumes_vph)
    shared = controller.id if len(controller.nodes) > 1 else None
    timing = SignalTiming(node, controller.cycle_s, controller.offset_s, greens)
    return Signal(node, phased, streams, name, shared), timing, served


def _untimed(signal: Signal, volumes_vph: Mapping[Movement, float]) -> Signal:
    streams = {m: Stream(volumes_vph[m]) for m in Movement if signal.lane_count(m)}
    signal = replace(signal, streams=streams)
    approaches = {
        direction: replace(approach, left_phasing=warranted_phasing(signal, direction))
        for direction, approach in signal.approaches.items()
    }
    return replace(signal, approaches=approaches)


def _add_crossing(
    node: str,
    sides: tuple[Direction, Direction],
    approaches: dict[Direction, Approach],
    served: dict[Movement, Service],
    controller: Controller,
    notes: Notes,
) -> None:
    """With no side street to hold its phase, a new plan would never stop for the crossing."""
    if unused := exclusive_phases(served, controller):
        crossing = max(unused, key=lambda number: controller.phases[number].pedestrian_s)
        for side in sides:
            approaches[side] = CROSSING
            served[side.through] = Service(protected=(crossing,))
        notes.add(node, "a crossing signal is entered as a side street with no traffic")


def _note_control(
    node: str, served: Mapping[Movement, Service], controller: Controller, notes: Notes
) -> None:
    if len(controller.nodes) == 1 and exclusive_phases(served, controller):
        remark = (
            "a phase serves no vehicle (pedestrians alone, or transit); the field plan keeps its "
            "time, but new plans leave it out, which flatters them"
        )
        notes.add(node, remark, warning=True)
