"""The timing now in the field, or that of any plan.json, exactly as it is."""

from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

from greenband.bands.measure import widest_bands
from greenband.checker import Violation, check_plan
from greenband.control.detection import with_every_lane_detected
from greenband.control.programmed import programmed_timings, same_lights
from greenband.control.protocol import load_control
from greenband.corridor import Corridor, Plan, Status
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.inputs.plan_file import read_plan
from greenband.schemes.options import SchemeOptions

_REMEDIES = {
    "conflict": "Move one of the greens, or mark the turn that gives way as not protected.",
    "unserved": "Give it a green, or remove its count.",
    "timing": "A plan must time each signal of the street once, and only movements that it has.",
}


class Options(SchemeOptions):
    plan: Path | None = None  # a plan.json; without one, the scenario's field timing


def plan(corridor: Corridor, options: Options) -> Plan:
    if options.plan:
        starts_at_s = corridor.day.starts_at_s if corridor.day else None
        stated, place = read_plan(options.plan, starts_at_s), str(options.plan)
        if corridor.mirrored:  # the file has the user's own lefts and rights
            stated = Mirror.of(corridor)(stated)
    elif corridor.field_timing:
        stated = _field_plan(corridor)
        tables = "controllers.csv or field_timing.csv" if stated.controllers else "field_timing.csv"
        place = f"{tables} of {corridor.name}"
    else:
        remedy = "Add field_timing.csv to its folder, or name a plan.json as the scheme."
        raise InputError("scheme given", f"{corridor.name} has no field timing", remedy)
    try:
        shortfalls = check_fit(corridor, stated, place)
    except InputError as error:
        if options.plan:
            raise
        # The street's other schemes do not depend on what the field runs.
        return Plan("given", Status.INFEASIBLE, reason=f"The field plan cannot run. {error}")
    timings = tuple(stated.timing(signal.id) for signal in corridor.all_signals)
    zones, bands = stated.zones, stated.bands
    if sorted(chain(*zones)) != sorted(timing.id for timing in timings):
        zones = _zones(corridor, stated)
    # A plan's own bands carry its speeds, buses and routes, so they stand while they are true.
    if stated.actuation or stated.adaptation or stated.schedule:
        bands = ()
    elif not bands or any(violation.kind == "band" for violation in shortfalls):
        bands = widest_bands(corridor, timings, zones)
    warnings = [str(violation) for violation in shortfalls if violation.kind != "band"]
    return replace(
        stated, signals=timings, zones=zones, bands=bands, details={"warnings": warnings}
    )


def _field_plan(corridor: Corridor) -> Plan:
    """A program may have replaced the timing, and then it is not these controllers' any more."""
    field = {timing.id: timing for timing in corridor.field_timing}
    controllers = (
        with_every_lane_detected(corridor, controller)
        for controller in corridor.field_controllers
        if all(same_lights(t, field[t.id]) for t in programmed_timings(corridor, controller))
    )
    programs = (replace(p.field_timing, own_logic=p.adapts) for p in corridor.programs)
    return Plan(
        "given",
        Status.HEURISTIC,
        signals=corridor.field_timing,
        controllers=tuple(controllers),
        programs=tuple(programs),
    )


def check_fit(corridor: Corridor, plan: Plan, place: str) -> list[Violation]:
    """Refuse a plan that cannot run on the street. Returns the faults that it can run with.

    Actuated signals often time a green shorter than a crossing that is seldom called.
    """
    violations = check_plan(corridor, plan, crossings_on_call=False)
    for violation in violations:
        if not violation.can_run:
            where = f"{place}, signal {violation.signal}"
            raise InputError(where, violation.problem, _REMEDIES[violation.kind])
    if plan.control:
        load_control(plan.control.name, f"{place}, control")
    for part in (plan, *(period.plan for period in plan.schedule)):
        for timing in (t for c in part.controllers for t in programmed_timings(corridor, c)):
            if not same_lights(timing, part.timing(timing.id)):
                remedy = (
                    "Change both alike, or delete the controller to run the greens as they are."
                )
                problem = "its greens are not those that its controller is programmed to show"
                raise InputError(f"{place}, signal {timing.id}", problem, remedy)
    return violations


def _zones(corridor: Corridor, plan: Plan) -> tuple[tuple[str, ...], ...]:
    """Neighbours whose cycles keep in step, as a cycle and its half do."""

    running_free = {s for t in plan.controllers if not t.keeps_cycle for s in t.signals}
    adapting = {timing.id for timing in plan.programs if timing.own_logic}
    running_free |= {s for p in corridor.programs if p.id in adapting for s in p.signals}

    def in_step(one: str, other: str) -> bool:
        short_s, long_s = sorted((plan.timing(one).cycle_s, plan.timing(other).cycle_s))
        coordinated = plan.actuation is None and not {one, other} & running_free
        return coordinated and abs(long_s / short_s - round(long_s / short_s)) < 1e-6

    zones = {signal.id: {signal.id} for signal in corridor.all_signals}
    pairs = [(road.start, road.end) for road in corridor.roads]
    for program in corridor.programs:
        pairs += pairwise(signal for signal in program.signals if signal in zones)
    for one, other in pairs:
        if in_step(one, other) and zones[one] is not zones[other]:
            joined = zones[one] | zones[other]
            zones |= dict.fromkeys(joined, joined)
    return tuple(dict.fromkeys(tuple(s for s in zones if s in zone) for zone in zones.values()))
