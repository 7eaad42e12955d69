"""Which signal each counted junction is, by the user's word, its id or its streets' names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from greenband.corridor import DriveOn, Movement
from greenband.errors import InputError, did_you_mean
from greenband.inputs.counts.labels import U_TURN
from greenband.inputs.counts.notes import Notes, short_place, some
from greenband.inputs.counts.tallies import Junction
from greenband.inputs.counts.titles import JOINS_STREETS
from greenband.inputs.spellings import squash

_KINDS_OF_ROAD = {
    "street": "st", "road": "rd", "avenue": "ave", "av": "ave", "drive": "dr", "boulevard": "blvd",
    "lane": "ln", "highway": "hwy", "parkway": "pkwy", "place": "pl", "court": "ct", "way": "wy",
}  # fmt: skip
_SHORT = {
    **_KINDS_OF_ROAD,
    **{point: point[0] for point in ("north", "south", "east", "west")},
    **{f"{point}bound": f"{point[0]}b" for point in ("north", "south", "east", "west")},
    **{"first": "1st", "second": "2nd", "third": "3rd", "ramps": "ramp", "saint": "st"},
}
_NUMBERED = re.compile(r"(?:int(?:ersection)?|signal|node|site|junction|tmc)?(?:id|no)?0*(.+)")
_CONTAINED, _SAME_STREET, _SAME_NAME, _BY_ID, _BY_USER = range(5)


@dataclass(frozen=True)
class Site:
    """What is known of a signal before its counts are read."""

    id: str
    name: str
    lanes: Mapping[Movement, int]  # the most that each movement may have
    busy: frozenset[Movement] = frozenset()  # cannot be empty all day
    optional: frozenset[Movement] = frozenset()  # exist only if traffic is counted on them
    drive_on: DriveOn = DriveOn.RIGHT

    def movement_of(self, key: str) -> str:
        """U-turns join the turn across traffic."""
        return key[:-1] + self.drive_on.across if key.endswith(U_TURN) else key


class Match(NamedTuple):
    signal: str
    strength: tuple[int, ...]  # the kind of evidence, then the whole streets and words that agree
    how: str


def match_junctions(
    junctions: Sequence[Junction],
    sites: Sequence[Site],
    street: str,
    stated: Mapping[str, str],
    notes: Notes,
) -> dict[Junction, Match]:
    """Raises InputError to ask for a junction that may be any of several signals."""
    _check_stated(junctions, sites, stated)
    matcher = _Matcher(sites, street)
    matches, unmatched = {}, []
    for junction in junctions:
        said = _stated_for(junction, stated)
        match = matcher.match(junction, notes) if said is None else None
        if said:
            match = Match(said, (_BY_USER, 0), "as --match says")
        if match:
            matches[junction] = match
        elif said is None:
            unmatched.append(junction)
    for junction in _outdone(matches):
        del matches[junction]
        unmatched.append(junction)
    counted = {match.signal for match in matches.values()}
    free = [site.id for site in sites if site.id not in counted]
    for junction in unmatched:
        if not matches or (free and not junction.in_rows):
            raise _unknown(junction, unmatched, free, street)
    for place in dict.fromkeys(junction.place for junction in unmatched):
        titles = some(dict.fromkeys(j.title for j in unmatched if j.place == place))
        remedy = f" If one is {some(free)}, give --match NAME=SIGNAL." if free else ""
        notes.warn(place, f"the street has no signal {titles}; those rows are left out.{remedy}")
    return matches


def _unknown(
    junction: Junction, unmatched: Sequence[Junction], free: Sequence[str], street: str
) -> InputError:
    problem = f"no signal of {street} is known by the name '{junction.title}'"
    if junction.in_rows:
        problem = f"its signals ({some(j.title for j in unmatched)}) are not those of {street}"
    remedy = (
        f'Say which it is, as in --match "{junction.title}={free[0]}", or leave it out with '
        f'--match "{junction.title}=". These have no counts yet: {some(free)}.'
    )
    return InputError(junction.place, problem, remedy)


def _known_as(junction: Junction) -> list[str]:
    """The narrowest name first."""
    sheet = junction.place.partition(", sheet '")[2].removesuffix("'")
    own = [*junction.ids, *junction.names] if junction.in_rows else [*junction.names, *junction.ids]
    return [*own, *filter(None, [sheet]), junction.file, junction.file.rpartition(".")[0]]


def _stated_for(junction: Junction, stated: Mapping[str, str]) -> str | None:
    by_name = {squash(name): signal for name, signal in stated.items()}
    return next((by_name[key] for key in map(squash, _known_as(junction)) if key in by_name), None)


def _check_stated(
    junctions: Sequence[Junction], sites: Sequence[Site], stated: Mapping[str, str]
) -> None:
    names = dict.fromkeys(name for junction in junctions for name in _known_as(junction))
    ids = [site.id for site in sites]
    for name, signal in stated.items():
        if squash(name) not in map(squash, names):
            problem = f"no junction, sheet or file is called '{name}'"
            raise InputError("--match", problem, did_you_mean(name, list(names)[:200]))
        if signal and signal not in ids:
            raise InputError("--match", f"there is no signal '{signal}'", did_you_mean(signal, ids))


def _outdone(matches: Mapping[Junction, Match]) -> list[Junction]:
    """Of a table's junctions on one cross street, only the closest in name is the signal."""
    rivals: dict[tuple[str, str], list[Junction]] = defaultdict(list)
    for junction, match in matches.items():
        if junction.in_rows:
            rivals[junction.place, match.signal].append(junction)
    losers = []
    for (place, signal), group in rivals.items():
        best = max(matches[junction].strength for junction in group)
        leaders = [junction for junction in group if matches[junction].strength == best]
        distinct = {frozenset(_words(" ".join(j.names or j.ids))) for j in leaders}
        if len(distinct) > 1 and best[0] < _BY_ID:
            problem = f"{some(repr(j.title) for j in leaders)} may each be signal {signal}"
            raise InputError(
                place, problem, f'Say which, as in --match "{leaders[0].title}={signal}".'
            )
        losers += [junction for junction in group if junction not in leaders]
    return losers


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    plain = "".join(char for char in text if not unicodedata.combining(char)).casefold()
    return [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", plain.replace("'", ""))]


def _in_full(text: str) -> set[frozenset[str]]:
    return {frozenset(_words(part)) for part in JOINS_STREETS.split(text)} - {frozenset()}


def _streets(text: str) -> list[frozenset[str]]:
    """Each street in a junction's name, without Street, Road and their kin."""
    roads = {*_KINDS_OF_ROAD.values(), "am", "pm", "tmc", "count", "counts"}
    return [street - roads or street for street in _in_full(text)]


class _Matcher:
    def __init__(self, sites: Sequence[Site], street: str) -> None:
        self._sites = sites
        self._street = set(_words(street))
        named = {site.id: _streets(site.name) for site in sites}
        shared = {s for s in named[sites[0].id] if all(s in own for own in named.values())}
        main = set(_streets(street)) | shared

        def cross(streets: list[frozenset[str]]) -> list[frozenset[str]]:
            return [each for each in streets if each not in main] or streets

        self._cross = {
            site.id: cross(named[site.id]) + ([] if site.id.isdigit() else cross(_streets(site.id)))
            for site in sites
        }
        self._words = {site.id: set(_words(f"{site.name} {site.id}")) for site in sites}

    def match(self, junction: Junction, notes: Notes) -> Match | None:
        """A vendor's site code is its own, so in a title it counts only after the names."""
        by_id = [found for text in junction.ids if (found := self._by_id(text))]
        by_name = [found for text in junction.names if (found := self._by_name(text))]
        if junction.in_rows:
            by_name += [found for text in junction.ids if (found := self._by_name(text))]
        numbered = [found for text in junction.names if (found := self._by_id(text))]
        evidence = (
            [*by_id, *by_name, *numbered] if junction.in_rows else [*by_name, *by_id, *numbered]
        )
        if not evidence:
            return None
        possible = evidence[0]
        for later in evidence[1:]:
            agreed = [m for m in possible if m.signal in {other.signal for other in later}]
            if not agreed and len(possible) == len(later) == 1 and later in by_name:
                taken, other = (f"{m.signal} {m.how}" for m in (possible[0], later[0]))
                notes.warn(junction.place, f"it is taken as signal {taken}, but would be {other}.")
            possible = agreed or possible
        if len(possible) > 1:
            problem = f"'{junction.title}' may be signal {' or '.join(m.signal for m in possible)}"
            remedy = f'Say which, as in --match "{junction.title}={possible[0].signal}".'
            raise InputError(junction.place, problem, remedy)
        return possible[0]

    def _by_id(self, text: str) -> list[Match]:
        ids = [site.id for site in self._sites]
        plain = _NUMBERED.fullmatch(squash(re.sub(r"(?<=\d)\.0$", "", text)))
        found = [text] if text in ids else [i for i in ids if squash(i) == squash(text) != ""]
        found = found or [i for i in ids if plain and squash(i).lstrip("0") == plain[1]]
        return [Match(i, (_BY_ID, 0), f"by the id '{text}'") for i in found]

    def _by_name(self, text: str) -> list[Match]:
        words, streets = set(_words(text)), _streets(text)
        found = []
        for site in self._sites:
            cross = self._cross[site.id]
            if not text.isdigit() and squash(text) in {squash(site.name), squash(site.id)} - {""}:
                kind = _SAME_NAME
            elif any(street in streets for street in cross):
                kind = _SAME_STREET
            elif any(street <= words and max(map(len, street)) > 1 for street in cross):
                kind = _CONTAINED
            else:
                continue
            agreeing = len(words & (self._words[site.id] | self._street))
            found.append(
                Match(
                    site.id,
                    (kind, len(_in_full(text) & _in_full(site.name)), agreeing),
                    f"by the name '{text}'",
                )
            )
        best = max((match.strength for match in found), default=None)
        return [match for match in found if match.strength == best]


def describe(junction: Junction, match: Match) -> str:
    return f"{short_place(junction.place)}, {match.how}"
