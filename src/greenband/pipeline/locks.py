"""One study at a time in an output folder. The kernel frees these locks when a holder dies."""

import fcntl
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

STUDY_LOCK = "work/.study.lock"
_JOB_LOCK = "work/.jobs.lock"
_this_thread = threading.local()


class StudyLock(NamedTuple):
    descriptor: int
    exclusive: bool  # False where the file system has no locks


def lock_study(out: Path, lock: IO[bytes]) -> bool:
    """Wait for an earlier invocation, and for jobs that outlived theirs.

    The lock lasts while `lock` is open. False where the file system has no locks.
    """
    try:
        _wait_for(lock, f"Waiting for the study already running in {out} ...")
    except OSError:
        return False
    wait_for_jobs(out)
    return True


@contextmanager
def locked_folder(out: Path) -> Iterator[StudyLock]:
    """A thread that holds the lock may take it again, so that it can read what it has run."""
    held: dict[Path, StudyLock] = vars(_this_thread).setdefault("held", {})
    key = out.resolve()
    if key in held:
        yield held[key]
        return
    with (out / STUDY_LOCK).open("a+b") as file:
        held[key] = StudyLock(file.fileno(), lock_study(out, file))
        try:
            yield held[key]
        finally:
            del held[key]


def wait_for_jobs(out: Path) -> None:
    with suppress(OSError), (out / _JOB_LOCK).open("a+b") as jobs:
        _wait_for(jobs, f"Waiting for jobs still running in {out} ...")


@contextmanager
def job_running(out: Path) -> Iterator[None]:
    with (out / _JOB_LOCK).open("a+b") as lock:
        with suppress(OSError):  # some cluster file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_SH)
        yield


@contextmanager
def one_at_a_time(lock_file: Path) -> Iterator[None]:
    """For work that is only wasted, not spoilt, if two do it at once."""
    lock_file.parent.mkdir(exist_ok=True)
    with lock_file.open("a+b") as lock:
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    lock_file.unlink(missing_ok=True)


def _wait_for(lock: IO[bytes], message: str) -> None:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print(message, file=sys.stderr, flush=True)
        fcntl.flock(lock, fcntl.LOCK_EX)
