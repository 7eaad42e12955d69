"""Read a plan.json or a periods.json that greenband, another program or a person wrote."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, field_validator

from greenband.corridor import (
    Actuation,
    Adaptation,
    Band,
    Control,
    ControllerTiming,
    Green,
    Movement,
    Period,
    Plan,
    ProgramTiming,
    Rules,
    SignalTiming,
    Status,
    time_of_day,
)
from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.keys import Section, Versioned, mistake, one_of, validate, within
from greenband.inputs.text_file import read_text
from greenband.storage.json_text import parse_object


def _seconds(time: object) -> int:
    if not (found := re.fullmatch(r"(\d{1,2}):([0-5]\d)", str(time).strip())):
        raise mistake(f"'{time}' is not a time of day", "Write it as 06:15.")
    return 3600 * int(found[1]) + 60 * int(found[2])


_TimeOfDay = Annotated[int, BeforeValidator(_seconds)]
_Clock = Annotated[float, within(limits.CLOCK)]
_Clearance = Annotated[float, within(limits.CLEARANCE)]


class _Green(Section):
    start_s: _Clock
    green_s: Annotated[float, within(limits.GREEN)]
    yellow_s: _Clearance
    all_red_s: _Clearance
    protected: bool = True


_Greens = Annotated[tuple[_Green, ...], Field(max_length=limits.MAX_GREENS)]


class _Signal(Section):
    id: str
    cycle_s: Annotated[float, Field(ge=1, le=limits.CYCLE.high)]
    offset_s: _Clock
    greens: dict[Annotated[Movement, one_of(tuple(Movement))], _Greens]

    def timing(self) -> SignalTiming:
        greens = {
            movement: tuple(Green(**dict(green)) for green in self.greens[movement])
            for movement in Movement
            if movement in self.greens
        }
        return SignalTiming(self.id, self.cycle_s, self.offset_s, greens)


class _Actuation(Section):
    max_gap_s: Annotated[float, Field(gt=0, le=60)]
    detector_gap_s: Annotated[float, Field(ge=0, le=60)]
    fixed_signals: tuple[str, ...] = ()


class _Rules(Section):
    divide_space: bool
    threshold: Annotated[float, Field(ge=0)]
    must_threshold: Annotated[float, Field(ge=0)]
    periods: Annotated[int, Field(ge=1)] | None = None
    min_period_s: Annotated[int, Field(ge=1)]
    cycle_room: Annotated[float, Field(ge=0)] | None = None


class _Adaptation(Section):
    rules: _Rules
    divide_time: bool
    window_cycles: Annotated[int, Field(ge=1, le=100)]
    min_change: Annotated[float, Field(ge=0)]
    min_gain: Annotated[float, Field(ge=0, lt=1)]
    ties: Literal["predicted", "simple"]

    def adaptation(self) -> Adaptation:
        values: dict[str, Any] = dict(self) | {"rules": Rules(**dict(self.rules))}
        return Adaptation(**values)


class _Plan(Versioned):
    """Only `signals` is required. What says how the plan was found is accepted and unused."""

    status: str = ""
    signals: tuple[_Signal, ...]
    zones: tuple[tuple[str, ...], ...] = ()
    actuation: _Actuation | None = None
    schedule: tuple["_Period", ...] = ()
    adaptation: _Adaptation | None = None
    control: Control | None = None
    controllers: tuple[ControllerTiming, ...] = ()
    programs: tuple[ProgramTiming, ...] = ()
    bands: Any = ()
    scheme: Any = None
    objective: Any = None
    gap: Any = None
    solve_s: Any = None
    reason: Any = None
    details: Any = None

    @field_validator("status")
    @classmethod
    def _has_timings(cls, status: str) -> str:
        if status == Status.INFEASIBLE:
            raise mistake("the plan is infeasible, so it has no timings", "Give another plan.")
        return status

    @field_validator("schedule")
    @classmethod
    def _end_to_end(cls, schedule: tuple["_Period", ...]) -> tuple["_Period", ...]:
        end_s = 0
        for period in schedule:
            if period.start_s != end_s or period.end_s <= end_s:
                problem = f"a period runs from {period.start_s} s to {period.end_s} s"
                raise mistake(problem, f"It should start at {end_s} s, and end later.")
            if (own := period.plan).schedule or own.adaptation or own.actuation or own.control:
                raise mistake("a period's plan is not fixed-time", "Give it timings alone.")
            end_s = period.end_s
        return schedule


class _Period(Section):
    start_s: int
    end_s: int
    plan: _Plan


class _DayPeriod(Section):
    start: _TimeOfDay
    end: _TimeOfDay
    zones: Any = ()  # the plan has them too
    plan: Any


class _Schedule(Versioned):
    notes: Any = ()
    periods: tuple[_DayPeriod, ...] = Field(min_length=1)


def read_plan(path: Path, starts_at_s: int | None = None) -> Plan:
    """A plan.json, or a periods.json whose first period begins at `starts_at_s`, if given."""
    content = parse_object(read_text(path, limits.MAX_TABLE_BYTES).content, path)
    if "periods" in content:
        content = _as_one_plan(validate(_Schedule, content, path), path, starts_at_s)
    return _plan(validate(_Plan, content, path))


def _as_one_plan(schedule: _Schedule, path: Path, starts_at_s: int | None) -> dict[str, Any]:
    first = schedule.periods[0]
    if starts_at_s not in (None, first.start):
        problem = (
            f"the schedule begins at {time_of_day(first.start)}, "
            f"and the scenario's counts at {time_of_day(starts_at_s or 0)}"
        )
        raise InputError(str(path), problem, "Make it from counts over the same hours.")
    if not isinstance(first.plan, dict):
        raise InputError(f"{path}, periods", "a period's plan is not an object", "Give it one.")
    # Through hours that were not counted, a plan runs on until the next begins.
    following = [*(p.start for p in schedule.periods[1:]), 0]
    periods = [
        {"start_s": p.start - first.start, "end_s": max(p.end, until) - first.start, "plan": p.plan}
        for p, until in zip(schedule.periods, following, strict=True)
    ]
    return first.plan if len(periods) == 1 else first.plan | {"bands": (), "schedule": periods}


def _is_plausible(band: Band) -> bool:
    times_s = (
        time_s
        for k in band.links
        for time_s in (k.start_s, k.width_s, k.travel_s, k.advance_s, k.dwell_s, k.hold_s)
    )
    moves = all(link.running_s > 0 for link in band.links)
    return band.cycle_s >= 1 and moves and all(abs(t) < 1e7 for t in (band.cycle_s, *times_s))


def _plan(stated: _Plan) -> Plan:
    """Bands in another program's layout are dropped: they follow from the timings."""
    try:
        bands = TypeAdapter(tuple[Band, ...]).validate_python(stated.bands)
    except ValidationError:
        bands = ()
    if not all(map(_is_plausible, bands)):
        bands = ()
    return Plan(
        "given",
        Status.HEURISTIC,
        zones=stated.zones,
        signals=tuple(signal.timing() for signal in stated.signals),
        bands=bands,
        actuation=Actuation(**dict(stated.actuation)) if stated.actuation else None,
        schedule=tuple(Period(p.start_s, p.end_s, _plan(p.plan)) for p in stated.schedule),
        adaptation=stated.adaptation.adaptation() if stated.adaptation else None,
        control=stated.control,
        controllers=stated.controllers,
        programs=stated.programs,
    )
