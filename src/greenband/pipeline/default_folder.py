"""Where results go without --out, and whose results lie there already."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from greenband.errors import InputError
from greenband.inputs.scenario import Scenario
from greenband.pipeline.folder import MARK, default_folder
from greenband.storage.atomic import write_text


@contextmanager
def output_folder(out: str | Path | None, name: str, source: Path | None) -> Iterator[Path]:
    """Two files of one name would share a default folder, so a folder remembers which it is for."""
    folder = Path(out) if out else default_folder(name)
    mark = folder / MARK
    if not out and mark.is_file() and (earlier := mark.read_text(encoding="utf-8")):
        other = (folder / earlier).resolve()
        if other.exists() and not (source and other.samefile(source)):
            remedy = "Choose another folder with --out, or name this one to replace them."
            raise InputError(str(folder), f"it holds the results of {other}", remedy)
    try:
        yield folder
    finally:
        if mark.is_file():
            write_text(mark, os.path.relpath(source.resolve(), folder.resolve()) if source else "")


def table_of(scenario: Scenario) -> Path | None:
    """The table of signals, which is the same however the scenario was named."""
    return next((f for f in scenario.files if f.suffix.lower() not in (".yaml", ".yml")), None)
