"""A table's rows, with every number read and in range, and every cell able to name its place."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple, TypeVar

from greenband.errors import InputError, did_you_mean
from greenband.inputs.limits import PER_CENT, Range
from greenband.inputs.spellings import match_choice, squash
from greenband.inputs.tables.grid import Cell, Percentage, Unusable
from greenband.inputs.tables.header import Column, Header, Layout, find_header
from greenband.inputs.tables.numbers import Reading, readings

_NO_VALUE = re.compile(r"'?[-\u2010-\u2015\u2212\uff0d/]*|n/?a|n\.a\.|nan|null|none", re.IGNORECASE)
_GUARDED_FORMULA = re.compile(r"^'(?=[=+@-])")
_TOTALS = ("total", "totals", "sum")

Choice = TypeVar("Choice", bound=str)


@dataclass(frozen=True)
class Row:
    """An empty cell, a dash and a missing column all have no value."""

    place: str
    titles: Mapping[str, str]
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)

    def error(self, key: str, problem: str, remedy: str) -> InputError:
        return InputError(f"{self.place}, column {self.titles.get(key, key)}", problem, remedy)

    def choice(self, key: str, choices: Iterable[Choice]) -> Choice | None:
        if key not in self.texts:
            return None
        known: dict[str, Choice] = {choice: choice for choice in choices}
        text = self.texts[key]
        if (found := match_choice(text, known)) is None:
            raise self.error(key, f"'{text}' is not a choice here", did_you_mean(text, known))
        return known[found]


@dataclass(frozen=True)
class Table:
    place: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...]


class _Number(NamedTuple):
    row: Row
    column: Column
    text: str
    readings: list[Reading]


def read_table(path: Path, layout: Layout) -> Table:
    header = find_header(path, layout)
    titles = {c.key: title for c, title in zip(header.columns, header.titles, strict=True) if c}
    rows, numbers = [], []
    notes = list(header.grid.notes)
    for line, cells in _body(header, layout):
        row = Row(f"{header.grid.place}, row {line}", titles)
        _check_width(row, cells, header, layout)
        for column, cell in zip(header.columns, cells, strict=False):
            if column and (number := _store(row, column, cell)):
                numbers.append(number)
        rows.append(row)
    remarks = [column.remark for column in header.columns if column and column.remark]
    notes += [f"{path.name}: {remark}" for remark in (*remarks, *_settle(numbers))]
    return Table(header.grid.place, tuple(rows), tuple(notes))


def _body(header: Header, layout: Layout) -> Iterator[tuple[int, list[Cell]]]:
    """Without empty rows, comments, repeated headers, and totals or remarks at the foot."""
    rows = header.grid.rows
    body = [
        (line, cells, filled)
        for line, cells in enumerate(rows[header.last_row :], header.last_row + 1)
        if (filled := [cell for cell in cells if cell != ""]) and cells != rows[header.last_row - 1]
    ]
    while body and (len(body[-1][2]) == 1 or _is_total(body[-1][2])):
        if len(body) > 1 and not _is_total(body[-1][2]) and _leads_on(body[-2][1], header, layout):
            break
        body.pop()
    for line, cells, filled in body:
        if len(filled) > 1 or not str(filled[0]).startswith("#"):
            yield line, cells


def _is_total(filled: Sequence[Cell]) -> bool:
    return squash(str(filled[0])) in _TOTALS


def _leads_on(cells: Sequence[Cell], header: Header, layout: Layout) -> bool:
    """Whether the row below is data even with only a name, like a signal without counts."""
    pairs = zip(header.columns, cells, strict=False)
    filled = {
        c.key
        for c, cell in pairs
        if c and not _NO_VALUE.fullmatch(str(cell)) and cell not in (0, "0")
    }
    return bool(layout.leads_on and layout.leads_on(filled)) and not _is_total(cells)


def _check_width(row: Row, cells: Sequence[Cell], header: Header, layout: Layout) -> None:
    """A cell too many or too few shifts its neighbours into the wrong columns."""
    for index, (title, cell) in enumerate(zip_longest(header.titles, cells, fillvalue="")):
        if cell != "" and not title:
            remedy = "Name the column or empty it."
            if header.grid.delimiter == ",":
                remedy += " A number or name that holds a comma needs quotation marks."
            raise InputError(f"{row.place}, column {index + 1}", f"'{cell}' has no header", remedy)
    if header.grid.delimiter:
        for column in header.columns[len(cells) :]:
            if column and column.key in layout.required:
                remedy = "Give every column a cell, empty where it does not apply."
                raise row.error(column.key, "the row ends before this column", remedy)


def _store(row: Row, column: Column, cell: Cell) -> _Number | None:
    """Text goes into the row. A number is returned, since its reading may rest on the others."""
    if isinstance(cell, Unusable) and column.dated and cell.moment:
        cell = cell.moment
    if isinstance(cell, Unusable):
        raise row.error(column.key, cell.problem, cell.remedy)
    text = " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"
    if not text or (_NO_VALUE.fullmatch(text) and (column.allowed or not text[0].isalpha())):
        return None
    if column.allowed is None:
        row.texts[column.key] = unicodedata.normalize("NFC", _GUARDED_FORMULA.sub("", text))
        return None
    if word := match_choice(text, column.words):
        row.texts[column.key] = word
        return None
    found = readings(text) if isinstance(cell, str) else [Reading(cell, None)]
    if column.allowed.unit == PER_CENT and (text.endswith("%") or isinstance(cell, Percentage)):
        found = [reading._replace(value=100 * reading.value) for reading in found]
    if not found:
        raise row.error(column.key, f"'{text}' is not a number", f"Give {column.allowed}.")
    possible = [reading for reading in found if reading.value * column.scale in column.allowed]
    if not possible:
        raise row.error(column.key, f"{text} is out of range", f"Give {column.allowed}.")
    return _Number(row, column, text, possible)


def _settle(numbers: Sequence[_Number]) -> list[str]:
    """Store the numbers. The table's other numbers say whether `1,234` has three decimals."""
    plain = [(n.column, n.readings[0]) for n in numbers if len(n.readings) == 1]
    marks = {reading.decimal_mark for _, reading in plain} - {None}
    fractional = {column.allowed for column, reading in plain if reading.decimal_mark}
    notes = []
    for number in numbers:
        value = number.readings[0].value
        if len(number.readings) > 1:
            value = _resolve(number, marks, fractional)
            if not marks and "." in number.text:
                notes.append(f"{number.text} and numbers like it were read as thousands.")
        number.row.numbers[number.column.key] = round(value * number.column.scale, 9)
    return notes[:1]


def _resolve(number: _Number, marks: set[str | None], fractional: set[Range | None]) -> float:
    decimal, thousands = sorted(number.readings)
    if decimal.decimal_mark not in marks:
        return thousands.value
    if len(marks) == 1 and number.column.allowed in fractional:
        return decimal.value
    problem = f"{number.text} may mean {decimal.value:g} or {thousands.value:g}"
    raise number.row.error(number.column.key, problem, "Write it with no thousands separator.")
