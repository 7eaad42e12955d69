"""The street's peak hour, and each signal's volumes, factor and mix of traffic in it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from greenband.corridor import DAY_S, Direction, Movement
from greenband.errors import InputError
from greenband.inputs.counts.mean_day import MeanDay, mean_vph, spans_in_words
from greenband.inputs.counts.signal_counts import Days, SignalCounts
from greenband.inputs.counts.times import read_spans
from greenband.inputs.tables.table import Row

HOUR_S, QUARTER_S = 3600, 900
_PARTS_OF_DAY_H = {"am": (0, 12), "midday": (10, 15), "pm": (12, 24)}


@dataclass(frozen=True)
class SignalHour:
    volumes_vph: Mapping[Movement, float]
    peak_hour_factor: float | None  # None if the intervals are longer than 15 minutes
    heavy_pct: Mapping[Direction, float]  # of the approaches that were counted by class
    pedestrians_ph: Mapping[str, float]  # by the approach whose leg they cross, or "" for all


def find_peak_s(day: MeanDay, wanted: str | None = None) -> tuple[int, int]:
    """The hour in which most enters the signals, among those in which most signals were counted.

    `wanted` is its start, a span to search such as 06:00-09:00, or am, midday or pm. Counts that
    last under an hour give their longest block.
    """
    from_s, until_s = _search_span_s(wanted)
    step_s = day.interval_s
    spans_s = [(max(start_s, from_s), min(end_s, until_s)) for start_s, end_s in day.blocks_s]
    longest_s = max(end_s - start_s for start_s, end_s in day.blocks_s)
    count = min(round(HOUR_S / step_s), longest_s // step_s)
    firsts = [
        first
        for start_s, end_s in spans_s
        for first in range(-(-start_s // step_s), end_s // step_s - count + 1)
    ]
    if not firsts:
        remedy = (
            f"The counts cover {spans_in_words(day.blocks_s)}, in steps of {step_s // 60} minutes."
        )
        raise InputError("--peak", f"no whole hour was counted at '{wanted}'", remedy)
    total_vph = np.sum([flows for own in day.flows_vph.values() for flows in own.values()], axis=0)

    def rank(first: int) -> tuple[int, float]:
        hour = slice(first, first + count)
        signals = sum(own[hour].mean() > 0.5 for own in day.measured.values())
        return signals, round(total_vph[hour].sum(), 6)

    first = max(firsts, key=rank)
    return first * step_s, (first + count) * step_s


def _search_span_s(wanted: str | None) -> tuple[int, int]:
    if wanted is None:
        return 0, DAY_S
    if hours := _PARTS_OF_DAY_H.get(re.sub(r"\W", "", wanted).casefold()):
        return hours[0] * HOUR_S, hours[1] * HOUR_S
    try:
        ends = re.split(r"\s*(?:-|\u2013|to)\s*", wanted.strip(), maxsplit=1)
        ends = [f"{end}:00" if re.fullmatch(r"\d\d?", end) else end for end in ends]
        times_s = [read_spans({end: (Row("", {}), "")})[end].start_s for end in ends]
    except InputError as error:
        remedy = "Write it like 16:30 or 15:00-19:00, or give am, midday or pm."
        raise InputError("--peak", f"'{wanted}' is not a time of day", remedy) from error
    return times_s[0], times_s[1] if times_s[1:] else times_s[0] + HOUR_S


def signal_hour(
    counts: SignalCounts, day: MeanDay, signal: str, peak_s: tuple[int, int]
) -> SignalHour:
    hour = slice(peak_s[0] // day.interval_s, peak_s[1] // day.interval_s)

    def rate(values: Days) -> float | None:
        flows = mean_vph(values, counts.interval_s, day.interval_s)[hour]
        return None if np.isnan(flows).all() else float(np.nanmean(flows))

    heavy_pct = {}
    for direction in Direction:
        keys = [m for m in direction.movements if m in counts.heavy and m in counts.vehicles]
        classed = [~np.isnan(counts.heavy[m] + counts.vehicles[m]) for m in keys]
        heavy, every = (
            sum(
                rate(np.where(own, series[m], np.nan)) or 0
                for m, own in zip(keys, classed, strict=True)
            )
            for series in (counts.heavy, counts.vehicles)
        )
        if every:
            heavy_pct[direction] = min(100 * heavy / every, 100)
    people = {
        leg: ph for leg, values in counts.pedestrians.items() if (ph := rate(values)) is not None
    }
    volumes_vph = {m: float(flows[hour].mean()) for m, flows in day.flows_vph[signal].items()}
    return SignalHour(volumes_vph, _peak_hour_factor(counts, peak_s), heavy_pct, people)


def _peak_hour_factor(counts: SignalCounts, peak_s: tuple[int, int]) -> float | None:
    """Of the whole junction, and day by day, since the mean of many days has a flatter peak."""
    step_s = counts.interval_s
    if (
        QUARTER_S % counts.longest_interval_s
        or peak_s[1] - peak_s[0] != HOUR_S
        or peak_s[0] % step_s
    ):
        return None
    hour = np.array(
        [v[:, peak_s[0] // step_s : peak_s[1] // step_s] for v in counts.vehicles.values()]
    )
    whole = ~np.isnan(hour).any(axis=2, keepdims=True)  # a movement with a gap would dent the hour
    totals = np.where(whole, hour, 0).sum(axis=0)
    quarters = np.lib.stride_tricks.sliding_window_view(totals, QUARTER_S // step_s, axis=1)
    busiest = quarters.sum(axis=2).max(axis=1).sum()
    return float(totals.sum() / (4 * busiest)) if busiest else None
