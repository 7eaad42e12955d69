"""The number in each cell of a table of counts, where an empty cell may be 0 or a gap."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from greenband.inputs.counts.blocks import NOT_COUNTED, UNUSABLE, Block
from greenband.inputs.counts.notes import Notes
from greenband.inputs.counts.times import as_typed
from greenband.inputs.limits import VOLUME
from greenband.inputs.tables.numbers import readings

_BLANK = re.compile(r"'?[-\u2010-\u2015\u2212\uff0d]*")
_NO_COUNT = re.compile(rf"{re.escape(NOT_COUNTED)}|/|n/?a|n\.a\.|nan|null|none|x", re.I)
_BLANK_VALUE = -1.0
_Rows = NDArray[np.intp]


class CellValues:
    """Each distinct text is read once. `columns` are those that count in each group of rows."""

    def __init__(
        self,
        block: Block,
        groups: Sequence[_Rows],
        columns: Sequence[Iterable[int]],
        notes: Notes,
    ) -> None:
        self._block = block
        self._values = np.full(len(block.texts), np.nan, np.float32)
        used = np.zeros(len(block.texts), bool)
        for rows, own in zip(groups, columns, strict=True):
            used[block.cells[np.ix_(rows, np.array([*own], np.intp))]] = True
        self._read = {
            int(code): readings(as_typed(block.texts[code])) for code in np.flatnonzero(used)
        }
        self._marks = {
            found[0].decimal_mark
            for found in self._read.values()
            if len(found) == 1 and found[0].value % 1
        }
        for code in self._read:
            self._values[code] = self._number(code)
        blanks = self._values == _BLANK_VALUE
        self.blank_is_zero = not (self._values == 0).any()
        self._values[blanks] = 0 if self.blank_is_zero else np.nan
        if blanks.any() and self.blank_is_zero:
            notes.add(block.place, "no count is written as 0, so an empty cell is read as 0.")

    def of(self, rows: _Rows, column: int) -> NDArray[np.float32]:
        values: NDArray[np.float32] = self._values[self._block.cells[rows, column]]
        return values

    def _number(self, code: int) -> float:
        text, found = self._block.texts[code], sorted(self._read[code])
        if _BLANK.fullmatch(text):
            return _BLANK_VALUE
        if _NO_COUNT.fullmatch(text):
            return np.nan
        if len(found) > 1:  # vehicles are whole, so 1,234 is a thousand unless others have decimals
            typed = self._block.delimiter is None and "." in text
            decimal = typed or found[0].decimal_mark in self._marks or found[1].value not in VOLUME
            found = found[:1] if decimal else found[1:]
        if found and found[0].value in VOLUME and not text.endswith("%"):
            return found[0].value
        problem = f"{text} is out of range" if found else f"'{text}' is not a number"
        remedy = f"Give the vehicles counted, {VOLUME.low:g} to {VOLUME.high:g}."
        if text.startswith(UNUSABLE):
            _, problem, remedy = text.split(UNUSABLE)
        columns = list(self._block.columns.counts)
        index, column = np.argwhere(self._block.cells[:, columns] == code)[0]
        raise self._block.error(index, columns[column], problem, remedy)
