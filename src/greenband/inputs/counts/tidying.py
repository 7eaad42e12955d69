"""The rows and columns of a table that hold no counts, and the cells that merging left empty."""

import re

import numpy as np

from greenband.corridor import Movement
from greenband.errors import InputError, did_you_mean
from greenband.inputs.counts.blocks import Block
from greenband.inputs.counts.columns import JUNCTION_ROLES, TRAFFIC_ROLES, Role
from greenband.inputs.counts.labels import read_label
from greenband.inputs.counts.notes import Notes, some
from greenband.inputs.tables.numbers import readings

_SUM = re.compile("total|sum", re.I)
_SUBTOTAL_RATIO = 1.8  # an unnamed row with this much more than the one above adds rows up


def tidy(block: Block) -> None:
    """Drops totals and comments, and repeats what merged cells say once for several rows."""
    columns = block.columns
    keep = np.ones(len(block.cells), bool)
    for column in {0, *columns.of(*JUNCTION_ROLES, Role.DATE), *columns.unknown[:1]}:
        texts, _, of_row = block.distinct(column)
        keep &= ~np.array([_is_remark(text, column) for text in texts])[of_row]
    block.keep(keep)
    blank = block.texts.index("") if "" in block.texts else -1
    for column in {*columns.of(*JUNCTION_ROLES, Role.DATE, Role.HEADING, Role.LEG), columns.clock}:
        empty = block.cells[:, column] == blank
        stacked = column != columns.clock or columns.of(*TRAFFIC_ROLES, *JUNCTION_ROLES)
        if stacked and empty.sum() >= len(empty) / 2 > 0 and not empty[0]:
            above = np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty))))
            block.cells[:, column] = block.cells[above, column]
    keep = np.ones(len(block.cells), bool)
    for index in np.flatnonzero(block.cells[:, columns.clock] == blank).tolist():
        timed = np.flatnonzero(keep[:index])[-1:]
        keep[index] = not (
            len(timed) and _sum(block, index) >= _SUBTOTAL_RATIO * _sum(block, timed[0])
        )
    block.keep(keep)


def _is_remark(text: str, column: int) -> bool:
    if text[:1] == "#":
        return column == 0 and not re.match(r"#\d+\b(?![-/])", text)  # #12 is a signal
    label = read_label(text) if _SUM.search(text) else None
    return bool(label and label.total and label.whole)


def _sum(block: Block, index: int) -> float:
    texts = (block.texts[block.cells[index, column]] for column in block.columns.counts)
    return sum(found[0].value for text in texts if (found := readings(text)))


def unknown_columns(block: Block, notes: Notes) -> tuple[str, ...]:
    """Those that may hold traffic are refused, and the others left out with a note."""
    columns, left_out = block.columns, []
    for column in columns.unknown:
        texts, first, _ = block.distinct(column)
        filled = [
            (text, index) for text, index in zip(texts, first, strict=True) if text.strip("*")
        ]
        title = columns.titles[column]
        if not filled:
            continue
        text, index = filled[0]
        among_counts = min(columns.counts) < column < max(columns.counts)
        if not title and readings(text) and (among_counts or (block.delimiter and index)):
            raise block.headless(block.lines[index], column, text)
        guess = did_you_mean(title, Movement)
        misspelt = guess.startswith("Did") and len(title) < 5
        if not title and re.fullmatch(r"-|to|\u2013", text):
            continue
        if title and readings(text) and (read_label(title).has_direction or misspelt):
            remedy = "Name its approach and turn, like EB Left, or call it 'notes'."
            place = f"{block.place}, row {block.header_line}"
            raise InputError(place, f"unknown column '{title}'", remedy)
        left_out.append(f"'{title}'" if title else f"number {column + 1}")
    if left_out:
        notes.add(block.place, f"the column(s) {some(left_out)} are not used.")
    return tuple(left_out)
