"""A receipt for each job's output, which tells whether the file is still as its job left it.

Snakemake goes by times and settings, and would take an edited file for a newer one.
"""

from collections.abc import Iterator
from enum import StrEnum
from hashlib import sha256
from pathlib import Path

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.storage.atomic import content_hash, write_text


class State(StrEnum):
    UNKNOWN = "unknown"  # no job wrote it
    STARTED = "started"
    KILLED = "killed"  # the job was ended from outside, along with its shell
    INTACT = "intact"
    CHANGED = "changed"


def note_start(out: Path, name: str) -> None:
    write_text(_receipt(out, name), State.STARTED)


def note_end(out: Path, name: str) -> None:
    write_text(_receipt(out, name), content_hash(out / name))


def state_of(out: Path, name: str) -> State:
    """`name` counts from the output folder."""
    try:
        noted = _receipt(out, name).read_text()
        if noted in (State.STARTED, State.KILLED):
            return State(noted)
        return State.INTACT if noted == content_hash(out / name) else State.CHANGED
    except FileNotFoundError:
        return State.UNKNOWN


def require_unchanged(out: Path, name: str) -> None:
    if state_of(out, name) == State.CHANGED:
        raise changed_file(out.absolute() / name)


def changed_file(path: Path) -> InputError:
    remedy = "Give the same command again, to make it anew."
    if path.name == Path(layout.PLAN).name:
        remedy = (
            "To run it, move it out of the output folder and name it as a scheme. "
            "To plan again, delete it."
        )
    return InputError(str(path), "this is not the file that greenband wrote here", remedy)


def note_kills(out: Path) -> bool:
    """With no job running, those that started and never ended were killed. True if any was."""
    started = list(_receipts(out, State.STARTED))
    for receipt in started:
        write_text(receipt, State.KILLED)
    return bool(started)


def forget_unfinished(out: Path) -> None:
    for receipt in list(_receipts(out, State.STARTED, State.KILLED)):
        receipt.unlink()


def _receipts(out: Path, *states: State) -> Iterator[Path]:
    return (path for path in out.glob(f"{layout.RECEIPTS}/[!.]*") if path.read_text() in states)


def _receipt(out: Path, name: str) -> Path:
    return out / layout.RECEIPTS / sha256(name.encode()).hexdigest()[:24]
