"""A copy of a UTDF file in which some cells change and every other byte stays."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from greenband.inputs.limits import MAX_UTDF_BYTES
from greenband.inputs.text_file import read_bytes
from greenband.inputs.utdf.sections import Record, Utdf

# Latin-1 carries the bytes of UTF-8 and of every code page through unchanged.
_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "latin-1")
_LINE = re.compile(r"[^\r\n]*(?:\r+\n|\r|\n)|[^\r\n]+")


class Cell(NamedTuple):
    section: Literal["lanes", "timeplans", "phases"]
    node: str  # or controller
    record: str
    column: str = "DATA"


Changes = Mapping[Cell, float | None]  # None empties the cell


def record_of(utdf: Utdf, cell: Cell) -> Record:
    record: Record = getattr(utdf, cell.section).record(cell.node, cell.record)
    return record


def changed_copy(utdf: Utdf, changes: Changes) -> bytes:
    """A record that the node lacks is added after its last one."""
    data = read_bytes(utdf.path, MAX_UTDF_BYTES)
    encoding = next(e for e in _ENCODINGS if "recordname" in data.decode(e, "ignore").lower())
    rows = list(_rows(data.decode(encoding), utdf.delimiter))
    by_record: dict[Cell, dict[str, float | None]] = defaultdict(dict)
    for cell, value in changes.items():
        if record_of(utdf, cell).number(cell.column) != value:
            by_record[cell._replace(column="")][cell.column] = value
    added: dict[int, str] = defaultdict(str)
    for cell, values in by_record.items():
        record = record_of(utdf, cell)
        if record.row:
            texts = {column: _number(value, record, column) for column, value in values.items()}
            rows[record.row - 1] = _with_cells(rows[record.row - 1], record, texts, utdf.delimiter)
            continue
        last = max(getattr(utdf, cell.section).records[cell.node].values(), key=lambda r: r.row)
        texts = {column: "" for column in last.cells if column != "INTID"}
        texts |= {column: _number(value, last, "") for column, value in values.items()}
        texts["RECORDNAME"] = cell.record
        line = _with_cells(rows[last.row - 1], last, texts, utdf.delimiter)
        added[last.row] += _ending(rows[0]) + line.rstrip("\r\n")
    for number, lines in added.items():
        row = rows[number - 1]
        rows[number - 1] = row.rstrip("\r\n") + lines + _ending(row)
    return "".join(rows).encode(encoding)


def _rows(text: str, delimiter: str) -> Iterator[str]:
    """Each row's own text. A name in quotation marks may run over several lines."""
    lines = _LINE.findall(text)
    plain = (line.rstrip("\r\n").replace("\0", "") + "\n" for line in lines)
    reader, start = csv.reader(plain, delimiter=delimiter, skipinitialspace=True), 0
    for _ in reader:
        yield "".join(lines[start : reader.line_num])
        start = reader.line_num


def _ending(row: str) -> str:
    return row[len(row.rstrip("\r\n")) :]


def _with_cells(row: str, record: Record, texts: Mapping[str, str], delimiter: str) -> str:
    mark = re.escape(delimiter)
    cells = re.findall(rf'( *"[^"]*" *|[^{mark}]*){mark}', row.rstrip("\r\n") + delimiter)
    for column, text in texts.items():
        index = record.columns.index(column)
        cells += [""] * (index + 1 - len(cells)) if text else []
        if index < len(cells):
            cells[index] = f'"{text}"' if '"' in cells[index] else text
    return delimiter.join(cells) + _ending(row)


def _number(value: float | None, record: Record, column: str) -> str:
    """Synchro writes a cycle and an offset with their tenths, and all else without a needless .0"""
    if value is None:
        return ""
    keeps_tenths = column == "DATA" and record.decimal_mark in record.cells.get(column, "")
    return (f"{value:.1f}" if keeps_tenths else f"{value:g}").replace(".", record.decimal_mark)
