"""The keys of scenario.yaml and their defaults."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from greenband.corridor import Direction, DriveOn
from greenband.errors import did_you_mean
from greenband.inputs import limits
from greenband.inputs.counts.dates import DATE_ORDERS, DateOrder
from greenband.inputs.keys import Section, Versioned, fold_key, mistake, one_of, within
from greenband.inputs.spellings import match_choice
from greenband.plugins import BUILT_IN_SCHEMES, scheme_modules

DEFAULT_SPEED_LIMIT_KMH = 50.0
SLOWEST_BAND_SHARE = 0.85  # of the speed limit


def _as_pair(value: Any) -> Any:
    """One number is a range of no width, and `60-120` is `[60, 120]`."""
    if isinstance(value, str):
        value = re.split(r"\s*(?:-|\u2013|to|, )\s*", value.strip())
    values = value if isinstance(value, list | tuple) else [value]
    if len(values) not in (1, 2):
        remedy = "Write [lowest, highest], with decimal points."
        raise mistake(f"a range has two numbers, not {len(values)}", remedy)
    return (values[0], values[-1])


def _without_sign(per_cent: Any) -> Any:
    return per_cent.strip().removesuffix("%").strip() if isinstance(per_cent, str) else per_cent


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise mistake(f"{pair[0]:g} is above {pair[1]:g}", "Write [lowest, highest].")
    return pair


Heading = Annotated[Direction, one_of(tuple(Direction))]
Speed = Annotated[float, within(limits.SPEED)]
Cycle = Annotated[float, within(limits.CYCLE)]
SpeedRange = Annotated[tuple[Speed, Speed], BeforeValidator(_as_pair), AfterValidator(_rising)]
CycleRange = Annotated[tuple[Cycle, Cycle], BeforeValidator(_as_pair), AfterValidator(_rising)]
Bay = Annotated[float, within(limits.BAY)]
Seconds = Annotated[float, Field(ge=0, le=600)]
TurnOrder = Annotated[Literal["optimize", "lead", "lag"], one_of(("optimize", "lead", "lag"))]
ThroughLanes = Annotated[int, Field(ge=1, le=6)]
TurnLanes = Annotated[int, Field(ge=0, le=3)]


class LaneCounts(Section):
    """Lanes of one approach. A turn with none shares the nearest through lane."""

    through: ThroughLanes = 2
    left: TurnLanes = 1
    right: TurnLanes = 0
    side_through: ThroughLanes | None = None  # by the counts
    side_left: TurnLanes = 1
    side_right: TurnLanes = 0


class StationSettings(Section):
    after: str
    direction: Heading
    distance_m: float
    dwell_s: Seconds | None = None


class TransitSettings(Section):
    speed_kmh: SpeedRange | None = None  # the cars'
    dwell_s: Seconds = 20.0
    min_band_s: Seconds = 8.0
    max_hold_s: Seconds = 0.0
    headway_s: Annotated[float, Field(ge=20, le=7200)] = 180.0
    persons_per_bus: Annotated[float, Field(gt=0, le=500)] = 40.0
    persons_per_car: Annotated[float, Field(gt=0, le=10)] = 1.3
    stations: tuple[StationSettings, ...] = ()


class RouteSettings(Section):
    name: Annotated[str, Field(min_length=1)]
    signals: tuple[str, ...]
    enter: Heading | None = None
    leave: Heading | None = None
    volume_vph: Annotated[float, within(limits.VOLUME)]


class CorridorSettings(Section):
    signals: tuple[str, ...]
    enter: Heading | None = None
    leave: Heading | None = None


def _as_signals(value: Any) -> Any:
    return value if isinstance(value, dict) else {"signals": value}


def _as_option(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


class SumoSettings(Section):
    files: Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
    options: dict[str, Annotated[str, BeforeValidator(_as_option)]] = Field(default_factory=dict)


class Settings(Versioned):
    name: str | None = None
    sumo: SumoSettings | None = None  # the user's own SUMO files, in place of every table
    outbound: Heading | None = None  # by the counts
    drive_on: Annotated[DriveOn, one_of(tuple(DriveOn))] = DriveOn.RIGHT
    cycle_s: CycleRange = (60.0, 150.0)
    speed_kmh: SpeedRange | None = None
    speed_limit_kmh: Speed | None = None
    side_speed_limit_kmh: Speed = 40.0
    lanes: LaneCounts = LaneCounts()
    left_bay_m: Bay = 120.0
    right_bay_m: Bay = 60.0
    saturation_flow_vphpl: Annotated[float, within(limits.SATURATION_FLOW)] = 1800.0
    heavy_pct: Annotated[float, BeforeValidator(_without_sign), within(limits.HEAVY)] = 0.0
    peak_hour_factor: Annotated[float, within(limits.PEAK_HOUR_FACTOR)] = 1.0
    peak_15_min: bool = False  # load each volume over its peak-hour factor
    yellow_s: Annotated[float, within(limits.YELLOW)] = 3.0
    all_red_s: Annotated[float, within(limits.ALL_RED)] = 1.0
    min_green_s: Annotated[float, within(limits.MIN_GREEN)] = 5.0
    band_window: Annotated[Literal["green", "split"], one_of(("green", "split"))] = "green"
    left_turn_order: TurnOrder = "optimize"
    right_turn_order: TurnOrder = "optimize"  # in its place where traffic keeps left
    equal_speeds: bool = False
    max_pace_change_s_per_m: Annotated[float, Field(ge=0, le=1)] | None = None
    schemes: dict[str, dict[str, Any]] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()
    transit: TransitSettings | None = None
    routes: tuple[RouteSettings, ...] = ()
    corridors: dict[str, Annotated[CorridorSettings, BeforeValidator(_as_signals)]] = Field(
        default_factory=dict
    )
    counts: str | None = None  # a file of interval counts: the day to simulate
    history: str | None = None  # the same for earlier days
    date_order: Annotated[DateOrder, one_of(DATE_ORDERS)] | None = None

    @property
    def arterial_limit_kmh(self) -> float:
        fastest_band = self.speed_kmh[1] if self.speed_kmh else None
        return self.speed_limit_kmh or fastest_band or DEFAULT_SPEED_LIMIT_KMH

    @property
    def band_speed_kmh(self) -> tuple[float, float]:
        limit = self.arterial_limit_kmh
        return self.speed_kmh or (SLOWEST_BAND_SHARE * limit, limit)

    @model_validator(mode="after")
    def _own_turn_order(self) -> Self:
        if f"{self.drive_on}_turn_order" in self.model_fields_set:
            problem = f"where traffic keeps {self.drive_on}, {self.drive_on} turns have no order"
            raise mistake(problem, f"Write {self.drive_on.other}_turn_order, or change drive_on.")
        return self

    @field_validator("notes", mode="before")
    @classmethod
    def _listed(cls, notes: Any) -> Any:
        return [notes] if isinstance(notes, str) else notes

    @field_validator("schemes", mode="before")
    @classmethod
    def _known_schemes(cls, schemes: Any) -> Any:
        if isinstance(schemes, list) and all(isinstance(name, str) for name in schemes):
            schemes = dict.fromkeys(schemes)
        if not isinstance(schemes, dict):
            return schemes
        named = {_scheme_name(str(name)): options or {} for name, options in schemes.items()}
        if len(named) < len(schemes):
            raise mistake("a scheme appears twice", "Keep one.")
        return {
            name: {fold_key(key): value for key, value in options.items()}
            if isinstance(options, dict)
            else options
            for name, options in named.items()
        }


def _scheme_name(text: str) -> str:
    # Looking through installed packages is slow, so the built-in names come first.
    name = match_choice(text, BUILT_IN_SCHEMES) or match_choice(text, scheme_modules())
    if name is None and "+" in text:
        remedy = f"Put them under {text.rpartition('+')[0]}, where they hold with any suffix."
        raise mistake(f"'{text}' has no options of its own", remedy)
    if name is None:
        raise mistake(f"unknown scheme '{text}'", did_you_mean(text, scheme_modules()))
    return name
