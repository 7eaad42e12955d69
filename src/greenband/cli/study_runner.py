"""What `run` and `compare` do once they have a study."""

from pathlib import Path
from typing import TYPE_CHECKING

from greenband.cli.invocation import Invocation
from greenband.pipeline import layout
from greenband.pipeline.failure import PipelineError

if TYPE_CHECKING:
    from greenband.study.resolved import Study

_FAILURES_QUOTED = 5


def run_and_report(study: "Study", out: Path, cores: int | None, invocation: Invocation) -> bool:
    """False if Snakemake's options kept it from writing a report, as in a dry run."""
    from greenband.pipeline.launch import run_workflow

    report, options = out / layout.REPORT, invocation.snakemake_options
    written_before = _written_at(report)
    run_workflow(study, out, cores, options)
    if options and _written_at(report) in (None, written_before):
        return False
    _print_outcome(out)
    return True


def _written_at(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _print_outcome(out: Path) -> None:
    from greenband.pipeline.collect import load_failures, load_results
    from greenband.report.console import print_ranking

    print_ranking(load_results(out, trajectories=False))
    print(f"Report: {(out / layout.REPORT).absolute()}", flush=True)
    if failures := load_failures(out):
        lines = [f"  {failure}" for failure in failures[:_FAILURES_QUOTED]]
        if len(failures) > _FAILURES_QUOTED:
            lines.append(f"  and {len(failures) - _FAILURES_QUOTED} more")
        advice = f"Logs are in {out / 'logs'}. The same command tries these again."
        raise PipelineError("\n".join(["some of the work failed:", *lines, advice]))
