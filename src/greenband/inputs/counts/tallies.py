"""A table as tallies: the series of one class, on one movement or crossing of one junction."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from greenband.corridor import Movement, time_of_day
from greenband.errors import InputError, did_you_mean
from greenband.inputs.counts.blocks import NOT_COUNTED, UNUSABLE, Block
from greenband.inputs.counts.channels import Channel, channel_of, row_label
from greenband.inputs.counts.columns import Role
from greenband.inputs.counts.dates import DateOrder
from greenband.inputs.counts.labels import Label, read_label
from greenband.inputs.counts.notes import Notes, some
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.starts import DAY_MIN, Clock, Minutes, interval_min
from greenband.inputs.counts.times import as_typed
from greenband.inputs.limits import VOLUME
from greenband.inputs.tables.numbers import readings

_JUNCTION = (Role.ID, Role.NAME)
_TRAFFIC = (Role.HEADING, Role.LEG, Role.EXIT, Role.TURN, Role.CLASS, Role.PART)
_BLANK = re.compile(r"'?[-\u2010-\u2015\u2212\uff0d]*")
_NO_COUNT = re.compile(rf"{re.escape(NOT_COUNTED)}|/|n/?a|n\.a\.|nan|null|none|x", re.I)
_SUM = re.compile("total|sum", re.I)
_BLANK_VALUE = -1.0
_SUBTOTAL_RATIO = 1.8  # an unnamed row with this much more than the one above adds rows up
_Rows = NDArray[np.intp]
_Counted = dict[int, tuple[Channel, bool]]  # by column: what it counts, and if as an hourly rate


class Junction(NamedTuple):
    names: tuple[str, ...]  # the likeliest first
    ids: tuple[str, ...]
    in_rows: bool  # its rows name it, so the table may hold a whole city's junctions
    place: str
    file: str

    @property
    def title(self) -> str:
        return (self.ids + self.names)[0] if self.in_rows else self.names[0]


@dataclass(frozen=True)
class Tally:
    junction: Junction
    channel: Channel
    interval_min: int
    starts: Minutes  # since the first day of the calendar
    values: NDArray[np.float32]  # NaN where nothing was counted
    lines: NDArray[np.int32]  # 0 for a zero that no row writes
    title: str  # of its column
    unknown: tuple[str, ...]  # columns of its table that were left out

    def error(self, index: int, problem: str, remedy: str) -> InputError:
        place = f"{self.junction.place}, row {self.lines[index]}, column {self.title}"
        return InputError(place, problem, remedy)


def tidy(block: Block) -> None:
    """Drops totals and comments, and repeats what merged cells say once for several rows."""
    columns = block.columns
    keep = np.ones(len(block.cells), bool)
    for column in {0, *columns.of(*_JUNCTION, Role.DATE), *columns.unknown[:1]}:
        texts, _, of_row = block.distinct(column)
        keep &= ~np.array([_is_remark(text, column) for text in texts])[of_row]
    block.keep(keep)
    blank = block.texts.index("") if "" in block.texts else -1
    for column in {*columns.of(*_JUNCTION, Role.DATE, Role.HEADING, Role.LEG), columns.clock}:
        empty = block.cells[:, column] == blank
        stacked = column != columns.clock or columns.of(*_TRAFFIC, *_JUNCTION)
        if stacked and empty.sum() >= len(empty) / 2 > 0 and not empty[0]:
            above = np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty))))
            block.cells[:, column] = block.cells[above, column]
    keep = np.ones(len(block.cells), bool)
    for index in np.flatnonzero(block.cells[:, columns.clock] == blank).tolist():
        timed = np.flatnonzero(keep[:index])[-1:]
        keep[index] = not (
            len(timed) and _sum(block, index) >= _SUBTOTAL_RATIO * _sum(block, timed[0])
        )
    block.keep(keep)


def _is_remark(text: str, column: int) -> bool:
    if text[:1] == "#":
        return column == 0 and not re.match(r"#\d+\b(?![-/])", text)  # #12 is a signal
    label = read_label(text) if _SUM.search(text) else None
    return bool(label and label.total and label.whole)


def _sum(block: Block, index: int) -> float:
    texts = (block.texts[block.cells[index, column]] for column in block.columns.counts)
    return sum(found[0].value for text in texts if (found := readings(text)))


def read_tallies(
    block: Block, clock: Clock, order: DateOrder | None, options: CountOptions, notes: Notes
) -> list[Tally]:
    unknown = _unknown_columns(block, notes)
    groups = _groups(block, block.columns.of(*_JUNCTION, *_TRAFFIC))
    starts, lengths, ends = clock.read(groups, order, options, notes)
    channels = [_channels(block, int(rows[0]), options, notes) for rows in groups]
    numbers = _Numbers(block, groups, channels, notes)
    usual_min = _usual_interval_min(groups, starts, lengths)
    tallies = []
    for junction, series in _by_meaning(block, groups, channels).items():
        own = np.sort(np.concatenate([rows for rows, _ in series]))
        for length_min, timed in _by_length(block, own, starts, lengths, usual_min, notes):
            _check_steps(block, timed, starts, length_min)
            every_start = np.unique(starts[timed]) if numbers.blank_is_zero else starts[:0]
            for rows, counted in series:
                rows = rows if len(timed) == len(own) else np.intersect1d(rows, timed)
                absent = np.setdiff1d(every_start, starts[rows])  # a long table's unwritten zeros
                times = np.concatenate([starts[rows], absent]) - (length_min if ends else 0)
                lines = np.pad(block.lines[rows], (0, len(absent)))
                for column, (channel, hourly) in counted.items() if len(rows) else ():
                    values = np.pad(numbers.of(rows, column), (0, len(absent)))
                    values *= length_min / 60 if hourly else 1
                    title = block.columns.titles[column]
                    tally = Tally(
                        junction, channel, length_min, times, values, lines, title, unknown
                    )
                    if not np.isnan(values).all():
                        tallies.append(_in_five_minutes(tally) if length_min == 1 else tally)
    return tallies


def _by_meaning(
    block: Block, groups: Sequence[_Rows], channels: Sequence[_Counted]
) -> dict[Junction, list[tuple[_Rows, _Counted]]]:
    """Joins the groups that only spell their junction or their traffic differently."""
    spelt: dict[tuple[str, ...], Junction] = {}
    members: dict[Junction, dict[tuple[object, ...], list[int]]] = {}
    for number, rows in enumerate(groups):
        if channels[number]:
            junction = _junction(block, int(rows[0]))
            texts = (*junction.ids, "", *junction.names)
            junction = spelt.setdefault(
                tuple(unicodedata.normalize("NFKC", text).casefold() for text in texts), junction
            )
            members.setdefault(junction, {}).setdefault((*channels[number].items(),), []).append(
                number
            )
    return {
        junction: [
            (np.sort(np.concatenate([groups[n] for n in alike])), channels[alike[0]])
            for alike in own.values()
        ]
        for junction, own in members.items()
    }


def _groups(block: Block, columns: Sequence[int]) -> list[_Rows]:
    """The rows that agree in these columns, each group in the order of the file."""
    keys = np.zeros(len(block.cells), np.int64)
    for column in columns:
        keys = pd.factorize(keys * len(block.texts) + block.cells[:, column])[0]
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _junction(block: Block, index: int) -> Junction:
    def texts(role: Role) -> tuple[str, ...]:
        cells = (block.texts[block.cells[index, column]] for column in block.columns.of(role))
        typed = (" ".join(as_typed(cell).split()) for cell in cells if cell)
        return tuple(unicodedata.normalize("NFC", text) for text in typed)

    ids, names = texts(Role.ID), texts(Role.NAME)
    if ids or names:
        both = (" & ".join(names),) if len(names) > 1 else ()
        return Junction((*both, *names), ids, True, block.place, block.path.name)
    for column in block.columns.of(*_JUNCTION):
        if len(np.unique(block.cells[:, column])) > 1:
            raise block.error(index, column, "the row names no signal", "Give the signal's id.")
    return Junction(block.titles.names, block.titles.ids, False, block.place, block.path.name)


def _channels(block: Block, index: int, options: CountOptions, notes: Notes) -> _Counted:
    said = Label()
    for role in _TRAFFIC:
        for column in block.columns.of(role):
            text = block.texts[block.cells[index, column]]
            label = row_label(role, block.columns.titles[column], text, options, block.place, notes)
            if label is None:
                remedy = "Write it like Eastbound, From West, Left or EBL."
                raise block.error(index, column, f"'{text}' is no {role}", remedy)
            said = said.within(label)
    found: _Counted = {}
    columns_of: dict[Channel, int] = {}
    titles = block.columns.titles
    for column, label in block.columns.counts.items():
        place = f"{block.place}, row {block.header_line}, column {titles[column]}"
        channel = channel_of(label, said, block.titles.vehicles, options, place, notes)
        if channel is None:
            continue
        first = columns_of.setdefault(channel, column)
        if first == column:
            found[column] = (channel, label.hourly)
        elif not label.total and (block.cells[:, first] != block.cells[:, column]).any():
            problem = f"columns {first + 1} and {column + 1} both give {channel}"
            remedy = "Keep one, or name the approach or class of each."
            raise InputError(place, problem, remedy)
    return found


def _unknown_columns(block: Block, notes: Notes) -> tuple[str, ...]:
    """Those that may hold traffic are refused, and the others left out with a note."""
    columns, left_out = block.columns, []
    for column in columns.unknown:
        texts, first, _ = block.distinct(column)
        filled = [
            (text, index) for text, index in zip(texts, first, strict=True) if text.strip("*")
        ]
        title = columns.titles[column]
        if not filled:
            continue
        text, index = filled[0]
        among_counts = min(columns.counts) < column < max(columns.counts)
        if not title and readings(text) and (among_counts or (block.delimiter and index)):
            raise block.headless(block.lines[index], column, text)
        guess = did_you_mean(title, Movement)
        misspelt = guess.startswith("Did") and len(title) < 5
        if not title and re.fullmatch(r"-|to|\u2013", text):
            continue
        if title and readings(text) and (read_label(title).has_direction or misspelt):
            remedy = "Name its approach and turn, like EB Left, or call it 'notes'."
            place = f"{block.place}, row {block.header_line}"
            raise InputError(place, f"unknown column '{title}'", remedy)
        left_out.append(f"'{title}'" if title else f"number {column + 1}")
    if left_out:
        notes.add(block.place, f"the column(s) {some(left_out)} are not used.")
    return tuple(left_out)


class _Numbers:
    """Each distinct text of the count columns is read once."""

    def __init__(
        self,
        block: Block,
        groups: Sequence[_Rows],
        channels: Sequence[_Counted],
        notes: Notes,
    ) -> None:
        self._block = block
        self._values = np.full(len(block.texts), np.nan, np.float32)
        used = np.zeros(len(block.texts), bool)
        for rows, own in zip(groups, channels, strict=True):
            used[block.cells[np.ix_(rows, np.array([*own], np.intp))]] = True
        self._read = {
            int(code): readings(as_typed(block.texts[code])) for code in np.flatnonzero(used)
        }
        self._marks = {
            found[0].decimal_mark
            for found in self._read.values()
            if len(found) == 1 and found[0].value % 1
        }
        for code in self._read:
            self._values[code] = self._number(code)
        blanks = self._values == _BLANK_VALUE
        self.blank_is_zero = not (self._values == 0).any()
        self._values[blanks] = 0 if self.blank_is_zero else np.nan
        if blanks.any() and self.blank_is_zero:
            notes.add(block.place, "no count is written as 0, so an empty cell is read as 0.")

    def of(self, rows: _Rows, column: int) -> NDArray[np.float32]:
        values: NDArray[np.float32] = self._values[self._block.cells[rows, column]]
        return values

    def _number(self, code: int) -> float:
        text, found = self._block.texts[code], sorted(self._read[code])
        if _BLANK.fullmatch(text):
            return _BLANK_VALUE
        if _NO_COUNT.fullmatch(text):
            return np.nan
        if len(found) > 1:  # vehicles are whole, so 1,234 is a thousand unless others have decimals
            typed = self._block.delimiter is None and "." in text
            decimal = typed or found[0].decimal_mark in self._marks or found[1].value not in VOLUME
            found = found[:1] if decimal else found[1:]
        if found and found[0].value in VOLUME and not text.endswith("%"):
            return found[0].value
        problem = f"{text} is out of range" if found else f"'{text}' is not a number"
        remedy = f"Give the vehicles counted, {VOLUME.low:g} to {VOLUME.high:g}."
        if text.startswith(UNUSABLE):
            _, problem, remedy = text.split(UNUSABLE)
        columns = list(self._block.columns.counts)
        index, column = np.argwhere(self._block.cells[:, columns] == code)[0]
        raise self._block.error(index, columns[column], problem, remedy)


def _usual_interval_min(groups: Sequence[_Rows], starts: Minutes, lengths: Minutes) -> int:
    """For a junction with one row."""
    steps = (np.diff(np.unique(starts[rows])) for rows in groups)
    return next((int(each.min()) for each in steps if len(each)), int(lengths.max()))


def _by_length(
    block: Block, rows: _Rows, starts: Minutes, lengths: Minutes, usual_min: int, notes: Notes
) -> Iterator[tuple[int, _Rows]]:
    """Rows that state their ends may be hourly totals among the intervals, or rolling sums."""
    for length in np.unique(lengths[rows]).tolist():
        own = rows[lengths[rows] == length]
        steps = np.diff(np.unique(starts[own]))
        overlapping = len(steps) > 0 and steps.min() < length
        if not length:
            length = interval_min(block, own, starts, usual_min)
            if length < 60 and ((steps[:-1] == 60) & (steps[1:] == 60)).any():
                problem = f"some rows are an hour apart, but are read as {length} minutes each"
                notes.warn(
                    block.place, f"{problem}. If they are hours, write them like 09:00-10:00."
                )
            yield length, own
        elif overlapping or length > 60:
            notes.add(block.place, f"the sums over {length} minutes are left out.")
        else:
            yield interval_min(block, own[:1], starts, length), own


def _check_steps(block: Block, rows: _Rows, starts: Minutes, length_min: int) -> None:
    offsets = starts[rows] % length_min
    usual = int(np.bincount(offsets).argmax())
    strays = rows[(offsets != usual) | bool(usual % 5)]
    times = np.unique(starts[rows])
    apart = len(times) > 1 and np.diff(times).min() >= length_min and not (offsets % 5).any()
    if len(strays) and not apart:  # as 07:00, 08:00 and 16:30, 17:30 are
        at = time_of_day(60 * (starts[strays[0]] % DAY_MIN))
        problem = f"{at} does not begin an interval of {length_min} minutes"
        raise block.error(int(strays[0]), block.columns.clock, problem, "Correct the time.")


def _in_five_minutes(tally: Tally) -> Tally:
    """A span that lacks one of its minutes was not counted."""
    minutes, once = np.unique(tally.starts, return_index=True)
    starts, first, bins = np.unique(minutes // 5 * 5, return_index=True, return_inverse=True)
    sums = np.bincount(bins, tally.values[once])
    values = np.where(np.bincount(bins) == 5, sums, np.nan).astype(np.float32)
    return replace(
        tally, interval_min=5, starts=starts, values=values, lines=tally.lines[once][first]
    )
