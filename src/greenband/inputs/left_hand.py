"""The table and settings of a street where traffic keeps left, as their right-hand mirror image."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from greenband.corridor import Direction, DriveOn
from greenband.corridor.mirror import Mirror
from greenband.inputs.keys import Section
from greenband.inputs.lanes import crossing_paths, spell_lane, split_lanes
from greenband.inputs.settings import Settings
from greenband.inputs.signal_columns import COLUMN_KEYS
from greenband.inputs.spellings import match_choice
from greenband.inputs.tables.table import Row, Table

Keys = TypeVar("Keys", bound=Section)

_HEADINGS = ("branch_direction", "enter", "leave")


def mirrored_inputs(
    table: Table, settings: Settings, outbound: Direction
) -> tuple[Table, Settings]:
    """Each column keeps its title, so that an error names the cell that the user typed."""
    mirror = Mirror(outbound)
    keys = {key: mirror.text(key) for key in COLUMN_KEYS}
    rows = tuple(_row(row, keys, mirror) for row in table.rows)
    changes = {"drive_on": DriveOn.RIGHT, "lanes": _swapped(settings.lanes, mirror)}
    return replace(table, rows=rows), _swapped(settings, mirror).model_copy(update=changes)


def mirror_of(table: Table, outbound: Direction) -> Mirror:
    names = (row.texts.get(key, "") for row in table.rows for key in ("signal", "name"))
    return Mirror(outbound, names)


def _swapped(section: Keys, mirror: Mirror) -> Keys:
    """What was not stated takes the default of its mirror image: the long bay is the right one."""
    return section.model_construct(
        **{mirror.text(key): getattr(section, key) for key in section.model_fields_set}
    )


def _row(row: Row, keys: Mapping[str, str], mirror: Mirror) -> Row:
    return replace(
        row,
        titles={image: row.titles.get(key, key) for key, image in keys.items() if image != key}
        | {keys.get(key, key): title for key, title in row.titles.items()},
        texts={keys.get(key, key): _text(key, text, mirror) for key, text in row.texts.items()},
        numbers={keys.get(key, key): number for key, number in row.numbers.items()},
    )


def _text(key: str, text: str, mirror: Mirror) -> str:
    if key in _HEADINGS and (heading := match_choice(text, Direction)):
        return mirror.text(heading)
    words = split_lanes(text)
    if key.startswith("lanes_") and all(re.fullmatch("[LTR]{1,3}", word) for word in words):
        lanes = [spell_lane(mirror.text(word)) for word in words]
        # They may also be listed as the driver sees them, from the kerb on the left.
        from_kerb = crossing_paths(lanes) and not crossing_paths(reversed(lanes))
        return " ".join(reversed(lanes) if from_kerb else lanes)
    return text
