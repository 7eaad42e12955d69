"""The timing now in the field, or that of any plan.json, exactly as it is."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

from greenband.bands.measure import widest_bands
from greenband.checker import Violation, check_plan
from greenband.corridor import Corridor, Plan, Status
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
    elif corridor.field_timing:
        stated = Plan("given", Status.HEURISTIC, signals=corridor.field_timing)
        place = f"field_timing.csv of {corridor.name}"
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
    if stated.varies or not bands or any(violation.kind == "band" for violation in shortfalls):
        bands = () if stated.varies else widest_bands(corridor, timings, zones)
    warnings = [str(violation) for violation in shortfalls if violation.kind != "band"]
    return replace(
        stated, signals=timings, zones=zones, bands=bands, details={"warnings": warnings}
    )


def check_fit(corridor: Corridor, plan: Plan, place: str) -> list[Violation]:
    """Refuse a plan that cannot run on the street. Returns the faults that it can run with.

    Actuated signals often time a green shorter than a crossing that is seldom called.
    """
    violations = check_plan(corridor, plan)
    for violation in violations:
        if violation.kind in _REMEDIES:
            where = f"{place}, signal {violation.signal}"
            raise InputError(where, violation.problem, _REMEDIES[violation.kind])
    return violations


def _zones(corridor: Corridor, plan: Plan) -> tuple[tuple[str, ...], ...]:
    """Neighbours whose cycles keep in step, as a cycle and its half do."""

    def in_step(one: str, other: str) -> bool:
        short_s, long_s = sorted((plan.timing(one).cycle_s, plan.timing(other).cycle_s))
        return plan.actuation is None and abs(long_s / short_s - round(long_s / short_s)) < 1e-6

    zones: list[list[str]] = []
    for signal in corridor.signals:
        if not zones or not in_step(zones[-1][-1], signal.id):
            zones.append([])
        zones[-1].append(signal.id)
    for branch in corridor.branches:
        if in_step(branch.parent, branch.signal.id):
            next(zone for zone in zones if branch.parent in zone).append(branch.signal.id)
        else:
            zones.append([branch.signal.id])
    return tuple(map(tuple, zones))
