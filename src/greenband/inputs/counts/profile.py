"""A street's mean day from its counts, with a note on everything that was left out or filled in."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from math import gcd
from pathlib import Path
from statistics import fmean

import numpy as np

from greenband.corridor import Corridor, Movement, Profile, time_of_day
from greenband.errors import InputError
from greenband.inputs.counts.dates import DateOrder
from greenband.inputs.counts.table import UNDATED, Count, read_counts, seconds_after_midnight
from greenband.inputs.counts.uncounted import Series, with_uncounted
from greenband.inputs.limits import MAX_LANE_FLOW_VPH

_QUOTED = 4
_Vehicles = dict[str, dict[datetime, dict[Movement, float]]]  # by signal and interval


def read_profile(
    corridor: Corridor, path: Path, date_order: DateOrder | None = None, days: Sequence[str] = ()
) -> tuple[Profile, list[str]]:
    """It runs from the first time of day counted to the last.

    `days` keeps only some: dates such as 2023-07-11, "weekdays" or "weekends".
    """
    table = read_counts(path, date_order)
    notes: list[str] = []
    counts = _on_street(corridor, _on_days(table.counts, days, table.place), table.place, notes)
    vehicles = _vehicles(corridor, counts, table.intervals_s, notes)
    if not vehicles:
        remedy = "Check that its directions are those of the scenario."
        raise InputError(table.place, "none of the street's movements is counted", remedy)
    steps_s = {signal: table.intervals_s[signal] for signal in vehicles}
    starts_s = [(seconds_after_midnight(t), steps_s[s]) for s in vehicles for t in vehicles[s]]
    slots_s = range(min(starts_s)[0], max(map(sum, starts_s)), gcd(*steps_s.values()))
    dates = sorted({start.date() for rows in vehicles.values() for start in rows})
    notes += _day_notes(dates, slots_s)
    flows_vph = {}
    for signal, rows in vehicles.items():
        flows_vph[signal] = _mean_day(rows, steps_s[signal], slots_s)
        notes += _gap_notes(signal, rows, dates, slots_s[:: steps_s[signal] // slots_s.step])
    profile = Profile(slots_s.step, with_uncounted(corridor, flows_vph, notes), slots_s.start)
    return profile, [*table.notes, *(_placed(path, note) for note in notes)]


def _placed(path: Path, note: str) -> str:
    lead = "Warning: " if note.startswith("Warning: ") else ""
    return f"{lead}{path.name}: {note.removeprefix(lead)}"


def _some(items: Iterable[str]) -> str:
    listed = list(items)
    more = f" and {len(listed) - _QUOTED} more" if len(listed) > _QUOTED else ""
    return ", ".join(listed[:_QUOTED]) + more


def _on_days(counts: Sequence[Count], days: Sequence[str], place: str) -> Sequence[Count]:
    def names(count: Count) -> set[str]:
        if count.start.date() == UNDATED:
            return set()
        return {f"{count.start:%Y-%m-%d}", "weekdays" if count.start.weekday() < 5 else "weekends"}

    known = sorted({name for count in counts for name in names(count)})
    for day in days:
        if day not in known:
            remedy = f"Choose among {_some(known)}." if known else "The table has no dates."
            raise InputError(place, f"there are no counts for '{day}'", remedy)
    return [count for count in counts if names(count) & set(days)] if days else counts


def _on_street(
    corridor: Corridor, counts: Sequence[Count], place: str, notes: list[str]
) -> list[Count]:
    ids = [signal.id for signal in corridor.all_signals]
    others = dict.fromkeys(count.signal for count in counts if count.signal not in ids)
    kept = [count for count in counts if count.signal not in others]
    if not kept:
        problem = f"its signals ({_some(others)}) are not those of {corridor.name}"
        raise InputError(place, problem, f"Use the scenario's ids: {_some(ids)}.")
    if others:
        notes.append(f"Warning: the street has no signal {_some(others)}; those rows are left out.")
    return kept


def _vehicles(
    corridor: Corridor, counts: Sequence[Count], intervals_s: Mapping[str, int], notes: list[str]
) -> _Vehicles:
    """Rows that stand twice are averaged, and U-turns join the left turns."""
    rows: dict[tuple[str, datetime], list[Count]] = defaultdict(list)
    for count in counts:
        rows[count.signal, count.start].append(count)
    vehicles: _Vehicles = defaultdict(dict)
    without_lane: Counter[str] = Counter()
    for (signal_id, start), same in rows.items():
        signal, own = corridor.signal(signal_id), dict[Movement, float]()
        for key in dict.fromkeys(key for count in same for key in count.row.numbers):
            number = fmean(count.row.numbers[key] for count in same if key in count.row.numbers)
            name = f"{key[:2]}L" if key[2:] == "U" else key
            if name not in signal.streams:
                without_lane[f"{key} at {signal_id}"] += round(number)
                continue
            lanes = signal.lane_count(Movement(name))
            if number * 3600 / intervals_s[signal_id] > lanes * MAX_LANE_FLOW_VPH:
                problem = f"{lanes} lane(s) cannot carry {number:g} vehicles in one interval"
                raise same[0].row.error(key, problem, "Give vehicles counted, not an hourly rate.")
            own[Movement(name)] = own.get(Movement(name), 0.0) + number
        if own:
            vehicles[signal_id][start] = own
    notes += _duplicate_notes([same for same in rows.values() if len(same) > 1])
    if lost := [
        f"{where} ({number} veh)" for where, number in without_lane.most_common() if number
    ]:
        notes.append(f"Warning: the scenario has no lane for {_some(lost)}; they are left out.")
    return dict(vehicles)


def _duplicate_notes(repeated: Sequence[Sequence[Count]]) -> Iterator[str]:
    equal, unequal = list[str](), list[str]()
    for first, *others in repeated:
        rows = " and ".join(count.row.place.rpartition(" ")[2] for count in (first, *others))
        agree = all(other.row.numbers == first.row.numbers for other in others)
        (equal if agree else unequal).append(
            f"signal {first.signal} at {_when(first.start)} (rows {rows})"
        )
    if equal:
        yield f"Warning: duplicate rows are counted once: {_some(equal)}."
    if unequal:
        yield f"Warning: duplicate rows disagree, and their mean is used: {_some(unequal)}."


def _when(start: datetime) -> str:
    return f"{start:%H:%M}" if start.date() == UNDATED else f"{start:%Y-%m-%d %H:%M}"


def _day_notes(dates: Sequence[date], slots_s: range) -> Iterator[str]:
    if len(dates) > 1:
        yield f"the mean of {len(dates)} days is used, {dates[0]} to {dates[-1]}."
    if len({day.weekday() < 5 for day in dates}) > 1:
        yield "Warning: weekdays and weekends are averaged together."
    if (span := f"{time_of_day(slots_s.start)} to {time_of_day(slots_s.stop)}") != "00:00 to 24:00":
        yield f"the counts cover only {span}."


def _mean_day(
    rows: Mapping[datetime, Mapping[Movement, float]], step_s: int, slots_s: range
) -> dict[Movement, Series]:
    """Each time of day takes the mean of the days that have it, or else lies on a straight line."""
    found: dict[Movement, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for start, counted in rows.items():
        first_s = seconds_after_midnight(start)
        for movement, vehicles in counted.items():
            for slot_s in range(first_s, first_s + step_s, slots_s.step):
                found[movement][slot_s].append(vehicles * 3600 / step_s)
    return {
        movement: np.interp(slots_s, sorted(by_slot), [fmean(by_slot[s]) for s in sorted(by_slot)])
        for movement, by_slot in found.items()
    }


def _gap_notes(
    signal: str,
    rows: Mapping[datetime, Mapping[Movement, float]],
    dates: Sequence[date],
    slots_s: range,
) -> Iterator[str]:
    """A gap is a missing row, or an empty cell in a column that the signal fills elsewhere."""
    usual = {movement for counted in rows.values() for movement in counted}
    whole = {(t.date(), seconds_after_midnight(t)) for t in rows if rows[t].keys() == usual}
    gaps = []
    for day in dates:
        missing = {slot_s for slot_s in slots_s if (day, slot_s) not in whole}
        starts_s = sorted(s for s in missing if s - slots_s.step not in missing)
        ends_s = sorted({s + slots_s.step for s in missing} - missing)
        prefix = "" if day == UNDATED else f"{day} "
        gaps += [
            f"{prefix}{time_of_day(start_s)} to {time_of_day(end_s)}"
            for start_s, end_s in zip(starts_s, ends_s, strict=True)
        ]
    if gaps:
        means = "the other days, or else " if len(dates) > 1 else ""
        yield (
            f"Warning: signal {signal} has gaps, with counts missing {_some(gaps)}. "
            f"They are filled from {means}the intervals on either side."
        )
