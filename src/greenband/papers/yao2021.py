"""Yao et al. (2021): bands for five commuter routes through 11 signals in Suzhou."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

from greenband.analysis.burden import all_steps, per_passage
from greenband.analysis.measures import DELAY, Measure
from greenband.analysis.plans import cycles_s
from greenband.analysis.routes import ROUTE_DELAY, ROUTE_SPEED, ROUTE_STOPS
from greenband.corridor import Corridor
from greenband.metrics.coordination import LinkCoordination, coordination
from greenband.metrics.records import RunMetrics
from greenband.metrics.statistics import Estimate
from greenband.papers.trial import Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    PaperComparison,
    SideBySide,
    Verdict,
    judge_fact,
    judge_level,
)
from greenband.results import StudyResults

Printed = Mapping[str, Any]

MULTIROUTE = "multiroute"
# The study's labels, with their short names in the chart.
_MODELS = {MULTIROUTE: "Any cycle", "multiroute-80s": "Up to 80 s"}
_CURRENT = {"given": "offsets 0", "given-best-offsets": "best offsets"}
_MODEL = ("street", "model", "cycle")
_SIMULATED = (*_MODEL, "simulator", "synchro")


def compare(results: StudyResults, printed: Printed) -> PaperComparison:
    trial = Trial(results, "suzhou")
    changes = {
        (scheme, current): trial.change(
            f"Route delay, {scheme} against {current}",
            *(scheme, current, ROUTE_DELAY, printed["change_against_current"]),
        )
        for scheme in _MODELS
        for current in _CURRENT
    }
    totals = [*changes.values(), *_totals(trial, results.duration_s, printed)]
    groups = [
        ClaimGroup("Table 7: the routes", totals, (*_SIMULATED, "offsets")),
        ClaimGroup("Table 4: rates of the through bands", list(_through(trial, printed)), _MODEL),
        ClaimGroup("Table 5: rates of the turning bands", list(_turning(trial, printed)), _MODEL),
        ClaimGroup("Table 6: delay at each signal", list(_delays(trial, printed)), _SIMULATED),
    ]
    caption = (
        "Change in route delay under multiroute against the current timing, by the cycles allowed "
        "and the offsets assumed for that timing."
    )
    rows = {f"{_MODELS[scheme]}, {_CURRENT[now]}": c for (scheme, now), c in changes.items()}
    chart = SideBySide("route-delay", caption, "Change in route delay (%)", rows)
    findings = list(_findings(trial, changes))
    return PaperComparison(printed["citation"], groups, printed["assumptions"], findings, [chart])


def _links(trial: Trial, scheme: str) -> list[LinkCoordination]:
    corridor, plan = trial.corridor, trial.plan(scheme)
    return coordination(corridor, plan) if corridor and plan else []


def _rate(subject: str, printed: float, links: Iterable[LinkCoordination]) -> Claim:
    """The mean rate of the plan's own bands on these links."""
    rates = [link.planned_rate or 0.0 for link in links]
    return judge_level(subject, printed, Estimate(fmean(rates), None, 1) if rates else None)


def _apart(claim: Claim, why: str) -> Claim:
    return replace(claim, verdict=Verdict.NOT_COMPARABLE, remark=why)


def _link_rate(subject: str, printed: float, links: Iterable[LinkCoordination]) -> Claim:
    return _apart(_rate(subject, printed, links), "It follows from assumed distances.")


def _through(trial: Trial, printed: Printed) -> Iterator[Claim]:
    routes = printed["through_rates"]
    mean = round(fmean(rate for rates in routes.values() for rate in rates.values()), 2)
    through = {s: [link for link in _links(trial, s) if link.route in routes] for s in _MODELS}
    for scheme, links in through.items():
        yield _rate(f"Mean under {scheme}", mean, links)
    for route, rates in routes.items():
        arriving = {k.downstream.signal: [k] for k in through[MULTIROUTE] if k.route == route}
        for signal, rate in rates.items():
            links = arriving.get(str(signal), [])
            yield _link_rate(f"Route {route} at signal {signal}", rate, links)
    ours = [link.planned_rate or 0.0 for link in through[MULTIROUTE]]
    spread = Estimate(max(ours) - min(ours), None, 1) if ours else None
    claim = judge_level("Fluctuation of the rates", printed["rate_fluctuation"], spread)
    theirs = [rate for rates in routes.values() for rate in rates.values()]
    yield _apart(claim, f"Ours is the range; that of Table 4 is {max(theirs) - min(theirs):.2f}.")
    plan, offsets_s = trial.plan(MULTIROUTE), printed["offsets_s"]
    found = None
    if plan and plan.signals:
        found = ", ".join(f"{plan.timing(str(signal)).offset_s:g}" for signal in offsets_s)
    claim = judge_fact(
        "Offsets of signals 1-11 (s)", ", ".join(map(str, offsets_s.values())), found
    )
    yield _apart(claim, "The paper gives neither their cycle nor what they refer to.")


def _turning(trial: Trial, printed: Printed) -> Iterator[Claim]:
    """Where several turning routes arrive at a signal, ours is their mean."""
    rates, through = printed["turning_rates"], printed["through_rates"]
    turning = {s: [link for link in _links(trial, s) if link.route not in through] for s in _MODELS}
    for scheme, links in turning.items():
        yield _rate(f"Mean under {scheme}", round(fmean(rates.values()), 2), links)
    for signal, rate in rates.items():
        arriving = [link for link in turning[MULTIROUTE] if link.downstream.signal == str(signal)]
        yield _link_rate(f"Turning routes at signal {signal}", rate, arriving)


def _delays(trial: Trial, printed: Printed) -> Iterator[Claim]:
    corridor = trial.corridor
    if corridor is None:
        return
    at_signal = {str(signal): _delay_at(corridor, str(signal)) for signal in printed["delays_s"]}

    def mean_s(metrics: RunMetrics) -> float | None:
        delays_s = [measure.read(metrics) for measure in at_signal.values()]
        known = [delay_s for delay_s in delays_s if delay_s is not None]
        return fmean(known) if known else None

    mean = Measure("mean_delay_s", "Delay", "s", 1, mean_s)
    for scheme in _MODELS:
        yield trial.level(f"Mean under {scheme} (s)", scheme, mean, printed["mean_delay_s"])
    for signal, delay_s in printed["delays_s"].items():
        yield trial.level(f"Signal {signal} (s)", MULTIROUTE, at_signal[str(signal)], delay_s)
    claim = judge_level("Mean under Synchro's plan (s)", printed["synchro_mean_delay_s"], None)
    yield _apart(claim, "Not simulated.")


def _delay_at(corridor: Corridor, signal_id: str) -> Measure:
    return per_passage(signal_id, {s for s in all_steps(corridor) if s.signal == signal_id})


def _totals(trial: Trial, duration_s: int, printed: Printed) -> Iterator[Claim]:
    def hourly(each: Measure, divisor: float, decimals: int) -> Measure:
        def read(metrics: RunMetrics) -> float | None:
            vehicles_vph = sum(route.vehicles for route in metrics.routes) * 3600 / duration_s
            value = each.read(metrics)
            return None if value is None else value * vehicles_vph / divisor

        return Measure(each.key, each.label, "per hour", decimals, read)

    for scheme in _MODELS:
        subject = f"Speed under {scheme} (km/h)"
        yield trial.level(subject, scheme, ROUTE_SPEED, printed["speed_kmh"])
    for subject, key, measure in (
        ("Total route delay (h)", "total_delay_h", hourly(ROUTE_DELAY, 3600, 1)),
        ("Total stops", "total_stops", hourly(ROUTE_STOPS, 1, 0)),
    ):
        claim = trial.level(subject, MULTIROUTE, measure, printed[key])
        why = "Ours is for an hour of assumed route volumes."
        yield _apart(claim, f"{why} Synchro's plan is printed with {printed['synchro'][key]}.")
    subject, change = "Route delay against Synchro's plan", printed["change_against_synchro"]
    claim = trial.change(subject, MULTIROUTE, "min-delay", ROUTE_DELAY, change)
    yield _apart(claim, "Ours is against min-delay, which also minimises a modelled delay.")


def _findings(trial: Trial, changes: Mapping[tuple[str, str], Claim]) -> Iterator[str]:
    for scheme in _MODELS:
        plan = trial.plan(scheme)
        claims = {current: changes[scheme, current] for current in _CURRENT}
        found = [
            f"{claim.our_mean:+.1%} against {current} ({claim.verdict})"
            for current, claim in claims.items()
            if claim.our_mean is not None
        ]
        everyone = trial.order("", scheme, "given", DELAY, less=True).our_mean
        if plan and found and everyone is not None:
            yield (
                f"{scheme} runs a cycle of {cycles_s(plan)[-1]:g} s. Where the paper prints a "
                f"change of {claims['given'].printed:.0%} in route delay, it gives "
                f"{' and '.join(found)}. The delay of all vehicles changes by {everyone:+.1%} "
                "against given."
            )
