"""A table as CSV, Markdown and LaTeX, in each of which a user's text stays text."""

import re
from collections.abc import Iterable
from textwrap import wrap

from greenband.report.document import Cell, Table
from greenband.report.wording import DASH, FLAG, MINUS, PARTIAL, TIMES, UNCLEAR, one_line

_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|$~&#]|(?<![^\W_])_|_(?![^\W_])")
_MARKDOWN_LIST_MARK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])(?=\s|$|[-=])")
_LATEX_ROWS = 36
_LATEX_HEADING_WIDTH = 14
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}"}
    | {MINUS: "$-$", DASH: "--", TIMES: r"$\times$", "±": r"$\pm$", UNCLEAR: r"$\approx$"}
    | {FLAG: r"\dag{}", PARTIAL: r"\ddag{}"}
)


def markdown_text(text: str) -> str:
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", one_line(text).strip())
    return _MARKDOWN_LIST_MARK.sub(r"\1\\\2", escaped)


def latex_text(text: str) -> str:
    unligatured = re.split("(?<=-)(?=-)", one_line(text))
    return "{}".join(part.translate(_LATEX) for part in unligatured)


def as_markdown(table: Table) -> str:
    def line(cells: Iterable[object]) -> str:
        return f"| {' | '.join(markdown_text(str(cell)) for cell in cells)} |"

    rule = "|".join("--:" if table.is_numeric(i) else "---" for i in range(len(table.headings)))
    body = "\n".join([line(table.headings), f"|{rule}|", *map(line, table.rows)])
    parts = (f"**{markdown_text(table.title)}**", body, markdown_text(table.note))
    return "\n\n".join(part for part in parts if part) + "\n"


def as_latex(table: Table) -> str:
    """A float that shrinks to the line's width, or several if one would overrun the page."""
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for first in range(0, len(table.rows), _LATEX_ROWS):
        caption = f"{table.title}, continued." if first else f"{table.title}. {table.note}"
        lines += _latex_float(table, table.rows[first : first + _LATEX_ROWS], caption.strip())
    return "\n".join(lines) + "\n"


def _latex_float(table: Table, rows: Iterable[Iterable[Cell]], caption: str) -> list[str]:
    def line(cells: Iterable[str]) -> str:
        return f"    {' & '.join(cells)} \\\\"

    sides = ["r" if table.is_numeric(index) else "l" for index in range(len(table.headings))]
    headings = [
        rf"\shortstack[{side}]{{{_stacked(heading)}}}"
        for side, heading in zip(sides, table.headings, strict=True)
    ]
    return [
        r"\begin{table}",
        r"  \centering",
        rf"  \caption{{{latex_text(caption)}}}",
        r"  \resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"  \begin{{tabular}}{{{''.join(sides)}}}",
        r"    \toprule",
        line(headings),
        r"    \midrule",
        *(line(latex_text(str(cell)) for cell in row) for row in rows),
        r"    \bottomrule",
        r"  \end{tabular}}",
        r"\end{table}",
    ]


def _stacked(heading: str) -> str:
    lines = wrap(one_line(heading), _LATEX_HEADING_WIDTH, break_long_words=False)
    return r"\\".join(map(latex_text, lines))


def as_rows(table: Table) -> list[list[str | float | None]]:
    """For a spreadsheet: numbers as numbers, and intervals in columns of their own."""
    columns: list[list[str | float | None]] = []
    for index, heading in enumerate(table.headings):
        cells = [row[index] for row in table.rows]
        columns.append([heading, *map(_field, cells)])
        half_widths = [cell.value[1] if cell.value else None for cell in cells]
        if any(half_width is not None for half_width in half_widths):
            columns.append([f"{heading} ± 95%", *half_widths])
    return [list(row) for row in zip(*columns, strict=True)]


def _field(cell: Cell) -> str | float | None:
    if cell.value:
        return cell.value[0]
    return None if cell.text == DASH else str(cell)
