"""Find a scheme by name, check its options and run it."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any, Protocol, cast

from pydantic import ValidationError

from greenband.corridor import Corridor, Plan
from greenband.errors import InputError, did_you_mean
from greenband.schemes.options import SchemeOptions

ENTRY_POINT_GROUP = "greenband.schemes"

BUILT_IN = (
    "isolated",
    "maxband",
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
    "time-of-day",
    "space-time",
)


class Scheme(Protocol):
    """What a scheme's module provides."""

    Options: type[SchemeOptions]

    def plan(self, corridor: Corridor, options: Any) -> Plan: ...


def scheme_modules() -> dict[str, str]:
    """Every scheme's name and module, those of installed packages included."""
    built_in = {name: f"greenband.schemes.{name.replace('-', '_')}" for name in BUILT_IN}
    added = {point.name: point.module for point in entry_points(group=ENTRY_POINT_GROUP)}
    return built_in | {name: module for name, module in added.items() if name not in built_in}


def load_scheme(name: str, place: str = "scheme") -> Scheme:
    modules = scheme_modules()
    if name not in modules:
        raise InputError(place, f"unknown scheme '{name}'", did_you_mean(name, modules))
    return cast(Scheme, import_module(modules[name]))


def parse_options(name: str, values: Mapping[str, Any], place: str = "options") -> SchemeOptions:
    """`place` says where the values came from, for the error message."""
    model = load_scheme(name, place).Options
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        first = error.errors()[0]
        key = str(first["loc"][0]) if first["loc"] else ""
        if first["type"] == "extra_forbidden":
            known = model.model_fields
            remedy = did_you_mean(key, known) if known else "Remove it: there are no options."
            raise InputError(place, f"{name} has no option '{key}'", remedy) from error
        problem = f"{first['msg']}, not {first['input']!r}"
        raise InputError(f"{place}, {name} option {key}", problem, "Correct the value.") from error


def make_plan(corridor: Corridor, name: str, values: Mapping[str, Any] | None = None) -> Plan:
    plan = load_scheme(name).plan(corridor, parse_options(name, values or {}))
    return replace(plan, scheme=name)
