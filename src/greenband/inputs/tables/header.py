"""Find a table's header among titles and empty rows, and name its columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest
from pathlib import Path

from greenband.errors import InputError
from greenband.inputs.limits import Range
from greenband.inputs.spellings import squash
from greenband.inputs.tables.grid import Cell, Grid, read_grids

_SEARCHED_ROWS = 100
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")


@dataclass(frozen=True)
class Column:
    key: str
    allowed: Range | None = None  # None for text
    scale: float = 1.0  # from the header's unit to the range's
    words: tuple[str, ...] = ()  # text that may stand in place of a number
    remark: str = ""  # what its title left to be assumed
    dated: bool = False  # a workbook's dates and times are read as text


@dataclass(frozen=True)
class Layout:
    """The columns that one kind of table has."""

    recognise: Callable[[str], Column | None]
    advise: Callable[[str], str]  # the remedy for an unknown title
    required: tuple[str, ...]
    leads_on: Callable[[set[str]], bool] | None = None  # by its filled keys, another row follows


@dataclass(frozen=True)
class Header:
    grid: Grid
    last_row: int  # counted from 1
    titles: tuple[str, ...]
    columns: tuple[Column | None, ...]
    two_rows: bool

    @property
    def keys(self) -> set[str]:
        return {column.key for column in self.columns if column}


def find_header(path: Path, layout: Layout) -> Header:
    """The row, in any sheet or with any delimiter, that names the most columns."""
    layout = replace(layout, recognise=cache(layout.recognise))
    best_of_each = [
        max(candidates, key=lambda header: (len(header.keys), header.two_rows))
        for grid in read_grids(path)
        if (candidates := list(_candidates(grid, layout)))
    ]
    if not best_of_each:
        remedy = f"One row must name the columns {', '.join(layout.required)}".rstrip() + "."
        raise InputError(str(path), "no header row was found", remedy)
    complete = [header for header in best_of_each if header.keys >= set(layout.required)]
    if len(complete) > 1:
        places = " and ".join(header.grid.place.removeprefix(f"{path}, ") for header in complete)
        raise InputError(str(path), f"{places} each hold a table", "Hide or delete all but one.")
    header = max(complete or best_of_each, key=lambda header: len(header.keys))
    _check(header, layout)
    return header


def _candidates(grid: Grid, layout: Layout) -> Iterator[Header]:
    for index, row in enumerate(grid.rows[:_SEARCHED_ROWS]):
        titles = _texts(row)
        forms = [(titles, False)]
        if index and any(titles) and not any(char.isdigit() for char in "".join(titles)):
            above = _texts(grid.rows[index - 1])
            forms.append((_joined(above, titles, layout), sum(map(bool, above)) > 1))
        for form, two_rows in forms:
            header = Header(grid, index + 1, form, tuple(map(layout.recognise, form)), two_rows)
            if len(header.keys) > 1:
                yield header


def _texts(row: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(" ".join(cell.split()) if isinstance(cell, str) else str(cell) for cell in row)


def _joined(above: Sequence[str], below: Sequence[str], layout: Layout) -> tuple[str, ...]:
    """A header of two rows: `Eastbound` spanning `Left Thru Right`, or titles above units."""
    titles = []
    spanning = ""
    for top, bottom in zip_longest(above, below, fillvalue=""):
        spanning = top or spanning
        both = f"{spanning} {bottom}"
        if bottom and layout.recognise(both):
            titles.append(both)
        else:
            repeats_unit = squash(top).endswith(squash(bottom))
            titles.append(top if repeats_unit else bottom)
    return tuple(titles)


def _check(header: Header, layout: Layout) -> None:
    place = f"{header.grid.place}, row {header.last_row}"
    seen: dict[str, str] = {}
    for title, column in zip(header.titles, header.columns, strict=True):
        if column is None:
            if title and squash(title) not in _REMARKS:
                raise InputError(place, f"unknown column '{title}'", layout.advise(title))
        elif column.key in seen:
            problem = f"the columns '{seen[column.key]}' and '{title}' both give {column.key}"
            raise InputError(place, problem, "Keep one.")
        else:
            seen[column.key] = title
    if missing := [key for key in layout.required if key not in seen]:
        problem = f"there is no column {', '.join(missing)}"
        raise InputError(place, problem, "Add it; its cells may be empty where it does not apply.")
