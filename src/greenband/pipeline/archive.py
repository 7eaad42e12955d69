"""A finished study's inputs, plans and runs in one file, which is replaced whole or not at all.

The loose files change one by one as the next study runs, so results are never read from them.
"""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from importlib.resources.abc import Traversable
from pathlib import Path

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.grid import cells, paths
from greenband.pipeline.receipts import require_unchanged
from greenband.storage.atomic import atomic_path
from greenband.storage.records import read_record
from greenband.study.resolved import Study


def write_archive(out: Path, study_file: str) -> None:
    study = read_record(out / study_file, Study)
    sampled = (cell.path(layout.OBSERVATION, study.seeds[0]) for cell in cells(study))
    with (
        atomic_path(out / layout.ARCHIVE) as scratch,
        zipfile.ZipFile(
            scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive,
    ):
        archive.write(out / study_file, layout.STUDY)
        for name in (*paths(study, layout.PLAN), *paths(study, layout.METRICS), *sampled):
            require_unchanged(out, name)
            archive.write(out / name, name)


@contextmanager
def opened_archive(out: Path) -> Iterator[Traversable]:
    """Its files, under their names in the folder. They stay as they are while it is open."""
    try:
        with zipfile.ZipFile(out / layout.ARCHIVE) as archive:
            yield zipfile.Path(archive)
    except (OSError, zipfile.BadZipFile, zlib.error) as error:
        raise unfinished(out) from error


def archive_stamp(out: Path) -> str | None:
    """The same for the same results. None if the folder has none."""
    try:
        with zipfile.ZipFile(out / layout.ARCHIVE) as archive:
            return sha256(str([part.CRC for part in archive.infolist()]).encode()).hexdigest()
    except (OSError, zipfile.BadZipFile):
        return None


def unfinished(out: Path) -> InputError:
    remedy = "Give the folder of one, or run the study to its end."
    return InputError(str(out), "no finished study is here", remedy)
