"""Which lanes a detector lies in, and detectors for lanes that could otherwise wait for ever."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    Detector,
    Movement,
    NemaPhase,
    Recall,
    RightTurn,
    Signal,
    Step,
    Turn,
)
from greenband.corridor.mirror import on_either_side

_QUEUE_START_MS = 4.0  # how fast the start of green travels back along a queue


def advance_setback_m(gap_s: float, speed_ms: float, min_green_s: float) -> float:
    """No further than the start of green travels in its minimum, or a queue would gap out."""
    return min(gap_s * speed_ms, _QUEUE_START_MS * min_green_s)


def detected_slots(signal: Signal, movement: Movement, detected: Collection[Movement]) -> list[int]:
    """Lanes from the median. A turn's detector lies in a shared lane only if no other does."""
    direction = movement.approach
    lanes = signal.approaches[direction].lanes
    own = [slot for slot, turns in enumerate(lanes) if movement.turn in turns]
    hosts = [m for m in (direction.through, direction.left, direction.right) if m in detected]
    before = hosts[: hosts.index(movement)] if movement in hosts else hosts
    return [slot for slot in own if not any(m.turn in lanes[slot] for m in before)] or own


@on_either_side
def undetected(corridor: Corridor, timing: ControllerTiming) -> list[Step]:
    """The movements that could wait for ever, or whose own phase nothing calls or extends."""
    return list(dict.fromkeys([*_uncalled(corridor, timing), *_unwired(corridor, timing)]))


def _is_main(timing: ControllerTiming, phase: NemaPhase) -> bool:
    return phase.coordinated and timing.mode is not ControlMode.FREE


def _unwired(corridor: Corridor, timing: ControllerTiming) -> dict[Step, int]:
    """Movements whose own phase has no detector, so that it is skipped or runs only its minimum."""
    wired = {number for detector in timing.detectors for number in detector.phases}
    protected = Counter(step for phase in timing.phases for step in phase.protected)
    found: dict[Step, int] = {}
    for phase in timing.phases if timing.mode is not ControlMode.PRETIMED else ():
        if phase.number in wired or phase.recall is Recall.MAXIMUM or _is_main(timing, phase):
            continue
        own = [
            step
            for step in phase.protected
            if protected[step] == 1 and not corridor.signal(step.signal).turns_freely(step.movement)
        ]
        leading = [step for step in own if step.movement.turn is not Turn.RIGHT]
        found |= dict.fromkeys(leading or own, phase.number)
    return found


def _uncalled(corridor: Corridor, timing: ControllerTiming) -> list[Step]:
    """The movements whose vehicles could wait for ever: nothing calls a phase that serves them."""
    if timing.mode is ControlMode.PRETIMED:
        return []
    found = []
    for step in dict.fromkeys(step for phase in timing.phases for step in phase.steps):
        serving = [phase for phase in timing.phases if step in phase.steps]
        main = any(_is_main(timing, phase) for phase in serving)
        approach = corridor.signal(step.signal).approaches[step.movement.approach]
        on_red = step.movement.turn is Turn.RIGHT and approach.right_turn is not RightTurn.SIGNAL
        if main or on_red or any(phase.recall is not Recall.NONE for phase in serving):
            continue
        if not _seen(corridor, timing, step, {phase.number for phase in serving}):
            found.append(step)
    return found


def _seen(corridor: Corridor, timing: ControllerTiming, step: Step, numbers: set[int]) -> bool:
    """Whether each of the movement's lanes has a detector that calls one of these phases."""
    signal, direction = corridor.signal(step.signal), step.movement.approach
    own = [d for d in timing.detectors if d.step.signal == step.signal]
    detected = {detector.step.movement for detector in own}
    seen = {
        slot
        for d in own
        if d.calls and d.step.movement.approach is direction and numbers & set(d.phases)
        for slot in detected_slots(signal, d.step.movement, detected)
    }
    return set(detected_slots(signal, step.movement, detected)) <= seen


@on_either_side
def with_every_lane_detected(
    corridor: Corridor, timing: ControllerTiming, locking: bool = False
) -> ControllerTiming:
    """A missing detector becomes a usual one at the stop line, on the movement's own phase."""
    while missing := _uncalled(corridor, timing):
        step = min(missing, key=lambda step: "TLR".index(step.movement.turn))
        serving = (phase for phase in timing.phases if step in phase.steps)
        own = max(serving, key=lambda phase: (step in phase.protected, phase.split_s))
        added = Detector(step, (own.number,), locking=locking)
        timing = replace(timing, detectors=(*timing.detectors, added))
    unwired = _unwired(corridor, timing).items()
    usual = (Detector(step, (number,), locking=locking) for step, number in unwired)
    return replace(timing, detectors=(*timing.detectors, *usual))
