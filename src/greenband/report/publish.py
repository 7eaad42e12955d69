"""Copy a study's Markdown report, with the figures it shows, to where it will be kept."""

import re
from pathlib import Path
from urllib.parse import unquote

from greenband.errors import InputError
from greenband.report.folder import ReportFolder
from greenband.storage.atomic import write_text

_FIGURE = re.compile(r"^!\[.*\]\((figures/[^/()]+\.svg)\)$", re.MULTILINE)


def publish(out_dir: Path, target_dir: Path) -> Path:
    """Returns the copy of report.md. Figures that an earlier copy left there are removed."""
    source, target = out_dir / "report.md", target_dir / "report.md"
    if not source.is_file():
        raise InputError(str(source), "there is no report to publish", "Run the study first.")
    if target_dir.resolve() == out_dir.resolve():
        raise InputError(str(target_dir), "this is the study's own folder", "Choose another.")
    folder = ReportFolder(target_dir)
    if target.exists() and not folder.was_used:
        problem = "greenband did not write this file, and would replace it"
        raise InputError(str(target), problem, "Move it, or choose another folder.")
    text = source.read_text(encoding="utf-8")
    for figure in map(unquote, _FIGURE.findall(text)):
        folder.write(figure, (out_dir / figure).read_bytes())
    folder.remove_stale()
    write_text(target, text)
    return target
