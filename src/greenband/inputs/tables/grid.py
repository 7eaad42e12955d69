"""A CSV file or a workbook as rows of cells, before anything is known of their meaning."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.tables.cells import (
    CELLS_PER_ROW,
    MAX_COLUMNS,
    Cell,
    Percentage,
    Unusable,
    too_large,
)
from greenband.inputs.tables.workbook import is_workbook, read_sheets
from greenband.inputs.text_file import decode, read_bytes

__all__ = ["DELIMITERS", "Cell", "Grid", "Percentage", "Unusable", "read_grids", "split_rows"]

DELIMITERS = ",;\t|"
_LINE = re.compile(r".+\n?|\n")
_LONGEST_LINE = 100_000  # characters


@dataclass(frozen=True)
class Grid:
    place: str
    rows: list[list[Cell]]
    delimiter: str | None = None  # None in a workbook
    notes: tuple[str, ...] = ()
    sheet: str = ""  # its title, in a workbook


def read_grids(
    path: Path, max_bytes: int = limits.MAX_TABLE_BYTES, max_rows: int = limits.MAX_TABLE_ROWS
) -> list[Grid]:
    """The ways to see the file: one grid a sheet, or one for each delimiter that it may use."""
    data = read_bytes(path, max_bytes)
    if is_workbook(data):
        sheets = read_sheets(data, path, max_rows).items()
        return [Grid(f"{path}, sheet '{title}'", rows, sheet=title) for title, rows in sheets]
    text, notes = decode(data, path)
    if text.count("\n") > max_rows:
        raise too_large(path, f"{max_rows} rows")
    return [
        Grid(str(path), _rows(text, delimiter, path, max_rows * CELLS_PER_ROW), delimiter, notes)
        for delimiter in DELIMITERS
        if delimiter in text
    ]


def _rows(text: str, delimiter: str, path: Path, max_cells: int) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    cells = 0
    for row in split_rows(text, delimiter, path):
        rows.append([*row])
        if (cells := cells + len(row)) > max_cells:
            raise too_large(path, f"{max_cells} cells")
    return rows


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[list[str]]:
    """One row at a time. Empty cells beyond the last column allowed are dropped."""
    reader = csv.reader(_lines(text, path), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if len(row) > MAX_COLUMNS and "".join(row[MAX_COLUMNS:]).strip():
                raise too_large(f"{path}, line {reader.line_num}", f"{MAX_COLUMNS} columns")
            yield [cell.strip() for cell in row[:MAX_COLUMNS]]
    except csv.Error as error:
        place = f"{path}, line {reader.line_num}"
        remedy = "Look for a quotation mark that is never closed."
        raise InputError(place, f"not valid CSV ({error})", remedy) from error


def _lines(text: str, path: Path) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if line.end() - line.start() > _LONGEST_LINE:
            raise too_large(f"{path}, line {number}", f"{_LONGEST_LINE} characters a line")
        yield line[0]
