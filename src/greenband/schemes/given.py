"""The timing now in the field, or that of any plan.json, exactly as it is."""

from dataclasses import replace
from pathlib import Path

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
        stated, place = read_plan(options.plan), str(options.plan)
    elif corridor.field_timing:
        stated = Plan("given", Status.HEURISTIC, signals=corridor.field_timing)
        place = f"field_timing.csv of {corridor.name}"
    else:
        remedy = "Add field_timing.csv to its folder, or name a plan.json as the scheme."
        raise InputError("scheme given", f"{corridor.name} has no field timing", remedy)
    shortfalls = check_fit(corridor, stated, place)
    bands_hold = not any(violation.kind == "band" for violation in shortfalls)
    known = sorted(signal.id for signal in corridor.all_signals)
    zones_hold = sorted(signal_id for zone in stated.zones for signal_id in zone) == known
    stated = replace(
        stated,
        signals=tuple(stated.timing(signal.id) for signal in corridor.all_signals),
        zones=stated.zones if zones_hold else _zones(corridor, stated),
        bands=stated.bands if bands_hold else (),
        details={"warnings": [str(v) for v in shortfalls if v.kind != "band"]},
    )
    return stated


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
