"""From a scheme as the user names it to one with checked options."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from greenband.errors import InputError, did_you_mean
from greenband.inputs.scenario import Scenario
from greenband.inputs.text_file import named_path
from greenband.schemes.registry import (
    load_scheme,
    make_plan,
    parse_options,
    scheme_modules,
    split_label,
)
from greenband.storage.atomic import content_hash
from greenband.study.resolved import Contender
from greenband.study.spec import SchemeSpec, StudySpec

GIVEN = "given"


def resolve_contender(spec: SchemeSpec, scenario: Scenario, folder: Path, place: str) -> Contender:
    """The spec's options are laid over the scenario's. Paths count from `folder`."""
    scheme, control = split_label(spec.scheme, place)
    label, suffix = spec.scheme, f"+{control}" if control else ""
    own: Mapping[str, Any] = spec.options
    if scheme.lower().endswith(".json"):
        label = scheme[: -len(".json")].removesuffix("/plan") + suffix
        scheme, own = GIVEN, {"plan": scheme, **own}
    options = {**scenario.scheme_options.get(scheme, {}), **own}
    file_hashes = {}
    checked = parse_options(scheme, options, place)
    checked.check_against(scenario.corridor)
    parsed = dict(checked)
    for key, value in parsed.items():
        shipped = isinstance(value, Path) and value.is_absolute() and value.is_file()  # a default
        if isinstance(value, Path) and (key in options or shipped):
            # Jobs run in the output folder, so the path must not depend on where they start.
            options[key] = path = named_path(value, folder).resolve()
            file_hashes[path.name if path.name not in file_hashes else str(path)] = hash_file(path)
    named = list(parsed.values())
    if scheme == GIVEN:  # it only reads, so a misfit shows at once
        named.append(make_plan(scenario.corridor, scheme + suffix, options).control_name)
    builds_on = tuple(name for name in scheme_modules() if name in named)
    saved_options = to_jsonable_python(options)
    return Contender(spec.label or label, scheme + suffix, saved_options, file_hashes, builds_on)


def with_shared_options(spec: StudySpec, options: Mapping[str, Any], place: str) -> StudySpec:
    """Each option goes to those of the study's schemes that have it."""
    if not options:
        return spec
    known: set[str] = set()
    schemes = []
    for entry in spec.schemes:
        is_file = split_label(entry.scheme, place)[0].lower().endswith(".json")
        keys = () if is_file else load_scheme(entry.scheme, place).Options.model_fields
        own = {key: value for key, value in options.items() if key in keys}
        schemes.append(entry.model_copy(update={"options": {**entry.options, **own}}))
        known.update(keys)
    for key in options:
        if key not in known:
            remedy = did_you_mean(key, sorted(known)) if known else "Remove it."
            raise InputError(place, f"none of the schemes has an option '{key}'", remedy)
    return spec.model_copy(update={"schemes": tuple(schemes)})


def hash_file(path: Path) -> str:
    try:
        return content_hash(path)
    except OSError as error:
        raise InputError(str(path), f"cannot read ({error.strerror})", "Check the path.") from error
