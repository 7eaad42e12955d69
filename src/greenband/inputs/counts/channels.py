"""What a cell counts, from its column's titles, its row's labels and its table's class."""

from dataclasses import replace
from typing import NamedTuple

from greenband.corridor import Direction, Turn
from greenband.errors import InputError
from greenband.inputs.counts.columns import Role
from greenband.inputs.counts.labels import (
    U_TURN,
    Kind,
    Label,
    classes_in,
    heading_towards,
    opposite_point,
    read_label,
)
from greenband.inputs.counts.notes import Notes
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.spellings import YES_OR_NO

CROSSING = "crossing"  # in place of a turn: people who cross the approach's leg


class Channel(NamedTuple):
    approach: str  # EB, a diagonal such as NE, or "" for all of a junction's crossings
    turn: str  # "" for all the approach's turns together
    kind: Kind  # people who are one class among others count as light
    parts: frozenset[str]

    def __str__(self) -> str:
        if self.turn == CROSSING:
            return f"the pedestrians of {self.approach or 'the junction'}"
        return self.approach + self.turn


def row_label(
    role: Role, title: str, text: str, options: CountOptions, place: str, notes: Notes
) -> Label | None:
    """What a cell in a column of directions, turns, classes or lanes says. None if unknown."""
    if role == Role.PART:
        return Label(parts=frozenset([f"{title} {text}"]), total=read_label(text).total)
    if role == Role.CLASS:
        return _class_label(title, text, place, notes)
    label = read_label(text)
    if not label.whole and not label.has_direction:
        return Label() if role in (Role.LEG, Role.EXIT) else None  # a street's name, perhaps
    if text and label == Label():
        return Label(total=True)  # "All"
    if role == Role.EXIT:
        side = label.point or label.leg or label.exit or label.heading.removesuffix("B")
        return Label(exit=side, total=label.total)
    if label.point and role in (Role.HEADING, Role.LEG):
        if (options.compass or ("from" if role == Role.LEG else "to")) == "from":
            return replace(label, point="", leg=label.point)
        return replace(label, point="", heading=heading_towards(label.point))
    return replace(label, whole=True)


def _class_label(title: str, text: str, place: str, notes: Notes) -> Label:
    """The classes of a column add up, unless one says that it is all of them."""
    if text.casefold() in YES_OR_NO and classes_in(title):  # as under Heavy
        text = title if YES_OR_NO[text.casefold()] else "light"
    label = read_label(f"fhwa {text}" if "fhwa" in title.casefold() and text.isdigit() else text)
    if label.whole and (label.kinds or label.turn or label.has_direction):
        return label
    if not text or (label.whole and (label.total or "all" in text.casefold())):
        return Label()
    kinds = classes_in(text)
    if not kinds and not label.whole:
        notes.add(place, f"the class '{text}' is counted as light vehicles.")
    return Label(kinds=kinds or frozenset([Kind.LIGHT]), parts=frozenset([text]))


def channel_of(
    column: Label, row: Label, table: Label | None, options: CountOptions, place: str, notes: Notes
) -> Channel | None:
    """None for subtotals and percentages."""
    outer = row if row.kinds or not table or column.kinds - {Kind.PEDESTRIAN} else row.within(table)
    label = column.within(outer)
    if label.derived or (row.total and not row.kinds):
        return None
    vehicles = label.kinds & {Kind.LIGHT, Kind.HEAVY}
    mixed = len(vehicles) > 1 or (bool(vehicles) and Kind.BICYCLE in label.kinds)
    on_foot = Kind.PEDESTRIAN in column.kinds or label.crosswalk
    on_foot |= Kind.PEDESTRIAN in label.kinds and not vehicles
    if mixed:
        kind = Kind.ALL if len(vehicles) > 1 or not table else next(iter(vehicles))
    elif Kind.BICYCLE in label.kinds and Kind.PEDESTRIAN not in outer.kinds:
        kind = Kind.ALL if Kind.PEDESTRIAN in column.kinds >= {Kind.BICYCLE} else Kind.BICYCLE
    elif on_foot:
        kind = Kind.LIGHT if outer.kinds else Kind.ALL
    else:
        kind = next(iter(vehicles), Kind.ALL)
    parts = label.parts
    if kind == Kind.ALL and table and outer is not row:
        parts = column.parts | row.parts  # so that two tables of all classes are duplicates
    if on_foot:
        return _crossing(label, kind, parts)
    approach = _approach(label, options, place)
    turn = label.turn or _turn(approach, label.exit)
    if label.total and not turn and Kind.HEAVY not in column.kinds:
        return None
    if turn and not approach:
        remedy = "Write it like Eastbound or From West, above the turns or in a column of its own."
        raise InputError(place, "the approach of these counts is not given", remedy)
    if "shared lane" in parts:
        notes.warn(
            place.partition(", row")[0], "lanes that two turns share are counted as through."
        )
    return Channel(approach, turn, kind, parts) if approach else None


def _crossing(label: Label, kind: Kind, parts: frozenset[str]) -> Channel:
    """Where a leg is named, a direction is the way in which people walk over it."""
    leg = label.leg or ("" if label.heading else label.point)
    approach = heading_towards(opposite_point(leg)) if leg else label.heading
    told_apart = {label.turn, label.heading if leg else "", "total" if label.total else ""} - {""}
    return Channel(approach, CROSSING, kind, parts | told_apart)


def _approach(label: Label, options: CountOptions, place: str) -> str:
    if label.heading:
        return label.heading
    if label.leg or not label.point:
        return heading_towards(opposite_point(label.leg))
    if options.compass is None and len(label.point) == 1 and label.turn:
        problem = f"'{label.point}' may be the leg that traffic comes from, or the way that it goes"
        raise InputError(place, problem, "Give --compass from or --compass to.")
    return heading_towards(
        opposite_point(label.point) if options.compass == "from" else label.point
    )


def _turn(approach: str, exit_side: str) -> str:
    leaving = heading_towards(exit_side)
    if not {approach, leaving} <= set(Direction):
        return ""
    return next((str(t) for t in Turn if Direction(approach).after(t) == leaving), U_TURN)
