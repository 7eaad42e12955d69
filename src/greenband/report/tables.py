"""The study's numbers as CSV files for scripts: unrounded, and empty where nothing applies."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

from greenband.analysis.measures import DELAY, DELAY_PLUS_STOPS, STOPS, column
from greenband.analysis.plans import cycles_s, mean_band_s, planned_stops
from greenband.analysis.ranking import Entry, Ranking, rankings
from greenband.corridor import Step
from greenband.exports.cells import spreadsheet_text
from greenband.metrics.coordination import coordination
from greenband.metrics.records import RUN_COLUMNS
from greenband.metrics.service import level_of_service, storage_m
from greenband.metrics.statistics import Estimate, estimate, paired_difference
from greenband.results import Case, StudyResults
from greenband.storage.atomic import atomic_path

if TYPE_CHECKING:
    import pandas

Row = Sequence[object]
Samples = dict[tuple[object, ...], dict[str, dict[int, float]]]  # by place, quantity and seed

_CASE = ("scenario", "scheme", "demand", "direction_ratio")
_COUNTS = ("teleports", "unserved")
_MEANS = tuple(column(key, key) for key in RUN_COLUMNS if key not in _COUNTS)
_SERVICE_MEANS = ("v_c", "queue_95_m", "arrivals_on_green")
_MOVEMENT_MEANS = (
    "simulated_vph",
    "geh",
    "vehicles",
    "delay_s_per_veh",
    "stops_per_veh",
    "green_share",
    *_SERVICE_MEANS,
)
_APPROACH_MEANS = ("vehicles", "delay_s_per_veh", "stops_per_veh", *_SERVICE_MEANS)
_ROUTE_MEANS = ("vehicles", "delay_s_per_veh", "stops_per_veh", "speed_kmh")
_SIGNAL_MEANS = (
    *("mean_cycle_s", "shortest_cycle_s", "longest_cycle_s"),
    *("pedestrians", "pedestrian_wait_s"),
)


def write_tables(results: StudyResults, out_dir: Path) -> None:
    """Write each table as NAME.csv."""
    for name, rows in _tables(results).items():
        with (
            atomic_path(out_dir / f"{name}.csv") as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
        ):
            csv.writer(file).writerows([_field(value) for value in row] for row in rows)


def frame(results: StudyResults, name: str) -> "pandas.DataFrame":
    """One of the tables that `write_tables` writes, such as "runs"."""
    import pandas

    headings, *rows = _tables(results)[name]
    values = [[nan if value is None else value for value in row] for row in rows]
    return pandas.DataFrame(values, columns=list(headings))


def _tables(results: StudyResults) -> dict[str, Iterator[Row]]:
    """Each table's headings and then its rows, worked out only when read."""
    ranked = [ranking for sweep in rankings(results).values() for ranking in sweep]
    movement = ("signal", "movement", "count_vph")
    approach = ("signal", "approach", "count_vph")
    return {
        "runs": _runs(results),
        "summary": _summary(ranked),
        "differences": _differences(ranked),
        "movements": _with_service(results, _parts(ranked, "movements", movement, _MOVEMENT_MEANS)),
        "approaches": _with_service(
            results, _parts(ranked, "approaches", approach, _APPROACH_MEANS)
        ),
        "routes": _parts(ranked, "routes", ("name",), _ROUTE_MEANS),
        "cycles": _cycles(ranked),
        "plans": _plans(results),
        "coordination": _coordination(results),
    }


def _field(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:.12g}"
    return spreadsheet_text(str(value))


def _key(case: Case) -> Row:
    return (case.scenario, case.scheme, case.demand, case.direction_ratio)


def _with_intervals(keys: Iterable[str]) -> list[str]:
    return [name for key in keys for name in (key, f"{key}_ci95")]


def _mean_and_interval(value: Estimate | None) -> Row:
    return (value.mean, value.half_width) if value else (None, None)


def _runs(results: StudyResults) -> Iterator[Row]:
    yield (*_CASE[:-1], "seed", "status", *RUN_COLUMNS, _CASE[-1], "reason")
    for case in results.cases:
        for run in case.runs:
            values = [getattr(run.metrics, key) if run.metrics else None for key in RUN_COLUMNS]
            *place, ratio = _key(case)
            yield (*place, run.seed, run.status, *values, ratio, run.reason)


def _summary(ranked: list[Ranking]) -> Iterator[Row]:
    standing = ("status", "rank", "clear_winner", "seeds", "failed_seeds", *_COUNTS)
    against = ("baseline", *_with_intervals(("delay_change", "stops_change")))
    yield (
        *_CASE,
        *standing,
        *_with_intervals(m.key for m in _MEANS),
        *against,
        "reason",
        "rank_with_stops",
    )
    for ranking in ranked:
        winner = ranking.winner
        with_stops = {entry.scheme: entry.rank for entry in ranking.by(DELAY_PLUS_STOPS)}
        for entry in ranking.entries:
            counts = (entry.teleports, entry.unserved) if entry.finished else (None, None)
            yield (
                *_key(entry.case),
                entry.status,
                entry.rank,
                entry is winner if entry.rank else None,
                entry.finished,
                entry.failed,
                *counts,
                *(part for m in _MEANS for part in _mean_and_interval(m.estimate(entry.case))),
                *_changes(entry, ranking.baseline),
                entry.reason,
                with_stops.get(entry.scheme),
            )


def _changes(entry: Entry, baseline: Entry | None) -> Iterator[object]:
    yield baseline.scheme if baseline else None
    reference = baseline.case if baseline and baseline is not entry else None
    for measure in (DELAY, STOPS):
        gap = measure.difference(entry.case, reference) if reference else None
        yield from _mean_and_interval(gap.relative if gap else None)


def _differences(ranked: list[Ranking]) -> Iterator[Row]:
    """Against the baseline, the field plan and the first in rank."""
    yield (
        *(*_CASE, "reference", "metric", "seeds", "reference_mean"),
        *(*_with_intervals(("difference", "change")), "clear", "flagged"),
    )
    for ranking in ranked:
        references = {e.scheme: e for e in (*ranking.references, ranking.leader) if e}
        pairs = [(e, r) for r in references.values() for e in ranking.measured if e is not r]
        for entry, reference in pairs:
            for measure in _MEANS:
                if gap := measure.difference(entry.case, reference.case):
                    yield (
                        *(*_key(entry.case), reference.scheme, measure.key, gap.seeds),
                        *(gap.reference_mean, *_mean_and_interval(gap)),
                        *(*_mean_and_interval(gap.relative), gap.clear),
                        entry.flagged or reference.flagged,
                    )


def _parts(
    ranked: list[Ranking], part: str, place: Sequence[str], means: Sequence[str]
) -> Iterator[Row]:
    """A row for each of a case's movements, approaches or routes."""
    names = ["route" if key == "name" else key for key in place]
    against = ("baseline", *_with_intervals(["delay_difference_s"]), "flagged")
    yield (*_CASE, *names, *_with_intervals(means), *against)
    for ranking in ranked:
        samples = {e.scheme: _samples(e.case, part, place, means) for e in ranking.measured}
        baseline = ranking.baseline.scheme if ranking.baseline else None
        for entry in ranking.measured:
            reference = samples[baseline] if baseline and baseline != entry.scheme else {}
            flagged = entry.flagged
            for where, values in samples[entry.scheme].items():
                before = reference[where]["delay_s_per_veh"] if where in reference else {}
                gap = paired_difference(values["delay_s_per_veh"], before)
                estimates = [estimate(values[key].values()) for key in means]
                yield (
                    *(*_key(entry.case), *where),
                    *(item for value in estimates for item in _mean_and_interval(value)),
                    *(baseline, *_mean_and_interval(gap), flagged),
                )


def _cycles(ranked: list[Ranking]) -> Iterator[Row]:
    yield (*_CASE, "signal", *_with_intervals(_SIGNAL_MEANS))
    for entry in (entry for ranking in ranked for entry in ranking.measured):
        for where, values in _samples(entry.case, "signals", ("signal",), _SIGNAL_MEANS).items():
            means = (_mean_and_interval(estimate(values[key].values())) for key in _SIGNAL_MEANS)
            yield (*_key(entry.case), *where, *(item for mean in means for item in mean))


def _with_service(results: StudyResults, table: Iterator[Row]) -> Iterator[Row]:
    """The level of service of each row's mean delay, and the room for a movement's queue."""
    headings = next(table)
    corridors = {case.scenario: case.corridor for case in results.cases}
    yield (*headings, "los", *["storage_m"] * ("movement" in headings))
    for row in table:
        cells: dict[object, Any] = dict(zip(headings, row, strict=True))
        if "movement" in cells:
            room_m = storage_m(
                corridors[cells["scenario"]], Step(cells["signal"], cells["movement"])
            )
            yield (*row, level_of_service(cells["delay_s_per_veh"], cells["v_c"]), room_m)
        else:
            yield (*row, level_of_service(cells["delay_s_per_veh"]))


def _samples(case: Case, part: str, place: Sequence[str], means: Sequence[str]) -> Samples:
    samples: Samples = defaultdict(lambda: defaultdict(dict))
    for run in case.runs:
        for record in getattr(run.metrics, part, ()):
            values = samples[tuple(getattr(record, key) for key in place)]
            for key in means:
                if (value := getattr(record, key)) is not None:
                    values[key][run.seed] = value
    return samples


def _coordination(results: StudyResults) -> Iterator[Row]:
    values = ("green_s", "band_s", "phase_rate", "band_rate", "planned_band_s", "planned_rate")
    yield (*_CASE, "route", "from_signal", "from_movement", "to_signal", "to_movement", *values)
    for case in results.cases:
        for link in coordination(case.corridor, case.plan) if case.plan else ():
            ends = (*link.upstream, *link.downstream)
            yield (*_key(case), link.route, *ends, *(getattr(link, key) for key in values))


def _plans(results: StudyResults) -> Iterator[Row]:
    yield (
        *(*_CASE, "status", "objective", "gap", "solve_s", "zones", "min_cycle_s", "max_cycle_s"),
        *("mean_band_s", "band_breaks", "mean_bus_band_s", "reason"),
    )
    for case in results.cases:
        if plan := case.plan:
            cycles = cycles_s(plan)
            band_s = mean_band_s(plan)
            yield (
                *(*_key(case), plan.status, plan.objective, plan.gap, plan.solve_s),
                len(plan.zones) or None,
                *(min(cycles, default=None), max(cycles, default=None), band_s),
                None if band_s is None else planned_stops(plan),
                *(mean_band_s(plan, "bus"), plan.reason),
            )
