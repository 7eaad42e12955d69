"""The ways people write directions, turns and choices."""

import re
import unicodedata
from collections.abc import Iterable

from greenband.corridor import Direction, Movement, Turn

DIRECTIONS = {
    spelling: direction
    for direction, word in zip(Direction, ("east", "west", "north", "south"), strict=True)
    for spelling in (f"{word}bound", direction.lower())
}
LEGS = {  # with the direction of the traffic that arrives on each
    "north": Direction.SB,
    "east": Direction.WB,
    "south": Direction.NB,
    "west": Direction.EB,
}
TURNS = {
    **dict.fromkeys(("leftturn", "left", "lt", "l"), Turn.LEFT),
    **dict.fromkeys(("through", "straight", "thru", "thr", "th", "t"), Turn.THROUGH),
    **dict.fromkeys(("rightturn", "right", "rt", "r"), Turn.RIGHT),
}
MOVEMENTS = {
    heading + word: Movement(direction + turn)
    for heading, direction in DIRECTIONS.items()
    for word, turn in TURNS.items()
}

YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}


def squash(text: str) -> str:
    """Letters and digits only, in lower case: `EB Left` and `eb_left` are both `ebleft`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def match_choice(text: str, choices: Iterable[str]) -> str | None:
    wanted = squash(text)
    wanted = DIRECTIONS.get(wanted, MOVEMENTS.get(wanted, wanted)).lower()
    return next((choice for choice in choices if squash(choice) == wanted), None)
