"""One plan to draw: from a finished study, with its vehicles, or made afresh for a scenario."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from greenband.corridor import Plan
from greenband.errors import InputError, did_you_mean
from greenband.inputs.scenario import Scenario, load_scenario
from greenband.pipeline import layout
from greenband.pipeline.collect import load_results
from greenband.pipeline.plan_files import checked_plan
from greenband.results import Case
from greenband.schemes.given import check_fit
from greenband.study.single import resolve_single
from greenband.study.spec import Place

_SIGNS_OF_A_STUDY = (layout.ARCHIVE, layout.ASKED, layout.RUNS)


def case_to_draw(
    source: str | Path | Scenario,
    scheme: str | Plan,
    options: Mapping[str, Any],
    demand: float,
    scenario: str | None,
    place: Place,
) -> Case:
    """It has a plan with timings."""
    if not isinstance(source, Scenario) and any(
        Path(source, n).exists() for n in _SIGNS_OF_A_STUDY
    ):
        if options or isinstance(scheme, Plan):
            remedy = "Name one of its schemes, with no options, or give a scenario in its place."
            raise InputError(str(source), "a finished study's plans cannot change", remedy)
        case = _stored(load_results(Path(source)).cases, scheme, demand, scenario, place)
    elif scenario is not None:
        raise InputError(place("scenario"), "the source is not a study's folder", "Leave it out.")
    else:
        loaded = source if isinstance(source, Scenario) else load_scenario(source)
        case = _planned(loaded, scheme, options, demand, place)
    if not (case.plan and case.plan.signals):
        why = case.plan.reason if case.plan else "Its planning failed: see the study's report."
        raise InputError(place("scheme"), f"{case.scheme} has no plan to draw", why or "")
    return case


def _planned(
    scenario: Scenario, scheme: str | Plan, options: Mapping[str, Any], demand: float, place: Place
) -> Case:
    if isinstance(scheme, Plan):
        if scheme.signals:
            check_fit(scenario.corridor, scheme, place("scheme"))
        return Case(scenario.name, scheme.scheme, demand, scenario.corridor, scheme, ())
    corridor, contender = resolve_single(scenario, scheme, options, demand, place)
    plan = checked_plan(corridor, contender.scheme, contender.options)
    return Case(scenario.name, contender.label, demand, corridor, plan, ())


def _stored(
    cases: Sequence[Case], scheme: str, demand: float, scenario: str | None, place: Place
) -> Case:
    """Of several scenarios or direction ratios, the first."""
    wanted = {"scenario": scenario or cases[0].scenario, "scheme": scheme, "demand": demand}
    for key, value in wanted.items():
        known = list(dict.fromkeys(str(getattr(case, key)) for case in cases))
        if not (cases := [case for case in cases if getattr(case, key) == value]):
            problem = f"the study has no {key} '{value}'"
            raise InputError(place(key), problem, did_you_mean(str(value), known))
    return cases[0]
