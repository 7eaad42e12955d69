"""Find the tables of counts in a file, among titles, totals and sheets that hold none."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.counts.columns import Columns, Role, is_header_row, read_columns, role_of
from greenband.inputs.counts.labels import read_label
from greenband.inputs.counts.notes import Notes, some
from greenband.inputs.counts.times import is_clock_time
from greenband.inputs.counts.titles import Titles, read_titles, titles_of_name
from greenband.inputs.tables.grid import DELIMITERS, Cell, Unusable, read_grids, split_rows
from greenband.inputs.tables.table import Row
from greenband.inputs.tables.workbook import is_workbook
from greenband.inputs.text_file import decode, read_bytes

NOT_COUNTED = "*"  # as UTDF files mark it
UNUSABLE = "\0"  # leads the text of a workbook's cell that has no value
_Line = tuple[int, list[str]]
_CHUNK_ROWS = 250  # more would outlive Python's young collections, and slow every old one
_TITLE_ROWS = 200  # kept of the rows between two tables
_HEAD_CHARACTERS = 50_000
_FEWEST_TIMES_ACROSS = 4
_SUMMARY = re.compile(
    r"total|\bsum\b|peak|%|phf|average|\bmean|factor|rolling|^hour|^\d[- ]*(hr|hour)", re.I
)
_STAMP = re.compile(
    r"\d[-\d/.]{5,9}[ T]\d\d?:[-+\d:. ]+([AP]M|Z)?"
)  # each differs, so none is known
_NUMBER = re.compile(r"""['="]*[-+]?[.,]?\d[\d.,' ]*"?%?""")


class _Codes(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = code = len(self)
        return code


@dataclass
class Block:
    """One table. Each distinct text is kept once, so that a year of counts stays small."""

    path: Path
    place: str
    delimiter: str | None  # None in a workbook
    columns: Columns
    titles: Titles
    header_line: int
    texts: list[str] = field(default_factory=list)
    cells: NDArray[np.int32] = field(init=False)  # rows by columns, as indexes into `texts`
    lines: NDArray[np.int32] = field(init=False)
    _codes: _Codes = field(default_factory=_Codes)
    _chunks: list[NDArray[np.int32]] = field(default_factory=list)
    _lines: list[NDArray[np.int32]] = field(default_factory=list)

    def row(self, index: int) -> Row:
        """A place for errors. Its keys are the columns' numbers, as text."""
        titles = {str(n): title or str(n + 1) for n, title in enumerate(self.columns.titles)}
        return Row(f"{self.place}, row {self.lines[index]}", titles)

    def error(self, index: int, column: int, problem: str, remedy: str) -> InputError:
        return self.row(index).error(str(column), problem, remedy)

    def distinct(self, column: int) -> tuple[list[str], NDArray[np.intp], NDArray[np.intp]]:
        """A column's texts in the order met, the first row of each, and each row's text."""
        codes, first, inverse = np.unique(
            self.cells[:, column], return_index=True, return_inverse=True
        )
        order = np.argsort(first)
        return [self.texts[code] for code in codes[order]], first[order], np.argsort(order)[inverse]

    def keep(self, rows: NDArray[np.bool_]) -> None:
        if not rows.all():
            self.cells, self.lines = self.cells[rows], self.lines[rows]

    def add(self, rows: Sequence[_Line]) -> None:
        width = len(self.columns.titles)
        cells = chain.from_iterable(
            row if len(row) == width else self._fitted(line, row, width) for line, row in rows
        )
        codes = np.fromiter(map(self._codes.__getitem__, cells), np.int32, len(rows) * width)
        self._chunks.append(codes.reshape(-1, width))
        self._lines.append(np.array([line for line, _ in rows], np.int32))

    def close(self) -> None:
        self.texts = list(self._codes)
        self.cells, self.lines = np.concatenate(self._chunks), np.concatenate(self._lines)
        self._chunks, self._lines, self._codes = [], [], _Codes()

    def _fitted(self, line: int, row: list[str], width: int) -> list[str]:
        """A line of text that stops short may have been cut, so its missing cells are no zeros."""
        for index, cell in enumerate(row[width:], width):
            if cell and self.delimiter:
                raise self.headless(line, index, cell)
        missing = range(len(row), width)
        cut = self.columns.counts if self.delimiter else ()
        return [*row[:width], *(NOT_COUNTED if index in cut else "" for index in missing)]

    def headless(self, line: int, column: int, cell: str) -> InputError:
        remedy = "Name the column or empty it."
        if self.delimiter == ",":
            remedy += " A number or name that holds a comma needs quotation marks."
        place = f"{self.place}, row {line}, column {column + 1}"
        return InputError(place, f"'{cell}' has no header", remedy)


def read_blocks(path: Path, notes: Notes) -> list[Block]:
    """Every table with times and counts. Sheets that hold none lend the others their titles."""
    blocks: list[Block] = []
    cover = Titles()
    for place, sheet, delimiter, rows in _sheets(path, notes):
        scanner = _Scanner(path, place, delimiter)
        found = scanner.scan(_times_downwards(enumerate(rows, 1)))
        if not found:
            cover = _under(cover, read_titles(scanner.first_rows))
        if scanner.unread_line:
            problem = f"the counts from row {scanner.unread_line} on have no known header"
            notes.warn(place, f"{problem}, and are left out.")
        if lines := some(map(str, scanner.strange_lines)):
            notes.warn(place, f"row(s) {lines} have no time of day, and are left out.")
        for block in found:
            block.titles = _under(block.titles, titles_of_name(sheet) if sheet else Titles())
        blocks += found
    stated = replace(cover, names=cover.names[:1], vehicles=None, date_line=0)
    for block in blocks:
        streets = Titles((" & ".join(block.columns.streets),) if block.columns.streets else ())
        for outer in (streets, stated, titles_of_name(path.stem)):
            block.titles = _under(block.titles, outer)
    return blocks


def _under(inner: Titles, outer: Titles) -> Titles:
    dated = inner if inner.date else outer
    return Titles(
        tuple(dict.fromkeys((*inner.names, *outer.names))),
        inner.ids or outer.ids,
        dated.date,
        dated.date_line,
        inner.vehicles or outer.vehicles,
        outer.afternoon if inner.afternoon is None else inner.afternoon,
    )


def _sheets(path: Path, notes: Notes) -> Iterator[tuple[str, str, str | None, Iterable[list[str]]]]:
    """Each sheet's place, title, delimiter and rows. Text is split as it is read."""
    data = read_bytes(path, limits.MAX_COUNTS_BYTES)
    if is_workbook(data):
        for grid in read_grids(path, limits.MAX_TABLE_BYTES * 5, limits.MAX_SHEET_ROWS):
            yield grid.place, grid.sheet, None, ([*map(_text, row)] for row in grid.rows)
        return
    text, remarks = decode(data, path)
    del data
    for remark in remarks:
        notes.add("", remark)
    delimiter = max(DELIMITERS, key=lambda each: _known_cells(text[:_HEAD_CHARACTERS], each))
    yield str(path), "", delimiter, split_rows(text, delimiter, path)


def _known_cells(head: str, delimiter: str) -> int:
    lines = (line for line in islice(head.split("\n"), _TITLE_ROWS) if delimiter in line)
    cells = (cell.strip(' "') for line in lines for cell in line.split(delimiter)[:100])
    return sum(
        bool(role_of(cell)) or read_label(cell).is_traffic or is_clock_time(cell)
        for cell in cells
        if not cell.isdigit()
    )


def _text(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.moment or f"{UNUSABLE}{cell.problem}{UNUSABLE}{cell.remedy}"
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _times_downwards(rows: Iterable[_Line]) -> Iterator[_Line]:
    """A table with a column for each interval becomes one with a row for each."""
    times: dict[int, str] = {}
    labels: list[int] = []
    for line, row in rows:
        if len(row) > _FEWEST_TIMES_ACROSS and (":" in row[-3] and ":" in row[-4]):
            across = {index: cell for index, cell in enumerate(row) if is_clock_time(cell)}
            if len(across) >= _FEWEST_TIMES_ACROSS and not any(map(_NUMBER.fullmatch, row)):
                times, labels = across, list(range(min(across)))
                titles = ["" if role_of(row[n]) == Role.TIME else row[n] for n in labels]
                yield line, [*titles, "time", "volume"]
                continue
        if times and any(_NUMBER.fullmatch(cell) for cell in row[len(labels) :]):
            for index, time in times.items():
                yield line, [*row[: len(labels)], time, row[index] if index < len(row) else ""]
        else:
            times = {} if times and is_header_row(row) else times
            yield line, row


class _Scanner:
    """Goes down a sheet, sorting its rows into headers, counts, and the titles between."""

    def __init__(self, path: Path, place: str, delimiter: str | None) -> None:
        self._source = (path, place, delimiter)
        self._blocks: list[Block] = []
        self._between: list[_Line] = []  # since the last row of counts
        self._header_at: int | None = None  # in `_between`
        self._header: list[str] = []
        self._waiting: list[_Line] = []
        self._times: set[str] = set()  # that have been seen to be times
        self.first_rows: list[_Line] = []
        self.unread_line = 0
        self.strange_lines: list[int] = []  # of figures under a header, with no time

    def scan(self, rows: Iterable[_Line]) -> list[Block]:
        clock, waiting, times = -1, self._waiting, self._times
        for entry in rows:
            row = entry[1]
            if -1 < clock < len(row) and (row[clock] in times or _STAMP.fullmatch(row[clock])):
                waiting.append(entry)
                if len(waiting) >= _CHUNK_ROWS:
                    self._flush()
            elif any(row):
                clock = self._blocks[-1].columns.clock if self._take(*entry) else -1
        self._flush()
        for block in self._blocks:
            block.close()
        return self._blocks

    def _flush(self) -> None:
        if self._waiting:
            self._blocks[-1].add(self._waiting)
            self._waiting.clear()

    def _take(self, line: int, row: list[str]) -> bool:
        """Whether the row holds counts."""
        if len(self.first_rows) < _TITLE_ROWS:
            self.first_rows.append((line, row))
        columns = self._columns_for(row)
        if columns and self._holds_counts(row, columns):
            if self._between:
                self._begin(columns)
            self._waiting.append((line, row))
            self._times |= {row[columns.clock]} - {""}
            return True
        if len(self._between) > 2 * _TITLE_ROWS:
            del self._between[-1]
            self._header_at = None if self._header_at == len(self._between) else self._header_at
        if is_header_row(row):
            self._header_at = len(self._between)
        elif not columns and _looks_like_counts(row):
            self.unread_line = self.unread_line or line
        elif columns and _is_figures(row) and not _is_summary(row):
            self.strange_lines.append(line)
        self._between.append((line, row))
        return False

    def _columns_for(self, row: list[str]) -> Columns | None:
        if self._header_at is None:
            return self._blocks[-1].columns if self._blocks else None
        if not any(map(_NUMBER.fullmatch, row)) and not any(map(is_clock_time, row)):
            return None
        rows = [cells for _, cells in self._between[: self._header_at + 1]]
        columns = read_columns(rows, row)
        if self._blocks and rows[-1] == self._header and not (columns and columns.upper_rows):
            return self._blocks[-1].columns  # its last row, repeated on a new page
        return columns

    def _holds_counts(self, row: list[str], columns: Columns) -> bool:
        time = row[columns.clock] if columns.clock < len(row) else ""
        figures = any(_NUMBER.fullmatch(row[index]) for index in columns.counts if index < len(row))
        if _SUMMARY.search(time) or row[0].startswith("#"):
            return False
        if not figures:
            first = self._header_at == len(self._between) - 1
            return (first or not self._between) and is_clock_time(time)
        if time:
            return bool(re.match(r"""['="]*\d|noon|midnight""", time, re.I)) or is_clock_time(time)
        return not self._between and not any(map(_SUMMARY.search, row))

    def _begin(self, columns: Columns) -> None:
        """Counts that follow other rows go on with the table above, unless its titles change."""
        lines, header_line = self._between, 0
        if self._header_at is not None:
            header_line, self._header = lines[self._header_at]
            top = self._header_at - columns.upper_rows
            corner = [(n, row[:1]) for n, row in lines[top : self._header_at] if columns.clock == 0]
            lines = [*lines[:top], *corner, *lines[self._header_at + 1 :]]
        worded = [(n, row) for n, row in lines if not _is_figures(row) and not is_header_row(row)]
        titles = read_titles(worded)
        earlier = self._blocks[-1] if self._blocks else None
        self._between, self._header_at = [], None
        if earlier:
            titles = titles.after(earlier.titles)
            kept = replace(titles, afternoon=earlier.titles.afternoon)
            unchanged = titles.afternoon in (None, earlier.titles.afternoon)
            if columns == earlier.columns and kept == earlier.titles and unchanged:
                return
        self._flush()
        header_line = header_line or self._blocks[-1].header_line
        self._blocks.append(Block(*self._source, columns, titles, header_line))


def _is_figures(row: Sequence[str]) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in row) > max(1, sum(map(bool, row)) / 2)


def _is_summary(row: Sequence[str]) -> bool:
    """Totals and shares are named so, or by a class or an approach, or not at all."""
    words = [cell for cell in row if re.search(r"[^\W\d]", cell)]
    return not words or any(_SUMMARY.search(cell) or read_label(cell).whole for cell in words)


def _looks_like_counts(row: Sequence[str]) -> bool:
    timed = any(map(is_clock_time, row[:4]))
    return timed and _is_figures(row) and not any(map(_SUMMARY.search, row))
