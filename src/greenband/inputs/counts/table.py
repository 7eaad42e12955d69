"""A file of interval counts as one record a signal and interval."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from greenband.corridor import DAY_S
from greenband.errors import InputError
from greenband.inputs.counts.columns import COUNTS_TABLE
from greenband.inputs.counts.dates import DateOrder, read_dates
from greenband.inputs.counts.times import read_times, split_moment
from greenband.inputs.tables.table import Row, read_table

SHORTEST_INTERVAL_S, LONGEST_INTERVAL_S = 300, 3600
UNDATED = date(1900, 1, 1)  # the day of a table that names none
_AS_TEXT = re.compile(r"""^="(.*)"$|^'(.*)$""")  # how spreadsheets are made to keep 0015


class Count(NamedTuple):
    signal: str
    start: datetime
    row: Row  # its numbers are the vehicles counted


@dataclass(frozen=True)
class Counts:
    place: str
    counts: tuple[Count, ...]
    intervals_s: Mapping[str, int]  # by signal
    notes: tuple[str, ...]


def read_counts(path: Path, date_order: DateOrder | None = None) -> Counts:
    table = read_table(path, COUNTS_TABLE)
    if not any(row.numbers for row in table.rows):
        remedy = "Give a row for each signal and interval, with the columns EBL ... SBR."
        raise InputError(table.place, "the table has no counts", remedy)
    cells = [_date_and_time(row) for row in table.rows]
    written_dates: dict[str, tuple[Row, str]] = {}
    written_times: dict[str, tuple[Row, str]] = {}
    for row, (day, time) in zip(table.rows, cells, strict=True):
        written_times.setdefault(time.text, (row, time.key))
        if day:
            written_dates.setdefault(day.text, (row, day.key))
    dates, times_s = read_dates(written_dates, date_order), read_times(written_times)
    counts = []
    for row, (day, time) in zip(table.rows, cells, strict=True):
        if "signal" not in row.texts:
            raise row.error("signal", "the row names no signal", "Give the signal's id.")
        if dates and day is None:
            raise row.error("date", "the row has no date", "Give every row its date.")
        midnight = datetime.combine(dates[day.text] if day else UNDATED, datetime.min.time())
        start = midnight + timedelta(seconds=times_s[time.text])
        counts.append(Count(_text(row, "signal"), start, row))
    intervals_s, notes = _intervals_s(counts), table.notes
    if DAY_S in times_s.values() and 0 not in times_s.values():
        counts = [
            c._replace(start=c.start - timedelta(seconds=intervals_s[c.signal])) for c in counts
        ]
        notes += (f"{path.name}: the times run to 24:00, so each is read as an interval's end.",)
    return Counts(table.place, tuple(counts), intervals_s, notes)


class _Cell(NamedTuple):
    text: str
    key: str


def _text(row: Row, key: str) -> str:
    return _AS_TEXT.sub(r"\1\2", row.texts.get(key, ""))


def _date_and_time(row: Row) -> tuple[_Cell | None, _Cell]:
    """A column of its own comes before the part of a cell that holds both."""
    days, times = [], []
    for key in ("date", "moment", "time"):
        day, time = split_moment(_text(row, key))
        if key == "time" and not time:
            day, time = "", day
        days += [_Cell(day, key)] if day else []
        times += [_Cell(time, key)] if time else []
    if not times:
        remedy = "Give the start of each interval, like 07:15, in a column named time."
        raise row.error("time", "the row has no time", remedy)
    return (days[0] if days else None), times[-1]


def _intervals_s(counts: Sequence[Count]) -> dict[str, int]:
    """The commonest step between a signal's rows. With one row, it has that of the others."""
    rows: dict[str, dict[datetime, Row]] = defaultdict(dict)
    for count in counts:
        rows[count.signal][count.start] = count.row
    steps = {
        signal: Counter(sorted(round((b - a).total_seconds()) for a, b in pairwise(sorted(found))))
        for signal, found in rows.items()
    }
    overall = sum(steps.values(), Counter[int]())
    remedy = "Give counts over time, in intervals of 5 to 60 minutes."
    if not overall:
        raise counts[0].row.error("time", "every signal has one interval only", remedy)
    intervals_s = {}
    for signal, found in rows.items():
        intervals_s[signal] = step_s = (steps[signal] or overall).most_common(1)[0][0]
        if not SHORTEST_INTERVAL_S <= step_s <= LONGEST_INTERVAL_S or DAY_S % step_s:
            problem = f"the rows of signal {signal} are {step_s / 60:g} minutes apart"
            raise found[min(found)].error("time", problem, remedy)
        for start, row in found.items():
            if seconds_after_midnight(start) % step_s:
                problem = f"{start:%H:%M} does not begin an interval of {step_s // 60} minutes"
                raise row.error("time", problem, "Correct it: intervals count from midnight.")
    return intervals_s


def seconds_after_midnight(moment: datetime) -> int:
    return 3600 * moment.hour + 60 * moment.minute
