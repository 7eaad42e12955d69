"""With `seeds: auto`, the seeds that a study must run next."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

from greenband.metrics.selection import select
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure
from greenband.pipeline.grid import Cell, cells, paths
from greenband.pipeline.receipts import State, state_of
from greenband.results import Run
from greenband.storage.records import read_record
from greenband.study.resolved import Study


def next_round(study: Study, out: Path) -> Study | None:
    """The study with more seeds for the schemes still in contention. None if it needs no more."""
    assert study.auto_seeds is not None
    ended = (State.INTACT, State.KILLED)
    if any(state_of(out, name) not in ended for name in paths(study, layout.METRICS)):
        return None  # Snakemake's options kept it from running them, as in a dry run
    counts = {cell.key: len(cell.seeds) for cell in cells(study)}
    wanted = dict(counts)
    for _, alike in groupby(cells(study), lambda cell: (cell.street.name, cell.level)):
        selection = select({cell.key: _delays_s(cell, out) for cell in alike}, study.auto_seeds)
        if selection.outcome == "open":
            wanted |= dict.fromkeys(selection.contenders, selection.seeds)
    if wanted == counts:
        return None
    return replace(study, seeds=tuple(range(1, max(wanted.values()) + 1)), seed_counts=wanted)


def round_in_words(study: Study) -> str:
    going_on = (cell.contender.label for cell in cells(study) if cell.seeds == study.seeds)
    return (
        f"Still in contention, for {len(study.seeds)} seeds: {', '.join(dict.fromkeys(going_on))}"
    )


def _delays_s(cell: Cell, out: Path) -> dict[int, float | None]:
    delays_s: dict[int, float | None] = {}
    for seed in cell.seeds:
        path = out / cell.path(layout.METRICS, seed)
        metrics = None if read_failure(path) else read_record(path, Run).metrics
        delays_s[seed] = metrics.delay_s_per_veh if metrics else None
    return delays_s
