"""A plan's greens as ring-barrier timings, on the field's phases and detectors where known."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from greenband.checker.arcs import Arc, overlap_s
from greenband.control.detection import with_every_lane_detected
from greenband.control.program_stages import runs_unchanged
from greenband.control.programmed import ROUNDING_S, programmed_timings, same_lights
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    Crossing,
    Detector,
    Green,
    Movement,
    NemaPhase,
    Plan,
    Recall,
    SignalTiming,
    Step,
    Turn,
    on_cycle,
)
from greenband.corridor.mirror import on_either_side
from greenband.traffic.phasing import Phase, Phasing, controller_groups

USUAL_WALK_S = 7.0
_Ring = list[NemaPhase]


@on_either_side
def actuated(corridor: Corridor, plan: Plan) -> Plan:
    """The plan under coordinated-actuated control. `details` names the signals that stay fixed."""
    if plan.controllers:
        return plan
    if plan.programs:
        return _with_actuated_programs(corridor, plan)
    parts = [period.plan for period in plan.schedule] or [plan]
    found = [_along_bands(corridor, part) for part in parts]
    always = set.intersection(*({timing.id for timing in timings} for timings in found))
    parts = [
        _run_by(corridor, part, [timing for timing in timings if timing.id in always])
        for part, timings in zip(parts, found, strict=True)
    ]
    converted = {signal for timing in parts[0].controllers for signal in timing.signals}
    warnings = [fixed_time_warning(t.id) for t in plan.signals if t.id not in converted]
    schedule = (replace(period, plan=p) for period, p in zip(plan.schedule, parts, strict=False))
    return replace(
        plan,
        signals=parts[0].signals,
        controllers=parts[0].controllers,
        schedule=tuple(schedule),
        details=_warned(plan, warnings),
    )


def fixed_time_warning(signal_id: str) -> str:
    return f"Signal {signal_id} runs as fixed time: its greens do not form rings and barriers."


def _along_bands(network: Corridor, plan: Plan) -> list[ControllerTiming]:
    """A controller coordinates the first of a band plan's corridors that passes it.

    Elsewhere it coordinates the phases that run parallel to the main street.
    """
    found = {timing.id: timing for timing in controller_timings(network, plan.signals)}
    for name in reversed(plan.details.get("corridors", ())):
        if street := network.streets.get(name):
            passed = (t for t in found.values() if street.positions_m.keys() & t.signals)
            own = [plan.timing(signal_id) for timing in passed for signal_id in timing.signals]
            found |= {timing.id: timing for timing in controller_timings(street, own)}
    return list(found.values())


def _with_actuated_programs(network: Corridor, plan: Plan) -> Plan:
    """A program that the network itself actuates keeps its own logic."""
    reasons = {program.id: runs_unchanged(program) for program in network.programs}
    programs = tuple(
        timing if timing.own_logic or reasons[timing.id] else replace(timing, actuated=True)
        for timing in plan.programs
    )
    warnings = [
        f"Program {timing.id} is not actuated: {reason.rstrip('.')}."
        for timing in plan.programs
        if not timing.own_logic and (reason := reasons[timing.id])
    ]
    return replace(plan, programs=programs, details=_warned(plan, warnings))


def _warned(plan: Plan, warnings: Sequence[str]) -> dict[str, Any]:
    added = {"warnings": [*plan.details.get("warnings", ()), *warnings]} if warnings else {}
    return {**plan.details, **added}


def _run_by(corridor: Corridor, plan: Plan, controllers: Sequence[ControllerTiming]) -> Plan:
    """The plan's greens gain the overlaps that the controllers are wired for."""
    signals = {timing.id: timing for timing in plan.signals}
    for shown in (t for timing in controllers for t in programmed_timings(corridor, timing)):
        if not same_lights(shown, before := signals[shown.id]):
            later_s = shown.offset_s - before.offset_s
            greens = {
                m: tuple(
                    replace(g, start_s=on_cycle(g.start_s + later_s, shown.cycle_s)) for g in own
                )
                for m, own in shown.greens.items()
            }
            signals[shown.id] = replace(before, greens=greens)
    wired = tuple(with_every_lane_detected(corridor, timing) for timing in controllers)
    return replace(plan, signals=tuple(signals.values()), controllers=wired)


def as_fixed_time(plan: Plan) -> Plan:
    """Every phase runs its whole split in every cycle."""
    schedule = tuple(replace(period, plan=as_fixed_time(period.plan)) for period in plan.schedule)
    programs = tuple(replace(timing, own_logic=False, actuated=False) for timing in plan.programs)
    return replace(plan, controllers=(), schedule=schedule, programs=programs)


@on_either_side
def controller_timings(
    corridor: Corridor, timings: Sequence[SignalTiming]
) -> tuple[ControllerTiming, ...]:
    """A timing for each controller whose greens form rings and barriers.

    Where the greens are those of a controller in the field, it is that controller unchanged.
    """
    by_signal = {timing.id: timing for timing in timings}
    found = []
    for group in controller_groups(corridor):
        own = [by_signal[p.signal.id] for p in group if p.signal.id in by_signal]
        if len(own) < len(group):
            continue
        field = next((c for c in corridor.field_controllers if own[0].id in c.signals), None)
        if field and _shows(corridor, field, own):
            found.append(field)
        elif (made := _converted(corridor, group, own, field)) and _shows(corridor, made, own):
            if field:
                made = _with_field_overlaps(made, field)
                made = replace(made, detectors=tuple(rewired(field, made.phases)))
            found.append(made)
    return tuple(found)


def _shows(
    corridor: Corridor, controller: ControllerTiming, timings: Sequence[SignalTiming]
) -> bool:
    shown = {timing.id: timing for timing in programmed_timings(corridor, controller)}
    return all(t.id in shown and same_lights(shown[t.id], t) for t in timings)


def _converted(
    corridor: Corridor,
    group: Sequence[Phasing],
    timings: Sequence[SignalTiming],
    field: ControllerTiming | None,
) -> ControllerTiming | None:
    rings: list[_Ring] = []
    for phasing, timing in zip(group, timings, strict=True):
        if not all(_own_green(timing, phase) for phase in phasing.phases):
            return None
        for barrier, block in enumerate(phasing.blocks, start=1):
            rings += [
                [
                    _nema_phase(corridor, phasing, timing, phase, barrier, field)
                    for phase in _in_running_order(timing, ring)
                ]
                for ring in block
            ]
    if not rings:
        return None
    phases = _numbered(_merged(rings), field)
    if not any(phase.coordinated for phase in phases):
        longest = max(phases, key=lambda phase: phase.split_s)
        phases = [replace(phase, coordinated=phase is longest) for phase in phases]
    # Under split phasing, the street's two directions share a ring, which can coordinate only one.
    main = {p.ring: p for p in sorted(phases, key=lambda p: p.split_s) if p.coordinated}
    phases = [replace(phase, coordinated=main.get(phase.ring) is phase) for phase in phases]
    signal = group[0].signal
    made = ControllerTiming(
        field.id if field else signal.controller or signal.id,
        tuple(timing.id for timing in timings),
        ControlMode.COORDINATED,
        0,
        tuple(phases),
    )
    if field:
        made = replace(
            _with_field_crossings(made, field),
            mode=field.mode if field.mode is ControlMode.PRETIMED else made.mode,
            reference=field.reference,
            late_yield=field.late_yield,
            simultaneous_gap=field.simultaneous_gap,
        )
    first = _in_running_order(timings[0], next(r for b in group[0].blocks for r in b))[0]
    green = _own_green(timings[0], first)
    assert green is not None
    return made.starting(made.phases[0], timings[0].offset_s + green.start_s)


def _own_green(timing: SignalTiming, phase: Phase) -> Green | None:
    """That of the phase's through movement, or else of its left turn, or of its right."""
    greens = timing.greens.get(_lead(phase), ())
    stopping = [green for green in greens if green.green_s < timing.cycle_s]
    return max(stopping, key=lambda green: (green.protected, green.green_s), default=None)


def _lead(phase: Phase) -> Movement:
    return min(phase.protected, key=lambda movement: "TLR".index(movement.turn))


def _in_running_order(timing: SignalTiming, ring: Sequence[Phase]) -> Sequence[Phase]:
    first, last = _own_green(timing, ring[0]), _own_green(timing, ring[-1])
    assert first is not None and last is not None
    gap_s = (last.start_s - first.start_s - first.split_s + ROUNDING_S) % timing.cycle_s
    return ring if gap_s <= 2 * ROUNDING_S else ring[::-1]


def _nema_phase(
    corridor: Corridor,
    phasing: Phasing,
    timing: SignalTiming,
    phase: Phase,
    barrier: int,
    field: ControllerTiming | None,
) -> NemaPhase:
    """Its ring and position are left for `_numbered`."""
    green = _own_green(timing, phase)
    assert green is not None
    shown = dict(_movements_during(phasing, timing, phase, green))
    signal, is_left = phasing.signal, phase.key.turn is Turn.LEFT
    streams = [signal.streams[movement] for movement in phase.protected + phase.permitted]
    # At a corner the street's own turns take the place of the through phases.
    course = {corridor.main_step(signal.id, way).movement for way in corridor.directions}
    turning = [p for p in phasing.place(_lead(phase))[1] if p.key.turn is Turn.LEFT]
    turning = [p for p in turning if p.key in course]
    coordinated = barrier == 1 and (phase in turning if turning else not is_left)
    held = coordinated or not course.isdisjoint(phase.protected)
    made = NemaPhase(
        protected=tuple(Step(signal.id, m) for m, protected in shown.items() if protected),
        permitted=tuple(Step(signal.id, m) for m, protected in shown.items() if not protected),
        min_green_s=min(green.green_s, max(stream.min_green_s for stream in streams)),
        yellow_s=green.yellow_s,
        all_red_s=green.all_red_s,
        number=_usual_number(corridor, signal.id, phase.key),
        barrier=barrier,
        ring=0,
        position=0,
        split_s=round(green.split_s, 3),
        coordinated=coordinated,
        recall=Recall.MAXIMUM if held else Recall.NONE,
        dual_entry=not is_left,
    )
    lead = Step(signal.id, _lead(phase))
    if field is None:
        return replace(made, crossings=tuple(_crossings(phasing, phase)))
    serving = [p for p in field.phases if lead in (p.protected if is_left else p.steps)]
    own = max(serving, key=lambda p: (lead in p.protected, p.split_s), default=None)
    if own is None:
        return replace(made, number=-made.number)  # a phase that the field does not have
    return replace(
        made,
        number=own.number,
        passage_s=own.passage_s,
        recall=made.recall if held and own.recall is Recall.NONE else own.recall,
        dual_entry=own.dual_entry,
        fixed_force_off=own.fixed_force_off,
        crossings=own.crossings,
    )


def _usual_number(corridor: Corridor, signal_id: str, key: Movement) -> int:
    """NEMA's: 2 and 6 on the main street, and each left just before the through that it crosses."""
    main = corridor.main_step(signal_id, corridor.outbound).movement.approach
    side = main.right.exit
    throughs = {main: 2, side: 4, main.opposite: 6, side.opposite: 8}
    if key.turn is Turn.LEFT:
        return throughs[key.approach.opposite] - 1
    return throughs[key.approach]


def _movements_during(
    phasing: Phasing, timing: SignalTiming, phase: Phase, green: Green
) -> Iterator[tuple[Movement, bool]]:
    """The phase's own movements, and any overlap that its green alone can account for."""
    during = Arc(green.start_s, green.green_s)

    def shared_s(other: Green) -> float:
        return overlap_s(during, Arc(other.start_s, other.green_s), timing.cycle_s)

    for movement, greens in timing.greens.items():
        covering = [g for g in greens if shared_s(g) >= green.green_s - ROUNDING_S]
        if not covering or movement in phasing.free:
            continue
        homes = [p for p in phasing.phases if movement in p.protected + p.permitted]
        if phase in homes:
            yield movement, any(g.protected for g in covering) and movement not in phase.permitted
        elif not any(shared_s(g) for p in homes if (g := _own_green(timing, p))):
            yield movement, any(g.protected for g in covering)


def _crossings(phasing: Phasing, phase: Phase) -> Iterator[Crossing]:
    """With no count of people, their time is served in every cycle."""
    for movement in phase.protected:
        stream = phasing.signal.streams[movement]
        if stream.pedestrian_s:
            walk_s = min(USUAL_WALK_S, stream.pedestrian_s)
            name, calls_ph = f"{phasing.signal.id} {movement}", stream.pedestrians_ph
            yield Crossing(name, walk_s, stream.pedestrian_s - walk_s, calls_ph, not calls_ph)


def _merged(rings: Iterable[_Ring]) -> list[_Ring]:
    """Rings that run the same phases at the same times are one."""
    kept: dict[object, _Ring] = {}
    for ring in rings:
        key = tuple((p.barrier, p.number, p.split_s, p.yellow_s, p.all_red_s) for p in ring)
        kept[key] = list(map(_both, kept.get(key, ring), ring))
    return list(kept.values())


def _both(one: NemaPhase, other: NemaPhase) -> NemaPhase:
    return replace(
        one,
        protected=tuple(dict.fromkeys(one.protected + other.protected)),
        permitted=tuple(dict.fromkeys(one.permitted + other.permitted)),
        min_green_s=max(one.min_green_s, other.min_green_s),
        crossings=tuple(dict.fromkeys(one.crossings + other.crossings)),
    )


def _numbered(rings: Sequence[_Ring], field: ControllerTiming | None) -> list[NemaPhase]:
    """Each phase keeps the field's number, ring and barrier while no other has taken them."""
    known = {phase.number: phase for phase in field.phases} if field else {}
    barriers = {p.barrier: known[p.number].barrier for r in rings for p in r if p.number in known}
    if len(set(barriers.values())) < len({ring[0].barrier for ring in rings}):
        barriers = {1: 1, 2: 2}
    phases: list[NemaPhase] = []
    for ring in rings:
        barrier, last = barriers[ring[0].barrier], max(ring, key=lambda p: p.dual_entry).number
        wanted = known[last].ring if last in known else 1 + (abs(last) > 4)
        number = _first_free(wanted, {p.ring for p in phases if p.barrier == barrier}, 1)
        for position, phase in enumerate(ring, start=1):
            taken = {p.number for p in phases}
            own = phase.number
            if own < 0 or own in taken:
                own = _first_free(
                    abs(own), taken | set(known) | {p.number for r in rings for p in r}, 9
                )
            phases.append(
                replace(phase, number=own, barrier=barrier, ring=number, position=position)
            )
    return phases


def _first_free(wanted: int, taken: set[int], lowest: int) -> int:
    return next(n for n in count(lowest) if n not in taken) if wanted in taken else wanted


def rewired(field: ControllerTiming, phases: Sequence[NemaPhase]) -> Iterator[Detector]:
    """A detector keeps those of its phases that still serve its movement, or else takes one.

    One that calls a phase which never served it, as on a free right turn, goes on calling it.
    """
    for detector in field.detectors:
        serving = [p.number for p in phases if detector.step in p.protected]
        serving += [p.number for p in phases if detector.step in p.permitted]
        apart = {p.number for p in field.phases if detector.step not in p.steps}
        kept = {*serving, *(p.number for p in phases if p.number in apart)}
        if numbers := [n for n in detector.phases if n in kept] or serving[:1]:
            yield replace(detector, phases=tuple(numbers))


def _with_field_crossings(made: ControllerTiming, field: ControllerTiming) -> ControllerTiming:
    """A crossing whose phase is gone goes with the one beside which it ran longest."""
    phases = {phase.number: phase for phase in made.phases}
    placed = {crossing for phase in made.phases for crossing in phase.crossings}
    kept = [phase for phase in field.phases if phase.number in phases]
    for lost in field.phases:
        beside_s = {p.number: _together_s(field, lost, p) for p in kept}
        if (crossings := tuple(c for c in lost.crossings if c not in placed)) and beside_s:
            host = phases[max(beside_s, key=lambda number: beside_s[number])]
            if beside_s[host.number] or set(lost.steps) & set(host.steps):
                phases[host.number] = replace(host, crossings=host.crossings + crossings)
    return replace(made, phases=tuple(phases.values()))


def _together_s(timing: ControllerTiming, one: NemaPhase, other: NemaPhase) -> float:
    a, b = (Arc(timing.starts_s[phase.number], phase.split_s) for phase in (one, other))
    return overlap_s(a, b, timing.cycle_s)


def _with_field_overlaps(made: ControllerTiming, field: ControllerTiming) -> ControllerTiming:
    """A right-turn arrow is wired to its left-turn phase, whatever the plan."""
    known = {phase.number: phase for phase in field.phases}
    phases = []
    for phase in made.phases:
        wired = known[phase.number].protected if phase.number in known else ()
        lefts = [step for step in phase.protected if step.movement.turn is Turn.LEFT]
        arrows = [
            step
            for step in wired
            for signal, left in lefts
            if step == Step(signal, left.exit.opposite.right) and step not in phase.steps
        ]
        phases.append(replace(phase, protected=(*phase.protected, *arrows)))
    return replace(made, phases=tuple(phases))
