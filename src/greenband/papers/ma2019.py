"""Ma et al. (2019): PM-BAND against four band models on Huaide Road, with and without buses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from greenband.analysis.measures import ARTERIAL_DELAY, ARTERIAL_STOPS, BAND_COVERAGE, DROP_OUT
from greenband.analysis.plans import bands_of, cycles_s, planned_stops
from greenband.corridor import Corridor, Plan
from greenband.papers.trial import Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    PaperComparison,
    SideBySide,
    Verdict,
    judge_fact,
)
from greenband.results import StudyResults

Printed = Mapping[str, Any]

PM_BAND = "pm-band"
_RIVAL = "partitioned-multiband"
_CARS_ONLY = "huaide"
_MEASURES = (ARTERIAL_STOPS, ARTERIAL_DELAY, BAND_COVERAGE, DROP_OUT)  # the tables' columns
_ASSUMED = ("street", "model", "simulator")


def compare(results: StudyResults, printed: Printed) -> PaperComparison:
    """A demand sweep is set beside Table V, and any other study beside Tables III and IV."""
    groups: list[ClaimGroup] = []
    charts: list[SideBySide] = []
    findings: list[str] = []
    if len({case.demand for case in results.cases}) > 1:
        groups, charts = _sweep(results, printed["demand"])
    else:
        for scenario, experiment in printed["experiments"].items():
            trial = Trial(results, scenario)
            more_groups, more_charts = _experiment(
                trial, scenario, experiment, printed["partition"]
            )
            groups += more_groups
            charts += more_charts
            findings += _same_plans(trial, scenario)
    findings += [_finding(chart) for chart in charts]
    return PaperComparison(printed["citation"], groups, printed["assumptions"], findings, charts)


def _experiment(
    trial: Trial, scenario: str, printed: Printed, partition: str
) -> tuple[list[ClaimGroup], list[SideBySide]]:
    title, plan = printed["title"], printed["plan"]
    assumed = _ASSUMED if scenario == _CARS_ONLY else (*_ASSUMED, "buses")
    changes = {
        measure: {
            scheme: trial.change(
                f"{measure.label}, {scheme} against {PM_BAND}",
                *(scheme, PM_BAND, measure, percents[index] / 100),
            )
            for scheme, percents in printed["changes"].items()
        }
        for index, measure in enumerate(_MEASURES[:2])
    }
    levels = [
        trial.level(f"{measure.heading}, {scheme}", scheme, measure, values[index])
        for index, measure in enumerate(_MEASURES)
        for scheme, values in printed["levels"].items()
    ]
    claims = [claim for by_scheme in changes.values() for claim in by_scheme.values()]
    shapes = [*_plan_claims(trial, plan), *_rival_plan_claims(trial, printed, partition)]
    groups = [
        ClaimGroup(f"{title}, comparisons", [*claims, *_orders(trial, printed)], assumed),
        ClaimGroup(f"{title}, levels", levels, assumed),
        ClaimGroup(
            f"{plan['source']}: the plans", shapes, [a for a in assumed if a != "simulator"]
        ),
    ]
    charts = [
        SideBySide(
            f"{scenario}-{measure.label}",
            f"{title}. {measure.label} of each model against {PM_BAND}",
            f"{measure.label} against {PM_BAND} (%)",
            by_scheme,
        )
        for measure, by_scheme in changes.items()
    ]
    return groups, charts


def _orders(trial: Trial, printed: Printed) -> Iterator[Claim]:
    """What the text says of the tables, and of Fig. 11-13, without giving a size."""
    for measure, less in ((BAND_COVERAGE, False), (DROP_OUT, True)):
        for scheme in printed["changes"]:
            subject = f"{measure.label}, {PM_BAND} against {scheme}"
            yield trial.order(subject, PM_BAND, scheme, measure, less)
    for partitioned, whole in printed["partition_helps"]:
        for measure in _MEASURES[:2]:
            subject = f"{measure.label}, {partitioned} against {whole}"
            yield trial.order(subject, partitioned, whole, measure, less=True)


def _plan_claims(trial: Trial, printed: Printed) -> Iterator[Claim]:
    plan, corridor = trial.plan(PM_BAND), trial.corridor
    ours = _shape(corridor, plan) if corridor and plan and plan.signals else {}
    subjects = {
        "cycle_s": "cycle (s)",
        "parts_eb": "parts of the EB band",
        "parts_wb": "parts of the WB band",
        "car_speed_ms": "mean speed of the car band (m/s)",
        "bus_speed_ms": "mean speed of the bus band (m/s)",
        "bus_stops": "planned stops of buses at signals",
    }
    for key, subject in subjects.items():
        if key in printed:
            found = f"{ours[key]:g}" if key in ours else None
            yield judge_fact(f"{PM_BAND}: {subject}", f"{printed[key]:g}", found)


def _shape(corridor: Corridor, plan: Plan) -> dict[str, float]:
    shape = {"cycle_s": cycles_s(plan)[-1]}
    for direction in corridor.directions:
        bands = [band for band in bands_of(plan) if band.name == direction]
        shape[f"parts_{direction.lower()}"] = 1 + sum(b.links[-1].ends_in_stop for b in bands)
    for mode in ("car", "bus"):
        if links := [link for band in bands_of(plan, mode) for link in band.links]:
            length_m = sum(corridor.link_after(link.upstream).length_m for link in links)
            shape[f"{mode}_speed_ms"] = round(length_m / sum(k.running_s for k in links), 1)
            shape[f"{mode}_stops"] = planned_stops(plan, mode)
    return shape


def _rival_plan_claims(trial: Trial, printed: Printed, partition: str) -> Iterator[Claim]:
    plan = trial.plan(_RIVAL)
    zones = ["-".join(dict.fromkeys((zone[0], zone[-1]))) for zone in plan.zones] if plan else []
    yield judge_fact(f"{_RIVAL}: zones", partition, ", ".join(zones) or None)
    for scheme in printed["infeasible"]:
        plan = trial.plan(scheme)
        found = None if plan is None else "one exists" if plan.signals else "none"
        yield judge_fact(f"{scheme}: a feasible plan", "none", found)


def _sweep(
    results: StudyResults, rows: Sequence[Printed]
) -> tuple[list[ClaimGroup], list[SideBySide]]:
    trials = [(row, Trial(results, _CARS_ONLY, row["multiplier"])) for row in rows]
    charts, levels = [], []
    for index, measure in enumerate(_MEASURES):
        changes = {}
        for row, trial in trials:
            at = f"at demand {row['multiplier']:g}"
            change = row["changes"][index] / 100
            changes[at] = trial.change(f"{measure.label} {at}", PM_BAND, _RIVAL, measure, change)
            subject = f"{measure.heading} {at}"
            levels.append(trial.level(subject, PM_BAND, measure, row["levels"][index]))
        caption = f"Table V. {measure.label} of {PM_BAND} against {_RIVAL}"
        charts.append(SideBySide(measure.label, caption, f"{measure.label}, change (%)", changes))
    compared = [claim for chart in charts for claim in chart.claims.values()]
    groups = [
        ClaimGroup(f"Table V: {PM_BAND} against {_RIVAL}", compared, (*_ASSUMED, "partition")),
        ClaimGroup(f"Table V: levels of {PM_BAND}", levels, _ASSUMED),
    ]
    return groups, charts


def _same_plans(trial: Trial, scenario: str) -> Iterator[str]:
    ours, maxband = trial.plan(PM_BAND), trial.plan("maxband")
    if ours and maxband and ours.signals and ours.signals == maxband.signals:
        yield (
            f"On {scenario}, {PM_BAND} and maxband give the same timings, so neither can gain on "
            "the other. The paper's differ."
        )


def _finding(chart: SideBySide) -> str:
    verdicts = [claim.verdict for claim in chart.claims.values()]
    counts = [f"{verdicts.count(verdict)} {verdict}" for verdict in Verdict if verdict in verdicts]
    return f"{chart.caption}: {', '.join(counts)}."
