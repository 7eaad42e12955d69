"""Write a study's report: report.html, report.md, figures/ and tables/."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from greenband.exports.cells import write_csv
from greenband.report.contents import build_document
from greenband.report.document import Block, Document, Fold, Table
from greenband.report.folder import ReportFolder
from greenband.report.formats import as_latex, as_markdown, as_rows
from greenband.report.html import as_html
from greenband.report.markdown import as_markdown_report
from greenband.results import StudyResults
from greenband.storage.atomic import write_text


def write_report(results: StudyResults, out_dir: Path) -> None:
    folder = ReportFolder(out_dir)
    write_document(build_document(results, folder), folder)


def write_document(document: Document, folder: ReportFolder) -> None:
    """Its pictures must already be in the folder."""
    for table in _tables(block for section in document.sections for block in section.blocks):
        if table.name and table.rows:
            stem = f"tables/{folder.claim('tables', table.name)}"
            write_csv(folder.path(f"{stem}.csv"), as_rows(table))
            write_text(folder.path(f"{stem}.md"), as_markdown(table))
            write_text(folder.path(f"{stem}.tex"), as_latex(table))
    folder.remove_stale()
    write_text(folder.root / "report.md", as_markdown_report(document))
    write_text(folder.root / "report.html", as_html(document))


def _tables(blocks: Iterable[Block]) -> Iterator[Table]:
    for block in blocks:
        if isinstance(block, Table):
            yield block
        elif isinstance(block, Fold):
            yield from _tables(block.blocks)
