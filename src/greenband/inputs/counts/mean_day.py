"""The mean of the days counted, with its gaps filled and its uncounted hours left empty."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import gcd

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import DAY_S, Movement, time_of_day
from greenband.inputs.counts.dates import is_dated
from greenband.inputs.counts.notes import some
from greenband.inputs.counts.signal_counts import Days, SignalCounts, runs
from greenband.inputs.counts.survey import Survey

Series = NDArray[np.float64]
LONGEST_BRIDGE_S = 1800  # a longer gap, of over one interval, is no straight line
_FITTING_ROUNDS = 20


@dataclass(frozen=True)
class MeanDay:
    interval_s: int
    flows_vph: Mapping[str, Mapping[Movement, Series]]  # from midnight; 0 outside the blocks
    measured: Mapping[str, NDArray[np.bool_]]  # the intervals in which each signal was counted
    blocks_s: tuple[tuple[int, int], ...]  # the times of day that were counted


def mean_vph(values: Days, interval_s: int, step_s: int) -> Series:
    """Each time of day, in steps of `step_s`, over the days that have it. NaN if none has."""
    days = (~np.isnan(values)).sum(axis=0)
    means = np.nansum(values, axis=0) / np.where(days, days, np.nan)
    return np.repeat(means * 3600 / interval_s, interval_s // step_s)


def mean_day(survey: Survey, notes: list[str]) -> MeanDay:
    step_s = gcd(*(counts.interval_s for counts in survey.signals.values()))
    flows_vph = {
        signal: {
            Movement(key): mean_vph(values, counts.interval_s, step_s)
            for key, values in counts.vehicles.items()
            if not np.isnan(values).all()
        }
        for signal, counts in survey.signals.items()
    }
    measured = {s: np.isfinite([*own.values()]).sum(axis=0) > 0 for s, own in flows_vph.items()}
    bridge = max(LONGEST_BRIDGE_S // step_s, 1)
    counted = np.any(list(measured.values()), axis=0)
    counted |= _short_gaps(counted, bridge)
    _, starts, stops = runs(counted[None])
    blocks_s = tuple(zip((starts * step_s).tolist(), (stops * step_s).tolist(), strict=True))
    notes += _day_notes(survey, blocks_s)
    every = [flows for own in flows_vph.values() for flows in own.values()]
    for flows in every:
        known = ~np.isnan(flows)
        short = np.flatnonzero(_short_gaps(known, bridge))
        flows[short] = np.interp(short, np.flatnonzero(known), flows[known])
    _follow_the_street(every, counted)
    for signal, counts in survey.signals.items():
        notes += _gap_notes(signal, counts, counted[:: counts.interval_s // step_s])
    return MeanDay(step_s, flows_vph, measured, blocks_s)


def _short_gaps(known: NDArray[np.bool_], longest: int) -> NDArray[np.bool_]:
    short = np.zeros(len(known), bool)
    for _, start, stop in zip(*runs(~known[None]), strict=True):
        short[start:stop] = start > 0 and stop < len(known) and stop - start <= longest
    return short


def _follow_the_street(every: list[Series], counted: NDArray[np.bool_]) -> None:
    """Fills what is left as each movement's level times the rise and fall of all the others."""
    known, values = ~np.isnan(every), np.nan_to_num(every)
    shape = np.ones(len(counted))
    for _ in range(_FITTING_ROUNDS):
        levels = values.sum(axis=1) / np.maximum(known @ shape, 1e-9)
        shape = values.sum(axis=0) / np.maximum(levels @ known, 1e-9)
    anywhere = np.flatnonzero(known.any(axis=0))
    shape = np.interp(np.arange(len(shape)), anywhere, shape[anywhere]) * counted
    for flows, level in zip(every, levels, strict=True):
        flows[np.isnan(flows)] = level * shape[np.isnan(flows)]


def spans_in_words(blocks_s: tuple[tuple[int, int], ...]) -> str:
    return " and ".join(f"{time_of_day(start)} to {time_of_day(end)}" for start, end in blocks_s)


def _day_notes(survey: Survey, blocks_s: tuple[tuple[int, int], ...]) -> Iterator[str]:
    own = {tuple(filter(is_dated, counts.days)) for counts in survey.signals.values()} - {()}
    dates = sorted({day for days in own for day in days})
    if any(len(counts.days) > 1 for counts in survey.signals.values()):
        between = f" of {len(dates)} days is used, {dates[0]} to {dates[-1]}" if dates[1:] else ""
        yield f"the mean{between or ' of the days is used'}."
    if len(own) > 1:
        yield f"the signals were not all counted on the same days ({some(map(str, dates))})."
    if len({day.weekday() < 5 for day in dates}) > 1:
        yield "Warning: weekdays and weekends are averaged together. To part them, give --days."
    if blocks_s != ((0, DAY_S),):
        between = " The hours between have no traffic." if len(blocks_s) > 1 else ""
        yield f"the counts cover only {spans_in_words(blocks_s)}.{between}"


def _gap_notes(signal: str, counts: SignalCounts, counted: NDArray[np.bool_]) -> Iterator[str]:
    """A gap is a missing row, or an empty cell in a column that the signal fills elsewhere."""
    missing = np.isnan(list(counts.vehicles.values())).any(axis=0) & counted
    if gaps := counts.spans(missing):
        means = "the other days, or else " if len(counts.days) > 1 else ""
        yield (
            f"Warning: signal {signal} has gaps, with counts missing {some(gaps)}. They are "
            f"filled from {means}the intervals on either side or, if long, the rest of the street."
        )
