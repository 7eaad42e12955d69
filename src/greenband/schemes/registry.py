"""Find a scheme by name, check its options and run it."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any, Protocol, cast

from pydantic import ValidationError

from greenband.control.conversion import actuated, as_fixed_time
from greenband.corridor import Corridor, Plan, Status
from greenband.corridor.mirror import on_either_side
from greenband.errors import InputError, did_you_mean
from greenband.plugins import BUILT_IN_SCHEMES as BUILT_IN
from greenband.plugins import SCHEME_GROUP as ENTRY_POINT_GROUP
from greenband.plugins import scheme_modules
from greenband.schemes.options import SchemeOptions

__all__ = [
    "BUILT_IN",
    "ENTRY_POINT_GROUP",
    "Scheme",
    "load_scheme",
    "make_plan",
    "parse_options",
    "scheme_modules",
    "split_label",
]

_OWN_CONTROL = ("actuated", "max-pressure", "space-time")
_CONTROLS = ("actuated", "fixed")


class Scheme(Protocol):
    """What a scheme's module provides. It may add `plan_actuated`, to plan for that control."""

    Options: type[SchemeOptions]

    def plan(self, corridor: Corridor, options: Any) -> Plan: ...


def split_label(label: str, place: str = "scheme") -> tuple[str, str]:
    """The scheme of `SCHEME+CONTROL`, and its control, which is empty for a plain name."""
    name, plus, control = label.rpartition("+")
    if not plus or label.lower().endswith(".json") or label in scheme_modules():
        return label, ""
    if control not in _CONTROLS:
        raise InputError(place, f"unknown control '+{control}'", did_you_mean(control, _CONTROLS))
    if name in _OWN_CONTROL:
        problem = f"{name} runs its own lights, so it takes no '+{control}'"
        raise InputError(place, problem, f"Name it {name} alone.")
    return name, control


def load_scheme(name: str, place: str = "scheme") -> Scheme:
    modules, name = scheme_modules(), split_label(name, place)[0]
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


@on_either_side
def make_plan(corridor: Corridor, name: str, values: Mapping[str, Any] | None = None) -> Plan:
    """`name` is a scheme's, and may end in `+actuated` or `+fixed`."""
    scheme, control = load_scheme(name), split_label(name)[1]
    planner = getattr(scheme, f"plan_{control}", scheme.plan)
    plan = planner(corridor, parse_options(name, values or {}))
    if control and plan.status is not Status.INFEASIBLE:
        if plan.actuation or plan.adaptation or plan.control:
            problem = f"its plan runs its own lights, so it takes no '+{control}'"
            raise InputError(f"scheme {name}", problem, "Name the scheme alone.")
        plan = actuated(corridor, plan) if control == "actuated" else as_fixed_time(plan)
    return replace(plan, scheme=name)
