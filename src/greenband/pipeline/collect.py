"""Read a finished study back from its output folder."""

import csv
import json
from base64 import urlsafe_b64encode
from importlib.resources.abc import Traversable
from math import isclose
from pathlib import Path

from greenband.corridor import Plan
from greenband.pipeline import layout
from greenband.pipeline.archive import opened_archive, unfinished
from greenband.pipeline.failure import read_failure
from greenband.pipeline.grid import Cell, cells
from greenband.pipeline.observation import Observation
from greenband.results import Case, Run, StudyResults
from greenband.storage.records import read_record
from greenband.study.resolved import Study


def load_results(out: Path, trajectories: bool = True) -> StudyResults:
    """Those of the last study that finished, whatever has been started since."""
    if not is_from_before_archives(out):
        with opened_archive(out) as files:
            return _results(files, trajectories)
    try:
        results = _results(out, trajectories)
        if _study_was_replaced(out) or not _matches_table(results, out / layout.RUNS):
            raise unfinished(out)
    except OSError as error:
        raise unfinished(out) from error
    return results


def is_from_before_archives(out: Path) -> bool:
    """greenband 0.1.0 left only loose files, and replaced study.json before anything ran."""
    later = (out / layout.ARCHIVE).exists() or (out / layout.ASKED).exists()
    return not later and (out / layout.RUNS).is_file()


def _study_was_replaced(out: Path) -> bool:
    """The files' times tell, if Snakemake's record shows that no copying has changed them."""
    record = out / ".snakemake" / "metadata" / urlsafe_b64encode(layout.RUNS.encode()).decode()
    if not record.is_file():
        return False
    study_s, table_s = ((out / name).stat().st_mtime for name in (layout.STUDY, layout.RUNS))
    ended_s = json.loads(record.read_bytes()).get("endtime") or 0
    return abs(ended_s - table_s) < 1 and study_s > table_s


def _matches_table(results: StudyResults, table: Path) -> bool:
    with table.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file))
    runs = [run for case in results.cases for run in case.runs]
    delays_s = (run.metrics.delay_s_per_veh if run.metrics else None for run in runs)
    try:
        return all(
            isclose(delay_s or 0, float(row["delay_s_per_veh"] or 0), abs_tol=0.01)
            for delay_s, row in zip(delays_s, rows, strict=True)
        )
    except (KeyError, ValueError):
        return False


def _results(out: Traversable, trajectories: bool) -> StudyResults:
    study = read_record(out / layout.STUDY, Study)
    return StudyResults(
        title=study.title,
        baseline=study.baseline,
        warmup_s=study.warmup_s,
        duration_s=study.duration_s,
        drivers=study.drivers,
        cases=tuple(_case(out, cell, trajectories) for cell in cells(study)),
        notes={street.name: street.notes for street in study.streets},
        defaults={street.name: street.defaults for street in study.streets},
        provenance=study.provenance,
        description=study.description,
        paper=study.paper,
        auto_seeds=study.auto_seeds,
        held_plan_demand=study.held_level.demand if study.held_level else None,
    )


def _case(out: Traversable, cell: Cell, trajectories: bool) -> Case:
    plan, first = out / cell.path(layout.PLAN), out / cell.path(layout.OBSERVATION, cell.seeds[0])
    sampled = trajectories and not read_failure(first)
    return Case(
        scenario=cell.street.name,
        scheme=cell.contender.label,
        demand=cell.level.demand,
        corridor=cell.level.apply(cell.street.corridor),
        plan=None if read_failure(plan) else read_record(plan, Plan),
        runs=tuple(_run(out / cell.path(layout.METRICS, seed), seed) for seed in cell.seeds),
        trajectories=read_record(first, Observation).trajectories if sampled else None,
        scheme_name=cell.contender.scheme,
        options=cell.contender.options,
        direction_ratio=cell.level.direction_ratio,
    )


def _run(path: Traversable, seed: int) -> Run:
    reason = read_failure(path)
    return Run(seed, "failed", reason=reason) if reason else read_record(path, Run)
