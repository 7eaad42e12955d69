"""Worksheets that are ready to read and to print."""

from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from greenband.corridor import ControllerTiming
from greenband.exports.phase_sheet import barriers_s, ring_boxes

_WIDEST_COLUMN = 45
_RING_COLUMNS = 100
_BOLD = Font(name="Calibri", size=11, bold=True)
_TITLE_HEIGHT_PT = 48  # three lines


def fill_table(sheet: Any, rows: Sequence[Sequence[str | float | None]]) -> None:
    """Cells are centred, or a number would run into the text on its right."""
    centred = Alignment("center", "center")
    rule = Border(top=Side(style="thin"))
    for index, row in enumerate(rows):
        for column, value in enumerate(row, 1):
            cell = _put(sheet, index + 1, column, value)
            cell.alignment = centred
            if index and row[0] != rows[index - 1][0]:
                cell.border = rule
    for title, values in zip(sheet[1], zip(*rows, strict=True), strict=True):
        title.font, title.alignment = _BOLD, Alignment("center", "center", wrap_text=True)
        longest = max((len(str(value or "")) for value in values[1:]), default=0)
        width = min(max(longest + 2, 11), _WIDEST_COLUMN)
        sheet.column_dimensions[title.column_letter].width = width
        for cell in sheet[title.column_letter][1:] if longest > _WIDEST_COLUMN else ():
            cell.alignment = Alignment("left", "center")  # keep the start of what is cut off
    sheet.row_dimensions[1].height = _TITLE_HEIGHT_PT
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    _print_across(sheet)


def draw_rings(sheet: Any, titled: Iterable[tuple[str, ControllerTiming]]) -> None:
    """Each cycle spans the same narrow columns, and a phase is its share of them, merged."""
    thin, thick = Side(style="thin"), Side(style="thick")
    row = 1
    for title, timing in titled:
        _put(sheet, row, 1, title).font = _BOLD
        for ring, boxes in ring_boxes(timing).items():
            row += 1
            _put(sheet, row, 1, f"Ring {ring}").alignment = Alignment(vertical="center")
            sheet.row_dimensions[row].height = 48
            for box in boxes:
                ends_s = (box.start_s, box.start_s + box.split_s)
                first, after = (2 + round(_RING_COLUMNS * s / timing.cycle_s) for s in ends_s)
                if after == first:
                    continue
                cell = _put(sheet, row, first, f"{box.label}: {box.split_s:g} s\n{box.movements}")
                left = thick if box.start_s in barriers_s(timing) else thin
                cell.border = Border(left=left, right=thin, top=thin, bottom=thin)
                cell.fill = PatternFill("solid", fgColor="CFE8D5")
                cell.alignment = Alignment("center", "center", wrap_text=True)
                _merge_across(sheet, cell, after - 1)
        row += 2
    _put(sheet, row, 1, "A star marks a coordinated phase, and a thick line a barrier.")
    for column in range(2, 2 + _RING_COLUMNS):
        sheet.column_dimensions[get_column_letter(column)].width = 1.4
    sheet.sheet_view.showGridLines = False
    _print_across(sheet)


def _merge_across(sheet: Any, cell: Any, last: int) -> None:
    """`merge_cells` works out each cell's border anew, which takes most of a workbook's time."""
    for column in range(cell.column + 1, last + 1):
        sheet.cell(cell.row, column)._style = copy(cell._style)
    sheet.merged_cells.add(CellRange(None, cell.column, cell.row, last, cell.row))


def _put(sheet: Any, row: int, column: int, value: str | float | None) -> Any:
    cell = sheet.cell(row, column, value)
    if isinstance(value, str):
        cell.data_type = "s"  # or a leading "=" would make it a formula
        cell.quotePrefix = True
    return cell


def _print_across(sheet: Any) -> None:
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = 0.3
