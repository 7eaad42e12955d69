"""Make an output folder ready for a study: ours, locked, and clear of what a fault left."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.archive import write_archive
from greenband.pipeline.collect import is_from_before_archives, load_results
from greenband.pipeline.failure import read_failure
from greenband.pipeline.grid import paths
from greenband.pipeline.locks import locked_folder
from greenband.pipeline.receipts import State, changed_file, forget_unfinished, note_end, state_of
from greenband.report.folder import ReportFolder
from greenband.storage.atomic import write_text
from greenband.storage.records import to_json
from greenband.study.resolved import Study

MARK = ".greenband"
_JOB_OUTPUTS = ("work/[!.]*/**/[!.]*.json", "work/[!.]*/**/[!.]*.xml", "plans/*/*/*/plan.json")


def default_folder(name: str) -> Path:
    return Path("results") / name


@contextmanager
def prepared_folder(out: Path, study: object) -> Iterator[int]:
    """Yields the lock's file descriptor, for a child process to hold too."""
    claim_folder(out)
    with locked_folder(out) as lock:
        if lock.exclusive:
            _clear_interrupted(out)
        (out / layout.MISTAKE).unlink(missing_ok=True)
        if not (out / layout.ASKED).is_file():
            _adopt(out)
        _clear_untrusted(out, paths(study, layout.PLAN) if isinstance(study, Study) else ())
        ask_for(out, study)
        yield lock.descriptor


def ask_for(out: Path, study: object) -> None:
    """Save the study for Snakemake, which reruns the tables and the report if the file is new."""
    asked, text = out / layout.ASKED, to_json(study)
    if not asked.is_file() or asked.read_bytes() != text.encode():
        write_text(asked, text)


def job_outputs(out: Path) -> list[Path]:
    return sorted(path for pattern in _JOB_OUTPUTS for path in out.glob(pattern))


def withdraw_results(out: Path) -> None:
    """Before new results are written, so that no table or figure of the old stands beside them."""
    for name in (*layout.REPORTS, *layout.TABLES, layout.STUDY, layout.ARCHIVE):
        (out / name).unlink(missing_ok=True)
    if (report := ReportFolder(out)).was_used:
        report.remove_stale()


def _adopt(out: Path) -> None:
    """Take over what greenband 0.1.0 left: its results stay readable until there are new ones."""
    if is_from_before_archives(out):
        with suppress(InputError):
            load_results(out)
            write_archive(out, layout.STUDY)
    for path in job_outputs(out):
        note_end(out, path.relative_to(out).as_posix())


def _clear_untrusted(out: Path, plans_needed: Collection[str]) -> None:
    """Remove what must be made again. A plan that a person has edited is theirs, and stays."""
    states = {path: state_of(out, path.relative_to(out).as_posix()) for path in job_outputs(out)}
    edited = {
        path
        for path in out.glob(_JOB_OUTPUTS[-1])
        if states[path] in (State.CHANGED, State.UNKNOWN)
    }
    for name in plans_needed:
        if out / name in edited:
            raise changed_file(out / name)
    # Without Snakemake's records, nothing tells an outdated file from a current one.
    remembered = (out / ".snakemake").is_dir()
    for path, state in states.items():
        if path not in edited and (state != State.INTACT or not remembered or read_failure(path)):
            path.unlink()
    forget_unfinished(out)


def claim_folder(out: Path) -> None:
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
    scratch += out.glob(f"{layout.RECEIPTS}/.[0-9]*.*")
    for path in set(scratch):
        if path.name.split(".")[1].isdecimal():
            path.unlink()
