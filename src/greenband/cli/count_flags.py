"""The flags that say how to read count files, which import-counts and periods share."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from greenband.cli.parameters import comma_list
from greenband.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from greenband.inputs.counts.options import CountOptions

DateOrder = Annotated[
    str | None, typer.Option(metavar="ORDER", help="mdy, dmy or ymd, for dates like 07/11/23.")
]
Days = Annotated[
    str | None,
    typer.Option(metavar="A,B", help="weekdays, weekends or dates like 2023-07-11 to keep."),
]
Match = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=SIGNAL",
        help="The signal of a junction, sheet or file; NAME= leaves it out. May be repeated.",
    ),
]
Approach = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[SIGNAL:]NE=NB", help="The scenario's name for an approach. May be repeated."
    ),
]
Clock = Annotated[
    str | None, typer.Option(metavar="12|24", help="Whether a plain 4:00 is in the afternoon.")
]
Compass = Annotated[
    str | None,
    typer.Option(metavar="from|to", help="Whether traffic under a plain North comes from there."),
]
_Choice = TypeVar("_Choice", bound=str)


def count_options(
    date_order: str | None,
    days: str | None,
    match: Sequence[str] | None,
    approach: Sequence[str] | None,
    clock: str | None,
    compass: str | None,
) -> "CountOptions":
    from greenband.inputs.counts.dates import DATE_ORDERS
    from greenband.inputs.counts.options import CLOCKS, COMPASSES, CountOptions

    return CountOptions(
        _chosen("--date-order", date_order, DATE_ORDERS, "an order"),
        tuple(comma_list(days) or ()),
        dict(_pair("--match", text, ".+", ".*", "'Main St at Oak=12'") for text in match or ()),
        dict(map(_renaming, approach or ())),
        _chosen("--clock", clock, CLOCKS, "a clock"),
        _chosen("--compass", compass, COMPASSES, "a choice"),
    )


def _chosen(flag: str, text: str | None, choices: Sequence[_Choice], what: str) -> _Choice | None:
    found = next((choice for choice in choices if choice == (text or "").lower()), None)
    if text and not found:
        raise InputError(flag, f"'{text}' is not {what}", did_you_mean("", choices))
    return found


def _pair(flag: str, text: str, left: str, right: str, example: str) -> tuple[str, str]:
    found = re.fullmatch(f"({left})=({right})", text.strip(), re.IGNORECASE)
    if not found:
        raise InputError(flag, f"cannot read '{text}'", f"Write it like {example}.")
    return found[1].strip(), found[2].strip()


def _renaming(text: str) -> tuple[str, str]:
    old, new = _pair("--approach", text, "(?:.+:)?(?:[NSEW]B|[NS][EW])", "[NSEW]B", "12:NE=NB")
    return old[:-2] + old[-2:].upper(), new.upper()
