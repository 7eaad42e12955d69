"""What was assumed or left out in reading counts, said once for all the files that it concerns."""

from collections.abc import Iterable
from pathlib import PurePath

_QUOTED = 4
_WARNING = "Warning: "


def some(items: Iterable[str]) -> str:
    listed = list(items)
    more = f" and {len(listed) - _QUOTED} more" if len(listed) > _QUOTED else ""
    return ", ".join(listed[:_QUOTED]) + more


def short_place(place: str) -> str:
    """Without its folders, which mean nothing to the reader of a report."""
    file, sheet, title = place.partition(", sheet '")
    return PurePath(file).name + sheet + title


class Notes:
    def __init__(self) -> None:
        self._places: dict[tuple[str, str], dict[str, None]] = {}

    def add(self, place: str, text: str) -> None:
        self._places.setdefault(("", text), {})[short_place(place)] = None

    def warn(self, place: str, text: str) -> None:
        self._places.setdefault((_WARNING, text), {})[short_place(place)] = None

    def lines(self) -> list[str]:
        return [
            f"{lead}{some(filter(None, places))}: {text}" if any(places) else lead + text
            for (lead, text), places in self._places.items()
        ]


def placed(place: str, note: str) -> str:
    lead = _WARNING if note.startswith(_WARNING) else ""
    return f"{lead}{place}: {note.removeprefix(lead)}"
