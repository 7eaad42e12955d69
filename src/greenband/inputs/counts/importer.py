"""A scenario's table of signals, with the peak hour of a set of count files in it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from greenband.corridor import Direction, DriveOn, Movement
from greenband.inputs.counts.matching import Site
from greenband.inputs.counts.mean_day import MeanDay, mean_day, spans_in_words
from greenband.inputs.counts.notes import some
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.outages import BUSY_VPH
from greenband.inputs.counts.peak_hour import HOUR_S, SignalHour, find_peak_s, signal_hour
from greenband.inputs.counts.survey import Survey, read_survey
from greenband.inputs.keys import validate
from greenband.inputs.lanes import split_lanes
from greenband.inputs.limits import MAX_LANES
from greenband.inputs.scenario import ScenarioFiles, locate_scenario
from greenband.inputs.settings import Settings
from greenband.inputs.spellings import LEGS
from greenband.inputs.street import busier_street, rows_by_id
from greenband.inputs.tables.table import Row, read_table
from greenband.inputs.yaml_file import read_yaml

_LEG_OF = {direction: leg for leg, direction in LEGS.items()}


@dataclass(frozen=True)
class CountedStreet:
    name: str
    files: ScenarioFiles  # of the scenario as it was
    in_folder: bool  # or else it was a bare table, whose neighbours are no part of it
    settings: Settings
    outbound: Direction | None  # to be stated, where the new counts would turn the default
    rows: Mapping[str, Row]  # by signal, with the new counts
    survey: Survey
    day: MeanDay
    peak_s: tuple[int, int]
    hours: Mapping[str, SignalHour]
    notes: tuple[str, ...]


def import_counts(
    scenario: str | Path,
    paths: Sequence[Path],
    options: CountOptions | None = None,
    peak: str | None = None,
) -> CountedStreet:
    """The scenario is not built, since its signals may have neither counts nor lanes yet."""
    files = locate_scenario(scenario)
    settings = Settings()
    if files.settings:
        settings = validate(Settings, read_yaml(files.settings), files.settings)
    name = settings.name or files.name
    before = rows_by_id(read_table(files.signals, files.uncounted_layout))
    sites = [
        replace(_site(signal, row), drive_on=settings.drive_on) for signal, row in before.items()
    ]
    survey = read_survey(paths, sites, name, options or CountOptions())
    notes = list(survey.notes)
    day = mean_day(survey, notes)
    peak_s = find_peak_s(day, peak)
    hours = {s: signal_hour(counts, day, s, peak_s) for s, counts in survey.signals.items()}
    rows = {
        s: _with_hour(row, hours[s], settings.drive_on) if s in hours else row
        for s, row in before.items()
    }
    notes += _hour_notes(day, hours, peak_s)
    notes += _kept_notes(before, hours, settings)
    had_counts = any(map(_has_counts, before.values()))
    turned = had_counts and not settings.outbound and busier_street(before) != busier_street(rows)
    outbound = busier_street(before) if turned and not files.is_grid else None
    in_folder = bool(files.settings) or files.is_grid or not Path(scenario).expanduser().is_file()
    return CountedStreet(
        name, files, in_folder, settings, outbound, rows, survey, day, peak_s, hours, (*notes,)
    )


def _has_counts(row: Row) -> bool:
    return any(row.numbers.get(movement) for movement in Movement)


def _site(signal: str, row: Row) -> Site:
    """A row with no counts, and no lanes for its side street, leaves its movements to the files."""
    stated = {
        d: split_lanes(row.texts[key]) for d in Direction if (key := f"lanes_{d}") in row.texts
    }
    drawn = len({frozenset((d, d.opposite)) for d in stated}) == 2  # both streets
    lanes, optional = {}, set()
    for movement in Movement:
        if movement.approach in stated:
            lanes[movement] = sum(movement.turn in lane for lane in stated[movement.approach])
        elif movement in row.numbers:
            lanes[movement] = MAX_LANES
        elif not _has_counts(row) and not drawn:
            lanes[movement] = MAX_LANES
            optional.add(movement)
    busy = frozenset(m for m in Movement if row.numbers.get(m, 0) >= BUSY_VPH)
    lanes = {movement: count for movement, count in lanes.items() if count}
    return Site(signal, row.texts.get("name", ""), lanes, busy, frozenset(optional))


def _with_hour(row: Row, hour: SignalHour, drive_on: DriveOn) -> Row:
    """Whatever the new figures replace is emptied, at every level at which it was given."""
    new: dict[str, float] = {m: round(vph) for m, vph in hour.volumes_vph.items()}
    old = [
        "total.*",
        *(f"u_turn_{d}" for d in Direction if d + drive_on.across in hour.volumes_vph),
    ]
    if hour.peak_hour_factor:
        new["phf"] = round(hour.peak_hour_factor, 3)
        old.append("phf.*")
    for direction, share in hour.heavy_pct.items():
        new[f"heavy_pct_{direction}"] = round(share, 1)
        old.append(f"heavy_pct_{direction}.*")
    by_leg = {
        f"peds_{_LEG_OF[d]}": hour.pedestrians_ph[d] for d in Direction if d in hour.pedestrians_ph
    }
    people_ph = by_leg or (
        {"peds": sum(hour.pedestrians_ph.values())} if hour.pedestrians_ph else {}
    )
    new |= {key: round(people) for key, people in people_ph.items()}
    old += ["peds.*"] if people_ph else []
    kept = {
        key: value for key, value in row.numbers.items() if not re.fullmatch("|".join(old), key)
    }
    return Row(row.place, row.titles, row.texts, kept | new)


def _hour_notes(
    day: MeanDay, hours: Mapping[str, SignalHour], peak_s: tuple[int, int]
) -> Iterator[str]:
    if peak_s[1] - peak_s[0] != HOUR_S:
        yield f"Warning: only {spans_in_words((peak_s,))} is used, and scaled to an hour."
    slots = slice(peak_s[0] // day.interval_s, peak_s[1] // day.interval_s)
    if absent := [signal for signal, own in day.measured.items() if not own[slots].any()]:
        yield (
            f"Warning: signal(s) {some(absent)} were not counted in the peak hour, so their "
            "volumes are estimated from their other hours and the rest of the street."
        )
    if plain := [signal for signal, hour in hours.items() if hour.peak_hour_factor is None]:
        yield f"no peak-hour factor is found for {some(plain)}: it needs an hour in quarters."


def _kept_notes(
    rows: Mapping[str, Row], hours: Mapping[str, SignalHour], settings: Settings
) -> Iterator[str]:
    for signal, row in rows.items():
        counted = hours[signal].volumes_vph if signal in hours else {}
        kept = [m for m in Movement if m not in counted and row.numbers.get(m)]
        if kept:
            subject = f"no counts of {', '.join(kept)}" if counted else "no counts"
            yield f"Warning: signal {signal} has {subject}, and keeps the scenario's volumes."
        elif not counted:
            yield f"Warning: signal {signal} has no counts, in the files or in the scenario."
        elif not _has_counts(row):
            site = _site(signal, row)
            if empty := [m for m in site.lanes if m not in counted and m not in site.optional]:
                yield f"Warning: signal {signal} has no counts of {', '.join(empty)} anywhere."
    if any(key.startswith(("split_", "platoon_")) for s in hours for key in rows[s].numbers):
        yield "Warning: the scenario's splits or platoons are kept, though its counts have changed."
    if settings.counts:
        yield f"Warning: runs still follow {settings.counts}, which scenario.yaml names."
