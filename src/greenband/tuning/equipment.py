"""The controllers that a new plan is entered into, and what it may not change in them.

Where the field's controller is known, a plan keeps its phases, clearances, minimum greens, passage
times, overlaps, crossings and detectors. So it gains by timing alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import ceil

from greenband.control.conversion import controller_timings, rewired
from greenband.control.detection import undetected, with_every_lane_detected
from greenband.control.lights import in_conflict
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Crossing,
    NemaPhase,
    Network,
    Recall,
    Signal,
    SignalTiming,
    Step,
    Stream,
    Turn,
)

BUSY_CROSSING_PH = 20  # calls; about one cycle in three then has a walk
_LEAST_PASSAGE_S = 1.0  # a file's way to say that a phase on maximum recall has no detectors


def equipment(street: Network, timings: Sequence[SignalTiming]) -> list[ControllerTiming]:
    """The field's controllers, or else those that would show `timings`."""
    found = [c for c in street.field_controllers if _can_be_retimed(street, c)]
    known = {signal for controller in found for signal in controller.signals}
    found += [c for c in controller_timings(street, timings) if known.isdisjoint(c.signals)]
    return [_within_limits(street, with_every_lane_detected(street, each)) for each in found]


def _can_be_retimed(street: Network, field: ControllerTiming) -> bool:
    """Whether any splits are safe, and serve every movement."""
    served = {step for phase in field.phases for step in phase.steps}
    signals = [street.signal(signal_id) for signal_id in field.signals]
    return all(
        Step(signal.id, movement) in served or signal.turns_freely(movement)
        for signal in signals
        for movement, stream in signal.streams.items()
        if stream.volume_vph or stream.pedestrian_s
    ) and not any(
        one.barrier == other.barrier and one.ring != other.ring and in_conflict(one, other)
        for one, other in combinations(field.phases, 2)
    )


def _within_limits(street: Network, timing: ControllerTiming) -> ControllerTiming:
    """No time is shorter than the scenario asks, and some phase is coordinated."""
    phases = []
    for phase in timing.phases:
        streams = list(_timed_by(street, timing, phase))
        fixed_s = max((stream.fixed_green_s or 0 for stream in streams), default=0)
        uncovered_s = [
            stream.pedestrian_s
            for stream in streams
            if stream.pedestrian_s > max((c.time_s for c in phase.crossings), default=0) + 0.05
        ]
        least_s = (phase.min_green_s, fixed_s, *uncovered_s, *(s.min_green_s for s in streams))
        phases.append(
            replace(
                phase,
                min_green_s=max(least_s),
                max_green_s=max(least_s) if fixed_s else None,
                yellow_s=max((phase.yellow_s, *(stream.yellow_s for stream in streams))),
                all_red_s=max((phase.all_red_s, *(stream.all_red_s for stream in streams))),
            )
        )
    if not any(phase.coordinated for phase in phases):
        busiest = max(phases, key=lambda phase: volume_vph(street, phase))
        beside = sorted(
            (phase for phase in phases if phase.barrier == busiest.barrier),
            key=lambda phase: volume_vph(street, phase),
        )
        main = {phase.ring: phase for phase in beside}
        phases = [replace(phase, coordinated=main.get(phase.ring) is phase) for phase in phases]
    return replace(timing, phases=tuple(phases))


def _timed_by(street: Network, timing: ControllerTiming, phase: NemaPhase) -> Iterator[Stream]:
    """Its throughs and lefts that no other phase protects."""
    for step in phase.protected:
        alone = sum(step in other.protected for other in timing.phases) == 1
        if alone and step.movement.turn is not Turn.RIGHT:
            yield street.signal(step.signal).streams[step.movement]


def volume_vph(street: Network, phase: NemaPhase) -> float:
    return sum(street.signal(signal).volume_vph(movement) for signal, movement in phase.protected)


def least_split_s(street: Network, timing: ControllerTiming, phase: NemaPhase, every: bool) -> int:
    """Whole seconds. `every` asks for room for crossings that are seldom called, too."""
    field = next((c for c in street.field_controllers if c.id == timing.id), None)
    today = next((p for p in field.phases if p.number == phase.number), None) if field else None
    every |= timing.mode is ControlMode.PRETIMED
    walks_s = [
        crossing.time_s
        for crossing in phase.crossings
        if crossing.recall
        or (_is_busy(crossing, every) and not (today and today.green_s < crossing.time_s))
    ]
    return ceil(max((phase.min_green_s, *walks_s)) + phase.clearance_s - 1e-6)


def _is_busy(crossing: Crossing, every: bool) -> bool:
    return every or crossing.calls_ph >= BUSY_CROSSING_PH


def with_crossings_on_call(street: Network, every: bool) -> Network:
    """The street as the fixed-time search should see it, to give a start for actuated control.

    A crossing that needs no room in its split has no time, and clearances are rounded only once.
    """
    rooms_s = {
        step: least_split_s(street, timing, phase, every) - phase.clearance_s - 1
        for timing in street.field_controllers
        for phase in timing.phases
        for step in phase.steps
    }

    def eased(signal: Signal) -> Signal:
        streams = {}
        for movement, stream in signal.streams.items():
            seldom = 0 < stream.pedestrians_ph < BUSY_CROSSING_PH and not every
            room_s = rooms_s.get(Step(signal.id, movement), 0 if seldom else stream.pedestrian_s)
            streams[movement] = replace(stream, pedestrian_s=min(room_s, stream.pedestrian_s))
            if Step(signal.id, movement) in rooms_s:
                all_red_s = max(0, round(stream.clearance_s) - ceil(stream.yellow_s))
                streams[movement] = replace(streams[movement], all_red_s=all_red_s)
        return replace(signal, streams=streams)

    return street.with_signals(eased)


def can_gap_out(street: Network, timing: ControllerTiming, phase: NemaPhase) -> bool:
    """Whether its detectors can stand in for a maximum recall."""
    if timing.mode is ControlMode.PRETIMED or phase.max_green_s:
        return False
    if phase.recall is Recall.MAXIMUM and phase.passage_s < _LEAST_PASSAGE_S:
        return False
    extended = any(d.extends and phase.number in d.phases for d in timing.detectors)
    return extended or (phase.recall is not Recall.MAXIMUM and not phase.coordinated)


def can_be_skipped(street: Network, timing: ControllerTiming, phase: NemaPhase) -> bool:
    """Whether detectors would call it for every vehicle that needs it."""
    if phase.coordinated or phase.recall is Recall.NONE:
        return not phase.coordinated
    phases = tuple(replace(p, recall=Recall.NONE) if p is phase else p for p in timing.phases)
    return not undetected(street, replace(timing, phases=phases))


def with_lefts_beside_opposing(
    street: Network, timing: ControllerTiming, barriers: set[int]
) -> ControllerTiming:
    """Those barriers' permitted lefts run with the opposing through, as under a flashing arrow.

    In any other order of phases than the field's, a left that ended with its own through could
    meet oncoming traffic that still has green: the yellow trap.
    """
    phases = list(timing.phases)
    for step, host in _misplaced_lefts(timing, barriers):
        phases = [
            replace(p, permitted=(*(s for s in p.permitted if s != step), *[step] * (n == host)))
            if p.barrier == phases[host].barrier
            else p
            for n, p in enumerate(phases)
        ]
    moved = replace(timing, phases=tuple(phases), detectors=tuple(rewired(timing, phases)))
    return timing if tuple(phases) == timing.phases else with_every_lane_detected(street, moved)


def _misplaced_lefts(timing: ControllerTiming, barriers: set[int]) -> Iterator[tuple[Step, int]]:
    """Each with the place of the phase that serves the opposing through."""
    for phase in (phase for phase in timing.phases if phase.barrier in barriers):
        for step in (step for step in phase.permitted if step.movement.turn is Turn.LEFT):
            opposing = Step(step.signal, step.movement.approach.opposite.through)
            for n, host in enumerate(timing.phases if opposing not in phase.steps else ()):
                if host.barrier == phase.barrier and opposing in host.protected:
                    yield step, n


def can_be_reordered(street: Network, timing: ControllerTiming, barrier: int) -> bool:
    """A left that shares a lane cannot have a light of its own."""
    return len(timing.barriers) > 1 and not any(
        "L" in lane and lane != "L"
        for (signal_id, movement), _ in _misplaced_lefts(timing, {barrier})
        for lane in street.signal(signal_id).approaches[movement.approach].lanes
    )
