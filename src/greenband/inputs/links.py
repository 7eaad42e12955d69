"""The table of links: the roads that join a grid's signals, and where the signals lie."""

import re
from collections.abc import Collection, Mapping
from math import cos, radians
from statistics import fmean
from typing import NamedTuple

from greenband.corridor import Direction, Road
from greenband.corridor.geometry import HEADINGS, connected_parts
from greenband.errors import InputError, did_you_mean
from greenband.inputs import limits
from greenband.inputs.signal_columns import LENGTH_UNITS, NO_UNIT
from greenband.inputs.spellings import YES_OR_NO, squash
from greenband.inputs.tables.header import Column, Layout
from greenband.inputs.tables.table import Row, Table

LINK_KEYS = ("from", "to", "direction", "arrives", "distance_m", "one_way")
_M_PER_DEGREE = 111_195.0
_SPELLINGS = {
    "from": "from(signal|node)?",
    "to": "to(signal|node)?",
    "direction": "direction|dir|leaves?",
    "arrives": "arrives?",
    "one_way": "oneway",
    "street": "street(name)?|name",  # for the reader
}


def _recognise(title: str) -> Column | None:
    text = squash(title)
    if length := re.fullmatch(f"(?:distance|dist|length)({'|'.join(LENGTH_UNITS)})", text):
        unit = length[1]
        return Column(
            "distance_m", limits.DISTANCE, LENGTH_UNITS[unit], (), "" if unit else NO_UNIT
        )
    return next((Column(key) for key, s in _SPELLINGS.items() if re.fullmatch(s, text)), None)


LINKS_TABLE = Layout(_recognise, lambda title: did_you_mean(title, LINK_KEYS), ("from", "to"))


class StatedRoad(NamedTuple):
    road: Road
    one_way: bool
    row: Row

    @property
    def ways(self) -> tuple[Road, ...]:
        return (self.road,) if self.one_way else (self.road, self.road.reverse)


def read_places(rows: Mapping[str, Row]) -> dict[str, tuple[float, float]]:
    """Metres east and north, for every signal or for none."""
    pairs = [
        keys
        for keys in (("x_m", "y_m"), ("longitude", "latitude"))
        if any(key in row.numbers for key in keys for row in rows.values())
    ]
    if not pairs:
        return {}
    east, north = pairs[0]
    for signal_id, row in rows.items():
        for key in (key for key in pairs[0] if key not in row.numbers):
            remedy = "Give the coordinates of every signal, or of none."
            raise row.error(key, f"signal {signal_id} has no {key}", remedy)
    places = {name: (row.numbers[east], row.numbers[north]) for name, row in rows.items()}
    if east == "x_m":
        return places
    longitude, latitude = next(iter(places.values()))
    east_m = _M_PER_DEGREE * cos(radians(fmean(y for _, y in places.values())))
    return {
        name: (
            round(((x - longitude + 180) % 360 - 180) * east_m, 1),
            round((y - latitude) * _M_PER_DEGREE, 1),
        )
        for name, (x, y) in places.items()
    }


def read_roads(
    table: Table, signal_ids: Collection[str], places_m: Mapping[str, tuple[float, float]]
) -> list[StatedRoad]:
    """A leg of a signal holds one road in and one out, and the roads join every signal."""
    stated = [_road(row, signal_ids, places_m) for row in table.rows]
    taken: dict[tuple[str, str, Direction], StatedRoad] = {}
    for own in stated:
        for way in own.ways:
            for end in (("leaves", way.start, way.leaving), ("reaches", way.end, way.arriving)):
                if (other := taken.setdefault(end, own)) is not own:
                    problem = (
                        f"the road between {other.road.start} and {other.road.end} already "
                        f"{' '.join(end)}"
                    )
                    remedy = "Check the directions. One row stands for both ways, unless one_way."
                    raise own.row.error("direction", problem, remedy)
    first, *others = connected_parts(signal_ids, (own.road[:2] for own in stated))
    if others:
        problem = f"no road leads from {first[0]} to {', '.join(others[0][:10])}"
        raise InputError(table.place, problem, "Add the missing row, or make two scenarios.")
    return stated


def _road(
    row: Row, signal_ids: Collection[str], places_m: Mapping[str, tuple[float, float]]
) -> StatedRoad:
    for key in ("from", "to"):
        if (text := row.texts.get(key, "")) not in signal_ids:
            problem = f"'{text}' is not in the table of signals" if text else "it is empty"
            raise row.error(key, problem, did_you_mean(text, signal_ids))
    start, end = row.texts["from"], row.texts["to"]
    if start == end:
        raise row.error("to", f"the road leads from {start} back to it", "Name the next signal.")
    leaving, arriving = row.choice("direction", Direction), row.choice("arrives", Direction)
    length_m = row.numbers.get("distance_m")
    if places_m:
        apart = complex(*places_m[end]) - complex(*places_m[start])
        length_m = length_m or round(abs(apart), 1)
        if leaving is None and apart:
            leaving = max(Direction, key=lambda direction: (apart / HEADINGS[direction]).real)
    if leaving is None:
        remedy = f"Give EB, WB, NB or SB: the way one drives on leaving {start}."
        raise row.error("direction", f"the road from {start} to {end} has no direction", remedy)
    if length_m is None or length_m not in limits.DISTANCE:
        state = "missing" if length_m is None else f"{length_m:g} m"
        problem = f"the distance from {start} to {end} is {state}"
        raise row.error("distance_m", problem, f"Give {limits.DISTANCE}.")
    road = Road(start, end, leaving, arriving or leaving, length_m)
    if places_m and runs_against(road, places_m):
        problem = f"by their coordinates, one does not drive {leaving} from {start} to {end}"
        raise row.error("direction", problem, "Correct it, or the coordinates.")
    return StatedRoad(road, YES_OR_NO[row.choice("one_way", YES_OR_NO) or "no"], row)


def runs_against(road: Road, places_m: Mapping[str, tuple[float, float]]) -> bool:
    """Whether a road without a bend leads away from where its end is drawn."""
    apart = complex(*places_m[road.end]) - complex(*places_m[road.start])
    return road.leaving == road.arriving and (apart / HEADINGS[road.leaving]).real < 0
