"""What a table's cell may hold, and the limits on a table's size."""

from dataclasses import dataclass
from pathlib import Path

from greenband.errors import InputError

MAX_COLUMNS = 1000
CELLS_PER_ROW = 100  # on average, over the most rows allowed


@dataclass(frozen=True)
class Unusable:
    """A workbook cell that holds neither text nor a number."""

    problem: str
    remedy: str
    moment: str = ""  # if it is a date or time, as text


class Percentage(float):
    """A workbook's number that is shown with a per cent sign: 0.02 for 2%."""


Cell = str | float | Unusable


def too_large(place: str | Path, limit: str) -> InputError:
    problem = f"the table is over the limit of {limit}"
    return InputError(str(place), problem, "Keep only the table in the file.")
