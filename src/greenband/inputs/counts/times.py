"""Times of day as people write them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from greenband.corridor import DAY_S, time_of_day
from greenband.inputs.tables.table import Row

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)?(?::(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?)?",
    re.ASCII,
)
_MILITARY = re.compile(r"\d{1,4}", re.ASCII)
_FRACTION = re.compile(r"0([.,]\d{1,20})?", re.ASCII)
_ZONE = re.compile(r"(z| ?utc| ?hrs?| ?\+\d\d(:?\d\d)?|(?<=:\d\d:\d\d)-\d\d(:?\d\d)?)$")
_UNTIL = re.compile(r" ?(?:-|\u2013|\u2014|to) ?")
_TIME_IN_TEXT = re.compile(r"(?:^|[ ,]+|(?<=\d)T)(?=\d{1,2}:\d\d)", re.ASCII)
_SERIAL = re.compile(r"(4\d{4})[.,](\d{1,20})", re.ASCII)  # a spreadsheet's date and time
_AS_TEXT = re.compile(r"""^="(.*)"$|^'(.*)$""")  # how spreadsheets are made to keep 0015
_HALF_DAY_S = DAY_S // 2


class Span(NamedTuple):
    start_s: int  # after midnight
    length_s: int  # 0 unless it is written as a range
    plain: bool  # a clock's reading that says neither AM nor PM


def as_typed(text: str) -> str:
    return _AS_TEXT.sub(r"\1\2", text) if text.startswith(("=", "'")) else text


def split_moment(text: str) -> tuple[str, str]:
    """The date and the time in a cell that may hold both."""
    if serial := _SERIAL.fullmatch(text):
        return serial[1], time_of_day(float(f"0.{serial[2]}") * DAY_S)
    if text == "1 day, 0:00:00":
        return "", "24:00"
    date, *time = _TIME_IN_TEXT.split(text, maxsplit=1)
    return date, "".join(time)


def is_clock_time(text: str) -> bool:
    """Whether it is a time whatever its column's title, as 07:15 and 7 AM are and 715 is not."""
    if len(text) > 60 or not re.search(r"\d(:\d| ?[ap]\.?m\b|h\d)", text, re.IGNORECASE):
        return False
    day, time = split_moment(as_typed(text))
    dated = not time or not day or bool(re.search(r"\d", day))
    return dated and _clock_s(_ends(time or day)[0]) is not None


def read_times(written: Mapping[str, tuple[Row, str]]) -> dict[str, int]:
    """Seconds after midnight. `written` has each distinct text, with its first row and column."""
    return {text: span.start_s for text, span in read_spans(written).items()}


def read_spans(written: Mapping[str, tuple[Row, str]]) -> dict[str, Span]:
    """The column as a whole says whether 15 is 00:15 or 15:00, and whether 0.25 is 06:00."""
    ends = {text: _ends(text) for text in written}
    starts = [start for start, _ in ends.values()]
    zones = {end for _, end in ends.values()}
    if "" not in zones and len(zones) <= min(2, len(set(starts)) // 2):
        ends = {text: (start, "") for text, (start, _) in ends.items()}  # 07:00-04:00 has a zone
    fractions = any(len(start) > 5 for start in starts) and all(map(_FRACTION.fullmatch, starts))
    hours = all(_MILITARY.fullmatch(start) and int(start) <= 24 for start in starts)
    hours = hours and any(int(start) % 5 for start in starts)

    def seconds(text: str) -> int | None:
        if fractions and _FRACTION.fullmatch(text):
            return 60 * round(float(text.replace(",", ".")) * DAY_S / 60)
        if _MILITARY.fullmatch(text) and not hours:
            return _clock_s(f"{int(text) // 100}:{int(text) % 100:02}")
        return _clock_s(text)

    spans = {}
    for text, (start, end) in ends.items():
        start_s, end_s = seconds(start), seconds(end)
        if start_s is None:
            row, key = written[text]
            raise row.error(key, f"'{text}' is not a time of day", "Write it like 07:15.")
        length_s = 0 if end_s is None else (end_s - start_s) % _HALF_DAY_S
        length_s += 60 * (length_s % 300 == 240)  # 07:00-07:14
        marked = [bool(re.search("[apn]", each)) for each in (start, end)]
        if end_s is not None and marked == [False, True]:  # 4:00-4:15 PM
            start_s = (end_s - (end_s - start_s) % _HALF_DAY_S) % DAY_S
        spans[text] = Span(start_s, length_s, not (fractions or any(marked)))
    return spans


def _ends(text: str) -> tuple[str, str]:
    start, *end = _UNTIL.split(_ZONE.sub("", " ".join(text.casefold().split())), maxsplit=1)
    return start, "".join(end)


def _clock_s(text: str) -> int | None:
    """To the nearest minute, since spreadsheets drift to 07:14:59."""
    found = _CLOCK.fullmatch({"noon": "12:00", "midnight": "0:00"}.get(text, text))
    if found is None:
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    time_s = 3600 * hour + 60 * (minute + (second >= 30))
    return time_s if minute < 60 and second < 60 and time_s <= DAY_S else None
