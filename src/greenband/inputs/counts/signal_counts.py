"""One signal's tallies laid side by side: classes added up, and duplicates counted once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import gcd

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import time_of_day
from greenband.inputs.counts.channels import CROSSING, Channel
from greenband.inputs.counts.dates import is_dated
from greenband.inputs.counts.labels import Kind
from greenband.inputs.counts.notes import Notes, short_place, some
from greenband.inputs.counts.starts import DAY_MIN
from greenband.inputs.counts.tallies import Tally

Days = NDArray[np.float64]  # days by intervals from midnight; NaN where nothing was counted
# Rows that disagree this often, and in this share of the intervals, are no duplicates.
_FEWEST_CLASHES, _CLASHING_SHARE = 5, 0.2
_QUOTED_ROWS = 5


@dataclass
class SignalCounts:
    interval_s: int
    days: tuple[date, ...]
    vehicles: dict[str, Days]  # by approach and turn, of all motor classes
    heavy: dict[str, Days]  # those of them that are lorries or buses, where classes were counted
    pedestrians: dict[str, Days]  # by the approach whose leg they cross, or "" for all legs
    longest_interval_s: int  # as counted; longer intervals are spread evenly over shorter ones

    @property
    def counted(self) -> NDArray[np.bool_]:
        """The intervals in which any movement was."""
        counted = np.zeros((len(self.days), DAY_MIN * 60 // self.interval_s), bool)
        for values in self.vehicles.values():
            counted |= ~np.isnan(values)
        return counted

    def on_days(self, kept: Sequence[bool] | NDArray[np.bool_]) -> "SignalCounts":
        rows = np.flatnonzero(kept)
        if len(rows) == len(self.days):
            return self
        series = (self.vehicles, self.heavy, self.pedestrians)
        parts = ({key: values[rows] for key, values in each.items()} for each in series)
        vehicles, heavy, pedestrians = parts
        days = tuple(self.days[row] for row in rows)
        return replace(self, days=days, vehicles=vehicles, heavy=heavy, pedestrians=pedestrians)

    def spans(self, marked: NDArray[np.bool_]) -> list[str]:
        """The runs of marked intervals, in words."""
        return [
            f"{_day(self.days[day])}{time_of_day(start * self.interval_s)} to "
            f"{time_of_day(stop * self.interval_s)}"
            for day, start, stop in zip(*runs(marked), strict=True)
        ]


def runs(marked: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """The row, the first column and the column after the last, of each run of marks."""
    edges = np.diff(marked.astype(np.int8), axis=1, prepend=0, append=0)
    rows, starts = np.nonzero(edges == 1)
    return rows, starts, np.nonzero(edges == -1)[1]


def _day(day: date) -> str:
    return f"{day} " if is_dated(day) else ""


def added(series: Sequence[Days]) -> Days:
    """Counted where the largest was, since files leave out the rows of rare classes and turns."""
    if len(series) == 1:
        return series[0]
    main = max(series, key=np.nansum)
    return np.where(np.isnan(main), np.nan, np.nansum(series, axis=0))


def place_of(tallies: Sequence[Tally]) -> str:
    """For a note on all of them: their file, if they share one."""
    files = {tally.junction.file for tally in tallies}
    return files.pop() if len(files) == 1 else ""


def combine(signal: str, tallies: Sequence[Tally], notes: Notes) -> SignalCounts:
    timelines = list({id(tally.starts): tally.starts for tally in tallies}.values())
    step_min = gcd(
        *(tally.interval_min for tally in tallies),
        *(int(np.gcd.reduce(starts % DAY_MIN)) for starts in timelines),
    )
    ordinals = np.unique(np.concatenate([starts // DAY_MIN for starts in timelines]))
    grid = _Grid(signal, ordinals, step_min)
    subjects: dict[tuple[str, str], list[Tally]] = defaultdict(list)
    for tally in tallies:
        subjects[tally.channel.approach, tally.channel.turn].append(tally)
    counts = SignalCounts(
        60 * step_min, tuple(map(date.fromordinal, ordinals.tolist())), {}, {}, {}, 0
    )
    place = place_of(tallies)
    for (approach, turn), own in subjects.items():
        classes = grid.lay_out(own)
        total, heavy = _all_and_heavy(classes)
        if any(c.kind == Kind.BICYCLE and np.nansum(values) for c, values in classes.items()):
            notes.add(place, "bicycles are left out.")
        if total is None and heavy is not None and turn:
            notes.warn(place, f"signal {signal} has counts of heavy vehicles alone, left out.")
        elif turn == CROSSING and total is not None:
            counts.pedestrians[approach] = total
        elif total is not None:
            counts.vehicles[approach + turn] = total
            if heavy is not None:
                counts.heavy[approach + turn] = heavy
                if all(channel.kind != Kind.LIGHT for channel in classes):
                    notes.add(
                        place, "heavy vehicles are taken to be among those of the main count."
                    )
        elif heavy is not None:
            counts.heavy[approach] = heavy
    counts.longest_interval_s = 60 * grid.longest_min
    _spread_approaches(counts, place, signal, notes)
    for text in grid.duplicate_notes():
        notes.warn(place, text)
    return counts


def _spread_approaches(counts: SignalCounts, place: str, signal: str, notes: Notes) -> None:
    """An approach's vehicles are a subtotal, and its heavy vehicles are shared among its turns."""
    for approach in [key for key in (*counts.vehicles, *counts.heavy) if len(key) == 2]:
        total, heavy = counts.vehicles.pop(approach, None), counts.heavy.pop(approach, None)
        turns = {key: values for key, values in counts.vehicles.items() if key[:-1] == approach}
        if not turns and total is not None and np.nansum(total):
            notes.warn(
                place, f"{approach} at signal {signal} is not counted by turn, and is left out."
            )
        elif turns and heavy is not None and not turns.keys() & counts.heavy.keys():
            share = heavy / np.maximum(added(list(turns.values())), 1)
            counts.heavy |= {key: share * values for key, values in turns.items()}


def _all_and_heavy(classes: Mapping[Channel, Days]) -> tuple[Days | None, Days | None]:
    """A count of all classes holds; without one, or if it only adds bicycles, the classes' sum."""
    sums = {}
    for kind in (Kind.ALL, Kind.LIGHT, Kind.HEAVY, Kind.BICYCLE):
        if own := [values for channel, values in classes.items() if channel.kind == kind]:
            sums[kind] = added(_without_subtotal(own))
    whole, heavy = sums.pop(Kind.ALL, None), sums.get(Kind.HEAVY)
    if Kind.LIGHT not in sums:
        return whole, heavy
    parts = added([values for kind, values in sums.items() if kind != Kind.BICYCLE])
    if heavy is not None:
        heavy = np.where(np.isnan(parts), heavy, np.nan_to_num(heavy))
    if whole is None:
        return parts, heavy
    with_bicycles = parts + np.nan_to_num(sums.get(Kind.BICYCLE, 0.0))
    return np.where(np.isnan(whole) | (whole == with_bicycles), parts, whole), heavy


def _without_subtotal(series: list[Days]) -> list[Days]:
    """As `Heavy` is beside `Buses` and `Trucks`."""
    if len(series) < 3:
        return series
    *rest, largest = sorted(series, key=np.nansum)
    is_sum = np.array_equal(np.nansum(rest, axis=0), np.nan_to_num(largest))
    return [largest] if is_sum and sum(bool(np.nansum(each)) for each in rest) > 1 else series


class _Grid:
    """Puts tallies on a signal's days and intervals."""

    def __init__(self, signal: str, ordinals: NDArray[np.int64], step_min: int) -> None:
        self._signal, self._ordinals, self._step_min = signal, ordinals, step_min
        self._shape = (len(ordinals), DAY_MIN // step_min)
        self.longest_min = step_min  # of the vehicles' intervals that were used
        self._repeated: dict[int, tuple[bool, str]] = {}  # by start: whether they agree, and where

    def lay_out(self, tallies: Sequence[Tally]) -> dict[Channel, Days]:
        """Longer intervals that overlap shorter ones are their totals, and are dropped."""
        size = self._shape[0] * self._shape[1]
        laid: dict[Channel, NDArray[np.float64]] = {}
        covered = np.zeros(size, bool)
        for length_min in sorted({tally.interval_min for tally in tallies}):
            by_channel: dict[Channel, list[Tally]] = defaultdict(list)
            for tally in tallies:
                if tally.interval_min == length_min:
                    by_channel[tally.channel].append(tally)
            span = np.arange(length_min // self._step_min)
            for channel, own in by_channel.items():
                starts, values = self._once(own)
                days = np.searchsorted(self._ordinals, starts // DAY_MIN)
                first = days * self._shape[1] + starts % DAY_MIN // self._step_min
                slots = np.minimum(first[:, None] + span, (days[:, None] + 1) * self._shape[1] - 1)
                free = ~covered[slots].any(axis=1)
                if free.any() and channel.turn not in ("", CROSSING):
                    self.longest_min = max(self.longest_min, length_min)
                series = laid.setdefault(channel, np.full(size, np.nan))
                series[slots[free]] = values[free, None] / len(span)
            for series in laid.values():
                covered |= ~np.isnan(series)
        return {channel: series.reshape(self._shape) for channel, series in laid.items()}

    def _once(self, tallies: Sequence[Tally]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Each interval's count. One that stands twice has the mean of the two."""
        starts = np.concatenate([tally.starts for tally in tallies])
        values = np.concatenate([tally.values for tally in tallies]).astype(np.float64).round(3)
        counted = ~np.isnan(values)
        written = np.concatenate([tally.lines for tally in tallies]) > 0
        if not written.all():  # a row that another table has is no unwritten zero
            counted &= written | ~np.isin(starts, starts[written])
        starts, values = starts[counted], values[counted]
        if (np.diff(starts) > 0).all():
            return starts, values
        distinct, which, copies = np.unique(starts, return_inverse=True, return_counts=True)
        means = np.bincount(which, values) / copies
        clashing = np.bincount(which, np.abs(values - means[which])) > 1e-6
        if clashing.sum() >= max(_FEWEST_CLASHES, _CLASHING_SHARE * len(distinct)):
            raise self._not_duplicates(tallies, int(distinct[clashing][0]))
        for start, clash in zip(distinct[copies > 1].tolist(), clashing[copies > 1], strict=True):
            agreed, where = self._repeated.get(start, (True, ""))
            quoted = len(self._repeated) <= _QUOTED_ROWS
            self._repeated[start] = (
                agreed and not clash,
                where or (_rows(tallies, start) if quoted else ""),
            )
        return distinct, means

    def _not_duplicates(self, tallies: Sequence[Tally], start: int) -> Exception:
        tally = tallies[0]
        problem = (
            f"{tally.channel} at signal {self._signal} has two counts for the same intervals, "
            f"as at {_when(start)} ({_rows(tallies, start)})"
        )
        remedy = (
            "If they are different classes, days or junctions, say so in a column named class, "
            "date or signal, or with --match."
        )
        if tally.unknown:
            remedy += f" The column(s) {some(tally.unknown)} were not understood."
        holder = next(each for each in tallies if start in each.starts)
        return holder.error(int(np.argmax(holder.starts == start)), problem, remedy)

    def duplicate_notes(self) -> Iterator[str]:
        for agree, text in (
            (True, "duplicate rows are counted once"),
            (False, "duplicate rows disagree, and their mean is used"),
        ):
            places = [
                f"signal {self._signal} at {_when(start)}" + (f" ({where})" if where else "")
                for start, (agreed, where) in self._repeated.items()
                if agreed == agree
            ]
            if places:
                yield f"{text}: {some(places)}."


def _rows(tallies: Sequence[Tally], start: int) -> str:
    lines: dict[str, list[str]] = defaultdict(list)
    for tally in tallies:
        lines[short_place(tally.junction.place)] += map(str, tally.lines[tally.starts == start][:3])
    held = {place: " and ".join(own) for place, own in lines.items() if own}
    if len(held) == 1:
        return f"rows {next(iter(held.values()))}"
    return " and ".join(f"{place}, row {own}" for place, own in held.items())


def _when(start: int) -> str:
    return _day(date.fromordinal(start // DAY_MIN)) + time_of_day(60 * (start % DAY_MIN))
