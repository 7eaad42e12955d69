"""Cleaned interval counts as one table, which reads back as it was."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from greenband.corridor import DAY_S, Movement, time_of_day
from greenband.exports.cells import spreadsheet_text
from greenband.inputs.counts.dates import UNDATED, is_dated
from greenband.inputs.counts.signal_counts import Days, SignalCounts
from greenband.inputs.counts.survey import Survey
from greenband.storage.atomic import atomic_path

_NOT_COUNTED = "n/a"  # an empty cell would be 0 in a table that happens to hold no zero


def write_intervals(survey: Survey, path: Path) -> None:
    """Nothing is filled in: a gap is n/a, or has no row."""
    tables = {signal: dict(_series(counts)) for signal, counts in survey.signals.items()}
    keys = list(dict.fromkeys([*Movement, *(key for table in tables.values() for key in table)]))
    dated = any(counts.days != (UNDATED,) for counts in survey.signals.values())
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(",".join([*["date"] * dated, "time", "signal", *keys]) + "\n")
        for signal, counts in survey.signals.items():
            days, slots = np.nonzero(counts.counted)
            times = np.array([*map(time_of_day, range(0, DAY_S, counts.interval_s))], object)
            columns: dict[str, object] = {}
            if dated:
                columns["date"] = np.array([*map(_day, counts.days)], object)[days]
            columns |= {"time": times[slots], "signal": spreadsheet_text(signal)}
            for key in keys:
                own = tables[signal].get(key)
                columns[key] = _NOT_COUNTED if own is None else _as_text(own[days, slots])
            pd.DataFrame(columns).to_csv(file, header=False, index=False, lineterminator="\n")


def _day(day: date) -> str:
    return str(day) if is_dated(day) else f"day {(day - UNDATED).days + 1}"


def _series(counts: SignalCounts) -> Iterator[tuple[str, Days]]:
    yield from counts.vehicles.items()
    yield from ((f"{movement} heavy", values) for movement, values in counts.heavy.items())
    yield from ((f"{leg} peds".strip(), values) for leg, values in counts.pedestrians.items())


def _as_text(values: Days) -> NDArray[np.object_]:
    """Each distinct number is formatted once. Two decimals cannot be taken for thousands."""
    codes, numbers = pd.factorize(values)
    texts = np.array([*(f"{round(number, 2):g}" for number in numbers), _NOT_COUNTED], object)
    return texts.take(np.asarray(codes, np.intp))
