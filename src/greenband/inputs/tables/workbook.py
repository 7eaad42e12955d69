"""The visible sheets of an Excel workbook, as rows of cells.

Only filled cells are read. Formatting often reaches a sheet's last column or row, which would
make billions of empty ones.
"""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import time
from pathlib import Path
from typing import Any

from greenband.errors import InputError
from greenband.inputs.tables.cells import (
    CELLS_PER_ROW,
    MAX_COLUMNS,
    Cell,
    Percentage,
    Unusable,
    too_large,
)

_XLSX = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"
_UNPACKED_BYTES_PER_ROW = 1000
_UNSAVED = Unusable(
    "the formula has no saved value",
    "Open the workbook in a spreadsheet program and save it again.",
)

_Filled = Iterator[tuple[int, int, Cell]]  # with its row and column, counted from 0
_Sheets = Iterator[tuple[str, _Filled]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def read_sheets(data: bytes, path: Path, max_rows: int) -> dict[str, list[list[Cell]]]:
    """By title. A merged cell's value stands at its top left."""
    is_old = data.startswith(_XLS)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = _xls_sheets(data) if is_old else _xlsx_sheets(data, path, max_rows)
            return _as_rows(sheets, path, max_rows)
    except InputError:
        raise
    except Exception as error:  # both libraries pass on whatever their parsers raise
        kind = "an old (.xls) workbook that is damaged or locked"
        problem = f"this is {kind if is_old else 'not a readable XLSX workbook'}"
        raise InputError(str(path), problem, "Save it as XLSX or CSV, with no password.") from error


def _as_rows(sheets: _Sheets, path: Path, max_rows: int) -> dict[str, list[list[Cell]]]:
    found: dict[str, list[list[Cell]]] = {}
    room = max_rows * CELLS_PER_ROW
    for title, filled in sheets:
        rows = found[title] = []
        place = f"{path}, sheet '{title}'"
        for row, column, cell in filled:
            if cell == "":
                continue
            if row >= max_rows:
                raise too_large(place, f"{max_rows} rows")
            if column >= MAX_COLUMNS:
                raise too_large(f"{place}, row {row + 1}", f"{MAX_COLUMNS} columns")
            while len(rows) <= row:
                rows.append([])
                room -= 1
            if (missing := column + 1 - len(rows[row])) > 0:
                rows[row] += [""] * missing
                room -= missing
            if room < 0:
                raise too_large(path, f"{max_rows * CELLS_PER_ROW} cells")
            rows[row][column] = cell
    return found


def _xlsx_sheets(data: bytes, path: Path, max_rows: int) -> _Sheets:
    from openpyxl import load_workbook

    unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    if unpacked > (most := max_rows * _UNPACKED_BYTES_PER_ROW):
        raise too_large(path, f"{most / 1e6:g} MB unpacked")
    book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    return ((s.title, _xlsx_cells(book, s)) for s in book.worksheets if s.sheet_state == "visible")


def _xlsx_cells(book: Any, sheet: Any) -> _Filled:
    """Through openpyxl's parser, since its sheets pad every row and hide unsaved formulas."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> dict[str, Any]:
            cell: dict[str, Any] = super().parse_cell(element)
            lacks_value = cell["value"] is None and cell["data_type"] != "str"
            if lacks_value and element.find(FORMULA_TAG) is not None:
                cell["value"] = _UNSAVED
            return cell

    with sheet._get_source() as source:
        dates = (book.epoch, book._date_formats, book._timedelta_formats)
        for row, cells in Parser(source, sheet._shared_strings, True, *dates).parse():
            for cell in cells:
                if (value := cell["value"]) is not None and row > 0:
                    shown_as = ReadOnlyCell(sheet, **cell).number_format if cell["style_id"] else ""
                    value = _error(value) if cell["data_type"] == "e" else value
                    yield row - 1, cell["column"] - 1, _cell(value, shown_as)


def _xls_sheets(data: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return ((s.name, _xls_cells(book, s)) for s in book.sheets() if not s.visibility)


def _xls_cells(book: Any, sheet: Any) -> _Filled:
    import xlrd

    for row in range(sheet.nrows):
        for column, value in enumerate(sheet.row_values(row)):
            if value == "":
                continue
            kind = sheet.cell_type(row, column)
            if kind == xlrd.XL_CELL_ERROR:
                value = _error(xlrd.error_text_from_code[value])
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif kind == xlrd.XL_CELL_DATE:
                moment = xlrd.xldate_as_datetime(value, book.datemode)
                value = time(moment.hour, moment.minute, moment.second) if value < 1 else moment
            style = book.format_map.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key)
            yield row, column, _cell(value, getattr(style, "format_str", None) or "")


def _error(code: object) -> Unusable:
    return Unusable(f"the cell holds the error {code}", "Correct its formula.")


def _cell(value: object, number_format: str) -> Cell:
    if isinstance(value, Unusable):
        return value
    if isinstance(value, str | bool):
        return str(value).strip()
    if isinstance(value, int | float):
        return Percentage(value) if "%" in number_format else float(value)
    remedy = "Format the cell as text or as a number, and type it again."
    return Unusable(f"the cell holds a date or time ({value})", remedy, str(value))
