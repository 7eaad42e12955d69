"""Keep users' text from running as a formula when a spreadsheet opens a CSV file."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from greenband.storage.atomic import write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_text(text: str) -> str:
    """Text that could be taken for a formula gains a leading apostrophe."""
    risky = text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if risky else text


def write_csv(path: Path, rows: Iterable[Iterable[str | float | None]]) -> None:
    """With a byte-order mark, without which Excel takes UTF-8 for its own code page."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    write_text(path, buffer.getvalue(), encoding="utf-8-sig")


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else f"{value:.10g}"
