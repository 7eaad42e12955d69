"""Dataclasses as versioned JSON files."""

import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from greenband.errors import InputError, did_you_mean
from greenband.storage.atomic import write_text
from greenband.storage.json_text import parse_object

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

FORMAT = 1
T = TypeVar("T")
adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def to_json(record: object) -> str:
    content = adapter(type(record)).dump_python(record, mode="json")
    return json.dumps(_tidy({"format": FORMAT, **content}), ensure_ascii=False, indent=1) + "\n"


def write_record(path: Path, record: object) -> None:
    write_text(path, to_json(record))


def read_record(path: "Traversable", kind: type[T]) -> T:
    """Read what `write_record` wrote, or a person wrote in its image."""
    try:
        content = parse_object(path.read_bytes(), Path(str(path)))
    except OSError as error:
        raise InputError(str(path), f"cannot read ({error.strerror})", "Check the path.") from error
    if fault := format_fault(content.pop("format", None)):
        raise InputError(str(path), *fault)
    known = [field.name for field in fields(kind)] if is_dataclass(kind) else list(content)
    for key in content:
        if key not in known:
            raise InputError(str(path), f"unknown key '{key}'", did_you_mean(key, known))
    try:
        return cast(T, adapter(kind).validate_python(content))
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part) for part in first["loc"])
        raise InputError(f"{path}, key {key}", first["msg"], "Correct the value.") from error


def format_fault(version: object) -> tuple[str, str] | None:
    """The problem and the remedy, unless this version reads files that state this format."""
    written = str(version).strip().removesuffix(".0")
    if version is None or written == str(FORMAT):
        return None
    if written.isdecimal() and written.strip("0"):
        return f"format {written} is not one this version reads ({FORMAT})", "Upgrade greenband."
    return f"{version!r} is not a format's number", f"Give format the value {FORMAT}."


def _tidy(value: Any) -> Any:
    """Whole numbers lose their ".0", so that whole seconds read as such."""
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
