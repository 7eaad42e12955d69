"""A report's content, free of any markup. Every string is plain text until a format escapes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from greenband.exports.phase_sheet import Box


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""  # an interval, set smaller
    tone: str = ""  # colours what the text already says: better, worse, heat-0 ... heat-5
    number: bool = False
    value: tuple[float, float | None] | None = None  # the mean and half-width, for spreadsheets

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()


@dataclass(frozen=True)
class Table:
    name: str  # of its files in tables/; a table without one is only shown
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def without_blank_columns(self) -> Table:
        kept = [i for i in range(len(self.headings)) if any(row[i].text for row in self.rows)]
        rows = [[row[index] for index in kept] for row in self.rows]
        return replace(self, headings=[self.headings[index] for index in kept], rows=rows)

    def is_numeric(self, column: int) -> bool:
        return any(row[column].number for row in self.rows)


@dataclass(frozen=True)
class Picture:
    name: str  # of its files in figures/
    caption: str
    svg: bytes
    wide: bool  # a page wide rather than a column wide


@dataclass(frozen=True)
class Gallery:
    """Pictures that stand side by side where there is room."""

    pictures: Sequence[Picture]


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = ""  # lead, caution or aside


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Viewer:
    """The interactive time-space diagram. Only the web page shows it."""

    json: str


@dataclass(frozen=True)
class RingDiagram:
    """A controller's phases to scale, a row for each ring. Only the web page shows it."""

    title: str
    cycle_s: float
    rings: Sequence[Sequence[Box]]
    barriers_s: Sequence[float]
    part: str = "Phase"  # what a box is


@dataclass(frozen=True)
class Fold:
    """Detail that the web page shows on request, and that the short Markdown report leaves out."""

    title: str
    blocks: Sequence[Block]
    printed: bool = False  # even when the reader has left it closed


Block = Table | Gallery | Paragraph | Bullets | Viewer | RingDiagram | Fold


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    footer: str = (
        "Beside this file, figures/ holds every figure as SVG and PDF, and tables/ the tables as "
        "CSV, Markdown and LaTeX."
    )
