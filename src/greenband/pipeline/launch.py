"""Start Snakemake on a study and see it through."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from threading import Thread
from typing import Any

import psutil

from greenband.errors import InputError
from greenband.locations import bundled_root
from greenband.pipeline import layout
from greenband.pipeline.failure import PipelineError, raise_any_mistake
from greenband.pipeline.folder import ask_for, prepared_folder
from greenband.pipeline.job_client import OFF, SERVER
from greenband.pipeline.job_server import job_server
from greenband.pipeline.locks import wait_for_jobs
from greenband.pipeline.profiles import runs_locally, uses_profile, with_bundled_profiles
from greenband.pipeline.progress import follow
from greenband.pipeline.receipts import note_kills
from greenband.pipeline.rounds import next_round, round_in_words
from greenband.simulation.binaries import require_sumo
from greenband.study.files import AnyStudy
from greenband.study.resolved import Study

# greenband sets these itself.
_RESERVED_OPTIONS = ("--config", "-C", "--directory", "-d", "--snakefile", "-s")
_POLL_S = 0.2
_FAILED_LOG = re.compile(r"log: (\S+) \(check log")
_EXCEPTION = re.compile(r"^[\w.]*(?:Error|Exception): .+", re.MULTILINE)


def run_workflow(
    study: AnyStudy,
    out: Path,
    cores: int | None = None,
    snakemake_options: Sequence[str] = (),
    progress: bool = True,
) -> AnyStudy:
    """Returns the study as it ran, which with `seeds: auto` has the seeds that it came to need.

    With `snakemake_options`, Snakemake speaks for itself; without, it writes to a log.
    """
    check_options(cores, snakemake_options)
    require_sumo()
    with (
        prepared_folder(out, study) as lock,
        (out / layout.WORKFLOW_LOG).open("wb") as log_file,
        _environment(out, snakemake_options) as environment,
    ):
        sink = None if snakemake_options else log_file

        def run(*options: str) -> None:
            command = _command(out, cores, snakemake_options, options)
            start: Callable[[], subprocess.Popen[Any]] = partial(
                subprocess.Popen,
                command,
                stdout=sink,
                stderr=sink,
                env=environment,
                pass_fds=[lock],
            )
            _see_through(start, out, logged=bool(sink), progress=progress)

        while isinstance(study, Study) and study.auto_seeds:
            run("--until", "simulation")
            if (more := next_round(study, out)) is None:
                break
            ask_for(out, study := more)
            if progress:
                print(round_in_words(study), file=sys.stderr)
        run()
    return study


def _see_through(
    start: Callable[[], subprocess.Popen[bytes]], out: Path, logged: bool, progress: bool
) -> None:
    log = out / layout.WORKFLOW_LOG
    while True:
        logged_before = log.stat().st_size
        process = start()
        try:
            ticks = _watch(process, out)
            if progress and logged:
                follow(log, ticks, logged_before)
            for _ in ticks:
                pass
        finally:
            _stop(process)
        if not process.returncode:
            return
        # A job that a cluster kills cannot say so. Started again, it writes its failed row.
        wait_for_jobs(out)
        if process.returncode < 0 or not note_kills(out):
            where = f"{_cause(log)} See {log} and the logs beside it." if logged else ""
            raise PipelineError(f"The workflow stopped; the same command resumes it.{where}")


def check_options(cores: int | None, snakemake_options: Sequence[str] = ()) -> None:
    if cores is not None and cores < 1:
        raise InputError("cores", f"{cores} is too few", "Give 1 or more.")
    for option in snakemake_options:
        if option.partition("=")[0] in _RESERVED_OPTIONS:
            remedy = "Change the study file, or use --out."
            raise InputError(option, "greenband sets this Snakemake option itself", remedy)
    with_bundled_profiles(snakemake_options)


def _environment(out: Path, options: Sequence[str]) -> AbstractContextManager[dict[str, str]]:
    environment = dict(os.environ)
    if not runs_locally(options):
        environment[SERVER] = OFF
    # Snakemake does not start without a cache, and on a cluster a home is often read-only.
    cache = Path(environment.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    try:
        (cache / "snakemake").mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=cache / "snakemake").close()
    except OSError:
        environment["XDG_CACHE_HOME"] = str((out / layout.CACHE).absolute())
    return job_server(environment)


def _cause(log: Path) -> str:
    """The last exception in the log of a job that stopped the workflow, or else in Snakemake's."""
    text = log.read_text(errors="replace")
    job_logs = (log.parents[1] / name for name in _FAILED_LOG.findall(text))
    texts = [text, *(path.read_text(errors="replace") for path in job_logs if path.is_file())]
    causes = _EXCEPTION.findall("\n".join(texts))
    return f" The cause: {causes[-1].rstrip('.')}." if causes else ""


def _watch(process: subprocess.Popen[bytes], out: Path) -> Iterator[None]:
    """Ticks until Snakemake ends. Plans and drivers come first, so a mistake stops it early."""
    waiting = Thread(target=process.wait, daemon=True)  # a wait with a timeout would poll
    waiting.start()
    while process.returncode is None:
        waiting.join(_POLL_S)
        raise_any_mistake(out)
        yield


def _command(out: Path, cores: int | None, options: Sequence[str], own: Sequence[str]) -> list[str]:
    return [
        *(sys.executable, "-P", "-m", "greenband.pipeline.light_snakemake"),
        *("--snakefile", str(bundled_root() / "Snakefile")),
        *("--directory", str(out.absolute())),
        *("--config", "prepared=1"),
        # A profile says how many cores a job may have; this machine's size does not.
        *(() if cores is None and uses_profile(options) else ("--cores", str(cores or "all"))),
        *own,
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
        # A script's background command inherits a deaf ear for SIGINT, and passes it on.
        deaf = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
        process.send_signal(signal.SIGTERM if deaf else signal.SIGINT)
        for job in jobs:
            with suppress(psutil.NoSuchProcess):
                job.terminate()
    process.wait()
