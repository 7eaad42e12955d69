"""A schedule of plans from a day of counts."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil, floor

import numpy as np

from greenband.bands.partition import Zone
from greenband.corridor import Corridor, Period, Plan, Profile, Rules
from greenband.day.periods import busy_bays_vph, divide_time, peak_vph, typical_vph
from greenband.day.timing import Timer, short_cycle_plans, time_zones
from greenband.day.zones import divide_space
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import NoTimingError

Judge = Callable[[Corridor, Sequence[Plan]], Plan]  # picks the plan that serves a street best

CLOSE_SHARE = 0.2  # plans predicted within this of the best are too close for the model to call


def make_schedule(
    corridor: Corridor,
    profile: Profile,
    rules: Rules,
    timer: Timer,
    judge: Judge | None = None,
    cycle_step_s: int = 0,
) -> tuple[Period, ...]:
    """With a judge, plans for busy bays and for the whole day compete in each period too.

    With a step, so does a plan on each cycle of the street's range, that far apart.
    Raises NoTimingError if a period has no plan.
    """
    spans_s = list(divide_time(profile, rules.periods, rules.min_period_s))
    candidates = partial(_candidates, corridor, rules=rules, timer=timer, bays=judge is not None)
    all_day = candidates(profile) if judge and len(spans_s) > 1 else []
    periods = []
    for start_s, end_s in spans_s:
        part = profile.part(start_s, profile.counted_until_s(end_s))
        plans = candidates(part, cycle_step_s=cycle_step_s) + all_day
        periods.append(Period(start_s, end_s, best_plan(corridor, part, plans, judge)))
    return tuple(periods)


def best_plan(
    corridor: Corridor, profile: Profile, plans: Sequence[Plan], judge: Judge | None = None
) -> Plan:
    """The least predicted delay. A judge decides the calls that are too close for the model."""
    delays_s = predicted_delays_s(corridor, profile, plans)
    close_s = min(delays_s) * (1 + CLOSE_SHARE)
    close: list[Plan] = []
    for plan, delay_s in zip(plans, delays_s, strict=True):
        if delay_s <= close_s and all(plan.signals != other.signals for other in close):
            close.append(plan)
    if judge and len(close) > 1:
        return judge(replace(corridor, day=profile), close)
    return plans[delays_s.index(min(delays_s))]


def _candidates(
    corridor: Corridor,
    period: Profile,
    rules: Rules,
    timer: Timer,
    bays: bool,
    cycle_step_s: int = 0,
) -> list[Plan]:
    """Plans for a period's typical traffic and for its peaks."""
    typical, peak = (corridor.with_volumes(rule(period)) for rule in (typical_vph, peak_vph))
    zones = divide_space(typical, rules)
    streets = [typical] if period.intervals == 1 else [typical, peak]
    if bays and (busy_vph := busy_bays_vph(peak)) != peak.volumes_vph:
        streets.append(peak.with_volumes(busy_vph))
    plans = [time_zones(street, zones, timer, rules.cycle_room) for street in streets]
    if rules.cycle_room:
        plans += short_cycle_plans(typical, zones, timer)
    if cycle_step_s:
        plans += _on_each_cycle(typical, zones, timer, cycle_step_s)
    return plans


def _on_each_cycle(
    corridor: Corridor, zones: Sequence[Zone], timer: Timer, step_s: int
) -> list[Plan]:
    """Delay is jagged in the cycle, since only some cycles fit the links' travel times."""
    shortest_s, longest_s = corridor.cycle_s
    plans = []
    for cycle_s in range(ceil(shortest_s), floor(longest_s) + 1, step_s):
        held = replace(corridor, cycle_s=(cycle_s, cycle_s))
        with suppress(NoTimingError):
            plans.append(time_zones(held, zones, timer, cycle_room=None))
    return plans


def predicted_delays_s(corridor: Corridor, profile: Profile, plans: Sequence[Plan]) -> list[float]:
    return [delay_s for delay_s, _ in predicted_losses(corridor, profile, plans)]


def predicted_losses(
    corridor: Corridor, profile: Profile | None, plans: Sequence[Plan]
) -> list[tuple[float, float]]:
    """Each plan's delay and stops a vehicle over the whole profile, every interval taken as steady.

    Without a profile, the traffic is the street's own.
    """
    lost, entering = np.zeros((len(plans), 2)), 0.0
    for start_s in range(0, profile.length_s, profile.interval_s) if profile else (0,):
        street = corridor
        if profile:
            street = corridor.with_volumes(profile.mean_vph(start_s, start_s + profile.interval_s))
        model = FlowModel(street)
        entering += model.entering_vps
        for number, plan in enumerate(plans):
            found = model.predict(plan.in_force(start_s).signals)
            lost[number] += model.entering_vps * np.array(
                (found.delay_s_per_veh, found.stops_per_veh)
            )
    return [(delay_s, stops) for delay_s, stops in (lost / entering).tolist()]
