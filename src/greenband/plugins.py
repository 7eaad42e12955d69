"""The names of schemes and controls, and the module behind each. Nothing is imported here."""

import sys
from functools import lru_cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path

SCHEME_GROUP = "greenband.schemes"
CONTROL_GROUP = "greenband.controls"

BUILT_IN_SCHEMES = (
    "isolated",
    "maxband",
    "network-maxband",
    "multiband",
    "partitioned-maxband",
    "partitioned-multiband",
    "maxbandlam",
    "maxbandla",
    "pm-band",
    "multiroute",
    "min-delay",
    "given",
    "sumo-tools",
    "actuated",
    "max-pressure",
    "time-of-day",
    "space-time",
)
_BUILT_IN_CONTROLS = {
    "ring-barrier": "greenband.control.ring_barrier",
    "plan-changes": "greenband.control.plan_changes",
    "space-time": "greenband.day.loop",
    "actuated": "greenband.schemes.actuated",
    "max-pressure": "greenband.schemes.max_pressure",
}


def scheme_modules() -> dict[str, str]:
    """Every scheme's name and module, those of installed packages included."""
    built_in = {name: f"greenband.schemes.{name.replace('-', '_')}" for name in BUILT_IN_SCHEMES}
    return _with_installed(built_in, SCHEME_GROUP)


def control_modules() -> dict[str, str]:
    """Every control's name and module. An installed scheme may be its own control."""
    controls = _with_installed(_BUILT_IN_CONTROLS, CONTROL_GROUP)
    return _with_installed(controls, SCHEME_GROUP)


def _with_installed(built_in: dict[str, str], group: str) -> dict[str, str]:
    stamps = tuple((folder, _changed_ns(Path(folder))) for folder in sys.path)
    added = {point.name: point.module for point in _installed(group, stamps)}
    return built_in | {name: module for name, module in added.items() if name not in built_in}


@lru_cache(maxsize=2)
def _installed(group: str, _stamps: object) -> EntryPoints:
    """This reads every package's record. An installation changes a folder's time of change."""
    return entry_points(group=group)


def _changed_ns(folder: Path) -> int | None:
    try:
        return folder.stat().st_mtime_ns
    except OSError:
        return None
