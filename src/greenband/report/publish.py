"""Copy a study's Markdown report, with the figures it shows, to where it will be kept."""

import json
import re
from hashlib import sha256
from pathlib import Path
from urllib.parse import unquote

from greenband.errors import InputError
from greenband.report.folder import LIST
from greenband.storage.atomic import atomic_path, content_hash, write_text

_REPORT = "report.md"
_FIGURE = re.compile(r"^!\[.*\]\((figures/[^/()]+\.svg)\)$", re.MULTILINE)
_PUBLISHED = re.compile(r"report\.md|figures/[^/]+\.svg")


def publish(out_dir: Path, target_dir: Path) -> Path:
    """Returns the copy of report.md. Only an earlier copy's own files are replaced or removed."""
    source = out_dir / _REPORT
    if not source.is_file():
        raise InputError(str(source), "there is no report to publish", "Run the study first.")
    if target_dir.resolve() == out_dir.resolve():
        raise InputError(str(target_dir), "this is the study's own folder", "Choose another.")
    check_target(target_dir)
    figures = list(map(unquote, _FIGURE.findall(source.read_text(encoding="utf-8"))))
    contents = {name: (out_dir / name).read_bytes() for name in (*figures, _REPORT)}
    hashes = {name: sha256(content).hexdigest() for name, content in contents.items()}
    earlier = _earlier_copy(target_dir)
    for name in contents.keys() - earlier:
        path = target_dir / name
        if path.exists() and not (path.is_file() and content_hash(path) == hashes[name]):
            raise _in_the_way(path)
    for name, content in contents.items():
        with atomic_path(target_dir / name) as scratch:
            scratch.write_bytes(content)
    for name in earlier - contents.keys():
        (target_dir / name).unlink()
    write_text(target_dir / LIST, json.dumps({"format": 1, "files": figures, "sha256": hashes}))
    return target_dir / _REPORT


def check_target(target_dir: Path) -> None:
    """What can be refused before the study runs."""
    if target_dir.exists() and not target_dir.is_dir():
        raise InputError(str(target_dir), "this is a file, not a folder", "Choose a folder.")
    if (target_dir / "study.json").exists() or (target_dir / ".greenband").exists():
        raise InputError(str(target_dir), "this is a study's output folder", "Choose another.")
    if (target_dir / _REPORT).exists() and _REPORT not in _earlier_copy(target_dir):
        raise _in_the_way(target_dir / _REPORT)


def _earlier_copy(target_dir: Path) -> set[str]:
    """The files that were published here and have not changed since."""
    try:
        listed = json.loads((target_dir / LIST).read_bytes())
        names, hashes = [*listed["files"], _REPORT], dict(listed.get("sha256", {}))
        if not all(map(_PUBLISHED.fullmatch, names)):
            return set()  # a whole report, with its tables and PDFs
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    found = {name: content_hash(path) for name in names if (path := target_dir / name).is_file()}
    return {name for name, now in found.items() if hashes.get(name, now) == now}  # 0.1.0 kept none


def _in_the_way(path: Path) -> InputError:
    problem = "--publish did not write this file as it stands, and would replace it"
    return InputError(str(path), problem, "Move it, or choose another folder.")
