"""A plan as a technician enters it: each controller's NEMA phases, rings and barriers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from greenband.control.conversion import controller_timings
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    NemaPhase,
    OffsetReference,
    Plan,
)
from greenband.exports.controller_tables import listed, yes_or_no

_MOMENTS = {
    OffsetReference.FIRST_GREEN: "start of the first green",
    OffsetReference.LAST_GREEN: "start of the last green",
    OffsetReference.YELLOW: "start of the first yellow",
    OffsetReference.RED: "end of the first red clearance",
}


class PhaseRow(NamedTuple):
    """None marks a setting that the kind of control does not use."""

    controller: str
    mode: str
    cycle_s: float | None
    offset_s: float | None
    reference: str | None
    phase: int
    barrier: int
    ring: int
    position: int  # in its ring, between two barriers: whether a left leads or lags
    protected: str
    permitted: str
    split_s: float | None
    force_off_s: float | None  # after local zero; for a coordinated phase, the yield point
    force_off: str | None
    min_green_s: float
    max_green_s: float
    passage_s: float | None
    yellow_s: float
    all_red_s: float
    recall: str
    dual_entry: str | None
    walk_s: float | None
    ped_clearance_s: float | None


PHASE_TITLES = (
    *("Controller", "Mode", "Cycle (s)", "Offset (s)", "Offset reference"),
    *("Phase", "Barrier", "Ring", "Position", "Protected", "Permitted"),
    *("Split (s)", "Force-off (s)", "Force-off type", "Min green (s)", "Max green (s)"),
    *("Passage (s)", "Yellow (s)", "All-red (s)", "Recall", "Dual entry"),
    *("Walk (s)", "Ped clearance (s)"),
)


class Box(NamedTuple):
    """A phase in a ring-barrier diagram, which begins with the coordinated phases' barrier."""

    label: str
    movements: str
    start_s: float
    split_s: float
    clearance_s: float


def sheet_controllers(corridor: Corridor, plan: Plan) -> tuple[ControllerTiming, ...]:
    """The plan's own controllers, and pretimed ones for its fixed-time signals."""
    if plan.actuation or not plan.signals:
        return ()
    own = {timing.id: timing for timing in plan.controllers}
    fixed = controller_timings(corridor, plan.signals) if _has_fixed_signals(plan) else ()
    timings = {t.id: replace(t, mode=ControlMode.PRETIMED) for t in fixed} | own
    order = [timing.id for timing in plan.signals]
    return tuple(sorted(timings.values(), key=lambda timing: order.index(timing.signals[0])))


def _has_fixed_signals(plan: Plan) -> bool:
    return sum(len(timing.signals) for timing in plan.controllers) < len(plan.signals)


def phase_sheet_rows(timing: ControllerTiming) -> Iterator[PhaseRow]:
    on_clock, actuated = timing.keeps_cycle, timing.mode is not ControlMode.PRETIMED
    for phase in sorted(timing.phases, key=lambda phase: phase.number):
        crossing = max(phase.crossings, key=lambda crossing: crossing.time_s, default=None)
        forcing = "fixed" if phase.fixed_force_off else "floating"
        yield PhaseRow(
            timing.id,
            str(timing.mode),
            timing.cycle_s if on_clock else None,
            timing.offset_s if on_clock else None,
            _reference(timing) if on_clock else None,
            phase.number,
            phase.barrier,
            phase.ring,
            phase.position,
            listed(timing, phase.protected),
            listed(timing, phase.permitted),
            phase.split_s if on_clock else None,
            timing.force_off_s(phase) if on_clock else None,
            ("yield" if phase.coordinated else forcing) if on_clock and actuated else None,
            phase.min_green_s,
            phase.max_green_s or phase.green_s,
            phase.passage_s if actuated else None,
            phase.yellow_s,
            phase.all_red_s,
            recall_of(timing, phase),
            yes_or_no(phase.dual_entry) if actuated else None,
            crossing.walk_s if crossing else None,
            crossing.clearance_s if crossing else None,
        )


def recall_of(timing: ControllerTiming, phase: NemaPhase) -> str:
    if timing.mode is ControlMode.PRETIMED:
        return "maximum"
    pedestrian = any(crossing.recall for crossing in phase.crossings)
    words = [str(phase.recall)] if phase.recall != "none" or not pedestrian else []
    return " and ".join([*words, "pedestrian"] if pedestrian else words)


def _reference(timing: ControllerTiming) -> str:
    numbers = sorted(phase.number for phase in timing.phases if phase.coordinated)
    moment = _MOMENTS[timing.reference]
    if len(numbers) == 1:
        return f"{moment.replace('first ', '').replace('last ', '')} of phase {numbers[0]}"
    return f"{moment} of phases {' and '.join(map(str, numbers))}" if numbers else moment


def ring_boxes(timing: ControllerTiming) -> dict[int, list[Box]]:
    """By ring. A star marks a coordinated phase."""
    boxes: dict[int, list[Box]] = {ring: [] for ring in sorted({p.ring for p in timing.phases})}
    for phase in sorted(timing.phases, key=lambda phase: timing.starts_s[phase.number]):
        label = f"{phase.number}{'*' if phase.coordinated and timing.keeps_cycle else ''}"
        movements = listed(timing, phase.protected or phase.permitted)
        start_s = timing.starts_s[phase.number]
        boxes[phase.ring].append(Box(label, movements, start_s, phase.split_s, phase.clearance_s))
    return boxes


def barriers_s(timing: ControllerTiming) -> list[float]:
    """Where each barrier begins, on the count of `Box.start_s`."""
    return [timing.starts_s[next(iter(rings.values()))[0].number] for rings in timing.barriers]
