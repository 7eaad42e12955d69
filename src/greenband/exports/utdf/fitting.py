"""Put a plan's greens on a controller in the field, changing as little of it as will do.

First only its offset is moved. Next its own phases are retimed and reordered. Last comes the
general conversion, which may regroup the rings and take spare phases.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from greenband.checker.controllers import settings_problems
from greenband.control.conversion import controller_timings
from greenband.control.programmed import ROUNDING_S, joined, programmed_timings, same_lights
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    Green,
    NemaPhase,
    Recall,
    SignalTiming,
    Step,
    Turn,
    on_cycle,
)

Spans = Mapping[int, Green]  # each phase's split, with its start on the system clock
_Greens = Mapping[Step, Sequence[Green]]  # on the system clock


class UnfitError(Exception):
    """Why a controller cannot show a plan."""


def fitted(
    corridor: Corridor,
    field: ControllerTiming,
    timings: Sequence[SignalTiming],
    planned: ControllerTiming | None,
    spare: Sequence[int],
) -> ControllerTiming:
    """`planned` is the plan's own controller, if it is actuated. `spare` phases are not in use."""
    cycle_s = timings[0].cycle_s
    greens = {
        Step(timing.id, movement): [
            replace(green, start_s=on_cycle(timing.offset_s + green.start_s, cycle_s))
            for green in joined(own, cycle_s)
        ]
        for timing in timings
        for movement, own in timing.greens.items()
        if own and not corridor.signal(timing.id).turns_freely(movement)
    }
    converted = planned or _converted(corridor, field, timings)
    for shape, spans in _candidates(field, converted, greens, cycle_s, spare):
        timing = _rewired(shape, spans, greens, cycle_s)
        timing = timing and _controlled(timing, spans, field, converted, planned)
        if timing and _shows(corridor, timing, timings):
            _check_minimum_greens(field, timing)
            return timing
    raise UnfitError("the plan's greens do not form rings and barriers on its phases")


def spans_of(timing: ControllerTiming) -> Spans:
    return {
        phase.number: Green(
            on_cycle(timing.offset_s + timing.local_start_s(phase), timing.cycle_s),
            phase.green_s,
            phase.yellow_s,
            phase.all_red_s,
        )
        for phase in timing.phases
    }


def lead_step(phase: NemaPhase) -> Step:
    """What the phase is for: a through movement, or else a turn."""
    return min(phase.steps, key=lambda s: (s not in phase.protected, "TLR".index(s.movement.turn)))


def _converted(
    corridor: Corridor, field: ControllerTiming, timings: Sequence[SignalTiming]
) -> ControllerTiming | None:
    signals = tuple(corridor.signal(timing.id) for timing in timings)
    alone = replace(corridor, signals=signals, branches=(), field_controllers=(field,))
    return next(iter(controller_timings(alone, timings)), None)


def _candidates(
    field: ControllerTiming,
    converted: ControllerTiming | None,
    greens: _Greens,
    cycle_s: float,
    spare: Sequence[int],
) -> Iterator[tuple[ControllerTiming, Spans]]:
    own = {p.number: span for p in field.phases if (span := _span(p, greens))}
    for phase in field.phases if abs(field.cycle_s - cycle_s) < ROUNDING_S else ():
        if phase.number in own:
            moved = field.starting(phase, own[phase.number].start_s)
            yield moved, spans_of(moved)
    groupings = [{phase.number: phase.barrier for phase in field.phases}]
    if converted:
        barriers = {step: phase.barrier for phase in converted.phases for step in phase.steps}
        groupings.append(
            {
                p.number: barriers.get(lead_step(p), 1) if p.steps else p.barrier
                for p in field.phases
            }
        )
    for grouping in groupings if all(p.number in own for p in field.phases if p.steps) else ():
        if retimed := _retimed(field, own, grouping, cycle_s):
            yield retimed, spans_of(retimed)
    if idle := [phase.number for phase in field.phases if not phase.steps]:
        raise UnfitError(
            f"the plan leaves no time for phase {idle[0]}, which serves pedestrians, transit or "
            "another node"
        )
    if converted:
        numbered = _on_spare_phases(converted, field, spare)
        yield numbered, spans_of(numbered)


def _span(phase: NemaPhase, greens: _Greens) -> Green | None:
    """The shortest green of the movements that the phase is for. The longer ones are overlaps."""
    if not phase.steps:
        return None
    steps = [s for s in phase.protected if _turns_right(phase) or s.movement.turn != Turn.RIGHT]
    found = [green for step in steps for green in greens.get(step, ()) if green.protected]
    if not phase.protected:
        found = [green for step in phase.permitted for green in greens.get(step, ())]
    return min(found, key=lambda green: green.green_s, default=None)


def _retimed(
    field: ControllerTiming, spans: Spans, barriers: Mapping[int, int], cycle_s: float
) -> ControllerTiming | None:
    """The same phases in the same rings, in the order in which the plan runs them."""
    placed = sorted(
        (replace(phase, barrier=barriers[phase.number]) for phase in field.phases),
        key=lambda phase: (phase.barrier, phase.ring, phase.position),
    )
    phases: list[NemaPhase] = []
    for _, between in groupby(placed, lambda phase: phase.barrier):
        rings = [list(ring) for _, ring in groupby(between, lambda phase: phase.ring)]
        busy = [_in_order(ring, spans, cycle_s) for ring in rings if all(p.steps for p in ring)]
        idle = [ring for ring in rings if not all(phase.steps for phase in ring)]
        if not busy or any(len(ring) > 1 for ring in idle):
            return None
        # A phase without vehicles that has a ring to itself runs beside the others, as before.
        length_s = round(sum(phase.split_s for phase in busy[0]), 3)
        phases += [phase for ring in busy for phase in ring]
        phases += [replace(alone, split_s=length_s) for (alone,) in idle]
    timing = replace(field, phases=tuple(phases))
    return timing.starting(phases[0], spans[phases[0].number].start_s)


def _in_order(ring: Sequence[NemaPhase], spans: Spans, cycle_s: float) -> list[NemaPhase]:
    ends_s = [spans[phase.number].start_s + spans[phase.number].split_s for phase in ring]
    starts_s = [spans[phase.number].start_s for phase in ring]
    opening = (at_s for at_s in starts_s if not any(_same(at_s, end, cycle_s) for end in ends_s))
    first_s = next(opening, starts_s[0])
    ordered = sorted(ring, key=lambda p: on_cycle(spans[p.number].start_s - first_s, cycle_s))
    positions = [phase.position for phase in ring]
    if len(set(positions)) < len(ring):
        positions = list(range(1, len(ring) + 1))
    return [
        replace(
            phase,
            position=position,
            split_s=round(spans[phase.number].split_s, 3),
            yellow_s=spans[phase.number].yellow_s,
            all_red_s=spans[phase.number].all_red_s,
        )
        for phase, position in zip(ordered, positions, strict=True)
    ]


def _same(one_s: float, other_s: float, cycle_s: float) -> bool:
    return (one_s - other_s + ROUNDING_S / 2) % cycle_s < ROUNDING_S


def _on_spare_phases(
    converted: ControllerTiming, field: ControllerTiming, spare: Sequence[int]
) -> ControllerTiming:
    """A new phase may part two nodes that share one, replace an overlap, or serve a right turn.

    Anything else would need a signal head that the junction does not have.
    """
    known = {phase.number: phase for phase in field.phases}
    arrows = Counter(step for phase in field.phases for step in phase.protected)
    free, numbers = list(spare), dict[int, int]()
    # Right turns choose last, since they only ride on the phases that they had.
    for phase in sorted(converted.phases, key=lambda p: (_turns_right(p), p.number not in known)):
        signal, movement = step = lead_step(phase)
        serving = known[phase.number].steps if phase.number in known else ()
        own = [phase.number] * (step in serving) + [n for n in known if step in known[n].protected]
        number = next((n for n in own if n not in numbers.values()), None)
        has_head = _turns_right(phase) or arrows[step] >= (1 if len(field.signals) > 1 else 2)
        if number is None and not has_head:
            raise UnfitError(f"it has no phase of its own for {movement} at node {signal}")
        if number is None and not free:
            raise UnfitError(f"the file has no spare phase for {movement} at node {signal}")
        numbers[phase.number] = number or free.pop(0)
    phases = (replace(phase, number=numbers[phase.number]) for phase in converted.phases)
    return replace(converted, phases=tuple(phases))


def _turns_right(phase: NemaPhase) -> bool:
    return lead_step(phase).movement.turn == Turn.RIGHT


def _rewired(
    timing: ControllerTiming, spans: Spans, greens: _Greens, cycle_s: float
) -> ControllerTiming | None:
    """Each movement keeps its phases if they show its greens, and else takes those that do."""
    wiring: dict[int, dict[Step, bool]] = {
        phase.number: {step: step in phase.protected for step in phase.steps if step not in greens}
        for phase in timing.phases
    }
    for step, own in greens.items():
        for green in own:
            choices = _choices(timing, step, green, spans, cycle_s)
            numbers = next((c for c in choices if _makes(green, c, spans, cycle_s)), None)
            if numbers is None:
                return None
            for number in numbers:  # an arrow may lie within the same turn's permitted green
                wiring[number][step] = green.protected or wiring[number].get(step, False)
    phases = (
        replace(
            phase,
            protected=tuple(step for step, arrow in wiring[phase.number].items() if arrow),
            permitted=tuple(step for step, arrow in wiring[phase.number].items() if not arrow),
        )
        for phase in timing.phases
    )
    return replace(timing, phases=tuple(phases))


def _choices(
    timing: ControllerTiming, step: Step, green: Green, spans: Spans, cycle_s: float
) -> Iterator[list[int]]:
    """Sets of phases that lie within a green, the most natural first."""

    def inside(span: Green) -> bool:
        late_s = (span.start_s - green.start_s + ROUNDING_S) % cycle_s
        return green.green_s >= cycle_s or late_s + span.green_s <= green.green_s + 2 * ROUNDING_S

    phases = [phase for phase in timing.phases if inside(spans[phase.number])]
    yield [phase.number for phase in phases if step in phase.steps]
    approach = step.movement.approach
    filters = step.movement.turn == Turn.LEFT and not green.protected
    host = Step(step.signal, (approach.opposite if filters else approach).through)
    for phase in sorted(phases, key=lambda phase: host not in phase.steps):
        yield [phase.number]
    for ring in sorted({phase.ring for phase in phases}):
        yield [phase.number for phase in phases if phase.ring == ring]


def _makes(green: Green, numbers: Collection[int], spans: Spans, cycle_s: float) -> bool:
    shown = joined([replace(spans[n], protected=green.protected) for n in numbers], cycle_s)
    return (
        len(shown) == 1
        and (_same(shown[0].start_s, green.start_s, cycle_s) or green.green_s >= cycle_s)
        and all(
            abs(getattr(shown[0], time) - getattr(green, time)) < ROUNDING_S / 2
            for time in ("green_s", "yellow_s", "all_red_s")
        )
    )


def _controlled(
    timing: ControllerTiming,
    spans: Spans,
    field: ControllerTiming,
    converted: ControllerTiming | None,
    planned: ControllerTiming | None,
) -> ControllerTiming | None:
    """With the plan's recalls, and the offset counted from the file's reference.

    A fixed-time plan puts every phase on maximum recall, which is how it was evaluated.
    """
    models = {phase.number: _counterpart(phase, converted) for phase in timing.phases if converted}
    mode: ControlMode = (
        field.mode if field.mode is ControlMode.PRETIMED else ControlMode.COORDINATED
    )
    references = [[n for n, model in models.items() if model and model.coordinated]]
    references.insert(bool(planned), [p.number for p in field.phases if p.coordinated])
    for numbers in references:
        phases = []
        for phase in timing.phases:
            recall = phase.recall if mode is ControlMode.PRETIMED else Recall.MAXIMUM
            if planned:
                recall = (models[phase.number] or phase).recall
            # The file can name two reference phases.
            phases.append(replace(phase, recall=recall, coordinated=phase.number in numbers[:2]))
        main = [phase for phase in phases if phase.coordinated]
        in_one_barrier = len({phase.barrier for phase in main}) <= 1
        in_own_rings = len({phase.ring for phase in main}) == len(numbers[:2])
        if in_one_barrier and in_own_rings and (main or mode is ControlMode.PRETIMED):
            mode = planned.mode if planned else mode
            result = replace(timing, mode=mode, reference=field.reference, phases=tuple(phases))
            return result.starting(phases[0], spans[phases[0].number].start_s)
    return None


def _counterpart(phase: NemaPhase, other: ControllerTiming) -> NemaPhase | None:
    serving = [p for p in other.phases if phase.steps and lead_step(phase) in p.steps]
    same = [p for p in other.phases if p.number == phase.number and (p in serving or not p.steps)]
    return next(iter(same + [p for p in serving if lead_step(phase) in p.protected]), None)


def _shows(corridor: Corridor, timing: ControllerTiming, timings: Sequence[SignalTiming]) -> bool:
    """Minimum greens are judged apart, so that a refusal can name them."""
    lenient = tuple(replace(p, min_green_s=min(p.min_green_s, p.green_s)) for p in timing.phases)
    if any(settings_problems(corridor, replace(timing, phases=lenient, detectors=()))):
        return False
    shown = {own.id: own for own in programmed_timings(corridor, timing)}
    return all(shows(shown[planned.id], planned) for planned in timings)


def shows(shown: SignalTiming, planned: SignalTiming) -> bool:
    """Whether every movement that the plan times has the plan's greens."""
    greens = {m: own for m, own in shown.greens.items() if planned.greens.get(m)}
    return same_lights(replace(shown, greens=greens), planned)


def _check_minimum_greens(field: ControllerTiming, timing: ControllerTiming) -> None:
    least_s = {phase.number: phase.min_green_s for phase in field.phases}
    for phase in timing.phases:
        if phase.green_s < least_s.get(phase.number, 0) - ROUNDING_S / 2:
            raise UnfitError(
                f"phase {phase.number} would get {phase.green_s:g} s of green, and its MinGreen "
                f"is {least_s[phase.number]:g} s"
            )
