"""The ranking and the answer, for the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from greenband.analysis.ranking import rankings
from greenband.report.answer import cautions, gains, unserved_counts, verdict
from greenband.report.document import Cell, Table
from greenband.report.scheme_tables import ranking_table
from greenband.report.wording import DASH, FLAG, MINUS, PARTIAL, TIMES, UNCLEAR, one_line
from greenband.results import StudyResults

_STYLES = {"better": "blue", "worse": "yellow"}
_PLAIN = str.maketrans(
    {MINUS: "-", DASH: "-", TIMES: "x", FLAG: "!", PARTIAL: "*", UNCLEAR: "~", "±": "+/-"}
)


def print_ranking(results: StudyResults, console: Console | None = None) -> None:
    console = console or Console(highlight=False)
    for sweep in rankings(results).values():
        for ranking in sweep:
            table = ranking_table(ranking)
            console.print(_text(table.title, console, "bold"))
            console.print(_rich_table(table, console))
            console.print(_text(table.note, console, "dim"))
            console.print(_text(" ".join([verdict(ranking), *gains(ranking)]), console))
            for caution in filter(
                None, [unserved_counts(ranking, results.duration_s), *cautions(ranking)]
            ):
                console.print(_text(caution, console, "yellow"))
            console.print()


def _rich_table(table: Table, console: Console) -> RichTable:
    """Headings wrap and numbers do not, to fit 80 columns."""
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
    rows = [[_cell(cell, console) for cell in row] for row in table.rows]
    for index, heading in enumerate(table.headings):
        widths = [*map(len, heading.split()), *(row[index].cell_len for row in rows)]
        drawn.add_column(
            _text(heading, console),
            justify="right" if index else "left",
            overflow="fold",
            max_width=max(widths) + bool(index),
        )
    for row in rows:
        drawn.add_row(*row)
    return drawn


def _cell(cell: Cell, console: Console) -> Text:
    text = f"{cell.text} {cell.detail.replace(' ', '')}".replace(f"{UNCLEAR} ", UNCLEAR).strip()
    return _text(text, console, _STYLES.get(cell.tone, ""))


def _text(text: str, console: Console, style: str = "") -> Text:
    """Never read as markup, and printable on a terminal that lacks Unicode."""
    if not console.encoding.startswith("utf"):
        text = text.translate(_PLAIN).encode(console.encoding, "replace").decode(console.encoding)
    return Text(one_line(text), style)
