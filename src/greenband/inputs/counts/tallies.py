"""A table as tallies: the series of one class, on one movement or crossing of one junction."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from greenband.corridor import time_of_day
from greenband.errors import InputError
from greenband.inputs.counts.blocks import Block
from greenband.inputs.counts.channels import Channel, channel_of, row_label
from greenband.inputs.counts.columns import JUNCTION_ROLES, TRAFFIC_ROLES, Role
from greenband.inputs.counts.dates import DateOrder
from greenband.inputs.counts.labels import Label
from greenband.inputs.counts.notes import Notes
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.starts import DAY_MIN, Clock, Minutes, interval_min
from greenband.inputs.counts.tidying import unknown_columns
from greenband.inputs.counts.times import as_typed
from greenband.inputs.counts.values import CellValues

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


def read_tallies(
    block: Block, clock: Clock, order: DateOrder | None, options: CountOptions, notes: Notes
) -> list[Tally]:
    unknown = unknown_columns(block, notes)
    groups = _groups(block, block.columns.of(*JUNCTION_ROLES, *TRAFFIC_ROLES))
    starts, lengths, ends = clock.read(groups, order, options, notes)
    channels = [_channels(block, int(rows[0]), options, notes) for rows in groups]
    numbers = CellValues(block, groups, channels, notes)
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
    for column in block.columns.of(*JUNCTION_ROLES):
        if len(np.unique(block.cells[:, column])) > 1:
            raise block.error(index, column, "the row names no signal", "Give the signal's id.")
    return Junction(block.titles.names, block.titles.ids, False, block.place, block.path.name)


def _channels(block: Block, index: int, options: CountOptions, notes: Notes) -> _Counted:
    said = Label()
    for role in TRAFFIC_ROLES:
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
