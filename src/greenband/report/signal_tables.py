"""Tables with rows for each signal."""

from bisect import bisect
from collections import defaultdict
from dataclasses import replace

from greenband.analysis.burden import by_movement
from greenband.analysis.measures import DELAY
from greenband.analysis.ranking import Entry
from greenband.corridor import ControllerTiming, Movement, Plan, Step
from greenband.exports.phase_sheet import (
    PHASE_TITLES,
    Box,
    PhaseRow,
    barriers_s,
    phase_sheet_rows,
    ring_boxes,
    sheet_controllers,
)
from greenband.exports.stage_sheet import STAGE_TITLES, StageRow, stage_rows
from greenband.exports.timing_sheet import TIMING_TITLES, TimingRow, timing_rows
from greenband.metrics.service import LEVEL_LIMITS_S
from greenband.metrics.statistics import estimate, paired_difference
from greenband.report.document import Block, Cell, Paragraph, RingDiagram, Table
from greenband.report.wording import (
    NO_VALUE,
    UNCLEAR,
    change_cell,
    estimate_cell,
    level_phrase,
    scheme_label,
)
from greenband.results import Case

_SIGNAL_FIELDS = ("signal", "cycle_s", "offset_s", "reference")
_GREEN_FIELDS = ("movement", "control", "start_s", "split_s", "green_s", "yellow_s", "all_red_s")
_PHASE_FIELDS = (
    *("controller", "phase", "protected", "permitted", "split_s", "force_off_s", "force_off"),
    *("min_green_s", "max_green_s", "passage_s", "yellow_s", "all_red_s", "recall"),
)


def movement_table(entry: Entry, baseline: Entry | None, name: str) -> Table:
    """Each movement's delay or, given a baseline, its change in delay."""
    signals = entry.case.corridor.all_signals
    movements = [m for m in Movement if any(m in signal.streams for signal in signals)]
    delays = by_movement(entry.case)
    before = by_movement(baseline.case) if baseline else {}

    def cell(step: Step) -> Cell:
        if baseline:
            gap = paired_difference(delays.get(step, {}), before.get(step, {}))
            return replace(change_cell(gap, DELAY), detail="")
        delay = estimate(delays.get(step, {}).values())
        if delay is None:
            return NO_VALUE
        tone = f"heat-{bisect(LEVEL_LIMITS_S, delay.mean)}"
        return replace(estimate_cell(delay, DELAY), detail="", tone=tone)

    rows = [[Cell(s.id), *(cell(Step(s.id, m)) for m in movements)] for s in signals]
    if baseline:
        title = f"Change against {scheme_label(baseline)} (s/veh)"
        note = f"Paired by seed; {UNCLEAR} marks a change that may be chance."
    else:
        title = f"Delay under {scheme_label(entry)} (s/veh)"
        note = f"Shading deepens at {', '.join(map(str, LEVEL_LIMITS_S))} s."
    return Table(name, title, ["Signal", *movements], rows, f"{note} Intervals: movements.csv.")


def timing_table(case: Case, plan: Plan, name: str) -> Table:
    """The timing sheet, with movements that share a green on one row."""
    shared: dict[TimingRow, list[str]] = defaultdict(list)
    for row in timing_rows(case.corridor, plan):
        shared[row._replace(movement="", phases="", recall="")].append(row.movement)
    rows, before = [], None
    for row, movements in shared.items():
        values = row._replace(movement=" ".join(movements))._asdict()
        if row.signal == before:
            values |= dict.fromkeys(_SIGNAL_FIELDS, "")
        elif row.name:
            values["signal"] = f"{row.signal} ({row.name})"
        before = row.signal
        rows.append([_timing_cell(values[key]) for key in (*_SIGNAL_FIELDS, *_GREEN_FIELDS)])
    titles = dict(zip(TimingRow._fields, TIMING_TITLES, strict=True))
    headings = [titles[key] for key in (*_SIGNAL_FIELDS, *_GREEN_FIELDS)]
    title = f"{case.scheme} on {case.corridor.name} at {level_phrase(case)}"
    if plan.schedule or plan.adaptation:
        title += ": the first of its plans"
    note = "The sheets of every plan, as CSV and XLSX, are in the plans folder."
    return Table(name, title, headings, rows, note)


def phase_blocks(case: Case, plan: Plan, name: str) -> list[Block]:
    """What a technician enters, and a diagram of each controller's rings or stages."""
    timings = sheet_controllers(case.corridor, plan)
    rows = [row for timing in timings for row in phase_sheet_rows(timing)]
    shown = [key for key in _PHASE_FIELDS if any(getattr(row, key) is not None for row in rows)]
    titles = dict(zip(PhaseRow._fields, PHASE_TITLES, strict=True))
    cells = [[_timing_cell(getattr(row, key)) for key in shown] for row in rows]
    note = "Force-offs count from the offset's reference. The XLSX sheet has the other settings."
    table = Table(name, f"The phases of {case.scheme}", [titles[key] for key in shown], cells, note)
    key = "Each diagram gives phase numbers and splits. A star marks a coordinated phase, yellow "
    key += "the clearance, and a thick line a barrier."
    rings: list[Block] = [Paragraph(key, "aside"), *map(_ring_diagram, timings), table]
    return [*(rings if timings else []), *_stage_blocks(case, plan, name)]


def _stage_blocks(case: Case, plan: Plan, name: str) -> list[Block]:
    programs = stage_rows(case.corridor, plan)
    rows = [
        [_timing_cell("" if row.stage > 1 and at < 3 else value) for at, value in enumerate(row)]
        for own in programs
        for row in own
    ]
    note = "A stage with no minimum keeps its length. The offset is the start of stage 1."
    title, name = f"The stages of {case.scheme}", name.replace("phases", "stages", 1)
    return (
        [*map(_stage_diagram, programs), Table(name, title, STAGE_TITLES, rows, note)]
        if rows
        else []
    )


def _stage_diagram(rows: list[StageRow]) -> RingDiagram:
    first = rows[0]
    title = f"Program {first.program}: cycle {first.cycle_s:g} s, "
    title += "as traffic allows" if first.offset_s is None else f"offset {first.offset_s:g} s"
    boxes = [
        Box(str(r.stage), r.protected or r.permitted, r.start_s, r.duration_s, clearance_s)
        for r in rows
        if r.duration_s > 0
        for clearance_s in [r.duration_s if r.yellow or not (r.protected or r.permitted) else 0]
    ]
    return RingDiagram(title, first.cycle_s, [boxes], (), "Stage")


def _ring_diagram(timing: ControllerTiming) -> RingDiagram:
    row = next(phase_sheet_rows(timing))
    title = f"Controller {timing.id}: {row.mode}"
    if timing.keeps_cycle:
        title += f", cycle {row.cycle_s:g} s, offset {row.offset_s:g} s to the {row.reference}"
    else:
        title += ", with every phase at its maximum"
    return RingDiagram(title, timing.cycle_s, [*ring_boxes(timing).values()], barriers_s(timing))


def _timing_cell(value: str | float | None) -> Cell:
    if value is None:
        return NO_VALUE
    if isinstance(value, str):
        return Cell(value)
    return Cell(f"{value:g}", number=True, value=(value, None))
