"""Make an output folder ready for a study: ours, locked, and clear of what a fault left."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure
from greenband.pipeline.locks import STUDY_LOCK, lock_study
from greenband.storage.atomic import write_text
from greenband.storage.records import to_json

MARK = ".greenband"
_JOB_OUTPUTS = ("work/*/**/*.json", "work/*/**/*.xml", "plans/*/*/*/plan.json")


def default_folder(name: str) -> Path:
    return Path("results") / name


@contextmanager
def prepared_folder(out: Path, study: object) -> Iterator[int]:
    """Yields the lock's file descriptor, for a child process to hold too."""
    _claim(out)
    with (out / STUDY_LOCK).open("a+b") as lock:
        if lock_study(out, lock):
            _clear_interrupted(out)
        (out / layout.MISTAKE).unlink(missing_ok=True)
        # Without Snakemake's records, nothing tells an outdated file from a current one.
        remembered = (out / ".snakemake").is_dir()
        for path in job_outputs(out):
            if not remembered or read_failure(path):
                path.unlink()
        saved, text = out / layout.STUDY, to_json(study)
        if not saved.is_file() or saved.read_bytes() != text.encode():
            write_text(saved, text)
        yield lock.fileno()


def job_outputs(out: Path) -> list[Path]:
    found = (path for pattern in _JOB_OUTPUTS for path in out.glob(pattern))
    finished = out / layout.FINISHED_SIMULATIONS
    return sorted(path for path in found if path.parent != finished)


def _claim(out: Path) -> None:
    place, remedy = str(out), "Choose another folder with --out."
    try:
        if out.exists() and not out.is_dir():
            raise InputError(place, "this is a file, not a folder", remedy)
        if not (out / MARK).exists():
            if taken := [name for name in layout.OWNED if os.path.lexists(out / name)]:
                problem = f"it holds {', '.join(taken)}, which greenband did not write"
                raise InputError(place, f"{problem} and would overwrite", remedy)
            out.mkdir(parents=True, exist_ok=True)
        (out / MARK).touch()
        for name in ("work", "logs"):
            (out / name).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(place, f"cannot write here ({error.strerror})", remedy) from error


def _clear_interrupted(out: Path) -> None:
    """We hold the lock, so Snakemake's locks and any half-written file belong to the dead."""
    shutil.rmtree(out / ".snakemake" / "locks", ignore_errors=True)
    scratch = [path for name in layout.OWNED for path in out.glob(f".[0-9]*.{name}")]
    for folder in ("work", "plans", "figures", "tables"):
        scratch += out.glob(f"{folder}/**/.[0-9]*.*.*")
    for path in scratch:
        if path.name.split(".")[1].isdecimal():
            path.unlink()
