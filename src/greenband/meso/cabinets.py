"""A plan's controllers as the model's tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from greenband.control.calls import STOP_LINE_M, recall_of
from greenband.control.detection import detected_slots
from greenband.corridor import (
    CAR_LENGTH_M,
    KMH_PER_MS,
    ControllerTiming,
    ControlMode,
    Corridor,
    NemaPhase,
    Plan,
    SignalTiming,
    Step,
    Turn,
)
from greenband.meso.roads import Numbering
from greenband.meso.tables import (
    CONTROLLER,
    LOOP,
    PERMITTED,
    PHASE,
    PROTECTED,
    RING,
    SERVICE,
    Cabinets,
)
from greenband.traffic.flow.tables import Row

_CROSSING_MS = 9.0  # the speed of a turn, or of a queue as it leaves


def in_running_order(timing: ControllerTiming) -> list[tuple[int, tuple[NemaPhase, ...]]]:
    """Each ring's phases, with the number of their barrier."""
    return [(n, ring) for n, rings in enumerate(timing.barriers) for ring in rings.values()]


def every_controller(plan: Plan) -> list[ControllerTiming]:
    """The plan's own, and a pretimed one for each green of the signals that have none."""
    actuated = {signal for timing in plan.controllers for signal in timing.signals}
    fixed = (timing for timing in plan.signals if timing.id not in actuated)
    return [*plan.controllers, *(one for timing in fixed for one in _pretimed(timing))]


def _pretimed(timing: SignalTiming) -> Iterator[ControllerTiming]:
    for movement, greens in timing.greens.items():
        for green in greens:
            steps = (Step(timing.id, movement),)
            own, yielding = (steps, ()) if green.protected else ((), steps)
            times_s = (green.green_s, green.yellow_s, green.all_red_s)
            phases = [NemaPhase(own, yielding, *times_s, 1, 1, 1, 1, green.split_s, True)]
            if (red_s := timing.cycle_s - green.split_s) > 0:
                phases.append(NemaPhase((), (), 0, 0, 0, 2, 2, 1, 1, red_s))
            offset_s = timing.offset_s + green.start_s
            yield ControllerTiming("", (timing.id,), ControlMode.PRETIMED, offset_s, tuple(phases))


def build_cabinets(
    corridor: Corridor, numbering: Numbering, timings: Sequence[ControllerTiming]
) -> Cabinets:
    controllers = np.zeros(len(timings), CONTROLLER)
    rings = np.zeros(sum(len(in_running_order(timing)) for timing in timings), RING)
    phases = np.zeros(sum(len(timing.phases) for timing in timings), PHASE)
    services: list[tuple[int, int]] = []
    loops: list[tuple[int, float, float, bool, bool, bool]] = []
    r = p = 0
    for own, timing in zip(controllers, timings, strict=True):
        own["first_ring"], own["first_phase"] = r, p
        for barrier, ring in in_running_order(timing):
            rings[["barrier", "first_phase", "last_phase"]][r] = (barrier, p, p + len(ring))
            r += 1
            for phase in ring:
                row = phases[p]
                _fill_phase(row, timing, phase)
                row["key"], row["first_service"], row["first_loop"] = p, len(services), len(loops)
                services += [
                    (numbering.movement[step], PROTECTED if step in phase.protected else PERMITTED)
                    for step in phase.steps
                    if not corridor.signal(step.signal).turns_freely(step.movement)
                ]
                loops += _loops(corridor, numbering, timing, phase)
                row["last_service"], row["last_loop"] = len(services), len(loops)
                p += 1
        own["last_ring"], own["last_phase"] = r, p
        own["cycle_s"], own["begins_s"] = timing.cycle_s, timing.offset_s - timing.reference_s
        for name in ("keeps_cycle", "late_yield", "simultaneous_gap"):
            own[name] = getattr(timing, name)
    return Cabinets(controllers, rings, phases, np.array(services, SERVICE), np.array(loops, LOOP))


def _fill_phase(row: Row, timing: ControllerTiming, phase: NemaPhase) -> None:
    for name in ("green_s", "min_green_s", "yellow_s", "clearance_s", "passage_s"):
        row[name] = getattr(phase, name)
    for name in ("coordinated", "dual_entry", "fixed_force_off"):
        row[name] = getattr(phase, name)
    row["start_s"] = timing.starts_s[phase.number]
    row["max_green_s"], row["recalled"], row["runs_to_maximum"] = recall_of(phase, timing)
    # Its crossings count as one, as long as the longest and called as often as all together.
    if longest := max(phase.crossings, key=lambda crossing: crossing.time_s, default=None):
        row["walk_s"], row["crossing_s"] = longest.walk_s, longest.time_s
        row["calls_ps"] = sum(crossing.calls_ph for crossing in phase.crossings) / 3600
        row["walk_recall"] = any(crossing.recall for crossing in phase.crossings)


def _loops(
    corridor: Corridor, numbering: Numbering, timing: ControllerTiming, phase: NemaPhase
) -> list[tuple[int, float, float, bool, bool, bool]]:
    """Detectors of one kind in one lane count as one, from the first to the last."""
    own = [detector for detector in timing.detectors if phase.number in detector.phases]
    at_the_line = {d.step for d in own if d.calls and d.setback_m <= STOP_LINE_M}
    found: dict[tuple[int, bool, bool, bool], tuple[float, float]] = {}
    for detector in own:
        signal, movement = corridor.signal(detector.step.signal), detector.step.movement
        detected = {d.step.movement for d in timing.detectors if d.step.signal == signal.id}
        limit_ms = signal.approaches[movement.approach].speed_limit_kmh / KMH_PER_MS
        slow_ms = min(limit_ms, _CROSSING_MS)
        speed_ms = limit_ms if movement.turn is Turn.THROUGH else slow_ms
        reach_s = (detector.setback_m + detector.length_m) / speed_ms
        release_s = CAR_LENGTH_M / slow_ms - detector.setback_m / speed_ms
        locks = detector.locking or detector.step not in at_the_line
        for slot in detected_slots(signal, movement, detected):
            lane = numbering.first_lane[signal.id, movement.approach] + slot
            key = (lane, detector.calls, detector.extends, locks)
            before_s = found.get(key, (reach_s, release_s))
            found[key] = (max(before_s[0], reach_s), max(before_s[1], release_s))
    return [(key[0], *times_s, *key[1:]) for key, times_s in found.items()]
