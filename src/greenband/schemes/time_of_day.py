"""A fixed schedule: periods and zones from counts, each timed by another scheme."""

from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

from pydantic import Field

from greenband.corridor import DAY_S, Corridor, Plan, Profile, Status
from greenband.day.schedule import make_schedule
from greenband.errors import InputError
from greenband.schemes.day_options import DayOptions
from greenband.schemes.registry import make_plan, parse_options
from greenband.schemes.trials import best_in_trial
from greenband.traffic.splits import NoTimingError

_NOT_TIMERS = ("given", "actuated", "space-time", "time-of-day")
_CHOOSING_BY_DELAY = ("isolated", "min-delay", "sumo-tools")  # their cycles need no bound


class Options(DayOptions):
    scheme: str = "maxband"
    scheme_options: dict[str, Any] = Field(default_factory=dict)
    trial_s: int = Field(default=0, ge=0, le=DAY_S)  # above 0, SUMO decides between close plans
    cycle_step_s: int = Field(default=0, ge=0, le=600)  # above 0, the cycle is swept in such steps


def plan(corridor: Corridor, options: Options) -> Plan:
    """It learns from the scenario's history or, without one, from the day itself."""
    started_s = perf_counter()
    rules = options.rules()
    if options.scheme in _CHOOSING_BY_DELAY:
        rules = replace(rules, cycle_room=None)

    def timer(street: Corridor) -> Plan:
        made = make_plan(street, options.scheme, options.scheme_options)
        if made.varies:
            raise _not_a_timer(options.scheme)
        return made

    if options.scheme in _NOT_TIMERS:
        raise _not_a_timer(options.scheme)
    parse_options(options.scheme, options.scheme_options, "option scheme")
    profile = corridor.history or corridor.day or _steady(corridor)
    judge = partial(best_in_trial, duration_s=options.trial_s) if options.trial_s else None
    try:
        schedule = make_schedule(corridor, profile, rules, timer, judge, options.cycle_step_s)
    except NoTimingError as error:
        return Plan("time-of-day", Status.INFEASIBLE, reason=str(error))
    first = replace(schedule[0].plan, scheme="time-of-day", solve_s=perf_counter() - started_s)
    return first if len(schedule) == 1 else replace(first, bands=(), schedule=schedule)


def _not_a_timer(scheme: str) -> InputError:
    remedy = "Name one that does, such as maxband or min-delay."
    return InputError("option scheme", f"{scheme} does not compute a fixed-time plan", remedy)


def _steady(corridor: Corridor) -> Profile:
    volumes = corridor.volumes_vph.items()
    return Profile(DAY_S, {s: {m: (vph,) for m, vph in flows.items()} for s, flows in volumes})
