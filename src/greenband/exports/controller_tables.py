"""The controllers in the field as the two tables that `inputs.controllers` reads."""

from collections.abc import Iterator, Sequence

from greenband.corridor import ControllerTiming, Step
from greenband.inputs.controllers import DETECTOR_KEYS, PHASE_KEYS

_Row = Sequence[str | float | None]


def phase_rows(controllers: Sequence[ControllerTiming]) -> Iterator[_Row]:
    yield PHASE_KEYS
    for timing in controllers:
        whole = (timing.id, timing.mode, timing.cycle_s, timing.offset_s, timing.reference)
        for phase in timing.phases:
            crossing = next(iter(phase.crossings), None)
            yield (
                *whole,
                *map(yes_or_no, (timing.late_yield, timing.simultaneous_gap)),
                *(phase.number, phase.barrier, phase.ring, phase.position),
                yes_or_no(phase.coordinated),
                *(listed(timing, phase.protected), listed(timing, phase.permitted)),
                *(phase.split_s, phase.min_green_s, phase.max_green_s, phase.passage_s),
                *(phase.yellow_s, phase.all_red_s, phase.recall, yes_or_no(phase.dual_entry)),
                "fixed" if phase.fixed_force_off else "floating",
                *(
                    (crossing.walk_s, crossing.clearance_s, crossing.calls_ph)
                    if crossing
                    else (None, None, None)
                ),
                yes_or_no(crossing.recall) if crossing else None,
            )


def detector_rows(controllers: Sequence[ControllerTiming]) -> Iterator[_Row]:
    yield DETECTOR_KEYS
    for detector in (detector for timing in controllers for detector in timing.detectors):
        phases = " ".join(map(str, detector.phases))
        uses = map(yes_or_no, (detector.calls, detector.extends, detector.locking))
        yield (*detector.step, phases, detector.setback_m, detector.length_m, *uses)


def listed(timing: ControllerTiming, steps: Sequence[Step]) -> str:
    """Movements, with their signals where the controller has several."""
    by_signal = {s: " ".join(m for signal, m in steps if signal == s) for s in timing.signals}
    if len(by_signal) == 1:
        return by_signal[timing.signals[0]]
    return " | ".join(f"{signal}: {own}" for signal, own in by_signal.items() if own)


def yes_or_no(value: bool) -> str:
    return "yes" if value else "no"
