"""What a title or a cell says of the traffic: its approach, its turn and its class."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from typing import Any

from greenband.inputs.spellings import TURNS

UNASSIGNED = "unassigned"  # detections that the counter could give to no approach
U_TURN = "U"


class Kind(StrEnum):
    ALL = "all"  # every class together
    LIGHT = "light"
    HEAVY = "heavy"
    BICYCLE = "bicycle"
    PEDESTRIAN = "pedestrian"


@dataclass(frozen=True)
class Label:
    heading: str = ""  # the direction of travel: EB, or NE for a diagonal
    leg: str = ""  # the side on which the traffic arrives: N, E, S, W or a diagonal
    point: str = ""  # a point of the compass that may be either of the two
    exit: str = ""  # the side on which it leaves
    turn: str = ""
    kinds: frozenset[Kind] = frozenset()
    parts: frozenset[str] = frozenset()  # words that tell apart counts which add up
    crosswalk: bool = False
    total: bool = False
    derived: bool = False  # a percentage, a factor or a rolling sum
    hourly: bool = False  # a flow rate, not a number of vehicles
    whole: bool = True  # every word was understood

    @property
    def has_direction(self) -> bool:
        return bool(self.heading or self.leg or self.point)

    @property
    def is_traffic(self) -> bool:
        return self.whole and bool(self.has_direction or self.turn or self.kinds)

    def within(self, outer: "Label") -> "Label":
        """With what a wider title adds. Where the two differ, this one holds."""
        return Label(
            self.heading or outer.heading,
            self.leg or outer.leg,
            self.point or outer.point,
            self.exit or outer.exit,
            self.turn or outer.turn,
            self.kinds | outer.kinds,
            self.parts | outer.parts,
            self.crosswalk or outer.crosswalk,
            self.total or outer.total,
            self.derived or outer.derived,
            self.hourly or outer.hourly,
            self.whole,
        )


_POINT = "(?:(?:north|south)(?: ?(?:east|west))?|east|west|[ns][ew]?|[ew])"
_BOUND = "(?:(?:north|south)(?: ?(?:east|west))?|east|west|[nsew]) ?(?:bound|bnd)|[ns][ew]?b|[ew]b"
_TURN = "|".join([*TURNS, "ahead", "uturns?", "ut", "u"])
_SIDE = "leg|arm|side|approach|appr|app|entry"
_JOINED = re.compile(f"({_BOUND})({_TURN})?(cars?|trucks?|bus|hv|heavy|peds?)?")
_SHORTEST = re.compile("([ns][ew]|[nsew])([ltru])")
_LIGHT = (
    "light (?:goods|trucks?|commercial)|lights?|cars?|autos?|automobiles?|passenger|pcs?|pv|lgvs?"
    "|lv|vans?|pick ?ups?|taxis?|motor ?(?:cycles?|bikes?)|mcl?|unshifted|small|other"
)
_HEAVY = (
    "heavy(?: goods)?|heavies|hg?vs?|ht|ogv|psv|trucks?|lorry|lorries|bus|buses|busses|coach(?:es)?"
    "|articulated|single units?|su|semis?|mediums?|trailers?|tractors?|trams?|large|duals?"
)
_FILLERS = (
    "veh|vehs|vehicles?|motor|motori[sz]ed|vol|volumes?|counts?|flow|traffic|turns?|turning"
    "|movements?|mvmt|approach|appr|app|int|intersection|on|in|the|road|and|of|no|number|only|all"
    "|class|classes|direction|summary|summaries|data|breakdown|combined|crossing|leg|min|minute"
)
# Each phrase, with the fields that it sets. `*` stands for the phrase itself.
_MEANINGS: tuple[tuple[str, dict[str, Any]], ...] = (
    (_BOUND, {"heading": "*"}),
    (f"(?:from )?({_POINT}) to ({_POINT})", {"leg": "*", "exit": "*"}),
    (f"from (?:the )?({_POINT})", {"leg": "*"}),
    (f"to (?:the )?({_POINT})", {"exit": "*"}),
    (f"({_POINT}) (?:{_SIDE})", {"leg": "*"}),
    (f"({_POINT})(?:x| x| crosswalk| crossing)", {"leg": "*", "crosswalk": True}),
    (f"({_POINT})", {"point": "*"}),
    ("unassigned|unknown", {"heading": UNASSIGNED}),
    ("rtor|ror|(?:right|rt)(?: turns?)? on red", {"turn": "R", "parts": "*"}),
    ("(?:hard|bear|slight|sharp|soft) left|(?:left|l) [12]", {"turn": "L", "parts": "*"}),
    ("(?:hard|bear|slight|sharp|soft) right|(?:right|r) [12]", {"turn": "R", "parts": "*"}),
    ("(?:thru|through|t) right|tr", {"turn": "T", "parts": "shared lane"}),
    ("(?:thru|through|t) left|left (?:thru|through)|tl", {"turn": "T", "parts": "shared lane"}),
    ("u ?(?:turns?|trn|tn|t)?", {"turn": U_TURN}),
    *((f"{word}s?" if word[2:] else word, {"turn": str(turn)}) for word, turn in TURNS.items()),
    ("ahead", {"turn": "T"}),
    ("peds?|pedestrians?|people", {"kinds": Kind.PEDESTRIAN}),
    (
        "bikes?|bicycles?|cyclists?|(?:pedal )?cycles?|pcl|(?:e )?scooters?",
        {"kinds": Kind.BICYCLE, "parts": "*"},
    ),
    ("fhwa (?:class )?[123]", {"kinds": Kind.LIGHT, "parts": "*"}),
    ("fhwa (?:class )?(?:[4-9]|1[0-3])", {"kinds": Kind.HEAVY, "parts": "*"}),
    (rf"{_LIGHT}|(?:class|bank) \d+", {"kinds": Kind.LIGHT, "parts": "*"}),
    (rf"(?:{_HEAVY})(?: \d)?|\d axles?", {"kinds": Kind.HEAVY, "parts": "*"}),
    ("cross ?walks?(?: crossings)?|xwalk", {"crosswalk": True}),
    (r"c?cw|(?:counter ?|anti ?)?clockwise|lane \d+", {"parts": "*"}),
    ("(?:sub|grand )?totals?|subtotals?|sum|tot|ttl", {"total": True}),
    ("vph|veh (?:per )?(?:h|hr|hour)|rate", {"hourly": True}),
    (
        "pct|percent(?:age)?|phf|pcus?|pce|rolling|(?:one )?hour(?:ly)?|peak|average|avg"
        "|speed|occupancy|out|exiting",
        {"derived": True},
    ),
    (rf"{_FILLERS}|\d+ (?:min|mins|minutes?)", {}),
)
_PHRASES = [(re.compile(f"(?:{pattern}) "), fields) for pattern, fields in _MEANINGS]
_WORD_BREAKS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])|[\W_]+")
_LONGEST_LABEL = 200  # characters


@lru_cache(maxsize=4096)
def read_label(text: str) -> Label:
    """`EBL`, `sb_truck_r`, `From North` and `Main St (Eastbound)` all have a meaning.

    Of text that has unknown words, such as a street's name, only a stated direction is kept.
    """
    words = _WORD_BREAKS.sub(" ", _folded(text)).casefold().split()
    if words and (short := _SHORTEST.fullmatch(words[0])):
        label = _read([f"{short[1]}b", short[2], *words[1:]])
        if label.whole:  # NL is a northbound left, but St Clair is a street
            return label
    return _read(words)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:_LONGEST_LABEL]).replace("%", " pct ")


def classes_in(text: str) -> frozenset[Kind]:
    """Whatever other words it has, for a cell that is known to name a class."""
    words = _WORD_BREAKS.sub(" ", _folded(text)).casefold().split()
    return _read(words, leniently=True).kinds


def _read(words: list[str], leniently: bool = False) -> Label:
    rest = "".join(f"{part} " for word in words for part in _parts(word))
    label, whole = Label(), True
    directions: list[tuple[bool, int, Label]] = []  # the last that is spelt out holds
    while rest:
        found = [(match, fields) for pattern, fields in _PHRASES if (match := pattern.match(rest))]
        if not found:
            whole, rest = False, rest.partition(" ")[2]
            continue
        match, fields = max(found, key=lambda pair: pair[0].end())
        phrase = _phrase(match, fields)
        if phrase.turn and label.turn and phrase.turn != label.turn:
            whole = False
        if phrase.heading not in ("", UNASSIGNED) or re.search(
            "^from| (leg|arm|approach) ", match[0]
        ):
            directions.append((len(match[0]) > len("neb "), len(directions), phrase))
        label, rest = label.within(phrase), rest[match.end() :]
    if whole or leniently:
        return label
    return replace(max(directions)[2] if directions else Label(), whole=False)


def _parts(word: str) -> list[str]:
    joined = _JOINED.fullmatch(word)
    return [*filter(None, joined.groups())] if joined else [word]


def _phrase(match: re.Match[str], fields: dict[str, Any]) -> Label:
    text, values = match[0].strip(), dict(fields)
    points = iter(match.groups())
    for name in ("leg", "exit", "point"):
        if name in values:
            values[name] = _initials(next(points))
    if values.get("heading") == "*":
        values["heading"] = heading_towards(_initials(re.sub(" ?(bound|bnd|b)$", "", text)))
    if "kinds" in values:
        values["kinds"] = frozenset([values["kinds"]])
    if "parts" in values:
        values["parts"] = frozenset(
            [text.rstrip("s") if values["parts"] == "*" else fields["parts"]]
        )
    return Label(**values)


def _initials(point: str) -> str:
    return re.sub("orth|outh|ast|est| ", "", point).upper()


def heading_towards(point: str) -> str:
    """EB for E. A diagonal keeps its two letters, as in Synchro."""
    return f"{point}B" if len(point) == 1 else point


def opposite_point(point: str) -> str:
    return point.translate(str.maketrans("NSEW", "SNWE"))
