"""What a study file may say, and the limits on it."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, field_validator

from greenband.errors import InputError
from greenband.inputs.keys import Section, mistake, validate
from greenband.metrics.selection import FIRST_SEEDS, AutoSeeds

MAX_RUNS = 50_000
MAX_SEEDS = 1000
MAX_DEMAND = 10
MAX_WINDOW_S = 7 * 24 * 3600
DEFAULT_SCHEMES = ("isolated", "maxbandlam", "partitioned-multiband", "pm-band", "min-delay")

Place = Callable[[str], str]  # from a key to where the user wrote it


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise mistake(f"{str(value).lower()} is not a number", "Write a number.")
    return value


def _warmup(value: object) -> int | Literal["auto"]:
    text = str(value).strip().lower()
    if text == "auto":
        return "auto"
    seconds = re.fullmatch(r"([0-9]{1,9})(\.0*)?", text)
    if not seconds or int(seconds[1]) > MAX_WINDOW_S:
        raise mistake(f"{value} is not a warm-up", f"Give 0 to {MAX_WINDOW_S} s, or auto.")
    return int(seconds[1])


Number = BeforeValidator(_not_a_switch)
Name = Annotated[str, Field(min_length=1)]
Multiplier = Annotated[float, Number, Field(gt=0, le=MAX_DEMAND)]
Ratio = Annotated[float, Number, Field(ge=0.01, le=100)]
Seed = Annotated[int, Number, Field(ge=0, lt=2**31)]


class SchemeSpec(Section):
    scheme: Name  # a scheme's name, or the path of a plan.json
    label: Name | None = None
    options: dict[str, Any] = Field(default_factory=dict)


class StudySpec(Section):
    title: Name | None = None
    description: str = ""
    paper: Name | None = None
    scenarios: tuple[Name, ...]
    schemes: tuple[SchemeSpec, ...] = tuple(SchemeSpec(scheme=name) for name in DEFAULT_SCHEMES)
    baseline: Name | None = None
    demand: tuple[Multiplier, ...] = (1.0,)
    direction_ratio: tuple[Ratio, ...] = ()
    peak_15_min: bool = False
    plans: Literal["retime", "hold"] = "retime"
    seeds: tuple[Seed, ...] = Field(default=(1, 2, 3), max_length=MAX_SEEDS)
    warmup_s: Annotated[int | Literal["auto"], PlainValidator(_warmup)] = 600
    duration_s: Annotated[int, Number, Field(ge=1, le=MAX_WINDOW_S)] = 1800
    drivers: Literal["own-speed", "plan-speed"] = "own-speed"
    plan_limit_s: Annotated[int, Number, Field(ge=1, le=MAX_WINDOW_S)] | None = None
    tolerance: Annotated[float, Number, Field(ge=0, le=0.5)] = AutoSeeds.tolerance
    max_seeds: Annotated[int, Number, Field(ge=FIRST_SEEDS, le=MAX_SEEDS)] = AutoSeeds.max_seeds

    @property
    def auto_seeds(self) -> AutoSeeds | None:
        return None if self.seeds else AutoSeeds(self.tolerance, self.max_seeds)

    @field_validator("scenarios", "demand", "direction_ratio", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return _listed(value)

    @field_validator("schemes", mode="before")
    @classmethod
    def _names_stand_for_schemes(cls, value: object) -> object:
        return [{"scheme": item} if isinstance(item, str) else item for item in _listed(value)]

    @field_validator("seeds", mode="before")
    @classmethod
    def _count_stands_for_seeds(cls, value: object) -> object:
        if isinstance(value, str) and value.strip().casefold() == "auto":
            return ()  # none is known yet
        if _is_many(_not_a_switch(value)):
            return _listed(value)
        count = re.fullmatch(r"\s*([0-9]{1,9})(\.0*)?\s*", str(value))
        if not count or not 1 <= int(count[1]) <= MAX_SEEDS:
            remedy = f"Give 1 to {MAX_SEEDS}, auto or, in a study file, a list such as [4, 7]."
            raise mistake(f"{value} is not a number of seeds", remedy)
        return range(1, int(count[1]) + 1)

    @field_validator("demand", "direction_ratio", "seeds")
    @classmethod
    def _each_once(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if (twice := repeated(values)) is not None:
            raise mistake(f"{twice} stands twice", "Remove one.")
        return values


def _is_many(value: object) -> bool:
    is_array_scalar = getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not (isinstance(value, str | Mapping) or is_array_scalar)


def _listed(value: Any) -> list[Any]:
    items = list(islice(value, MAX_RUNS + 1)) if _is_many(value) else [value]
    if not items:
        raise mistake("the list is empty", "Name at least one.")
    return items


def repeated(values: Iterable[Hashable]) -> Hashable | None:
    """The first value that stands twice."""
    return next((value for value, count in Counter(values).items() if count > 1), None)


def check_run_count(runs: int, place: str) -> None:
    if runs > MAX_RUNS:
        problem = f"{runs:,} runs are more than the limit of {MAX_RUNS:,}"
        raise InputError(place, problem, "Use fewer seeds, or split the study.")


def spec_of(place: Place, **values: Any) -> StudySpec:
    """From the arguments of a command or a function, where None leaves the default."""
    try:
        return validate(StudySpec, values, Path("arguments"))
    except InputError as error:
        _, *keys = error.place.split(", ")
        where = place(keys[0]) if keys else error.place
        raise InputError(where, error.problem, error.remedy) from error
