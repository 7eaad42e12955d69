"""The columns of the signals table, and the ways people spell their titles."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from greenband.corridor import Movement
from greenband.errors import did_you_mean
from greenband.inputs import limits
from greenband.inputs.spellings import DIRECTIONS, LEGS, MOVEMENTS, squash
from greenband.inputs.tables.header import Column, Layout

M_PER_FT = 0.3048
KMH_PER_MPH = 1.609344
FULL_LENGTH = "full"
NO_UNIT = "the distances have no unit and were read as metres. For feet, write distance_ft."

LENGTH_UNITS = {
    **dict.fromkeys(("", "m", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "feet"), M_PER_FT),
    **dict.fromkeys(("mi", "miles"), 1000 * KMH_PER_MPH),
    "km": 1000.0,
}
_SPEEDS = {"": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH}
_FLOWS = dict.fromkeys(("", "vph", "vehh", "vehhr", "vehhour", "pcuh"), 1.0)
_LANE_FLOWS = {**_FLOWS, **dict.fromkeys(("vphpl", "pcphpl"), 1.0)}
_PER_CENT = dict.fromkeys(("", "pct", "percent", "percentage"), 1.0)
_SECONDS = dict.fromkeys(("", "s", "sec", "seconds"), 1.0)

_SIGNAL: Mapping[str, str] = {"": ""}
_TURNING = {word: movement for word, movement in MOVEMENTS.items() if movement.turn != "T"}
_ANY_LEVEL = {**_SIGNAL, **DIRECTIONS, **MOVEMENTS}
_CROSSINGS = {
    **_SIGNAL,
    **{word: movement for word, movement in MOVEMENTS.items() if movement.turn == "T"},
    **{leg + word: leg for leg in LEGS for word in ("", "leg", "crosswalk", "crossing")},
    **{word: leg for word, way in DIRECTIONS.items() for leg in LEGS if LEGS[leg] == way},
}
_PEOPLE = re.compile("ped(estrian)?s(?!ec)|ped(estrian)?[ _]?(count|vol(ume)?)s?", re.IGNORECASE)
_UNUSED = re.compile(
    r".*(bikes?|bicycles?|cyclists?).*|lat(itude)?|lon(g|gitude)?|lng|(count)?date|source|aadt|adt"
    r"|(am|pm)?peak(hour|period)?(start)?|(start)?time"
)


@dataclass(frozen=True)
class _Family:
    """Columns that give one quantity, for the signal or for each approach or movement."""

    key: str
    spellings: str
    subjects: Mapping[str, str]
    allowed: limits.Range | None = None
    units: Mapping[str, float] = field(default_factory=lambda: {"": 1.0})
    words: tuple[str, ...] = ()

    def key_for(self, subject: str) -> str:
        return "_".join(filter(None, (self.key, subject)))


_NEXT = "(to(the)?next(signal|intersection)?)?"
_HEAVY = "(heavy(goods)?(veh|vehicles?)?|hg?vs?|trucks?|lorry|lorries)"
_FAMILIES = (
    _Family("signal", "(signal|node)(id|no|number)?|(int|intersection)(id|no|number)|id", _SIGNAL),
    _Family("name", "(signal|intersection|street)?name|intersection|crossstreet", _SIGNAL),
    _Family(
        "distance_m",
        f"(distance|dist|spacing|linklength){_NEXT}",
        _SIGNAL,
        limits.Range(0, limits.DISTANCE.high, "m"),
        LENGTH_UNITS,
    ),
    _Family("", "(volume|vol|count|flow)?", MOVEMENTS, limits.VOLUME, _FLOWS),
    _Family("u_turn", "u(t|turns?)?", DIRECTIONS, limits.VOLUME, _FLOWS),
    _Family(
        "total",
        "(app(roach)?|int(ersection)?)?(total|sum)(volume|vehicles|entering)?|tev",
        {**_SIGNAL, **DIRECTIONS},
        limits.Range(0, len(Movement) * limits.VOLUME.high, "veh/h"),
        _FLOWS,
    ),
    _Family("peds", "(total)?people(total|ph|h|hr|perhour)?", _CROSSINGS, limits.PEDESTRIAN_VOLUME),
    _Family("heavy_pct", f"(pct|percent)?{_HEAVY}(pct)?", _ANY_LEVEL, limits.HEAVY, _PER_CENT),
    _Family("phf", "phf|peakh(ou)?rfactor", _ANY_LEVEL, limits.PEAK_HOUR_FACTOR),
    _Family(
        "saturation_flow",
        "sat(uration)?flow(rate)?",
        {**_SIGNAL, **DIRECTIONS},
        limits.SATURATION_FLOW,
        _LANE_FLOWS,
    ),
    _Family("split", "split", MOVEMENTS, limits.SHARE),
    _Family("queue", "queue", DIRECTIONS, limits.SHARE),
    _Family("platoon", "platoon", DIRECTIONS, limits.VOLUME, _FLOWS),
    _Family("lanes", "lanes", DIRECTIONS),
    _Family("bay", "bay|storage", _TURNING, limits.BAY, LENGTH_UNITS, (FULL_LENGTH,)),
    _Family("speed", "speed(limit)?", DIRECTIONS, limits.SPEED, _SPEEDS),
    _Family("left", "left(phasing)?", DIRECTIONS),
    _Family("right", "right(control)?", DIRECTIONS),
    _Family("min_green", "min(imum)?green", _ANY_LEVEL, limits.MIN_GREEN, _SECONDS),
    _Family("fixed_green", "fixedgreen", MOVEMENTS, limits.MIN_GREEN, _SECONDS),
    _Family("ped", "ped(estrian)?", MOVEMENTS, limits.PEDESTRIAN, _SECONDS),
    _Family("yellow", "yellow|amber", _ANY_LEVEL, limits.YELLOW, _SECONDS),
    _Family("all_red", "allred", _ANY_LEVEL, limits.ALL_RED, _SECONDS),
    _Family("controller", "controller", _SIGNAL),
    _Family("enter", "enters?", _SIGNAL),
    _Family("leave", "leaves?", _SIGNAL),
    _Family("one_way", "oneway", _SIGNAL),
    _Family("branch_of", "branchof", _SIGNAL),
    _Family("branch_direction", "branchdirection", _SIGNAL),
)
COLUMN_KEYS = tuple(
    family.key_for(subject)
    for family in _FAMILIES
    for subject in dict.fromkeys(family.subjects.values())
)


@cache
def _recognise(title: str) -> Column | None:
    """`bay_EBL_ft` and `EB Left bay (ft)` are one column. `EB Left` is a count, `left_EB` not."""
    text = squash(_PEOPLE.sub("people", title))  # `NBT peds` is no `NBT ped (s)`
    if not text.isalpha():
        return None
    for family in _FAMILIES:
        for unit, scale in family.units.items():
            if text.endswith(unit):
                subject = _subject(text.removesuffix(unit), family)
                if subject is not None:
                    key = family.key_for(subject)
                    remark = NO_UNIT if key == "distance_m" and not unit else ""
                    return Column(key, family.allowed, scale, family.words, remark)
    if _UNUSED.fullmatch(text):
        return Column(f"unused {text}", remark=f"the column '{title}' is not used.", dated=True)
    return None


def _subject(text: str, family: _Family) -> str | None:
    for word, subject in family.subjects.items():
        if word in text:
            for rest in (text.removesuffix(word), text.removeprefix(word)):
                if len(rest) + len(word) == len(text) and re.fullmatch(family.spellings, rest):
                    return subject
    return None


def _advise(title: str) -> str:
    guess = did_you_mean(title, COLUMN_KEYS)
    if guess.startswith("Did"):
        return guess
    examples = ", ".join(f.key_for(next(iter(f.subjects.values()))) for f in _FAMILIES)
    return f"Delete it or call it 'notes'. The columns are {examples} and their kin."


def _leads_on(filled: set[str]) -> bool:
    """A distance runs to the next signal, except that a branch's runs from its parent."""
    return "distance_m" in filled and "branch_of" not in filled


SIGNALS_TABLE = Layout(_recognise, _advise, ("distance_m", *Movement), _leads_on)
UNCOUNTED_TABLE = replace(SIGNALS_TABLE, required=("distance_m",))  # before counts are imported


def _recognise_in_grid(title: str) -> Column | None:
    """A grid's signals may also have coordinates."""
    text = squash(title)
    for key, spellings in (("x_m", "x|easting"), ("y_m", "y|northing")):
        if found := re.fullmatch(f"(?:{spellings})({'|'.join(LENGTH_UNITS)})", text):
            return Column(key, limits.COORDINATE, LENGTH_UNITS[found[1]])
    if re.fullmatch("lat(itude)?", text):
        return Column("latitude", limits.LATITUDE)
    if re.fullmatch("lon(g|gitude)?|lng", text):
        return Column("longitude", limits.LONGITUDE)
    return _recognise(title)


GRID_TABLE = Layout(_recognise_in_grid, _advise, tuple(Movement))
UNCOUNTED_GRID_TABLE = replace(GRID_TABLE, required=(), leads_on=lambda filled: True)
