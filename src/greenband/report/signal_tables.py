"""Tables with rows for each signal."""

from bisect import bisect
from collections import defaultdict
from dataclasses import replace

from greenband.analysis.burden import by_movement
from greenband.analysis.measures import DELAY
from greenband.analysis.ranking import Entry
from greenband.corridor import Movement, Plan, Step
from greenband.exports.timing_sheet import TIMING_TITLES, TimingRow, timing_rows
from greenband.metrics.statistics import estimate, paired_difference
from greenband.report.document import Cell, Table
from greenband.report.wording import (
    NO_VALUE,
    UNCLEAR,
    change_cell,
    estimate_cell,
    level_phrase,
    scheme_label,
)
from greenband.results import Case

# The Highway Capacity Manual's limits of delay for levels of service A to E at a signal.
_LEVELS_S = (10, 20, 35, 55, 80)
_SIGNAL_FIELDS = ("signal", "cycle_s", "offset_s", "reference")
_GREEN_FIELDS = ("movement", "control", "start_s", "split_s", "green_s", "yellow_s", "all_red_s")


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
        tone = f"heat-{bisect(_LEVELS_S, delay.mean)}"
        return replace(estimate_cell(delay, DELAY), detail="", tone=tone)

    rows = [[Cell(s.id), *(cell(Step(s.id, m)) for m in movements)] for s in signals]
    if baseline:
        title = f"Change against {scheme_label(baseline)} (s/veh)"
        note = f"Paired by seed; {UNCLEAR} marks a change that may be chance."
    else:
        title = f"Delay under {scheme_label(entry)} (s/veh)"
        note = f"Shading deepens at {', '.join(map(str, _LEVELS_S))} s."
    return Table(name, title, ["Signal", *movements], rows, f"{note} Intervals: movements.csv.")


def timing_table(case: Case, plan: Plan, name: str) -> Table:
    """The timing sheet, with movements that share a green on one row."""
    shared: dict[TimingRow, list[str]] = defaultdict(list)
    for row in timing_rows(case.corridor, plan):
        shared[row._replace(movement="")].append(row.movement)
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


def _timing_cell(value: str | float | None) -> Cell:
    if value is None:
        return NO_VALUE
    if isinstance(value, str):
        return Cell(value)
    return Cell(f"{value:g}", number=True, value=(value, None))
