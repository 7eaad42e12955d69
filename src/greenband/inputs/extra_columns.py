"""What count sheets carry beside the twelve movements: U-turns, totals and pedestrians."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from greenband.corridor import Direction, DriveOn, Movement, Turn
from greenband.inputs.spellings import LEGS
from greenband.inputs.tables.table import Row, Table

_ROUNDING_SHARE = 0.01


def with_extras_folded(table: Table, drive_on: DriveOn = DriveOn.RIGHT) -> Table:
    """U-turns join the turns across traffic, and totals are checked against their parts."""
    rows, notes = [], list(table.notes)
    for row in table.rows:
        notes += _wrong_totals(row)
        numbers = dict(row.numbers)
        for direction in Direction:
            if not (u_turns := numbers.pop(f"u_turn_{direction}", 0)):
                continue
            if (across := direction + drive_on.across) in numbers:
                numbers[across] += u_turns
                notes.append(f"U-turns are added to the {drive_on.other} turns.")
            else:
                notes.append(
                    f"Warning: {_name(row)} has no {across} for its {u_turns:g} U-turns "
                    "an hour to join, so they are left out."
                )
        if numbers.get("peds"):
            notes.append("Pedestrians counted for a whole signal are shared among its crossings.")
        rows.append(replace(row, numbers=numbers))
    return replace(table, rows=tuple(rows), notes=tuple(dict.fromkeys(notes)))


def _name(row: Row) -> str:
    return f"signal {row.texts.get('signal') or row.texts.get('name', '')}"


def _wrong_totals(row: Row) -> Iterator[str]:
    covered = {"total": list(Direction)} | {f"total_{d}": [d] for d in Direction}
    for key, directions in covered.items():
        if key in row.numbers:
            parts = [part for d in directions for part in (*d.movements, f"u_turn_{d}")]
            added, stated = sum(row.numbers.get(part, 0) for part in parts), row.numbers[key]
            if abs(added - stated) > max(1, _ROUNDING_SHARE * stated):
                yield (
                    f"Warning: at {_name(row)}, {row.titles[key]} is {stated:g}, but its movements "
                    f"add up to {added:g}. The movements are used."
                )


def pedestrians_ph(row: Row, movements: Collection[Movement]) -> dict[Movement, float]:
    """The people who cross beside each of a signal's movements. The narrowest columns win."""
    beside = {d: row.numbers[key] for d in Direction if (key := f"peds_{d.through}") in row.numbers}
    on_legs = {
        arriving.after(Turn.RIGHT): row.numbers[key]
        for leg, arriving in LEGS.items()
        if (key := f"peds_{leg}") in row.numbers
    }
    walking_ph = on_legs | beside
    if not walking_ph and "peds" in row.numbers:
        driven = [movement for movement in movements if movement in row.numbers] or movements
        legs = {m.approach for m in driven} | {m.exit.opposite for m in driven}
        ways = [leg.after(Turn.RIGHT) for leg in legs if _host(leg.after(Turn.RIGHT), movements)]
        walking_ph = {way: row.numbers["peds"] / len(ways) for way in sorted(ways)}
    people_ph: dict[Movement, float] = {}
    for way, people in walking_ph.items():
        if host := _host(way, movements):
            people_ph[host] = people_ph.get(host, 0.0) + people
    return people_ph


def _host(way: Direction, movements: Collection[Movement]) -> Movement | None:
    """The through movement beside a crossing or, at a T junction, the turn that runs with it."""
    beside = (way.through, way.left, way.right, way.opposite.through, *way.opposite.movements)
    return next((movement for movement in beside if movement in movements), None)
