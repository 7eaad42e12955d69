"""When each row of a table begins and how long it lasts, in minutes."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from greenband.errors import InputError
from greenband.inputs.counts.blocks import Block
from greenband.inputs.counts.columns import Role
from greenband.inputs.counts.dates import (
    UNDATED,
    DateOrder,
    is_weekday_name,
    possible_orders,
    read_dates,
)
from greenband.inputs.counts.notes import Notes
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.times import as_typed, read_spans, split_moment
from greenband.inputs.tables.table import Row

DAY_MIN, HALF_DAY_MIN = 1440, 720
Minutes = NDArray[np.int64]
_Rows = NDArray[np.intp]
_EARLIEST_COUNT_MIN = 300  # a count that seems to begin before 05:00 may be the afternoon's
_NO_DATE = re.compile(r"1899-12-3[01]|1900-01-0[01]|1/0/1900|12/3[01]/1899", re.I)


class Clock:
    """The dates and times that one table writes."""

    def __init__(self, block: Block) -> None:
        self._block = block
        column = block.columns.clock
        texts, first, self._time_of_row = block.distinct(column)
        moments = [split_moment(as_typed(text)) for text in texts]
        self._times = [time or day for day, time in moments]
        self._first = first
        days = [day if time else "" for day, time in moments]
        self._date_column, self._date_of_row = column, self._time_of_row
        for column in reversed(block.columns.of(Role.DATE)):
            texts, own_first, of_row = self._date_texts(column)
            if any(texts):
                days, first, self._date_column, self._date_of_row = texts, own_first, column, of_row
        for column in () if any(days) or block.titles.date else block.columns.of(Role.WEEKDAY):
            texts, own_first, of_row = block.distinct(column)
            if all(map(is_weekday_name, texts)):
                days, first, self._date_column, self._date_of_row = texts, own_first, column, of_row
        self._days = ["day 1" if _NO_DATE.fullmatch(day) else day for day in days]
        self.written: dict[str, tuple[Row, str]] = {}
        for day, index in zip(self._days, first, strict=True):
            if day and day not in self.written:
                self.written[day] = (block.row(index), str(self._date_column))
        if self.written.keys() == {"day 1"}:
            self.written = {}
        if self.written and "" in self._days:
            index = first[self._days.index("")]
            raise block.error(
                index, self._date_column, "the row has no date", "Give every row its date."
            )

    def _date_texts(self, column: int) -> tuple[list[str], _Rows, _Rows]:
        block = self._block
        parts = [*block.columns.of(Role.YEAR)[:1], *block.columns.of(Role.MONTH)[:1], column]
        texts, first, of_row = block.distinct(column)
        if len(parts) == 3 and all(len(text) < 3 for text in texts):
            codes, first, of_row = np.unique(
                block.cells[:, parts], axis=0, return_index=True, return_inverse=True
            )
            texts = ["-".join(block.texts[code] for code in row) for row in codes]
        return [split_moment(as_typed(text))[0] for text in texts], first, of_row.ravel()

    def read(
        self, series: Sequence[_Rows], order: DateOrder | None, options: CountOptions, notes: Notes
    ) -> tuple[Minutes, Minutes, bool]:
        """Each row's time, its stated length or 0, and whether the time is the interval's end.

        `series` are the rows that count the same traffic, in the order of the file.
        """
        block = self._block
        times, lengths, plain = self._read_times(block.columns.clock, self._times, self._first)
        at = self._time_of_row
        times, lengths, plain = times[at], lengths[at], plain[at]
        for column in block.columns.of(Role.MINUTE)[:1]:
            texts, _, of_row = block.distinct(column)
            if all(text.isdigit() and len(text) < 3 for text in texts):
                hours = (
                    np.where(times < 60, times, times // 60) if times.max() < 25 else times // 60
                )
                times, plain = 60 * hours + np.array([*map(int, texts)])[of_row], plain & False
        for column in block.columns.of(Role.HALF)[:1]:
            texts, _, of_row = block.distinct(column)
            am, pm = (
                np.array([t.casefold() == half for t in texts])[of_row] for half in ("am", "pm")
            )
            marked = plain & (am | pm) & (times < HALF_DAY_MIN + 60)
            times = np.where(marked, times % HALF_DAY_MIN + HALF_DAY_MIN * pm, times)
            plain = plain & ~marked
        ends = not block.columns.of(Role.TIME)
        for column in () if ends else block.columns.of(Role.END):
            texts, first, of_row = block.distinct(column)
            if all(texts):
                until = [(split_moment(as_typed(text))[1] or as_typed(text)) for text in texts]
                lengths = (self._read_times(column, until, first)[0][of_row] - times) % HALF_DAY_MIN
                lengths += lengths % 5 == 4  # 07:00 to 07:14
        if any(re.search("(z|utc)$", time, re.I) for time in self._times[:1]):
            notes.warn(block.place, "the times are marked as UTC, and are read as local times.")
        days = self._read_days(order, notes)
        if plain.any() and options.clock != "24" and ((times[plain] // 60 - 1) % 24 < 12).all():
            runs = [run for rows in series for run in _split(rows, days * DAY_MIN + lengths)]
            times = self._twelve_hour(times, plain, runs, options, notes)
        if not ends and DAY_MIN in times and 0 not in times:
            ends = True
            notes.add(block.place, "the times run to 24:00, so each is read as an interval's end.")
        if not self.written:
            for rows in series:
                days[rows] += _midnights_passed(times[rows])
        return days * DAY_MIN + times, lengths, ends

    def _read_times(
        self, column: int, texts: Sequence[str], first: _Rows
    ) -> tuple[Minutes, Minutes, NDArray[np.bool_]]:
        written: dict[str, tuple[Row, str]] = {}
        for text, index in zip(texts, first, strict=True):
            if not text:
                remedy = "Give the start of each interval, like 07:15."
                raise self._block.error(index, column, "the row has no time", remedy)
            if text not in written:
                written[text] = (self._block.row(index), str(column))
        by_text = read_spans(written)
        times_s, lengths_s, plain = np.array([by_text[text] for text in texts]).T
        return times_s // 60, lengths_s // 60, plain.astype(bool)

    def _read_days(self, order: DateOrder | None, notes: Notes) -> Minutes:
        dates: Mapping[str, date] = read_dates(self.written, order) if self.written else {}
        otherwise = UNDATED if self.written else self._title_date(order, notes)
        ordinals = [dates.get(day, otherwise).toordinal() for day in self._days]
        return np.array(ordinals, np.int64)[self._date_of_row]

    def _title_date(self, order: DateOrder | None, notes: Notes) -> date:
        """One date only names the day, so an open order is worth a note but no question."""
        block, text = self._block, self._block.titles.date
        if not text:
            return UNDATED
        readings = possible_orders([text])
        written = {text: (Row(block.place, {}), "date")}
        days = {each: read_dates(written, each)[text] for each in readings}
        if order in days:
            return days[order]
        day = min(days.values(), key=lambda day: day.weekday() > 4)
        if len(set(days.values())) > 1:
            notes.add(block.place, f"{text} is read as {day:%d %B %Y}. If not, give --date-order.")
        return day

    def _twelve_hour(
        self,
        times: Minutes,
        plain: NDArray[np.bool_],
        runs: Sequence[_Rows],
        options: CountOptions,
        notes: Notes,
    ) -> Minutes:
        """Times that say neither AM nor PM, and never leave 1 to 12, by the order of the rows."""
        block, read = self._block, times.copy()
        for rows in runs:
            if not plain[rows].any():
                continue
            own = times[rows]
            early = own[0] < _EARLIEST_COUNT_MIN and plain[rows[0]]
            afternoon = block.titles.afternoon
            if afternoon is None and options.clock == "12" and own[0] < 6 * 60:
                afternoon, early = True, False
            ordered = _in_order(own, plain[rows], block.cells[rows], bool(afternoon))
            if ordered is not None and not _is_unbroken(ordered):
                # The rows may be sorted as text, or give some of the same hours again.
                later = ordered != own
                twice = (
                    options.clock is None and later.any() and set(own[later]) <= set(own[~later])
                )
                ordered = None if twice or _is_unbroken(own) else ordered
            doubtful = own.min() < _EARLIEST_COUNT_MIN if ordered is None else early
            if options.clock == "12" and (ordered is None or (ordered == own).all()):
                ordered = np.where(plain[rows] & (own < 6 * 60), own + HALF_DAY_MIN, own)
            elif doubtful and (afternoon is None or ordered is None):
                self._doubt(int(rows[own.argmin()]), options, notes)
            if ordered is not None:
                read[rows] = ordered
        if len(moved := np.flatnonzero(read != times)):
            text, at = self._times[self._time_of_row[moved[0]]], read[moved[0]] % DAY_MIN
            notes.add(
                block.place,
                f"the times are on a twelve-hour clock, so {text} is read as "
                f"{at // 60:02}:{at % 60:02}. If not, give --clock 24.",
            )
        return read

    def _doubt(self, index: int, options: CountOptions, notes: Notes) -> None:
        block, text = self._block, self._times[self._time_of_row[index]]
        if not options.asks:
            notes.warn(block.place, f"{text} is read as the morning. If not, write PM after it.")
            return
        if text.startswith("0"):
            notes.add(block.place, f"{text} is read as the morning. If not, give --clock 12.")
            return
        raise block.error(
            index,
            block.columns.clock,
            f"'{text}' may be in the morning or in the afternoon",
            "Give --clock 12 for the afternoon or --clock 24 for the morning, or write AM and PM.",
        )


def settled_order(clocks: Sequence[Clock], blocks: Sequence[Block]) -> DateOrder | None:
    """The one order of day and month that suits all the files, if there is one."""
    texts = {text for clock in clocks for text in clock.written}
    orders = possible_orders(texts | {b.titles.date for b in blocks if b.titles.date})
    return orders[0] if len(orders) == 1 else None


def _split(rows: _Rows, keys: Minutes) -> list[_Rows]:
    ordered = rows[np.argsort(keys[rows], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(keys[ordered])) + 1)


def _in_order(
    times: Minutes, plain: NDArray[np.bool_], cells: NDArray[np.int32], afternoon: bool
) -> Minutes | None:
    """Each time as the first that is not before the row above. None if that takes over a day."""
    on_dial = times % HALF_DAY_MIN
    passes_twelve = bool((np.diff(on_dial) < 0).any())
    at_noon = times[0] >= HALF_DAY_MIN and not passes_twelve
    latest = HALF_DAY_MIN if plain[0] and (afternoon or at_noon) else 0
    seen: dict[bytes, int] = {}  # a row that is printed again, as a peak hour's are
    read, is_twice_round = [], len(times) > 2 * len(set(on_dial.tolist())) - 1
    for time, dial, unmarked, row in zip(times, on_dial, plain, cells, strict=True):
        key = row.tobytes()
        if key not in seen or is_twice_round:
            latest = latest + (dial - latest) % HALF_DAY_MIN if unmarked else time
            seen[key] = latest
        read.append(seen[key])
    return np.array(read, np.int64) if max(read) - min(read) < DAY_MIN else None


def _is_unbroken(times: Minutes) -> bool:
    steps = np.unique(np.diff(np.sort(times)))
    return len(steps) == 0 or (len(steps) == 1 and 0 < steps[0] <= 60)


def _midnights_passed(times: Minutes) -> Minutes:
    """For a count that runs through the night under the date of its start."""
    steps = np.diff(times, prepend=times[0])
    forwards = (steps > 0).sum() > (steps < 0).sum()
    return np.cumsum((steps <= 60 - DAY_MIN) & forwards)


def interval_min(block: Block, rows: _Rows, starts: Minutes, otherwise: int) -> int:
    """The commonest step between a junction's rows."""
    steps, counts = np.unique(np.diff(np.unique(starts[rows])), return_counts=True)
    step = int(steps[counts.argmax()]) if len(steps) else otherwise
    if step == 1 or (5 <= step <= 60 and DAY_MIN % step == 0):
        return step
    problem = f"the rows are {step} minutes apart" if step else "the table has one interval only"
    raise interval_error(block, int(rows[0]), problem)


def interval_error(block: Block, index: int, problem: str) -> InputError:
    remedy = "Give counts over time, in intervals of 1 minute or of 5 to 60."
    return block.error(index, block.columns.clock, problem, remedy)
