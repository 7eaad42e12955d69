"""A schedule of plans from a day of counts."""

from collections.abc import Sequence

from greenband.corridor import Corridor, Period, Plan, Profile, Rules
from greenband.day.periods import divide_time, peak_vph, typical_vph
from greenband.day.timing import Timer, time_zones
from greenband.day.zones import divide_space
from greenband.traffic.prediction import FlowModel


def make_schedule(
    corridor: Corridor, profile: Profile, rules: Rules, timer: Timer
) -> tuple[Period, ...]:
    """Raises NoTimingError if a period has no plan."""
    return tuple(
        Period(start_s, end_s, _period_plan(corridor, profile.part(start_s, end_s), rules, timer))
        for start_s, end_s in divide_time(profile, rules.periods, rules.min_period_s)
    )


def _period_plan(corridor: Corridor, period: Profile, rules: Rules, timer: Timer) -> Plan:
    """The plan with the least predicted delay, of those for its typical traffic and its peaks."""
    typical, peak = (corridor.with_volumes(rule(period)) for rule in (typical_vph, peak_vph))
    zones = divide_space(typical, rules)
    streets = [typical] if period.intervals == 1 else [typical, peak]
    plans = [time_zones(street, zones, timer, rules.cycle_room) for street in streets]
    if rules.cycle_room:
        plans.append(time_zones(typical, zones, timer, cycle_room=0))
    delays_s = predicted_delays_s(corridor, period, plans)
    return plans[delays_s.index(min(delays_s))]


def predicted_delays_s(corridor: Corridor, profile: Profile, plans: Sequence[Plan]) -> list[float]:
    """Each plan's delay a vehicle over the whole profile, every interval taken as steady."""
    lost, entering = [0.0] * len(plans), 0.0
    for start_s in range(0, profile.length_s, profile.interval_s):
        volumes_vph = profile.mean_vph(start_s, start_s + profile.interval_s)
        model = FlowModel(corridor.with_volumes(volumes_vph))
        entering += model.entering_vps
        for number, plan in enumerate(plans):
            timings = plan.in_force(start_s).signals
            lost[number] += model.entering_vps * model.predict(timings).delay_s_per_veh
    return [total / entering for total in lost]
