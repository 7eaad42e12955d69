"""Read a finished study back from its output folder."""

from pathlib import Path

from greenband.corridor import Plan
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure
from greenband.pipeline.grid import Cell, cells
from greenband.pipeline.observation import Observation
from greenband.results import Case, Run, StudyResults
from greenband.storage.records import read_record
from greenband.study.resolved import Study


def load_results(out: Path, trajectories: bool = True) -> StudyResults:
    study = read_record(out / layout.STUDY, Study)
    return StudyResults(
        title=study.title,
        baseline=study.baseline,
        warmup_s=study.warmup_s,
        duration_s=study.duration_s,
        drivers=study.drivers,
        cases=tuple(_case(out, cell, study.seeds, trajectories) for cell in cells(study)),
        notes={street.name: street.notes for street in study.streets},
        provenance=study.provenance,
        description=study.description,
        paper=study.paper,
        held_plan_demand=study.held_level.demand if study.held_level else None,
    )


def _case(out: Path, cell: Cell, seeds: tuple[int, ...], trajectories: bool) -> Case:
    plan, first = out / cell.path(layout.PLAN), out / cell.path(layout.OBSERVATION, seeds[0])
    sampled = trajectories and not read_failure(first)
    return Case(
        scenario=cell.street.name,
        scheme=cell.contender.label,
        demand=cell.level.demand,
        corridor=cell.level.apply(cell.street.corridor),
        plan=None if read_failure(plan) else read_record(plan, Plan),
        runs=tuple(_run(out / cell.path(layout.METRICS, seed), seed) for seed in seeds),
        trajectories=read_record(first, Observation).trajectories if sampled else None,
        scheme_name=cell.contender.scheme,
        options=cell.contender.options,
        direction_ratio=cell.level.direction_ratio,
    )


def _run(path: Path, seed: int) -> Run:
    reason = read_failure(path)
    return Run(seed, "failed", reason=reason) if reason else read_record(path, Run)
