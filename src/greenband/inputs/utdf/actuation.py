"""A controller's ring-barrier settings and detectors, as the field runs them.

The file says neither whether calls lock nor whether phases must gap out together. Its own mean
greens, `ActGreen`, are those of locking calls and of separate gap-outs, so the import takes both.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from greenband.checker.controllers import settings_problems
from greenband.control.detection import undetected, with_every_lane_detected
from greenband.control.programmed import (
    ROUNDING_S,
    programmed_conflict,
    programmed_timings,
    same_lights,
)
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    Crossing,
    Detector,
    NemaPhase,
    OffsetReference,
    Recall,
    Step,
)
from greenband.inputs.utdf.controllers import Controller, controller_of
from greenband.inputs.utdf.greens import rights_of_way
from greenband.inputs.utdf.junction import Junction
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.retiming import Served
from greenband.inputs.utdf.sections import Record, Section, Utdf

# The file's codes.
MODES = (ControlMode.PRETIMED, ControlMode.FREE, ControlMode.SEMI_ACTUATED, ControlMode.COORDINATED)
REFERENCES = (
    OffsetReference.LAST_GREEN,
    OffsetReference.YELLOW,
    OffsetReference.RED,
    OffsetReference.FIRST_GREEN,
)
RECALLS = (Recall.NONE, Recall.MINIMUM, Recall.MINIMUM, Recall.MAXIMUM, Recall.MINIMUM)
PEDESTRIAN_RECALLS = (2, 4)  # the second rests in walk
_CALL_ONLY, _EXTEND_ONLY = 1, 2
_MOST_DETECTORS = 5
_USUAL_BRP = [
    f"{b + later}{ring}{p}" for later in (0, 2) for ring in "12" for b in (1, 2) for p in "12"
]
_MUCH_LONGER = 1.25


class UnusableError(Exception):
    """Why a controller's settings cannot be kept."""


def field_controllers(
    utdf: Utdf,
    corridor: Corridor,
    junctions: Sequence[Junction],
    served: Mapping[str, Served],
    notes: Notes,
) -> tuple[ControllerTiming, ...]:
    """A controller is kept only if its whole splits show exactly the field timing."""
    groups: dict[str, list[Junction]] = {}
    for junction in junctions if corridor.field_timing else ():
        name = corridor.signal(junction.node).controller or junction.node
        groups.setdefault(name, []).append(junction)
    kept = []
    for name, own in groups.items():
        controller = controller_of(utdf, own[0].node)
        assert controller is not None
        try:
            timing = _timing(utdf, name, controller, own, served)
            _verify(corridor, timing)
        except UnusableError as error:
            for junction in own if controller.control_type else ():
                remark = f"the field plan runs as fixed time, which may wrong it, because {error}"
                notes.add(junction.node, remark, warning=True)
                _note_early_greens(corridor, junction.node, served, controller, notes)
            continue
        for node in {detector.step.signal: None for detector in timing.detectors}:
            if not _places_detectors(utdf, node):
                notes.add(node, "the file places no detectors, so each lies at the stop line")
        for step in undetected(corridor, timing):
            notes.add(step.signal, "a lane that calls no phase is given a stop-line detector")
        for junction in own if len(own) < len(controller.nodes) else ():
            remark = "the controller also runs a node off the street, whose phases run in full"
            notes.add(junction.node, remark)
        kept.append(with_every_lane_detected(corridor, timing, locking=True))
    return tuple(kept)


def _note_early_greens(
    corridor: Corridor,
    node: str,
    served: Mapping[str, Served],
    controller: Controller,
    notes: Notes,
) -> None:
    """An actuated signal hands the time that other phases leave unused to the main street."""
    main = (corridor.main_step(node, way).movement for way in corridor.directions)
    phases = (
        controller.phases[n] for m in main if m in served[node] for n in served[node][m].phases
    )
    if any(phase.actuated_green_s > _MUCH_LONGER * phase.green.green_s for phase in phases):
        remark = (
            f"actuation gives the main street over {_MUCH_LONGER - 1:.0%} more green than its "
            "split, so the fixed-time copy makes today's plan look worse than it is"
        )
        notes.add(node, remark, warning=True)


def stated_controller(
    utdf: Utdf, controller: Controller, junctions: Sequence[Junction], served: Mapping[str, Served]
) -> ControllerTiming:
    """As the file has it, sound or not. Without BRP, its phases take NEMA's usual places."""
    if not utdf.phases.record(controller.id, "BRP").cells:
        usual = Record("", {f"D{number}": place for number, place in enumerate(_USUAL_BRP, 1)})
        records = {controller.id: {**utdf.phases.records[controller.id], "brp": usual}}
        utdf = replace(utdf, phases=Section(records))
    return _timing(utdf, controller.id, controller, junctions, served)


def _verify(corridor: Corridor, timing: ControllerTiming) -> None:
    if problem := next(settings_problems(corridor, timing), None):
        raise UnusableError(problem)
    if conflict := programmed_conflict(corridor, timing):
        raise UnusableError(conflict)
    field = {timing.id: timing for timing in corridor.field_timing}
    if not all(same_lights(t, field[t.id]) for t in programmed_timings(corridor, timing)):
        raise UnusableError("its rings and barriers do not give the greens in the file")


def _coded(choices: Sequence[object], code: float | None, name: str) -> int:
    if (code or 0) not in range(len(choices)):
        raise UnusableError(f"its {name} has the unknown code {code:g}")
    return int(code or 0)


def _timing(
    utdf: Utdf,
    name: str,
    controller: Controller,
    junctions: Sequence[Junction],
    served: Mapping[str, Served],
) -> ControllerTiming:
    def setting(record: str) -> float | None:
        return utdf.timeplans.record(controller.id, record).number()

    mode = MODES[_coded(MODES, controller.control_type, "control type")]
    main = divmod(int(setting("Reference Phase") or 0), 100)  # 206 is phases 2 and 6
    on_street = tuple(junction.node for junction in junctions)
    rights = [
        (number, Step(node, movement), protected)
        for node in on_street
        for movement, number, protected in rights_of_way(served[node], controller)
    ]
    # Nobody here can call the phases of a node that is not simulated.
    elsewhere = {
        cell
        for node in controller.nodes
        for record in ("DetectPhase1", "DetectPhase2")
        for cell in utdf.lanes.record(node, record).cells.values()
        if node not in on_street
    }
    phases = []
    for number in controller.phases:
        own = [(step, protected) for n, step, protected in rights if n == number]
        phase = _phase(utdf, name, controller, number, own)
        recall = Recall.MAXIMUM if number in elsewhere else phase.recall
        phases.append(replace(phase, coordinated=phase.number in main, recall=recall))
    phases.sort(key=lambda phase: (phase.barrier, phase.ring, phase.position))
    code = setting("Referenced To")
    timing = ControllerTiming(
        name,
        on_street,
        mode,
        controller.offset_s,
        tuple(phases),
        tuple(d for junction in junctions for d in _detectors(utdf, junction, phases, served)),
        REFERENCES[int(code)] if code in range(len(REFERENCES)) and code else REFERENCES[0],
        late_yield=bool(setting("Yield")),
        simultaneous_gap=False,
    )
    # The phases' own times say where the cycle lies, whatever the reference is taken to mean.
    start_s = controller.phases[str(phases[0].number)].green.start_s + controller.offset_s
    placed = timing.starting(phases[0], start_s)
    return timing if abs(placed.offset_s - timing.offset_s) < ROUNDING_S / 10 else placed


def _phase(
    utdf: Utdf, name: str, controller: Controller, number: str, own: Sequence[tuple[Step, bool]]
) -> NemaPhase:
    def setting(record: str) -> float | None:
        return utdf.phases.record(controller.id, record).number(f"D{number}")

    green, place = controller.phases[number].green, setting("BRP")
    if not place or not 111 <= place <= 999:
        raise UnusableError("the file does not give its rings and barriers")
    recall = _coded(RECALLS, setting("Recall"), "recall")
    crossing = Crossing(
        f"{name} phase {number}",
        setting("Walk") or 0.0,
        setting("DontWalk") or 0.0,
        setting("PedCalls") or 0.0,
        recall in PEDESTRIAN_RECALLS,
    )
    protected = tuple(dict.fromkeys(step for step, has_priority in own if has_priority))
    passage_s = setting("VehExt")
    return NemaPhase(
        protected,
        tuple(dict.fromkeys(step for step, _ in own if step not in protected)),
        min(max(controller.phases[number].min_green_s, 1.0), green.green_s),
        green.yellow_s,
        green.all_red_s,
        int(number),
        barrier=int(place) // 100,
        ring=int(place) // 10 % 10,
        position=int(place) % 10,
        split_s=round(green.split_s, 3),
        passage_s=NemaPhase.passage_s if passage_s is None else passage_s,
        recall=RECALLS[recall],
        dual_entry=bool(setting("DualEntry")),
        fixed_force_off=setting("InhibitMax") != 0,
        crossings=(crossing,) if crossing.time_s else (),
    )


def _places_detectors(utdf: Utdf, node: str) -> bool:
    record = utdf.lanes.record(node, "numDetects")
    return any(map(record.number, record.cells.keys() - {"RECORDNAME", "INTID"}))


def _detectors(
    utdf: Utdf, junction: Junction, phases: Sequence[NemaPhase], served: Mapping[str, Served]
) -> Iterator[Detector]:
    """A node that places no detector at all gets a usual one wherever a lane calls a phase."""
    in_use = {phase.number for phase in phases}
    found: dict[Detector, None] = {}
    for movement, group in junction.groups:

        def setting(record: str, column: str = group.column) -> float | None:
            return utdf.lanes.record(junction.node, record).number(column)

        listed = (setting(f"DetectPhase{index}") for index in range(1, 5))
        numbers = tuple(dict.fromkeys(int(n) for n in listed if n and n in in_use))
        if not (group.lanes and numbers and movement in served[junction.node]):
            continue
        if not _places_detectors(utdf, junction.node):
            found[Detector(Step(junction.node, movement), numbers, locking=True)] = None
        for index in range(1, 1 + int(min(setting("numDetects") or 0, _MOST_DETECTORS))):
            kind = setting(f"DetectType{index}")
            setback_m, length_m = (
                round(max(setting(f"{record}{index}") or 0, 0) * utdf.m_per_unit, 1)
                for record in ("DetectPos", "DetectSize")
            )
            step, uses = Step(junction.node, movement), (kind != _EXTEND_ONLY, kind != _CALL_ONLY)
            found[Detector(step, numbers, setback_m, length_m, *uses, locking=True)] = None
    yield from found
