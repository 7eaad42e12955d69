"""From a scheme as the user names it to one with checked options."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from greenband.errors import InputError
from greenband.inputs.scenario import Scenario
from greenband.schemes.registry import make_plan, parse_options, scheme_modules
from greenband.storage.atomic import content_hash
from greenband.study.resolved import Contender
from greenband.study.spec import SchemeSpec

GIVEN = "given"


def resolve_contender(spec: SchemeSpec, scenario: Scenario, folder: Path, place: str) -> Contender:
    """The spec's options are laid over the scenario's. Paths count from `folder`."""
    scheme, label = spec.scheme, spec.scheme
    own: Mapping[str, Any] = spec.options
    if spec.scheme.lower().endswith(".json"):
        scheme, own = GIVEN, {"plan": spec.scheme, **own}
        label = spec.scheme[: -len(".json")].removesuffix("/plan")
    options = {**scenario.scheme_options.get(scheme, {}), **own}
    file_hashes = {}
    checked = parse_options(scheme, options, place)
    checked.check_against(scenario.corridor)
    parsed = dict(checked)
    for key, value in parsed.items():
        if isinstance(value, Path) and key in options:
            # Jobs run in the output folder, so the path must not depend on where they start.
            options[key] = path = (folder / value.expanduser()).resolve()
            file_hashes[path.name if path.name not in file_hashes else str(path)] = hash_file(path)
    if scheme == GIVEN:
        make_plan(scenario.corridor, scheme, options)  # it only reads: a misfit shows at once
    builds_on = tuple(name for name in scheme_modules() if name in parsed.values())
    saved_options = to_jsonable_python(options)
    return Contender(spec.label or label, scheme, saved_options, file_hashes, builds_on)


def hash_file(path: Path) -> str:
    try:
        return content_hash(path)
    except OSError as error:
        raise InputError(str(path), f"cannot read ({error.strerror})", "Check the path.") from error
