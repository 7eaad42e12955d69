"""What the lines above a table, and the names of its sheet and file, say of its counts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from greenband.inputs.counts.dates import find_date, is_weekday_name
from greenband.inputs.counts.labels import Kind, Label, classes_in, read_label
from greenband.inputs.spellings import squash

JOINS_STREETS = re.compile(r"\s*[&@/+|,;()]\s*|\s+(?:at|and|x|-|\u2013)\s+|_(?:at|and)_", re.I)
_KEYS = {
    "name": "(study|intersection|site|location|junction|signal|file|count)(name)?|title|name",
    "street": "(ns|ew|northsouth|eastwest|main|major|minor|cross|side)(street|road|st)(name)?",
    "id": "(site|int|intersection|signal|node|location|station)(code|id|no|number)|node",
    "date": "(start|count|survey|study)?date(ofcount|counted)?|day(and)?date",
    "start": "start(time)?",
    "class": "groups?printed|(vehicle)?(class|classification|type)",
    "other": ".*(printed|created|generated|exported|report|end)(date|time|on|at|by)?|weather|city"
    "|project.*|client|comments?|notes?|(counted|prepared)by|latitude.*|longitude",
}
_OF_A_PEAK = re.compile(r"peak.*\d:\d\d", re.I)
_AFTERNOON = re.compile(r"(?<![a-z])(p\.?m|evening|afternoon)(?![a-z])", re.I)
_MORNING = re.compile(r"(?<![a-z])(a\.?m|morning)(?![a-z])", re.I)


@dataclass(frozen=True)
class Titles:
    names: tuple[str, ...] = ()  # what may name the junction, the likeliest first
    ids: tuple[str, ...] = ()
    date: str = ""
    date_line: int = 0
    vehicles: Label | None = None  # the class of all the counts
    afternoon: bool | None = None  # whether they begin after noon

    def after(self, earlier: "Titles") -> "Titles":
        """A table further down a sheet keeps what its own titles do not replace."""
        moved = bool(self.names) and self.names[0] not in earlier.names and _is_place(self.names[0])
        moved = moved or bool(self.ids and earlier.ids and self.ids != earlier.ids)
        dated = self if self.date else earlier
        return Titles(
            self.names if moved else tuple(dict.fromkeys((*self.names, *earlier.names))),
            self.ids or (() if moved else earlier.ids),
            dated.date,
            dated.date_line,
            self.vehicles or (None if moved else earlier.vehicles),
            self.afternoon,
        )


class Stated(str):
    """A name that a title gives as the junction's, where others only may be."""


def _is_place(name: str) -> bool:
    return isinstance(name, Stated) or bool(re.search(r"[&@]| at | and | / ", name, re.I))


def read_titles(lines: Sequence[tuple[int, Sequence[str]]]) -> Titles:
    found: dict[str, list[str]] = {key: [] for key in (*_KEYS, "")}
    date, date_line = "", 0
    for line, row in lines:
        for key, text in _entries(row):
            found[key].append(text)
            if key in ("date", "start", "") and (day := _date_in(text, key)):
                date, date_line = (day, line) if key == "date" or not date else (date, date_line)
    classes = [_groups_printed(text) for text in found["class"]]
    classes += [label for text in found[""] if (label := _class_in(text))]
    worded = (text for text in found[""] if re.search(r"[^\W\d]{2}", text))
    free = [text for text in worded if not read_label(text).whole and not _OF_A_PEAK.search(text)]
    stated = [*found["name"], *([" & ".join(found["street"])] if found["street"] else [])]
    names = [*map(Stated, stated), *sorted(free, key=lambda text: not _is_place(text))]
    return Titles(
        tuple(dict.fromkeys(names)),
        tuple(found["id"]),
        date,
        date_line,
        classes[-1] if classes else None,
        _is_afternoon(found["start"] or [*found[""], *found["name"]]),
    )


def _date_in(text: str, key: str) -> str:
    """A spreadsheet's number for a day is one only under the word Date."""
    serial = key == "date" and re.fullmatch(r"4\d{4}", text)
    return text if serial else find_date(text)


def titles_of_name(name: str) -> Titles:
    """Of a sheet or a file. Its last word may be a class, as in `Oak trucks`."""
    last_word = read_label(re.split(r"[\W_]+", name.strip())[-1])
    vehicles = _class_in(name) or (last_word if last_word.kinds else None)
    iso_date = re.search(r"(?<!\d)20\d\d([-_.]?)[01]\d\1[0-3]\d(?!\d)", name)
    date = find_date(iso_date[0].replace("_", "-") if iso_date else name)
    date = name if is_weekday_name(name) else date
    return Titles((name,), (), date, 0, vehicles, _is_afternoon([name]))


def _groups_printed(text: str) -> Label:
    """Cars printed together with other groups are all the traffic."""
    kinds = classes_in(text)
    if Kind.LIGHT in kinds and " - " in text:
        return Label()
    return Label(kinds=kinds, parts=frozenset([text.casefold()] if kinds else []))


def _class_in(text: str) -> Label | None:
    label = read_label(re.sub(r"\b\w+[- ]hour\b", "", text, flags=re.I))
    named = label.kinds or label.total or re.search(r"\ball\b", text, re.I)
    if not (label.whole and named) or label.has_direction or label.turn or label.derived:
        return None
    return replace(label, total=False)


def _is_afternoon(texts: Sequence[str]) -> bool | None:
    text = " ".join(texts)
    afternoon, morning = _AFTERNOON.search(text), _MORNING.search(text)
    return bool(afternoon) if bool(afternoon) != bool(morning) else None


def _entries(row: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Pairs such as `Date,4/15/2025` and `Date: 4/15/2025`. Other text has the key ''."""
    cells = [" ".join(cell.split()) for cell in row if cell]
    while cells:
        cell = cells.pop(0)
        word, *value = re.split(r"\s*:\s*|(?<=rinted)\s*-\s*", cell, maxsplit=1)
        key = _key(word)
        if key and not any(value) and cells and not _key(cells[0].partition(":")[0]):
            value = [cells.pop(0)]
        if not key:
            yield "", cell
        elif any(value):
            yield key, value[0]


def _key(word: str) -> str:
    text = squash(word)[:60]
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, text)), "")
