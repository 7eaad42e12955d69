"""The names of schemes and controls, and the module behind each. Nothing is imported here."""

from importlib.metadata import entry_points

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
    added = {point.name: point.module for point in entry_points(group=group)}
    return built_in | {name: module for name, module in added.items() if name not in built_in}
