"""Zeros that no street would give: a dead detector, or hours in which nobody counted."""

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import Movement, Turn
from greenband.inputs.counts.matching import Site
from greenband.inputs.counts.notes import Notes, some
from greenband.inputs.counts.signal_counts import Days, SignalCounts, runs

MISSED_VEHICLES = 30  # by chance, none come where this many are due once in 10^13 times
BUSY_VPH = 120  # on either side of zeros, where no other day shows what is due
_FEWEST_RUNNING_TOTALS = 8


def drop_outages(site: Site, counts: SignalCounts, place: str, notes: Notes) -> None:
    """Marks them as not counted, with a warning."""
    weekdays = np.array([day.weekday() < 5 for day in counts.days])
    busy = BUSY_VPH * counts.interval_s / 3600
    total = np.where(counts.counted, np.nansum(list(counts.vehicles.values()), axis=0), np.nan)
    dead = _missed(total, weekdays, always_flows=True) | _between_busy(total, busy, edges=True)
    dead |= (total == 0) & ~(total > 0).any()
    if dead.any():
        notes.warn(
            place,
            f"signal {site.id} counted nothing {some(counts.spans(dead))}, as when a detector "
            "is dead. Those intervals are left out.",
        )
        for series in (counts.vehicles, counts.heavy, counts.pedestrians):
            for key, values in series.items():
                series[key] = np.where(dead, np.nan, values)
    if _only_grows(counts):
        problem = f"every count of signal {site.id} is at least the one before"
        notes.warn(place, f"{problem}. If they are running totals, give each interval's own count.")
    dropped, kept = [], []
    for key, values in list(counts.vehicles.items()):
        through = Movement(key).turn == Turn.THROUGH
        sudden = _between_busy(values, busy, edges=through)
        dead = _missed(values, weekdays, always_flows=through) | (sudden & through)
        if key in site.busy and not (values > 0).any():
            dead = values == 0
        dropped += [f"{key} {span}" for span in counts.spans(dead)]
        kept += [f"{key} {span}" for span in counts.spans(sudden & ~dead)]
        for series in (counts.vehicles, counts.heavy) if dead.any() else ():
            if key in series:
                series[key] = np.where(dead, np.nan, series[key])
    if dropped:
        notes.warn(
            place,
            f"signal {site.id} counted no {some(dropped)}, as when a detector is dead. "
            "Those counts are left out.",
        )
    if kept:
        notes.warn(
            place,
            f"signal {site.id} counted no {some(kept)}, between busy intervals. The zeros are "
            "kept, since the turn may be banned then; if it is not, write n/a in their place.",
        )


def _only_grows(counts: SignalCounts) -> bool:
    days = np.array([values[0] for values in counts.vehicles.values()])
    series = np.nan_to_num(days[:, counts.counted[0]])
    if series.shape[1] < _FEWEST_RUNNING_TOTALS:
        return False
    steps = np.diff(series)
    return bool((steps >= 0).all() and (steps.sum(axis=0) > 0).all())


def _missed(values: Days, weekdays: NDArray[np.bool_], always_flows: bool) -> NDArray[np.bool_]:
    """Runs of zeros in which the median day of the same kind has `MISSED_VEHICLES`.

    A turn may serve only a school or a stadium, so its empty days count towards the median.
    """
    dead = np.zeros(values.shape, bool)
    zeros = values == 0
    if len(values) == 1 or not zeros.any():
        return dead
    live = (values > 0).any(axis=1) | (not always_flows)
    due = np.zeros(values.shape)
    for kind in (weekdays, ~weekdays):
        alike = live & kind if (live & kind).any() else live
        if kind.any() and alike.any():
            due[kind] = _upper_median(values[alike])
    days, starts, stops = runs(zeros)
    sums = np.pad(due.cumsum(axis=1), ((0, 0), (1, 0)))
    return _marked(
        dead, days, starts, stops, sums[days, stops] - sums[days, starts] >= MISSED_VEHICLES
    )


def _upper_median(values: Days) -> NDArray[np.float64]:
    """So that of two days, the live one is the measure."""
    middle = (~np.isnan(values)).sum(axis=0) // 2
    medians: Days = np.sort(values, axis=0)[middle, np.arange(values.shape[1])]
    return np.nan_to_num(medians)


def _between_busy(values: Days, busy: float, edges: bool) -> NDArray[np.bool_]:
    """Runs of zeros with heavy traffic on both sides or, with `edges`, on their only side."""
    days, starts, stops = runs(values == 0)
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan)
    lesser = np.fmin if edges else np.minimum
    beside = np.nan_to_num(lesser(padded[days, starts], padded[days, stops + 1]))
    sudden = (beside >= busy) & (beside * (stops - starts) >= MISSED_VEHICLES)
    return _marked(np.zeros(values.shape, bool), days, starts, stops, sudden)


def _marked(
    marks: NDArray[np.bool_],
    days: NDArray[np.intp],
    starts: NDArray[np.intp],
    stops: NDArray[np.intp],
    chosen: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    for day, start, stop in zip(days[chosen], starts[chosen], stops[chosen], strict=True):
        marks[day, start:stop] = True
    return marks
