"""Where results go without --out, and whose results lie there already."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from greenband.errors import InputError
from greenband.inputs.scenario import Scenario
from greenband.pipeline import layout
from greenband.pipeline.folder import MARK, claim_folder, default_folder
from greenband.pipeline.locks import locked_folder
from greenband.storage.atomic import atomic_path


@contextmanager
def output_folder(out: str | Path | None, name: str, source: Path | None) -> Iterator[Path]:
    """The folder, locked for as long as the block lasts.

    Two files of one name would share a default folder, so a folder remembers which it is for.
    """
    folder = Path(out) if out else default_folder(name)
    if not out:
        _refuse_anothers(folder, source)  # without waiting for its study to end
    claim_folder(folder)
    with locked_folder(folder):
        if not out:
            _refuse_anothers(folder, source)
        earlier = _last_written(folder)
        if not out or earlier is None:
            _mark(folder, source)
        try:
            yield folder
        finally:
            if _last_written(folder) != earlier:
                _mark(folder, source)


def _refuse_anothers(folder: Path, source: Path | None) -> None:
    mark = folder / MARK
    if mark.is_file() and (earlier := os.fsdecode(mark.read_bytes())):
        other = (folder / earlier).resolve()
        if other.exists() and not (source and other.samefile(source)):
            remedy = "Choose another folder with --out, or name this one to replace them."
            raise InputError(str(folder), f"it holds the results of {other}", remedy)


def _last_written(folder: Path) -> int | None:
    table = folder / layout.RUNS
    return table.stat().st_mtime_ns if table.exists() else None


def _mark(folder: Path, source: Path | None) -> None:
    relative = os.path.relpath(source.resolve(), folder.resolve()) if source else ""
    with atomic_path(folder / MARK) as scratch:
        scratch.write_bytes(os.fsencode(relative))


def table_of(scenario: Scenario) -> Path | None:
    """The table of signals, which is the same however the scenario was named."""
    return next((f for f in scenario.files if f.suffix.lower() not in (".yaml", ".yml")), None)
