"""Options that make a plan acceptable to an agency: caps, holds and several demands."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from greenband.corridor import Direction, Movement, Network, Step
from greenband.corridor.mirror import Mirror
from greenband.corridor.profile import DAY_S, time_of_day
from greenband.errors import InputError, did_you_mean
from greenband.schemes.options import SchemeOptions
from greenband.traffic.requirements import Demand, Requirements

EVERY_MOVEMENT = "all"
_MOST_DEMANDS = 12
_PERIOD = re.compile(r"\s*(\d\d?):([0-5]\d)\s*[-\N{EN DASH}]\s*(\d\d?):([0-5]\d)\s*")


def _by_name(value: object) -> object:
    return value if isinstance(value, Mapping) else {EVERY_MOVEMENT: value}


def _listed(value: object) -> object:
    """The command line may give `A,B` for `[A, B]`."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return [value] if isinstance(value, int | float) else value


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


_Positive = Annotated[float, BeforeValidator(_not_a_switch), Field(gt=0)]
_Caps = Annotated[dict[str, _Positive], BeforeValidator(_by_name)]
_Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
_Multipliers = Annotated[tuple[Annotated[_Positive, Field(le=10)], ...], BeforeValidator(_listed)]


class AgencyOptions(SchemeOptions):
    model_config = ConfigDict(coerce_numbers_to_str=True)  # signals are often numbered

    max_delay_s: _Caps = Field(default_factory=dict)  # one figure, or one for each name
    max_v_c: _Caps = Field(default_factory=dict)
    hold: _Names = ()  # signals, or the movements whose phases keep their green
    demands: _Multipliers = ()
    periods: _Names = ()  # times of day, such as 07:00-09:00

    def check_against(self, corridor: Network) -> None:
        self.requirements(corridor)

    def requirements(self, street: Network) -> Requirements:
        """With every name looked up. `street` may be the mirror image of the user's."""
        demands = _demands(street, self.demands, self.periods)
        return Requirements(
            demands,
            _caps(street, demands, self.max_delay_s, "option max_delay_s"),
            _caps(street, demands, self.max_v_c, "option max_v_c"),
            *_held(street, self.hold),
        )

    @property
    def asked(self) -> dict[str, Any]:
        """Those of these options that are set."""
        return {key: value for key in AgencyOptions.model_fields if (value := getattr(self, key))}


def _look_up(street: Network, name: str, place: str) -> tuple[str | None, str]:
    """A name's signal, and its movement or approach. None and "" stand for all of them."""
    ids, name = [signal.id for signal in street.all_signals], name.strip()
    if name in ids:
        return name, ""
    if name.casefold() == EVERY_MOVEMENT:
        return None, ""
    signal_id, _, last = name.rpartition(" ")
    signal_id = signal_id.strip()
    part = next((part for part in (*Direction, *Movement) if part == last.upper()), None)
    if part is None and signal_id in ids:
        problem = f"'{last}' is not a movement or an approach"
        raise InputError(place, problem, "Write the signal, a space, and a name such as EBT.")
    if part is None or (signal_id and signal_id not in ids):
        unknown = signal_id if part else name
        raise InputError(place, f"there is no signal '{unknown}'", did_you_mean(unknown, ids))
    return signal_id or None, Mirror.of(street)(part) if street.mirrored else part


def _steps(street: Network, signal_id: str | None, part: str) -> list[Step]:
    return [
        Step(signal.id, movement)
        for signal in street.all_signals
        for movement in signal.streams
        if signal_id in (None, signal.id) and movement.startswith(part)
    ]


def _caps(
    street: Network, demands: tuple[Demand, ...], caps: Mapping[str, float], place: str
) -> dict[Step, float]:
    """Where several names cover a movement, the most specific one holds."""
    places = {name: _look_up(street, name, place) for name in caps}
    found: dict[Step, float] = {}
    for name in sorted(caps, key=lambda name: (bool(places[name][0]), len(places[name][1]))):
        steps = [
            step
            for step in _steps(street, *places[name])
            if any(
                demand.street.signal(step.signal).volume_vph(step.movement) for demand in demands
            )
        ]
        if not steps and places[name] != (None, ""):
            problem = f"no traffic makes {_as_seen(street, name)}"
            raise InputError(place, problem, "Name a movement that has a count.")
        found |= dict.fromkeys(steps, caps[name])
    return found


def _as_seen(street: Network, name: str) -> str:
    """An error is reflected back along with the street."""
    return f"'{Mirror.of(street).text(name) if street.mirrored else name}'"


def _held(street: Network, names: tuple[str, ...]) -> tuple[frozenset[str], dict[Step, float]]:
    place, field = "option hold", {timing.id: timing for timing in street.field_timing}
    if names and not field:
        remedy = "Add field_timing.csv to its folder, or remove the option."
        raise InputError(place, f"{street.name} has no field timing to hold", remedy)
    whole: set[str] = set()
    greens_s: dict[Step, float] = {}
    for name in names:
        signal_id, part = _look_up(street, name, place)
        if not part:
            whole |= {signal_id} if signal_id else set(field)
            continue
        lengths_s = {
            step: sum(green.green_s for green in greens)
            for step in _steps(street, signal_id, part)
            if (
                greens := [
                    g for g in field[step.signal].greens.get(step.movement, ()) if g.protected
                ]
            )
            and (step.movement == part or step.movement != step.movement.approach.right)
        }
        if not lengths_s:
            problem = f"{_as_seen(street, name)} has no phase of its own in the field"
            raise InputError(place, problem, "Name a movement that has a protected green.")
        greens_s |= lengths_s
    controllers = {street.signal(signal_id).controller for signal_id in whole} - {None}
    whole |= {signal.id for signal in street.all_signals if signal.controller in controllers}
    return frozenset(whole), {step: s for step, s in greens_s.items() if step.signal not in whole}


def _demands(
    street: Network, multipliers: tuple[float, ...], periods: tuple[str, ...]
) -> tuple[Demand, ...]:
    """Each multiplier of each period. A period counts by its length."""
    if (count := max(1, len(multipliers)) * max(1, len(periods))) > _MOST_DEMANDS:
        problem = f"{count} demands are more than the limit of {_MOST_DEMANDS}"
        raise InputError("options demands and periods", problem, "Give fewer.")
    spans_s = [_span_s(street, period) for period in periods]
    whole_s = sum(end_s - start_s for start_s, end_s in spans_s)
    parts = [
        Demand(period.strip(), street.during(start_s, end_s), (end_s - start_s) / whole_s)
        for period, (start_s, end_s) in zip(periods, spans_s, strict=True)
    ] or [Demand("", street, 1.0)]
    if not multipliers:
        return tuple(parts)
    return tuple(
        Demand(
            f"{multiplier:g} times {name or 'the counts'}",
            part.scaled(multiplier),
            share / len(multipliers),
        )
        for name, part, share in parts
        for multiplier in multipliers
    )


def _span_s(street: Network, period: str) -> tuple[int, int]:
    """A period's clock times. It may run past midnight where the whole day was counted."""
    place, day, found = "option periods", street.day, _PERIOD.fullmatch(period)
    if day is None:
        remedy = "Give it counts by interval, as import-counts does, or remove the option."
        raise InputError(place, f"{street.name} has no day of counts", remedy)
    times_s = [3600 * int(found[k]) + 60 * int(found[k + 1]) for k in (1, 3)] if found else []
    if not times_s or max(times_s) > DAY_S or times_s[0] == times_s[1]:
        raise InputError(place, f"'{period}' is not a period", "Write it like 07:00-09:00.")
    start_s = (times_s[0] - day.starts_at_s) % DAY_S
    end_s = start_s + ((times_s[1] - times_s[0]) % DAY_S or DAY_S)
    if day.blocks_s != [(0, DAY_S)] and not any(a <= start_s < end_s <= b for a, b in day.blocks_s):
        counted = ", ".join(
            "-".join(time_of_day((day.starts_at_s + s) % DAY_S) for s in block_s)
            for block_s in day.blocks_s
        )
        raise InputError(place, f"{period} was not all counted", f"Keep it within {counted}.")
    return start_s, end_s
