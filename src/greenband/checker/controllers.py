"""Faults in a ring-barrier controller's settings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from greenband.checker.arcs import TOLERANCE_S
from greenband.checker.violation import Violation
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    NemaPhase,
    Plan,
    Signal,
    Step,
)


def settings_violations(corridor: Corridor, plan: Plan) -> Iterator[Violation]:
    run_by = Counter(signal for timing in plan.controllers for signal in timing.signals)
    for signal in (signal for signal, count in run_by.items() if count > 1):
        yield Violation("timing", signal, "several controllers run it")
    for timing in plan.controllers:
        for problem in settings_problems(corridor, timing):
            yield Violation("timing", next(iter(timing.signals), timing.id), problem)
    wiring = {timing.id: timing.signals for timing in plan.controllers}
    for period in plan.schedule:
        if {timing.id: timing.signals for timing in period.plan.controllers} != wiring:
            yield Violation("timing", plan.signals[0].id, "its periods have different controllers")


def without_called_crossings(signal: Signal, plan: Plan) -> Signal:
    """Less the pedestrian times for which an actuated phase would hold its green."""
    streams = dict(signal.streams)
    for timing in plan.controllers:
        if signal.id not in timing.signals or timing.mode is ControlMode.PRETIMED:
            continue
        for phase in timing.phases:
            held_s = max((crossing.time_s for crossing in phase.crossings), default=0.0)
            for movement, stream in signal.streams.items():
                if (signal.id, movement) in phase.steps and (
                    stream.pedestrian_s <= held_s + TOLERANCE_S
                ):
                    streams[movement] = replace(stream, pedestrian_s=0.0)
    return replace(signal, streams=streams)


def settings_problems(corridor: Corridor, timing: ControllerTiming) -> Iterator[str]:
    """What would keep the controller from running, each as a sentence's worth of words."""
    known = {signal.id: signal for signal in corridor.all_signals}
    if not timing.phases or not timing.signals:
        yield "it has no phases or no signals"
        return
    if unknown := [signal for signal in timing.signals if signal not in known]:
        yield f"the street has no signal {unknown[0]}"
        return
    steps = {Step(signal, m) for signal in timing.signals for m in known[signal].streams}
    numbers = Counter(phase.number for phase in timing.phases)
    places = Counter((phase.barrier, phase.ring, phase.position) for phase in timing.phases)
    for phase in timing.phases:
        if numbers[phase.number] > 1:
            yield f"phase {phase.number} is given more than once"
        if places[phase.barrier, phase.ring, phase.position] > 1:
            yield f"phase {phase.number} shares its barrier, ring and position with another"
        for signal, movement in (step for step in phase.steps if step not in steps):
            yield f"phase {phase.number} serves {movement} at signal {signal}, which has none"
        yield from _time_problems(phase)
    for detector in timing.detectors:
        signal, movement = detector.step
        if detector.step not in steps:
            yield f"a detector lies on {movement} at signal {signal}, which has none"
        if not (0 <= detector.setback_m < 1000 and 0 <= detector.length_m < 1000):
            yield f"a detector of {movement} has an impossible setback or length"
        for number in (number for number in detector.phases if number not in numbers):
            yield f"a detector of {movement} calls phase {number}, which does not exist"
    yield from _ring_problems(timing)


def _time_problems(phase: NemaPhase) -> Iterator[str]:
    times_s = [phase.yellow_s, phase.all_red_s, phase.passage_s, phase.split_s]
    times_s += [time_s for c in phase.crossings for time_s in (c.walk_s, c.clearance_s)]
    rates_valid = all(0 <= crossing.calls_ph <= 20_000 for crossing in phase.crossings)
    if not (rates_valid and all(0 <= time_s <= 600 for time_s in times_s)):
        yield f"phase {phase.number} has an impossible time or rate of calls"
    elif not 0 < phase.min_green_s <= phase.green_s + TOLERANCE_S:
        yield (
            f"the split of phase {phase.number} leaves {phase.green_s:g} s of green, "
            f"and its minimum is {phase.min_green_s:g} s"
        )
    elif phase.max_green_s is not None and not phase.min_green_s <= phase.max_green_s <= 600:
        yield f"the maximum green of phase {phase.number} is below its minimum"


def _ring_problems(timing: ControllerTiming) -> Iterator[str]:
    main = [phase for phase in timing.phases if phase.coordinated]
    if timing.mode is ControlMode.COORDINATED and not main:
        yield "it is coordinated, but none of its phases is"
    if len({phase.barrier for phase in main}) > 1:
        yield "its coordinated phases lie in different barriers"
    if timing.mode is ControlMode.COORDINATED and len({phase.ring for phase in main}) < len(main):
        yield "two of its coordinated phases lie in one ring"
    for rings in timing.barriers:
        sums_s = {ring: sum(phase.split_s for phase in phases) for ring, phases in rings.items()}
        if max(sums_s.values()) - min(sums_s.values()) > TOLERANCE_S:
            barrier = next(iter(rings.values()))[0].barrier
            each = ", ".join(f"{sum_s:g} s in ring {ring}" for ring, sum_s in sums_s.items())
            yield f"the splits of barrier {barrier} do not end together: {each}"
