"""Left-hand traffic, as the mirror image of right-hand traffic.

A corridor, its plans and its results always carry the user's own lefts and rights. Whatever knows
the rules of the road is written for right-hand traffic, and is entered through `on_either_side`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from greenband.corridor.movement import Direction, DriveOn, Movement, Turn
from greenband.corridor.plan import Band
from greenband.corridor.signal import Approach
from greenband.corridor.street import Corridor
from greenband.errors import InputError

T = TypeVar("T")
P = ParamSpec("P")

_TURNS = str.maketrans("LR", "RL")
_WORDS = {"left": "right", "right": "left", "Left": "Right", "Right": "Left"}
_COMPASS_WORDS = {"NS": ("north", "south"), "EW": ("east", "west")}
_HANDED = (
    r"(?<![A-Za-z0-9])(?:"
    r"(?P<heading>[NSEW]B|[NS][EW])(?P<turn>[LTRU]2?)?"
    r"|(?P<lane>[LTR]{1,3})"
    r"|(?P<word>[Ll]eft|[Rr]ight|north|south|east|west)(?! out| to | of way|-hand)"
    r"(?P<ending>s|bound|)"
    r")(?![A-Za-z0-9])"
)
_PROSE = ("reason", "problem", "warnings", "details", "parameters")  # fields that name movements
_ORDER = {member: index for index, member in enumerate((*Direction, *Movement))}


class Mirror:
    """Swaps left and right across a street that runs along `axis`. Twice is no change.

    `names` are the user's own, such as "NB ramps", and stay as they are in any text.
    """

    def __init__(self, axis: Direction, names: Iterable[str] = ()) -> None:
        across = "NS" if axis in (Direction.EB, Direction.WB) else "EW"
        self._compass = str.maketrans(across, across[::-1])
        one, other = _COMPASS_WORDS[across]
        self._words = {**_WORDS, one: other, other: one}
        kept = sorted((name for name in names if re.search(_HANDED, name)), key=len, reverse=True)
        whole = [rf"(?<!\w){re.escape(name)}(?!\w)" for name in kept]
        self._pattern = re.compile("|".join([*whole, _HANDED]))

    @classmethod
    def of(cls, corridor: Corridor) -> "Mirror":
        """Across the arterial, so that its two directions keep their names."""
        signals = (text for signal in corridor.all_signals for text in (signal.id, signal.name))
        paths = (each.name for paths in (corridor.routes, corridor.arterials) for each in paths)
        return cls(corridor.outbound, (corridor.name, *signals, *paths))

    def __call__(self, value: T) -> T:
        """Any record or collection, with every movement and direction in it reflected."""
        return cast(T, self._reflect(value, prose=False))

    def text(self, text: str) -> str:
        """The names of movements, directions, lanes and columns, and the words left and right."""

        def swapped(found: re.Match[str]) -> str:
            if found["heading"]:
                turn = (found["turn"] or "").translate(_TURNS)
                return found["heading"].translate(self._compass) + turn
            if found["lane"]:
                return found["lane"].translate(_TURNS)
            word = found["word"]
            return self._words.get(word, word) + found["ending"] if word else found[0]

        return self._pattern.sub(swapped, text)

    def point(self, point: complex) -> complex:
        """On a map whose origin lies on the axis."""
        return point.conjugate() if self(Direction.EB) == Direction.EB else -point.conjugate()

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Raise mistakes found in the mirror image in the user's own words."""
        try:
            yield
        except InputError as error:
            raise InputError(error.place, *map(self.text, (error.problem, error.remedy))) from error

    def _reflect(self, value: Any, prose: bool) -> Any:
        if isinstance(value, Direction | Movement | Turn):
            return type(value)(value.translate(self._compass).translate(_TURNS))
        if isinstance(value, str):
            return self.text(value) if prose and type(value) is str else value
        if isinstance(value, Mapping):
            return self._mapping(value, prose)
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return type(value)(*(self._reflect(item, prose) for item in value))
        if isinstance(value, tuple | list | set | frozenset):
            return type(value)(
                item if isinstance(item, int | float) else self._reflect(item, prose)
                for item in value
            )
        if is_dataclass(value) and not isinstance(value, type):
            return self._record(value)
        return value

    def _mapping(self, mapping: Mapping[Any, Any], prose: bool) -> dict[Any, Any]:
        pairs = [
            (self._reflect(key, prose and key in _ORDER), self._reflect(item, prose))
            for key, item in mapping.items()
        ]
        if all(isinstance(key, Direction | Movement) for key in mapping):
            pairs.sort(key=lambda pair: _ORDER[pair[0]])
        return dict(pairs)

    def _record(self, record: Any) -> Any:
        changes = {
            field.name: self._reflect(getattr(record, field.name), field.name in _PROSE)
            for field in fields(record)
            if field.init
        }
        if isinstance(record, Approach):
            changes["lanes"] = tuple(lane.translate(_TURNS) for lane in record.lanes)
            changes |= {"left_bay_m": record.right_bay_m, "right_bay_m": record.left_bay_m}
        if isinstance(record, Band):
            changes["name"] = self.text(record.name)
        if isinstance(record, Corridor):
            changes["drive_on"] = record.drive_on.other
            changes["mirrored"] = record.drive_on == DriveOn.LEFT
            points = {name: self.point(complex(*at)) for name, at in record.places_m.items()}
            changes["places_m"] = {name: (at.real, at.imag) for name, at in points.items()}
        return replace(record, **changes)


def on_either_side(function: Callable[P, T]) -> Callable[P, T]:
    """Let a function for right-hand traffic, whose first argument is a corridor, take any street.

    Where traffic keeps left, it gets the mirror image of every argument, and its result is
    reflected back.
    """

    @wraps(function)
    def entered(*args: P.args, **kwargs: P.kwargs) -> T:
        corridor = cast(Corridor, args[0] if args else kwargs["corridor"])
        if corridor.drive_on == DriveOn.RIGHT:
            return function(*args, **kwargs)
        mirror = Mirror.of(corridor)
        with mirror.errors():
            return mirror(function(*mirror(args), **mirror(kwargs)))

    return entered


def require_right_hand(corridor: Corridor) -> None:
    """A guard for the rules of the road, which would be silently wrong on the other side."""
    if corridor.drive_on != DriveOn.RIGHT:
        raise ValueError(f"traffic on {corridor.name} keeps left: call this via on_either_side")
