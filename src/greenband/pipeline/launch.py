"""Start Snakemake on a study and see it through."""

import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from greenband.errors import InputError
from greenband.locations import bundled_root
from greenband.pipeline import layout
from greenband.pipeline.failure import PipelineError, raise_any_mistake
from greenband.pipeline.folder import prepared_folder
from greenband.pipeline.profiles import uses_profile, with_bundled_profiles
from greenband.pipeline.progress import follow
from greenband.simulation.binaries import require_sumo
from greenband.study.files import AnyStudy

# greenband sets these itself.
_RESERVED_OPTIONS = ("--config", "-C", "--directory", "-d", "--snakefile", "-s")
_POLL_S = 0.2


def run_workflow(
    study: AnyStudy,
    out: Path,
    cores: int | None = None,
    snakemake_options: Sequence[str] = (),
    progress: bool = True,
) -> None:
    """With `snakemake_options`, Snakemake speaks for itself; without, it writes to a log."""
    if cores is not None and cores < 1:
        raise InputError("cores", f"{cores} is too few", "Give 1 or more.")
    for option in snakemake_options:
        if option.partition("=")[0] in _RESERVED_OPTIONS:
            remedy = "Change the study file, or use --out."
            raise InputError(option, "greenband sets this Snakemake option itself", remedy)
    require_sumo()
    command = _command(out, cores, snakemake_options)
    log = out / layout.WORKFLOW_LOG
    with prepared_folder(out, study) as lock, log.open("wb") as log_file:
        sink = None if snakemake_options else log_file
        process = subprocess.Popen(command, stdout=sink, stderr=sink, pass_fds=[lock])
        try:
            ticks = _watch(process, out)
            if progress and sink:
                follow(log, ticks)
            for _ in ticks:
                pass
        finally:
            _stop(process)
    if process.returncode:
        where = f" See {log} and the logs beside it." if sink else ""
        raise PipelineError(f"The workflow stopped; the same command resumes it.{where}")


def _watch(process: subprocess.Popen[bytes], out: Path) -> Iterator[None]:
    """Ticks until Snakemake ends. Plans and drivers come first, so a mistake stops it early."""
    while process.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_S)
        raise_any_mistake(out)
        yield


def _command(out: Path, cores: int | None, options: Sequence[str]) -> list[str]:
    return [
        *(sys.executable, "-P", "-m", "snakemake"),
        *("--snakefile", str(bundled_root() / "Snakefile")),
        *("--directory", str(out.absolute())),
        *("--config", "prepared=1"),
        # A profile says how many cores a job may have; this machine's size does not.
        *(() if cores is None and uses_profile(options) else ("--cores", str(cores or "all"))),
        *("--scheduler", "greedy"),  # the default solves a MILP before each job
        *("--rerun-incomplete", "--keep-going"),
        *with_bundled_profiles(options),
    ]


def _stop(process: subprocess.Popen[bytes]) -> None:
    """If we are interrupted, let Snakemake cancel its cluster jobs, and end its local ones."""
    if process.poll() is not None:
        return
    with suppress(psutil.NoSuchProcess):
        jobs = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        for job in jobs:
            with suppress(psutil.NoSuchProcess):
                job.terminate()
    process.wait()
