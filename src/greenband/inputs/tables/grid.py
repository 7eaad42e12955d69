"""A CSV or XLSX file as rows of cells, before anything is known of their meaning."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.text_file import decode, read_bytes

DELIMITERS = ",;\t|"
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNPACKED_RATIO = 10
_RESAVE = "Save it as XLSX or CSV, with no password."


@dataclass(frozen=True)
class Unusable:
    """A workbook cell that holds neither text nor a number."""

    problem: str
    remedy: str
    moment: str = ""  # if it is a date or time, as text


class Percentage(float):
    """A workbook's number that is shown with a per cent sign: 0.02 for 2%."""


Cell = str | float | Unusable


@dataclass(frozen=True)
class Grid:
    place: str
    rows: list[list[Cell]]
    delimiter: str | None = None  # None in a workbook
    notes: tuple[str, ...] = ()


def read_grids(path: Path) -> list[Grid]:
    """The ways to see the file: one grid a sheet, or one for each delimiter that it may use."""
    data = read_bytes(path, limits.MAX_TABLE_BYTES)
    if data.startswith(_OLD_EXCEL):
        raise InputError(str(path), "this is an old (.xls) or locked workbook", _RESAVE)
    if data.startswith(_ZIP):
        return _sheets(data, path)
    text, notes = decode(data, path)
    if text.count("\n") > limits.MAX_TABLE_ROWS:
        raise _too_large(path)
    return [
        Grid(str(path), list(split_rows(text, delimiter, path)), delimiter, notes)  # type: ignore[arg-type]
        for delimiter in DELIMITERS
        if delimiter in text
    ]


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield [cell.strip() for cell in row]
    except csv.Error as error:
        place = f"{path}, line {reader.line_num}"
        remedy = "Look for a quotation mark that is never closed."
        raise InputError(place, f"not valid CSV ({error})", remedy) from error


def _too_large(path: Path) -> InputError:
    problem = f"the table is over the limit of {limits.MAX_TABLE_ROWS} rows, or too large unpacked"
    return InputError(str(path), problem, "Keep only the table in the file.")


def _sheets(data: bytes, path: Path) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > _UNPACKED_RATIO * limits.MAX_TABLE_BYTES:
            raise _too_large(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return [
                Grid(f"{path}, sheet '{sheet.title}'", _cells(sheet, formulas[sheet.title], path))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(str(path), "this is not a readable XLSX workbook", _RESAVE) from error


def _cells(values: Any, formulas: Any, path: Path) -> list[list[Cell]]:
    values.reset_dimensions()  # some programs record the wrong size
    formulas.reset_dimensions()
    rows: list[list[Cell]] = []
    for index, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True)):
        row = [_cell(*both) for both in zip(*pair, strict=True)]
        if index < limits.MAX_TABLE_ROWS:
            rows.append(row)
        elif any(cell != "" for cell in row):
            raise _too_large(path)
    return rows


def _cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        if formula.data_type == "f" and cell.data_type != "str":
            remedy = "Open the workbook in a spreadsheet program and save it again."
            return Unusable("the formula has no saved value", remedy)
        return ""
    if cell.data_type == "e":
        return Unusable(f"the cell holds the error {value}", "Correct its formula.")
    if isinstance(value, str | bool):
        return str(value).strip()
    if isinstance(value, int | float):
        return Percentage(value) if "%" in cell.number_format else float(value)
    remedy = "Format the cell as text or as a number, and type it again."
    return Unusable(f"the cell holds a date or time ({value})", remedy, str(value))
