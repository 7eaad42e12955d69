"""The lanes of an approach: as the table spells them, or from the scenario's lane counts."""

import re
from collections.abc import Collection, Iterable
from itertools import pairwise

from greenband.corridor import Direction, Turn
from greenband.inputs.limits import MAX_LANES
from greenband.inputs.tables.table import Row

TURN_ORDER = "LTR"


def default_lanes(turns: Collection[Turn], left: int, through: int, right: int) -> tuple[str, ...]:
    """A turn with no lane of its own shares the nearest one."""
    if Turn.THROUGH not in turns:
        if len(turns) == 1:
            (turn,) = turns
            return (str(turn),) * max(through, left if turn == Turn.LEFT else right)
        if left + through + right == 1:
            return ("LR",)
        return ("L",) * max(left, 1) + ("R",) * max(right, 1)
    middle = ["T"] * through
    if Turn.LEFT in turns and not left:
        middle[0] = "L" + middle[0]
    if Turn.RIGHT in turns and not right:
        middle[-1] += "R"
    return (*"L" * left * (Turn.LEFT in turns), *middle, *"R" * right * (Turn.RIGHT in turns))


def stated_lanes(row: Row, direction: Direction) -> tuple[str, ...] | None:
    key = f"lanes_{direction}"
    if key not in row.texts:
        return None
    words = split_lanes(row.texts[key])
    example = "List each lane's turns from the median to the kerb, such as 'L T TR'."
    if not all(word and len(set(word) & set(TURN_ORDER)) == len(word) for word in words):
        raise row.error(key, f"'{row.texts[key]}' is not a list of lanes", example)
    if len(words) > MAX_LANES:
        raise row.error(key, f"{len(words)} lanes are over the limit of {MAX_LANES}", example)
    lanes = tuple(map(spell_lane, words))
    if problem := crossing_paths(lanes):
        raise row.error(key, problem, example)
    return lanes


def split_lanes(text: str) -> list[str]:
    return re.split(r"[\s,;|/]+", text.upper())


def spell_lane(turns: Iterable[str]) -> str:
    return "".join(sorted(turns, key=TURN_ORDER.index))


def crossing_paths(lanes: Iterable[str]) -> str | None:
    """What is wrong, if a lane turns across its neighbour."""
    for inner, outer in pairwise(lanes):
        if TURN_ORDER.index(inner[-1]) > TURN_ORDER.index(outer[0]):
            return f"the paths from lanes {inner} and {outer} cross"
    return None
