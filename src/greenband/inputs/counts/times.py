"""Times of day as people write them."""

import re
from collections.abc import Mapping

from greenband.corridor import DAY_S
from greenband.inputs.tables.table import Row

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)?(?::(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?)?",
    re.ASCII,
)
_MILITARY = re.compile(r"\d{1,4}", re.ASCII)
_FRACTION = re.compile(r"0([.,]\d{1,20})?", re.ASCII)
_ZONE = re.compile(r"(z| ?utc| ?\+\d\d:?\d\d|(?<=:\d\d:\d\d)-\d\d:?\d\d)$")
_UNTIL = re.compile(r" ?(-|\u2013|\u2014|to) ?")
_TIME_IN_TEXT = re.compile(r"(?:^|[ ,]+|(?<=\d)T)(?=\d{1,2}:\d\d)", re.ASCII)


def split_moment(text: str) -> tuple[str, str]:
    """The date and the time in a cell that may hold both."""
    date, *time = _TIME_IN_TEXT.split(text, maxsplit=1)
    return date, "".join(time)


def read_times(written: Mapping[str, tuple[Row, str]]) -> dict[str, int]:
    """Seconds after midnight. `written` has each distinct text, with its first row and column.

    The column as a whole says whether 15 is 00:15 or 15:00, and whether 0.25 is 06:00.
    """
    starts = {text: _UNTIL.split(_ZONE.sub("", text.casefold()))[0] for text in written}
    fractions = any(len(start) > 5 for start in starts.values()) and all(
        map(_FRACTION.fullmatch, starts.values())
    )
    hours = all(_MILITARY.fullmatch(start) and int(start) <= 24 for start in starts.values())
    hours = hours and any(int(start) % 5 for start in starts.values())
    times_s = {}
    for text, start in starts.items():
        if fractions:
            time_s: int | None = 60 * round(float(start.replace(",", ".")) * DAY_S / 60)
        elif _MILITARY.fullmatch(start) and not hours:
            time_s = _clock_s(f"{int(start) // 100}:{int(start) % 100:02}")
        else:
            time_s = _clock_s(start)
        if time_s is None:
            row, key = written[text]
            raise row.error(key, f"'{text}' is not a time of day", "Write it like 07:15.")
        times_s[text] = time_s
    return times_s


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
