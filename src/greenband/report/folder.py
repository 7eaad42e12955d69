"""The figures/ and tables/ folders beside a report."""

import json
import re
from pathlib import Path

from greenband.storage.atomic import atomic_path

LIST = "figures/.written.json"
_LONGEST_NAME = 60  # characters: at four bytes each, still a legal file name


class ReportFolder:
    """Hands out file names, and clears away what an earlier report wrote and this one did not."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._names: set[tuple[str, str]] = set()
        self._written: list[str] = []

    @property
    def was_used(self) -> bool:
        """Whether a report has been written here before."""
        return (self.root / LIST).is_file()

    def claim(self, folder: str, wanted: str) -> str:
        """A name like `wanted` that is safe on any file system and not yet taken."""
        stem = re.sub(r"[\W_]+", "-", wanted.casefold()).strip("-")[:_LONGEST_NAME] or "item"
        name, copies = stem, 1
        while (folder, name) in self._names:
            copies += 1
            name = f"{stem}-{copies}"
        self._names.add((folder, name))
        return name

    def path(self, relative: str) -> Path:
        """Where to write one of this report's files."""
        self._written.append(relative)
        return self.root / relative

    def write(self, relative: str, content: bytes) -> None:
        with atomic_path(self.path(relative)) as scratch:
            scratch.write_bytes(content)

    def remove_stale(self) -> None:
        stale = set(self._listed()) - set(self._written)
        for path in (*self.root.glob("figures/*"), *self.root.glob("tables/*")):
            if path.relative_to(self.root).as_posix() in stale:
                path.unlink()
        self.write(LIST, json.dumps({"format": 1, "files": self._written}).encode())

    def _listed(self) -> list[str]:
        try:
            return list(json.loads((self.root / LIST).read_bytes())["files"])
        except (OSError, ValueError, KeyError, TypeError):
            return []
