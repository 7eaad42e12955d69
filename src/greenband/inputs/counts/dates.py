"""Dates as people write them. An order that the file does not settle is asked for."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Literal, get_args

from greenband.inputs.tables.table import Row

DateOrder = Literal["mdy", "dmy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
UNDATED = date(1900, 1, 1)  # the first day of a table that names none; a Monday

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_DAY = r"\d{1,2}(st|nd|rd|th)?"
_DATE_IN_TEXT = re.compile(
    r"(?<![\d.])(\d{1,4}([-/.])\d{1,2}\2\d{1,4}|20\d{6}"
    rf"|{_DAY}[- ][a-z]{{3,9}}[-, ]+\d{{2,4}}|[a-z]{{3,9}}\.? {_DAY},? \d{{4}})(?![\d:])",
    re.IGNORECASE | re.ASCII,
)


def is_dated(day: date) -> bool:
    return day.year != UNDATED.year


def is_weekday_name(text: str) -> bool:
    return len(text) > 2 and any(name.startswith(text.casefold()) for name in _WEEKDAYS)


def find_date(text: str) -> str:
    """The first date in a title, as it is written, or nothing."""
    return next((found[0] for found in _DATE_IN_TEXT.finditer(text) if _readings(found[0])), "")


def possible_orders(texts: Iterable[str]) -> list[DateOrder]:
    readings = [_readings(text) for text in texts]
    return [order for order in DATE_ORDERS if all(order in found for found in readings)]


def read_dates(written: Mapping[str, tuple[Row, str]], order: DateOrder | None) -> dict[str, date]:
    """`written` has each distinct text, with the first row and column that hold it."""
    readings = {text: _readings(text) for text in written}
    possible = [order] if order else list(DATE_ORDERS)
    for text, found in readings.items():
        row, key = written[text]
        if not found:
            raise row.error(key, f"'{text}' is not a date", "Write it like 2023-07-11.")
        possible = [each for each in possible if each in found]
        if not possible:
            problem = f"'{text}' is not in the order {order or 'of the dates above it'}"
            raise row.error(key, problem, "Correct the date, or the order.")
    for text, found in readings.items():
        if len({found[each] for each in possible}) > 1:
            row, key = written[text]
            meanings = " or ".join(f"{found[each]:%d %B %Y} ({each})" for each in possible)
            remedy = f"Say which, as in --date-order {possible[0]} or date_order in scenario.yaml."
            raise row.error(key, f"'{text}' may mean {meanings}", remedy)
    return {text: found[possible[0]] for text, found in readings.items()}


def _readings(text: str) -> dict[DateOrder, date]:
    """What the text means in each order that it can have. A plain date means one in all."""
    if is_weekday_name(text):
        days = [name[:3] for name in _WEEKDAYS].index(text[:3].casefold())
        return dict.fromkeys(DATE_ORDERS, UNDATED + timedelta(days))
    text = _ORDINAL.sub("", _WEEKDAY.sub("", text.casefold()))
    numbers = re.findall(r"\d+", text, re.ASCII)
    words = [word for word in re.findall(r"[a-z]+", text) if word != "of"]
    plain = None
    if words == ["day"] and len(numbers) == 1 and len(numbers[0]) < 4 and int(numbers[0]):
        plain = UNDATED + timedelta(days=min(int(numbers[0]), 365) - 1)
    elif words:
        plain = _with_month_name(words, numbers)
    elif len(numbers) == 1 and len(numbers[0]) == 5:
        plain = _SPREADSHEET_EPOCH + timedelta(days=int(numbers[0]))
    elif len(numbers) == 1 and len(numbers[0]) == 8:
        plain = _date(numbers[0][:4], numbers[0][4:6], numbers[0][6:])
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        plain = _date(*numbers)
    elif len(numbers) == 3:
        found = {o: _date(*(numbers[o.index(part)] for part in "ymd")) for o in DATE_ORDERS}
        return {order: day for order, day in found.items() if day}
    return dict.fromkeys(DATE_ORDERS, plain) if plain else {}


def _with_month_name(words: list[str], numbers: list[str]) -> date | None:
    months = [n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(words[0])]
    if len(words) > 1 or len(months) != 1 or len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _date(year, str(months[0]), day)


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    try:
        return date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except ValueError:
        return None
