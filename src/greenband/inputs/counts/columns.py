"""The columns of a table of interval counts."""

import re
from functools import cache

from greenband.corridor import Movement
from greenband.errors import did_you_mean
from greenband.inputs.limits import VOLUME, Range
from greenband.inputs.spellings import DIRECTIONS, MOVEMENTS, squash
from greenband.inputs.tables.header import Column, Layout

_COUNT = Range(0, VOLUME.high, "vehicles")
_NOT_COUNTED = ("*",)  # as UTDF files mark it
_MOMENTS = {
    "date": "(count|start)?date|day",
    "time": "(start|begin)(time)?|time(start|ofday|period)?|(interval|period)(start)?|hour",
    "moment": "(start)?date(and)?time|timestamp",
}
_SIGNAL = "(signal|node|int|intersection|site)(id|no|number)?|id"
_U_TURN = re.compile(f"({'|'.join(DIRECTIONS)})u(t|turns?)?")
_OTHER_LEG = re.compile("(ne|nw|se|sw)[ltru]2?|(nb|sb|eb|wb)[lr]2")
_UNUSED = re.compile(r".*(total|sum|peds?|pedestrians|name)|end(time)?|weekday|dayofweek")


@cache
def _recognise(title: str) -> Column | None:
    text = squash(title)
    if text in MOVEMENTS:
        return Column(MOVEMENTS[text], _COUNT, words=_NOT_COUNTED)
    if found := _U_TURN.fullmatch(text):
        return Column(f"{DIRECTIONS[found[1]]}U", _COUNT, words=_NOT_COUNTED)
    if _OTHER_LEG.fullmatch(text):
        return Column(text.upper(), _COUNT, words=_NOT_COUNTED)
    if re.fullmatch(_SIGNAL, text):
        return Column("signal")
    for key, spellings in _MOMENTS.items():
        if re.fullmatch(spellings, text):
            return Column(key, dated=True)
    return Column(f"unused {text}", dated=True) if _UNUSED.fullmatch(text) else None


def _advise(title: str) -> str:
    guess = did_you_mean(title, ("date", "time", "signal", *Movement))
    return f"{guess} Or delete it, or call it 'notes'."


COUNTS_TABLE = Layout(_recognise, _advise, required=("signal",))
