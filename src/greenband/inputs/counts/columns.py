"""The header of a table of counts, in one row or several, as the meaning of each column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from itertools import zip_longest

from greenband.inputs.counts.labels import Kind, Label, read_label
from greenband.inputs.counts.times import is_clock_time, split_moment
from greenband.inputs.spellings import squash

_UPPER_ROWS = 3


class Role(StrEnum):
    """What a column that holds no counts says of its row."""

    TIME = "time"
    END = "end"
    MINUTE = "minute"
    HALF = "AM or PM"
    WEEKDAY = "weekday"
    DATE = "date"
    MONTH = "month"
    YEAR = "year"
    ID = "signal"
    NAME = "name"
    HEADING = "direction"
    LEG = "leg"
    EXIT = "exit"
    TURN = "movement"
    CLASS = "class"
    PART = "lane"
    UNUSED = "unused"


JUNCTION_ROLES = (Role.ID, Role.NAME)
TRAFFIC_ROLES = (Role.HEADING, Role.LEG, Role.EXIT, Role.TURN, Role.CLASS, Role.PART)
_PLACE = "signal|node|int|intersection|site|location|junction|station|study|camera|controller"
_SPAN = r"(\d+min(ute)?s?)?(count|time)?(interval|period|bin|slot)"
_START = "(start(s|ing)?|begin(s|ning)?|from)"
_TITLES = {
    Role.TIME: (
        f"(local|count)?{_START}?(date(and)?time|timestamp)(bin|start|local|utc)?",
        f"(start|begin)(time|s|ning|ing)?(at)?|(local|count|from)?time({_START}|ofday)?(hhmm)?",
        f"{_SPAN}{_START}?(at|time)?|hour{_START}?|hh|hr",
    ),
    Role.END: (f"({_SPAN}|time|hour)?(end(s|ing)?|finish|stop)(at|(date)?time)?|timeto|totime",),
    Role.MINUTE: ("minute|min|mm",),
    Role.DATE: ("(count|start|survey|study)?date(ofcount)?|day",),
    Role.WEEKDAY: ("weekday|dayofweek",),
    Role.MONTH: ("month",),
    Role.YEAR: ("year|yr",),
    Role.ID: (f"({_PLACE})(id|uid|no|number|num|code|identifier)|signal|node|int|site|id",),
    Role.NAME: (
        f"({_PLACE})(name|description)?|name",
        "(main|major|minor|cross|side|ns|ew)(street|road)(name)?",
    ),
    Role.HEADING: ("(travel|approach)?(direction|dir)(oftravel|name)?|heading|bound",),
    Role.LEG: (
        "(entry|entrance|from|origin|approach|leg|arm)(leg|arm|approach|dir|direction)?(name)?",
    ),
    Role.EXIT: ("(exit|to|destination)(leg|arm|dir|direction)?(name)?",),
    Role.TURN: ("(turn(ing)?)?(movement|mvm?t|motion|maneuver|manoeuvre)(type|name)?|turn(type)?",),
    Role.CLASS: (
        "(veh|vehicle|fhwa|user|roaduser)?(class|classification|type|category|mode)(name)?|bank",
    ),
    Role.PART: ("(lane|detector|det|channel|zone|loop)(id|no|number|name|type|channel)?",),
    Role.UNUSED: ("notes?|comments?|remarks?|weather|enddate|.*name",),
}
_SPELLINGS = {role: re.compile("|".join(patterns)) for role, patterns in _TITLES.items()}
_VALUE = re.compile("(total)?(volume|vol|count|vehicles|veh|flow|value|qty|quantity)s?|total")


@dataclass(frozen=True)
class Columns:
    titles: tuple[str, ...]
    roles: Mapping[Role, tuple[int, ...]]
    counts: Mapping[int, Label]
    unknown: tuple[int, ...]
    streets: tuple[str, ...]  # names that stand over the approaches
    upper_rows: int  # how many rows above the last belong to the header

    @property
    def clock(self) -> int:
        """The column that gives each row's time."""
        return (self.roles.get(Role.TIME) or self.roles[Role.END])[0]

    def of(self, *roles: Role) -> list[int]:
        return [index for role in roles for index in self.roles.get(role, ())]


@lru_cache(maxsize=4096)
def role_of(title: str) -> Role | None:
    text = squash(title)[:60]
    return next((role for role, pattern in _SPELLINGS.items() if pattern.fullmatch(text)), None)


def is_header_row(row: Sequence[str]) -> bool:
    """Whether it names traffic, or the columns of a table with a row for each movement."""
    texts = [cell for cell in row if cell]
    if any(cell[0].isdigit() and not re.search("[a-zA-Z]{3}", cell) for cell in texts):
        return False
    roles = {role_of(cell) for cell in texts}
    traffic = sum(read_label(cell).is_traffic or _is_value(cell) for cell in texts)
    return traffic > 1 or (traffic == 1 and bool(roles & {Role.TIME, Role.END}))


def _is_value(title: str) -> bool:
    label = read_label(title)
    return bool(_VALUE.fullmatch(squash(title))) or (label.whole and label.hourly)


def read_columns(rows: Sequence[Sequence[str]], sample: Sequence[str]) -> Columns | None:
    """`rows` end with the header's last row. None unless `sample`, a row below, has a time."""
    *above, last = rows
    upper, used = _upper_rows(above[-_UPPER_ROWS:], last)
    width = max(map(len, (*upper, last, sample)))
    last, sample = ([*row, *[""] * (width - len(row))] for row in (last, sample))
    spans = _spans(upper, last)
    titles, counts, unknown = [], {}, []
    roles: dict[Role, list[int]] = {}
    for index, (title, cell) in enumerate(zip(last, sample, strict=True)):
        own = [row[index] for row in upper if index < len(row) and row[index]]
        role = role_of(" ".join([*own, title])) if own and title else None
        role = role or role_of(title or "".join(own[-1:]))
        label = None if role else _count_label(title, spans[index], bool(own))
        role = _role_by_content(role, cell, label)
        if role:
            roles.setdefault(role, []).append(index)
        elif label:
            counts[index] = label
        else:
            unknown.append(index)
        over = [text for text in spans[index] if read_label(text) != Label(whole=False)]
        shown = [title or "".join(own[-1:])] if role or not title else [*over, title]
        titles.append(" ".join(" ".join(shown).split()))
    if not counts or not _settle_roles(roles, titles, sample):
        return None
    streets = [text for span in spans for text in span if not read_label(text).whole]
    by_role = {role: tuple(found) for role, found in roles.items() if found}
    return Columns(tuple(titles), by_role, counts, (*unknown,), (*dict.fromkeys(streets),), used)


def _upper_rows(
    above: Sequence[Sequence[str]], last: Sequence[str]
) -> tuple[list[Sequence[str]], int]:
    """Those that title the columns, from the top, and how far up they reach.

    Lane numbers may come between them, and anything may until the directions have been named.
    """
    upper: list[Sequence[str]] = []
    passed: list[Sequence[str]] = []
    used = 0
    for distance, row in enumerate(reversed(above), 1):
        if _spans_columns(row, last, under_directions=bool(upper)):
            starts = {index for index, cell in enumerate(row) if cell}
            names = [each for each in passed if {n for n, c in enumerate(each) if c} <= starts]
            upper, passed, used = [row, *names, *upper], [], distance
        elif any(re.search("[^\\W\\d]{2}", cell) for cell in row):
            if any(_names_direction(cell) for each in (*upper, last) for cell in each):
                break
            passed.insert(0, row)
    return upper, used


def _names_direction(title: str) -> bool:
    return read_label(title).has_direction or role_of(title) in (Role.HEADING, Role.LEG, Role.TURN)


def _spans_columns(row: Sequence[str], last: Sequence[str], under_directions: bool) -> bool:
    """Whether a row above the last is part of the header, and no title or row of figures."""
    if any(is_clock_time(cell) for cell in row):
        return False
    over_traffic = [
        read_label(cell)
        for cell, below in zip_longest(row, last, fillvalue="")
        if re.search("[^\\W\\d]", cell) and not role_of(below) and not role_of(cell)
    ]
    if any(label.has_direction for label in over_traffic):
        return len(over_traffic) > 1 or over_traffic[0].whole
    if len(over_traffic) > 1 and (under_directions or all(label.whole for label in over_traffic)):
        return not any(cell.endswith(":") for cell in row[1:])
    return False


def _spans(upper: Sequence[Sequence[str]], last: Sequence[str]) -> list[list[str]]:
    """The titles over each column, from the top. A title reaches to the next in its row."""
    spans: list[list[str]] = [[] for _ in last]
    breaks: set[int] = set()
    for row in upper:
        cells = _centred(row, last) or list(row)
        text = ""
        for index, cell in enumerate([*cells, *[""] * (len(last) - len(cells))]):
            if cell or index in breaks:
                text = "" if role_of(cell) or role_of(last[index]) else cell
            if text:
                spans[index].append(text)
        breaks |= {index for index, cell in enumerate(cells) if read_label(cell).is_traffic}
    return spans


def _centred(row: Sequence[str], last: Sequence[str]) -> list[str] | None:
    """Directions that stand over the middle of their turns, moved to the first of them."""
    placed = [index for index, cell in enumerate(row) if read_label(cell).has_direction]
    turns = [(index, label) for index, cell in enumerate(last) if (label := read_label(cell)).turn]
    if not placed or not turns or placed[0] <= turns[0][0]:
        return None
    shift = placed[0] - turns[0][0]
    moved = [""] * len(last)
    starts, seen = [turns[0][0]], set[Label]()
    for index, label in turns:
        if label in seen:
            starts.append(index)
            seen.clear()
        seen.add(label)
    if len(starts) != len(placed) or any(a > b for a, b in zip(starts, placed, strict=True)):
        starts = [index - shift for index in placed]
    for start, index in zip(starts, placed, strict=True):
        moved[start] = row[index]
    return moved


def _count_label(title: str, span: Sequence[str], titled_above: bool) -> Label | None:
    label = read_label(title)
    if not title and not (titled_above and span and read_label(span[-1]).whole):
        return None
    if title and not (label.whole or _is_value(title)):
        return None
    label = replace(label, whole=True)
    for text in reversed(span):
        outer = read_label(text)
        if Kind.PEDESTRIAN in label.kinds and outer.total:
            outer = replace(outer, total=False)
        label = label.within(outer)
    return label if label != Label() or _is_value(title) else None


def _role_by_content(role: Role | None, cell: str, label: Label | None) -> Role | None:
    """A column with an unknown title, or none, may show what it holds."""
    if role in (Role.LEG, Role.EXIT) and is_clock_time(cell):
        return Role.TIME if role == Role.LEG else Role.END
    if role == Role.DATE and cell and not re.search(r"\d", cell):
        return Role.WEEKDAY
    if cell.casefold() in ("am", "pm") and role in (None, Role.TIME):
        return Role.HALF
    if label and label.kinds and cell.casefold() in ("true", "false", "yes", "no"):
        return Role.CLASS
    if role not in (None, Role.UNUSED) or (label and not re.search("[a-zA-Z]{2}|:", cell)):
        return role
    if role is None and label is None and is_clock_time(cell):
        return Role.TIME
    if role is None and re.fullmatch(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}", cell):
        return Role.DATE
    said = read_label(cell)
    if said.whole and len(cell) > 1 and (said.heading or said.turn or said.kinds):
        return Role.CLASS if said.kinds else Role.TURN
    return role


def _settle_roles(
    roles: dict[Role, list[int]], titles: Sequence[str], sample: Sequence[str]
) -> bool:
    """Chooses among columns that claim one role. False if none holds a time."""
    timed = [i for i in roles.get(Role.DATE, ()) if split_moment(sample[i])[1]]
    times = [
        i
        for i in roles.get(Role.TIME, ())
        if re.match(r"""['="]*\d|noon|mid""", sample[i], re.I) or is_clock_time(sample[i])
    ]
    times.sort(key=lambda i: (not is_clock_time(sample[i]), not role_of(titles[i])))
    if not times and not roles.get(Role.END):
        times = timed
    roles[Role.DATE] = [
        *roles.get(Role.DATE, ()),
        *(i for i in times[1:] if all(split_moment(sample[i]))),
    ]
    roles[Role.TIME] = times[:1]
    roles[Role.END] = [i for i in roles.get(Role.END, ()) if re.search(r"\d", sample[i])][:1]
    places = [*roles.get(Role.ID, ()), *roles.get(Role.NAME, ())]
    for vague in ("id", "name"):  # of the row, if another column names the junction
        if any(squash(titles[i]) not in ("id", "name") for i in places):
            for role in (Role.ID, Role.NAME):
                roles[role] = [i for i in roles.get(role, ()) if squash(titles[i]) != vague]
    return bool(roles[Role.TIME] or roles[Role.END])
