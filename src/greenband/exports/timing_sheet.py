"""A plan as a sheet from which a technician can program the controllers."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from greenband.control.programmed import ROUNDING_S
from greenband.corridor import (
    ControllerTiming,
    Corridor,
    Green,
    Movement,
    NemaPhase,
    Plan,
    SignalTiming,
    Step,
    Turn,
    time_of_day,
)
from greenband.exports.cells import write_csv
from greenband.exports.phase_sheet import (
    PHASE_TITLES,
    phase_sheet_rows,
    recall_of,
    sheet_controllers,
)
from greenband.exports.stage_sheet import STAGE_TITLES, runs_on_clock, stage_rows
from greenband.storage.atomic import atomic_path

_SAME_S = 0.011

_Sheet = list[Sequence[str | float | None]]  # the titles, then the rows


class TimingRow(NamedTuple):
    """One green of one movement."""

    signal: str
    name: str
    cycle_s: float
    offset_s: float | None  # None under actuated control
    reference: str  # the moment that the offset fixes: the signal's local zero
    order: int  # greens that begin together share a number
    movement: str
    control: str
    split_s: float
    green_s: float
    yellow_s: float
    all_red_s: float
    start_s: float  # after local zero
    end_s: float  # of the green: the force-off or yield point
    clock_start_s: float | None  # after the system's zero
    phases: str = ""  # the NEMA phases in which it shows
    recall: str = ""  # of each of them


TIMING_TITLES = (
    "Signal",
    "Name",
    "Cycle (s)",
    "Offset (s)",
    "Offset reference",
    "Order",
    "Movement",
    "Control",
    "Split (s)",
    "Green (s)",
    "Yellow (s)",
    "All-red (s)",
    "Green start, local (s)",
    "Green end, local (s)",
    "Green start, system (s)",
    "Phase",
    "Recall",
)


def timing_rows(corridor: Corridor, plan: Plan) -> list[TimingRow]:
    """Signal by signal, in the order in which the greens begin."""
    run_by = {s: timing for timing in sheet_controllers(corridor, plan) for s in timing.signals}
    return [
        row
        for timing in plan.signals
        for row in _signal_rows(corridor, plan, timing, run_by.get(timing.id))
    ]


def write_timing_csv(corridor: Corridor, plan: Plan, path: Path) -> None:
    write_csv(path, _sheet(corridor, plan, _green_rows))


def write_timing_xlsx(corridor: Corridor, plan: Plan, path: Path) -> None:
    """The rows of the CSV file; a row of splits for each signal; phases and rings, or stages."""
    from openpyxl import Workbook

    from greenband.exports.worksheets import draw_rings, fill_table

    book = Workbook()
    book.active.title = "Timing"
    fill_table(book.active, _sheet(corridor, plan, _green_rows))
    fill_table(book.create_sheet("Splits"), _sheet(corridor, plan, _split_rows))
    titled = [
        (f"Controller {timing.id}, {timing.cycle_s:g} s {' to '.join(times)}".strip(), timing)
        for part, times in list(_periods(corridor, plan)) or [(plan, [])]
        for timing in sheet_controllers(corridor, part)
    ]
    if titled:
        fill_table(book.create_sheet("Phases"), _sheet(corridor, plan, _phase_rows))
        draw_rings(book.create_sheet("Rings"), titled)
    if corridor.programs:
        fill_table(book.create_sheet("Stages"), _sheet(corridor, plan, _stage_rows))
    with atomic_path(path) as scratch:
        book.save(scratch)


def _sheet(corridor: Corridor, plan: Plan, layout: Callable[[Corridor, Plan], _Sheet]) -> _Sheet:
    """A schedule has the rows of every period, each with its times of day."""
    if not plan.schedule:
        return layout(corridor, plan)
    sheet: _Sheet = []
    for part, times in _periods(corridor, plan):
        titles, *rows = layout(corridor, part)
        sheet += [(*row, *times) for row in rows]
    return [(*titles, "From", "To"), *sheet]


def _periods(corridor: Corridor, plan: Plan) -> Iterator[tuple[Plan, list[str]]]:
    profile = corridor.day or corridor.history
    starts_at_s = profile.starts_at_s if profile else 0
    for period in plan.schedule:
        yield period.plan, [time_of_day(starts_at_s + s) for s in (period.start_s, period.end_s)]


def _green_rows(corridor: Corridor, plan: Plan) -> _Sheet:
    return [TIMING_TITLES, *timing_rows(corridor, plan)]


def _phase_rows(corridor: Corridor, plan: Plan) -> _Sheet:
    timings = sheet_controllers(corridor, plan)
    return [PHASE_TITLES, *(row for timing in timings for row in phase_sheet_rows(timing))]


def _stage_rows(corridor: Corridor, plan: Plan) -> _Sheet:
    return [STAGE_TITLES, *(row for rows in stage_rows(corridor, plan) for row in rows)]


def _signal_rows(
    corridor: Corridor, plan: Plan, timing: SignalTiming, controller: ControllerTiming | None
) -> Iterator[TimingRow]:
    def local(time_s: float) -> float:
        return round(round(time_s, 2) % timing.cycle_s, 2)

    greens = [(m, green) for m in Movement for green in timing.greens.get(m, ())]
    greens.sort(key=lambda pair: local(pair[1].start_s))
    starts_s = sorted({local(green.start_s) for _, green in greens})
    fixed = plan.actuation is None and (controller is None or controller.keeps_cycle)
    fixed &= all(runs_on_clock(plan, p.id) for p in corridor.programs if timing.id in p.signals)
    for movement, green in greens:
        phases = list(_phases_of(controller, timing, movement, green)) if controller else []
        yield TimingRow(
            timing.id,
            corridor.signal(timing.id).name,
            timing.cycle_s,
            local(timing.offset_s) if fixed else None,
            _reference(timing, corridor.drive_on.across)
            if fixed
            else "none: actuated, and greens are maxima",
            starts_s.index(local(green.start_s)) + 1,
            str(movement),
            _control(movement.turn == corridor.drive_on.across, green, timing),
            round(green.split_s, 2),
            round(green.green_s, 2),
            green.yellow_s,
            green.all_red_s,
            local(green.start_s),
            local(green.start_s + green.green_s),
            local(timing.offset_s + green.start_s) if fixed else None,
            " ".join(str(phase.number) for phase in phases),
            ", ".join(recall_of(controller, phase) for phase in phases if controller),
        )


def _phases_of(
    controller: ControllerTiming, timing: SignalTiming, movement: Movement, green: Green
) -> Iterator[NemaPhase]:
    for phase in controller.phases:
        start_s = controller.offset_s + controller.local_start_s(phase)
        into_s = (start_s - timing.offset_s - green.start_s + ROUNDING_S) % timing.cycle_s
        steps = phase.protected if green.protected else phase.permitted
        if Step(timing.id, movement) in steps and into_s < green.green_s:
            yield phase


def _never_ends(green: Green, timing: SignalTiming) -> bool:
    return green.green_s >= timing.cycle_s - _SAME_S


def _control(across: bool, green: Green, timing: SignalTiming) -> str:
    if _never_ends(green, timing):
        return "free"
    if green.protected:
        return "protected"
    return "permitted" if across else "gives way"


def _reference(timing: SignalTiming, across: Turn) -> str:
    """The change at local zero, or failing that the next one."""
    events = [
        (round(round(green.start_s + after_s, 2) % timing.cycle_s, 2), rank, event, movement)
        for movement in Movement
        for green in timing.greens.get(movement, ())
        if not _never_ends(green, timing)
        for after_s, event in ((0.0, "start"), (green.green_s, "end"))
        # A through or an arrow is a phase that the controller knows; other turns only follow.
        for rank in [
            (not green.protected or movement.turn not in (Turn.THROUGH, across), event == "end")
        ]
    ]
    if not events:
        return "none: the signal never changes"
    first = min(events)
    movements = [movement for *same, movement in events if tuple(same) == first[:3]]
    moment = f"{first[2]} of {' and '.join(movements)} green"
    return f"{first[0]:g} s before the {moment}" if first[0] else moment


def _split_rows(corridor: Corridor, plan: Plan) -> _Sheet:
    sheet: _Sheet = [(*TIMING_TITLES[:5], "Order", *(f"{m} split (s)" for m in Movement))]
    by_signal: dict[str, list[TimingRow]] = {}
    for row in timing_rows(corridor, plan):
        by_signal.setdefault(row.signal, []).append(row)
    for own in by_signal.values():
        timed = [row for row in own if row.control == "protected"]
        stages: dict[int, list[str]] = {}
        for row in timed:
            stages.setdefault(row.order, []).append(row.movement)
        splits: list[str | float | None] = []
        for movement in Movement:
            split_s = round(sum(row.split_s for row in timed if row.movement == movement), 2)
            splits.append(split_s or next((r.control for r in own if r.movement == movement), None))
        sheet.append((*own[0][:5], ", then ".join(map(" ".join, stages.values())), *splits))
    return sheet
