"""The timing now in the field: a table with one row for each green of each movement."""

from collections import defaultdict
from collections.abc import Sequence

from greenband.corridor import Corridor, Green, Movement, Signal, SignalTiming
from greenband.errors import InputError, did_you_mean
from greenband.inputs import limits
from greenband.inputs.spellings import YES_OR_NO, squash
from greenband.inputs.tables.header import Column, Layout
from greenband.inputs.tables.table import Row, Table

_COLUMNS = (
    Column("signal"),
    Column("cycle_s", limits.CYCLE),
    Column("offset_s", limits.CLOCK),
    Column("movement"),
    Column("start_s", limits.CLOCK),
    Column("green_s", limits.GREEN),
    Column("yellow_s", limits.CLEARANCE),
    Column("all_red_s", limits.CLEARANCE),
    Column("protected"),
)
FIELD_TIMING_KEYS = tuple(column.key for column in _COLUMNS)
_BY_SPELLING = {
    squash(spelling): column
    for column in _COLUMNS
    for spelling in (column.key, column.key.removesuffix("_s"))
}
FIELD_TIMING_TABLE = Layout(
    recognise=lambda title: _BY_SPELLING.get(squash(title)),
    advise=lambda title: did_you_mean(title, FIELD_TIMING_KEYS),
    required=FIELD_TIMING_KEYS,
)
_PROTECTED = {**YES_OR_NO, "protected": True, "permitted": False}
_ROUNDING_S = 1e-6


def build_field_timing(corridor: Corridor, table: Table) -> tuple[SignalTiming, ...]:
    rows: dict[str, list[Row]] = {signal.id: [] for signal in corridor.all_signals}
    for row in table.rows:
        for key in FIELD_TIMING_KEYS:
            if key not in row.texts and key not in row.numbers:
                raise row.error(key, "the cell is empty", "Fill in every column of the row.")
        signal_id = row.texts["signal"]
        if signal_id not in rows:
            raise row.error(
                "signal", f"unknown signal '{signal_id}'", did_you_mean(signal_id, rows)
            )
        rows[signal_id].append(row)
    if missing := [signal_id for signal_id, found in rows.items() if not found]:
        problem = f"there is no timing for signal {', '.join(missing)}"
        raise InputError(table.place, problem, "Add its rows, or remove the file.")
    return tuple(_timing(signal, rows[signal.id]) for signal in corridor.all_signals)


def _timing(signal: Signal, rows: Sequence[Row]) -> SignalTiming:
    first = rows[0].numbers
    greens: dict[Movement, list[Green]] = defaultdict(list)
    for row in rows:
        for key in ("cycle_s", "offset_s"):
            if row.numbers[key] != first[key]:
                problem = f"{row.numbers[key]:g} differs from {first[key]:g} in the rows above"
                raise row.error(key, problem, f"Give signal {signal.id} one value in every row.")
        movement = row.choice("movement", Movement)
        if movement is None or movement not in signal.streams:
            remedy = "Delete the row, or give the movement a count and a lane."
            raise row.error("movement", f"signal {signal.id} has no {movement}", remedy)
        if len(greens[movement]) == limits.MAX_GREENS:
            problem = f"{movement} has over {limits.MAX_GREENS} greens in one cycle"
            raise row.error("movement", problem, "Delete the rows that are repeated.")
        greens[movement].append(_green(row))
    ordered = {m: tuple(greens[m]) for m in Movement if m in greens}
    return SignalTiming(signal.id, first["cycle_s"], first["offset_s"] % first["cycle_s"], ordered)


def _green(row: Row) -> Green:
    numbers = row.numbers
    green = Green(
        numbers["start_s"] % numbers["cycle_s"],
        numbers["green_s"],
        numbers["yellow_s"],
        numbers["all_red_s"],
        _PROTECTED[row.choice("protected", _PROTECTED) or "yes"],
    )
    if green.split_s > numbers["cycle_s"] + _ROUNDING_S:
        problem = f"green, yellow and all-red take {green.split_s:g} s, more than the cycle"
        raise row.error("green_s", problem, "Give the length of the green, not its end.")
    return green
