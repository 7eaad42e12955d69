"""What `run` and `compare` do once they have a study."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from greenband.cli.invocation import Invocation
from greenband.pipeline import layout
from greenband.pipeline.failure import PipelineError

if TYPE_CHECKING:
    from greenband.study.files import AnyStudy

_FAILURES_QUOTED = 5


def run_and_report(study: "AnyStudy", out: Path, cores: int | None, invocation: Invocation) -> bool:
    """False if Snakemake's options kept it from writing a report, as in a dry run."""
    from greenband.pipeline.launch import run_workflow
    from greenband.study.resolved import Study
    from greenband.traffic.warmup import warmup_warnings

    report, options = out / layout.REPORT, invocation.snakemake_options
    written_before = _written_at(report)
    if isinstance(study, Study):
        for street in study.streets:
            too_short = warmup_warnings(street.corridor, study.warmup_s, study.duration_s)
            print_notes(street.name, (*too_short, *street.notes))
    study = run_workflow(study, out, cores, options)
    if options and _written_at(report) in (None, written_before):
        return False
    _print_outcome(study, out)
    return True


def print_notes(scenario: str, notes: Sequence[str]) -> None:
    """What was assumed or guessed in reading a scenario."""
    for note in notes:
        kind = "Warning" if note.startswith("Warning: ") else "Note"
        print(f"{kind} on {scenario}: {note.removeprefix('Warning: ')}", file=sys.stderr)


def _written_at(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _print_outcome(study: "AnyStudy", out: Path) -> None:
    from greenband.pipeline.collect import load_results
    from greenband.pipeline.outcome import failures_of
    from greenband.report.console import print_ranking
    from greenband.study.resolved import Study

    if isinstance(study, Study):
        print_ranking(load_results(out, trajectories=False))
    print(f"Report: {(out / layout.REPORT).absolute()}", flush=True)
    if failures := failures_of(study, out):
        lines = [f"  {failure}" for failure in failures[:_FAILURES_QUOTED]]
        if len(failures) > _FAILURES_QUOTED:
            lines.append(f"  and {len(failures) - _FAILURES_QUOTED} more")
        advice = f"Logs are in {out / 'logs'}. The same command tries these again."
        raise PipelineError("\n".join(["some of the work failed:", *lines, advice]))
