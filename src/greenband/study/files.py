"""Find and read a study file."""

import json
from dataclasses import replace
from pathlib import Path

from greenband.errors import InputError, did_you_mean
from greenband.inputs.keys import validate
from greenband.inputs.text_file import named_path
from greenband.inputs.yaml_file import read_yaml_with_notes
from greenband.locations import bundled_root
from greenband.storage.records import format_fault, read_record
from greenband.study.link import KIND, LinkStudy, resolve_link_study
from greenband.study.resolve import resolve_study
from greenband.study.resolved import Study
from greenband.study.spec import StudySpec

DEFAULT_STUDY = "quickstart"
AnyStudy = Study | LinkStudy


def bundled_studies() -> dict[str, Path]:
    folder = bundled_root() / "workflow" / "studies"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_study(name_or_path: str | Path) -> Path:
    path, bundled = named_path(name_or_path), bundled_studies()
    if path.is_file():
        return path
    if str(name_or_path) in bundled:
        return bundled[str(name_or_path)]
    remedy = f"{did_you_mean(path.stem, bundled)} A study of your own is a YAML file."
    raise InputError(str(name_or_path), "no such study", remedy)


def load_study(path: Path, command: str) -> AnyStudy:
    """`command` is recorded as what made the results."""
    values, notes = read_yaml_with_notes(path)
    if fault := format_fault(values.pop("format", None)):
        raise InputError(str(path), *fault)
    if (kind := values.pop("kind", None)) == KIND:
        return resolve_link_study(values, path)
    if kind is not None:
        remedy = f"Write '{KIND}', or remove the key to compare schemes."
        raise InputError(f"{path}, kind", f"unknown kind '{kind}'", remedy)
    spec = validate(StudySpec, values, path)
    study = resolve_study(spec, lambda key: f"{path}, {key}", command, study_file=path)
    streets = (replace(street, notes=(*street.notes, *notes)) for street in study.streets)
    return replace(study, streets=tuple(streets))


def read_saved_study(path: Path) -> AnyStudy:
    if json.loads(path.read_bytes()).get("kind") == KIND:
        return read_record(path, LinkStudy)
    return read_record(path, Study)
