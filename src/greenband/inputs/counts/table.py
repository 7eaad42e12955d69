"""A file of interval counts as one record a signal and interval, for programs that want rows."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from greenband.inputs.counts.dates import UNDATED, DateOrder
from greenband.inputs.counts.notes import Notes
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.signal_counts import combine
from greenband.inputs.counts.survey import read_all_tallies
from greenband.inputs.counts.tallies import Tally
from greenband.inputs.tables.table import Row

__all__ = ["UNDATED", "Count", "Counts", "read_counts", "seconds_after_midnight"]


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
    """Each junction under the name that the file gives it, with U-turns apart and no cleaning."""
    notes = Notes()
    by_junction: dict[str, list[Tally]] = defaultdict(list)
    for tally in read_all_tallies([path], CountOptions(date_order), notes):
        by_junction[tally.junction.title].append(tally)
    records, intervals_s = [], {}
    for name, tallies in by_junction.items():
        counts = combine(name, tallies, notes)
        intervals_s[name] = counts.interval_s
        for day, slot in np.argwhere(counts.counted).tolist():
            start = datetime.combine(counts.days[day], time()) + timedelta(
                0, slot * counts.interval_s
            )
            values = {key: float(series[day, slot]) for key, series in counts.vehicles.items()}
            numbers = {key: value for key, value in values.items() if not np.isnan(value)}
            row = Row(f"{path}, {name} at {start:%H:%M}", {}, {"signal": name}, numbers)
            records.append(Count(name, start, row))
    return Counts(str(path), tuple(records), intervals_s, tuple(notes.lines()))


def seconds_after_midnight(moment: datetime) -> int:
    return 3600 * moment.hour + 60 * moment.minute
