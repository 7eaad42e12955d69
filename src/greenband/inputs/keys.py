"""Check the keys and values of a YAML or JSON file against a model, and explain what is wrong."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticCustomError

from greenband.errors import InputError, did_you_mean
from greenband.inputs.limits import Range
from greenband.inputs.spellings import match_choice
from greenband.storage.records import FORMAT, format_fault


def fold_key(key: object) -> str:
    """`Cycle S` and `cycle-s` are both `cycle_s`."""
    return re.sub(r"[\s_-]+", "_", str(key).strip()).casefold()


class Section(BaseModel):
    """Keys may be in any letter case, an empty value means the default, and none is unknown."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        folded = {}
        for key, value in values.items():
            name = fold_key(key)
            if name not in cls.model_fields:
                raise mistake(f"unknown key '{key}'", did_you_mean(name, cls.model_fields))
            if name in folded:
                raise mistake(f"the key '{name}' appears twice", "Keep one.")
            if isinstance(value, bool) and cls.model_fields[name].annotation in (int, float):
                raise mistake(f"{name} is {str(value).lower()}", "Give a number.")
            folded[name] = value
        return {name: value for name, value in folded.items() if value is not None}


class Versioned(Section):
    format: int = FORMAT

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, values: Any) -> Any:
        """Checked first, since a later format may well have keys that this one lacks."""
        for key, version in values.items() if isinstance(values, dict) else ():
            if fold_key(key) == "format" and (fault := format_fault(version)):
                raise mistake(*fault)
        return values


def mistake(problem: str, remedy: str) -> PydanticCustomError:
    """For a validator to raise; `validate` adds the place."""
    return PydanticCustomError("mistake", "{problem}", {"problem": problem, "remedy": remedy})


def within(allowed: Range) -> AfterValidator:
    def check(value: float) -> float:
        if value not in allowed:
            raise mistake(f"{value:g} is out of range", f"Give {allowed}.")
        return value

    return AfterValidator(check)


def one_of(choices: Iterable[str]) -> BeforeValidator:
    def choose(value: object) -> str:
        text = value if isinstance(value, str) else ""
        if (choice := match_choice(text, choices)) is None:
            raise mistake(f"'{text}' is not a choice here", did_you_mean(text, choices))
        return choice

    return BeforeValidator(choose)


S = TypeVar("S", bound=Section)


def validate(model: type[S], content: dict[str, Any], path: Path) -> S:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        keys = (
            f"item {part + 1}" if isinstance(part, int) else part
            for part in first["loc"]
            if part != "[key]"
        )
        place = ", ".join((str(path), *keys))
        if first["type"] == "mistake":
            raise InputError(place, first["ctx"]["problem"], first["ctx"]["remedy"]) from error
        if first["type"] == "missing":
            raise InputError(place, "this key is missing", "Add it.") from error
        if first["type"] == "model_type":
            raise InputError(place, "keys are expected here", "Write {key: value}.") from error
        if first["type"] in ("tuple_type", "list_type"):
            raise InputError(place, "a list is expected here", "Write it as [A, B].") from error
        given = first["input"]
        shown = "a list or mapping" if isinstance(given, list | dict) else repr(given)
        remedy = "Correct the value."
        if first["type"].endswith("_parsing") and re.search(r"\d", shown):
            remedy = "Write it with a decimal point, and no unit or thousands separator."
        raise InputError(place, f"{first['msg']}, not {shown}", remedy) from error
