"""Say what an agency's options cost, and where a plan falls short of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite
from statistics import fmean
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

from greenband.checker import check_plan
from greenband.corridor import Network, Plan, Status
from greenband.schemes.agency_options import AgencyOptions
from greenband.traffic.caps import Reading, read_caps, worst
from greenband.traffic.prediction import FlowModel, predict
from greenband.traffic.requirements import DELAY, Cap, Requirements

Options = TypeVar("Options", bound=AgencyOptions)

MULTIPLIERS = (0.8, 1.0, 1.2)
_MOST_QUOTED = 5
_ROUNDING_S = 0.5


class _Figures(NamedTuple):
    delay_s_per_veh: float
    stops_per_veh: float
    readings: list[Reading]


def with_account(
    planner: Callable[[Network, Options], Plan], street: Network, options: Options
) -> Plan:
    """The planner's plan. If any of the options is set, `details["agency"]` accounts for them.

    The street is then timed again with none of them, and with each alone.
    """
    started_s, plan, asked = perf_counter(), planner(street, options), options.asked
    if not asked or plan.status is Status.INFEASIBLE:
        return plan
    unset = {key: getattr(AgencyOptions(), key) for key in asked}
    alone = [(key,) for key in asked if len(asked) > 1]
    plans: dict[tuple[str, ...], Plan] = {
        keys: planner(street, options.model_copy(update=unset | {k: asked[k] for k in keys}))
        for keys in [(), *alone]
    }
    requirements = options.requirements(street)
    costs = list(_costs(street, requirements, {**plans, tuple(asked): plan}))
    details = {**plan.details, "agency": {"costs": costs, "actuated": bool(plan.controllers)}}
    plan = replace(plan, solve_s=perf_counter() - started_s, details=details)
    return with_shortfalls(street, requirements, plan)


def with_shortfalls(street: Network, requirements: Requirements, plan: Plan) -> Plan:
    """The plan with its standing against each cap, and a warning of whatever it does not meet.

    A scheme that goes on to change the plan's timings calls this again.
    """
    readings = worst(
        reading
        for number, demand in enumerate(requirements.demands)
        for reading in _predicted(demand.street, plan, requirements.caps, number).readings
    )
    account = dict(plan.details.get("agency", {}))
    kept = [w for w in plan.details.get("warnings", ()) if w not in account.get("unmet", ())]
    account["unmet"] = [
        *_missed_caps(requirements, [reading for reading in readings if reading.is_breach]),
        *_missed_holds(requirements, plan),
    ]
    account["caps"] = [
        {
            "signal": reading.cap.step.signal,
            "movement": str(reading.cap.step.movement),
            "measure": reading.cap.measure,
            "cap": reading.cap.limit,
            "planned": reading.shown if isfinite(reading.value) else None,
            "demand": requirements.demands[reading.demand].name,
            "met": not reading.is_breach,
        }
        for reading in readings
    ]
    held = account["held_signals"] = sorted(requirements.held_signals)
    faults = [
        f"Held as in the field, s{str(violation)[1:]}"
        for violation in (check_plan(street, plan) if held else ())
        if violation.signal in held and violation.kind != "band"
    ]
    warnings = list(dict.fromkeys([*account["unmet"], *kept, *faults]))
    return replace(plan, details={**plan.details, "agency": account, "warnings": warnings})


def _predicted(street: Network, plan: Plan, caps: Sequence[Cap], demand: int = 0) -> _Figures:
    """By the model that the plan was timed in: the queue model, if it has controllers."""
    found: Any
    if plan.controllers:
        from greenband.meso.model import QueueModel

        found = QueueModel(street).predict(plan)
    else:
        found = predict(street, plan.signals)
    readings = read_caps(caps, street, plan.signals, found.movements, demand)
    return _Figures(found.delay_s_per_veh, found.stops_per_veh, readings)


def _costs(
    street: Network, requirements: Requirements, plans: Mapping[tuple[str, ...], Plan]
) -> Iterator[dict[str, Any]]:
    demands = [demand for demand in requirements.demands if demand.name]
    vehicles = [demand.share * FlowModel(demand.street).entering_vps for demand in demands]
    for keys, plan in plans.items():
        if plan.status is Status.INFEASIBLE:
            continue
        levels = []
        for multiplier in MULTIPLIERS:
            found = _predicted(street.scaled(multiplier), plan, requirements.caps)
            levels.append(
                {
                    "demand": multiplier,
                    "delay_s_per_veh": round(found.delay_s_per_veh, 2),
                    "stops_per_veh": round(found.stops_per_veh, 3),
                    "caps_missed": sum(reading.is_breach for reading in found.readings),
                }
            )
        delays_s = [_predicted(demand.street, plan, ()).delay_s_per_veh for demand in demands]
        mean_s = round(fmean(delays_s, vehicles), 2) if demands else None
        yield {"options": list(keys), "levels": levels, "delay_over_demands_s_per_veh": mean_s}


def _missed_caps(requirements: Requirements, breaches: list[Reading]) -> Iterator[str]:
    for reading in breaches[:_MOST_QUOTED]:
        (signal, movement), measure, limit = reading.cap
        name = requirements.demands[reading.demand].name
        figure = (
            f"a predicted delay of {reading.shown:.1f} s, and its cap is {limit:g} s"
            if measure == DELAY
            else f"a v/c of {reading.shown:.2f}, and its cap is {limit:g}"
        )
        yield f"Cap not met{f' at {name}' if name else ''}: {movement} at {signal} has {figure}."
    if breaches:
        yield (
            f"The plan misses {len(breaches)} of {len(requirements.caps)} caps. The search found "
            "none that meets them all: raise those caps, hold less, or widen the cycle range."
        )


def _missed_holds(requirements: Requirements, plan: Plan) -> Iterator[str]:
    for (signal, movement), held_s in requirements.held_greens_s.items():
        greens = plan.timing(signal).greens.get(movement, ())
        green_s = sum(green.green_s for green in greens if green.protected)
        if abs(green_s - held_s) > _ROUNDING_S + 1e-6:
            yield (
                f"Hold not met: {movement} at {signal} has {green_s:g} s of protected green, and "
                f"{held_s:g} s in the field. Minimum greens, pedestrian times, the phases beside "
                "it or the cycle range do not allow that."
            )
