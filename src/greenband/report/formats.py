"""A table as CSV, Markdown and LaTeX, in each of which a user's text stays text."""

import re
from collections.abc import Iterable

from greenband.report.document import Cell, Table
from greenband.report.wording import DASH, FLAG, MINUS, PARTIAL, TIMES, UNCLEAR, one_line

_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|$~&#]|(?<![^\W_])_|_(?![^\W_])")
_MARKDOWN_LIST_MARK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])(?=\s|$|[-=])")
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
    def line(cells: Iterable[object]) -> str:
        return f"    {' & '.join(latex_text(str(cell)) for cell in cells)} \\\\"

    columns = "".join("r" if table.is_numeric(i) else "l" for i in range(len(table.headings)))
    lines = [
        r"% Needs \usepackage{booktabs,adjustbox}",
        r"\begin{table}",
        r"  \centering",
        rf"  \caption{{{latex_text(f'{table.title}. {table.note}'.strip())}}}",
        r"  \begin{adjustbox}{max width=\linewidth}",
        rf"  \begin{{tabular}}{{{columns}}}",
        r"    \toprule",
        line(table.headings),
        r"    \midrule",
        *map(line, table.rows),
        r"    \bottomrule",
        r"  \end{tabular}",
        r"  \end{adjustbox}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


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
