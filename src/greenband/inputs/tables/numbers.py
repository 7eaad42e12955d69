"""Numbers with decimal points or commas and any thousands separator."""

import re
import unicodedata
from typing import NamedTuple

_GROUP_SPACES = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+|(?=\{mark}\d))(\{mark}\d*)?([eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


class Reading(NamedTuple):
    value: float
    decimal_mark: str | None  # the mark that this reading presumes; None if either will do


def readings(text: str) -> list[Reading]:
    """What the text may mean: nothing, one number, or two as in `1,234`."""
    if text.isascii() and text.isdigit():  # as most cells are
        return [Reading(float(text), None)]
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").lstrip("'")
    text = _GROUP_SPACES.sub("", text)
    divisor = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").strip()
    found = [
        Reading(float(text.replace(group, "").replace(mark, ".")) / divisor, mark)
        for mark, group in (".,", ",.")
        if _FORMS[mark].fullmatch(text)
    ]
    if len(found) == 2 and found[0].value == found[1].value:
        return [Reading(found[0].value, None)]
    return found
