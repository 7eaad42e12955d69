"""Yao et al. (2021): bands for five commuter routes through 11 signals in Suzhou."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

from greenband.analysis.burden import Quantity, all_steps, per_passage
from greenband.analysis.measures import DELAY, Measure
from greenband.analysis.plans import cycles_s
from greenband.analysis.routes import ROUTE_DELAY, ROUTE_SPEED
from greenband.corridor import Corridor
from greenband.metrics.coordination import LinkCoordination, coordination
from greenband.metrics.records import RunMetrics
from greenband.metrics.statistics import Estimate
from greenband.papers.main_claims import main_claim
from greenband.papers.trial import DELAY_TIES, Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    Evidence,
    PaperComparison,
    SideBySide,
    comparison_with,
    judge_fact,
    judge_level,
    second_reading,
    set_apart,
)
from greenband.results import StudyResults

Printed = Mapping[str, Any]

MULTIROUTE = "multiroute"
_UNBROKEN, _FEWEST_BREAKS = "multiroute-unbroken", "fewest-breaks"
_MODELS = (
    *(MULTIROUTE, MULTIROUTE + DELAY_TIES, _UNBROKEN),
    *(_FEWEST_BREAKS, _FEWEST_BREAKS + DELAY_TIES, "multiroute-80s"),
)
_BEST_OFFSETS = "given-best-offsets"
_CURRENT = {"given": "offsets of 0", _BEST_OFFSETS: "the best offsets"}
_MODEL = ("street", "model", "cycle")
_SIMULATED = (*_MODEL, "simulator", "synchro")
_ROUTES = (*_SIMULATED, "offsets", "totals")
_ASSUMED_DISTANCES = "The rates follow from the distances and speeds, which are not published."


def compare(results: StudyResults, printed: Printed) -> PaperComparison:
    trial = Trial(results, "suzhou")
    total_h = _route_total(trial, results.duration_s, "delay_s_per_veh", 3600, 1)
    total_stops = _route_total(trial, results.duration_s, "stops_per_veh", 1, 0)
    changes = _changes(trial, printed, "Route delay", total_h)
    driven = _changes(trial, printed, "Delay over a whole route", ROUTE_DELAY)
    own = [changes[MULTIROUTE, current] for current in _CURRENT]
    others = [claim for claim in changes.values() if claim not in own]
    synchro, banded = _against_synchro(trial, printed, total_h), _banded(trial)
    fluctuation = _fluctuation(trial, printed)
    routes = [*own, synchro, *_totals(trial, printed, total_h, total_stops)]
    through = [*_through(trial, printed), fluctuation]
    groups = [
        ClaimGroup("Table 7: the routes", routes, _ROUTES),
        ClaimGroup("Table 4: rates of the through bands", through, _MODEL),
        ClaimGroup(
            "Table 5: rates of the turning bands", [banded, *_turning(trial, printed)], _MODEL
        ),
        ClaimGroup("Table 6: delay at each signal", list(_delays(trial, printed)), _SIMULATED),
        second_reading("Table 7 with other forms of the model", others, _ROUTES),
        second_reading("Table 7 for vehicles that drive a whole route", driven.values(), _ROUTES),
    ]
    charts = [
        SideBySide(
            f"route-delay-{current}",
            f"Change in route delay against the current timing with {offsets}",
            "Change in route delay (%)",
            {scheme: changes[scheme, current] for scheme in _MODELS},
        )
        for current, offsets in _CURRENT.items()
    ]
    main = [
        main_claim(
            "The model has 15% less route delay than the current timing.",
            own,
            {
                phrase: [reading[scheme, current] for current in _CURRENT]
                for phrase, reading, scheme in (
                    ("with no break allowed, which takes a long cycle", changes, _UNBROKEN),
                    ("for vehicles that drive a whole route", driven, MULTIROUTE),
                )
            },
            but="the size depends on the current offsets, which are not published",
        ),
        main_claim(
            "One plan gives each of the five routes a band on all its links.",
            [banded],
            but="our distances are assumed",
        ),
        main_claim("It has 3.3% less route delay than Synchro's plan.", [synchro]),
        main_claim(
            "Its coordination rates fluctuate by 0.09, and Synchro's by 0.33.", [fluctuation]
        ),
    ]
    findings = [*_findings(trial, changes), *trial.cautions((MULTIROUTE, _UNBROKEN))]
    return comparison_with(printed, groups, findings, charts, main)


def _changes(
    trial: Trial, printed: Printed, what: str, measure: Measure
) -> dict[tuple[str, str], Claim]:
    return {
        (scheme, current): trial.change(
            f"{what}, {scheme} against {current}",
            *(scheme, current, measure, printed["change_against_current"]),
        )
        for scheme in _MODELS
        for current in _CURRENT
    }


def _route_total(
    trial: Trial, duration_s: int, quantity: Quantity, divisor: float, decimals: int
) -> Measure:
    """An hour's sum over all vehicles in the routes' movements, since Synchro follows none."""
    routes = trial.corridor.routes if trial.corridor else ()
    steps = {step for route in routes for step in route.path}

    def read(metrics: RunMetrics) -> float:
        rows = (row for row in metrics.movements if (row.signal, row.movement) in steps)
        total: float = sum(row.vehicles * (getattr(row, quantity) or 0) for row in rows)
        return total * 3600 / duration_s / divisor

    return Measure(quantity, "Total", "per hour", decimals, read)


def _links(trial: Trial, scheme: str) -> list[LinkCoordination]:
    corridor, plan = trial.corridor, trial.plan(scheme)
    return coordination(corridor, plan) if corridor and plan else []


def _rate(subject: str, printed: float, links: Iterable[LinkCoordination]) -> Claim:
    """The mean rate of the plan's own bands on these links."""
    rates = [link.planned_rate or 0.0 for link in links]
    ours = Estimate(fmean(rates), None, 1) if rates else None
    return set_apart(judge_level(subject, printed, ours), _ASSUMED_DISTANCES)


def _banded(trial: Trial) -> Claim:
    """Whether such a plan exists, so it is asked of the model that looks for one first."""
    links, everywhere = _links(trial, _FEWEST_BREAKS), "a band on every link"
    missing = sum(not link.planned_band_s for link in links)
    found = f"no band on {missing} of {len(links)} links" if missing else everywhere
    return judge_fact(f"The routes under {_FEWEST_BREAKS}", everywhere, found if links else None)


def _fluctuation(trial: Trial, printed: Printed) -> Claim:
    """Read as the range of the rates' distances from their mean, which Table 4 bears out."""
    routes = printed["through_rates"]

    def spread(rates: list[float]) -> float:
        distances = [abs(rate - fmean(rates)) for rate in rates]
        return max(distances) - min(distances)

    rates = [k.planned_rate or 0.0 for k in _links(trial, MULTIROUTE) if k.route in routes]
    ours = Estimate(spread(rates), None, 1) if rates else None
    theirs = spread([rate for by_signal in routes.values() for rate in by_signal.values()])
    subject = f"Fluctuation of the rates ({theirs:.2f} from Table 4)"
    return set_apart(judge_level(subject, printed["rate_fluctuation"], ours), _ASSUMED_DISTANCES)


def _through(trial: Trial, printed: Printed) -> Iterator[Claim]:
    routes = printed["through_rates"]
    mean = round(fmean(rate for rates in routes.values() for rate in rates.values()), 2)
    through = [link for link in _links(trial, MULTIROUTE) if link.route in routes]
    yield _rate("Mean", mean, through)
    for route, rates in routes.items():
        arriving = {k.downstream.signal: [k] for k in through if k.route == route}
        for signal, rate in rates.items():
            yield _rate(f"Route {route} at signal {signal}", rate, arriving.get(str(signal), []))
    plan, offsets_s = trial.plan(MULTIROUTE), printed["offsets_s"]
    found = None
    if plan and plan.signals:
        found = ", ".join(f"{plan.timing(str(signal)).offset_s:g}" for signal in offsets_s)
    claim = judge_fact(
        "Offsets of signals 1-11 (s)", ", ".join(map(str, offsets_s.values())), found
    )
    yield set_apart(claim, "The paper gives neither their cycle nor what they refer to.")


def _turning(trial: Trial, printed: Printed) -> Iterator[Claim]:
    """Where several turning routes arrive at a signal, ours is their mean."""
    rates, through = printed["turning_rates"], printed["through_rates"]
    turning = [link for link in _links(trial, MULTIROUTE) if link.route not in through]
    yield _rate("Mean", round(fmean(rates.values()), 2), turning)
    for signal, rate in rates.items():
        arriving = [link for link in turning if link.downstream.signal == str(signal)]
        yield _rate(f"Turning routes at signal {signal}", rate, arriving)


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
    yield trial.level("Mean (s)", MULTIROUTE, mean, printed["mean_delay_s"])
    for signal, delay_s in printed["delays_s"].items():
        yield trial.level(f"Signal {signal} (s)", MULTIROUTE, at_signal[str(signal)], delay_s)
    claim = judge_level("Mean under Synchro's plan (s)", printed["synchro_mean_delay_s"], None)
    yield replace(claim, remark="Not simulated.", evidence=Evidence.LEVEL)


def _delay_at(corridor: Corridor, signal_id: str) -> Measure:
    return per_passage(signal_id, {s for s in all_steps(corridor) if s.signal == signal_id})


def _totals(trial: Trial, printed: Printed, delay_h: Measure, stops: Measure) -> Iterator[Claim]:
    speed = trial.level("Speed (km/h)", MULTIROUTE, ROUTE_SPEED, printed["speed_kmh"])
    yield set_apart(speed, "It follows from the distances and speeds, which are not published.")
    yield trial.level("Total route delay (h)", MULTIROUTE, delay_h, printed["total_delay_h"])
    yield trial.level("Total stops", MULTIROUTE, stops, printed["total_stops"])


def _against_synchro(trial: Trial, printed: Printed, delay_h: Measure) -> Claim:
    subject, change = "Route delay against Synchro's plan", printed["change_against_synchro"]
    claim = trial.change(subject, MULTIROUTE, "min-delay", delay_h, change)
    return set_apart(claim, "Synchro's plan is not printed in full, so ours is against min-delay.")


def _findings(trial: Trial, changes: Mapping[tuple[str, str], Claim]) -> Iterator[str]:
    for scheme in _MODELS:
        plan = trial.plan(scheme)
        claims = {current: changes[scheme, current] for current in _CURRENT}
        found = [
            f"{claim.our_mean:+.1%} against {current} ({claim.verdict})"
            for current, claim in claims.items()
            if claim.our_mean is not None
        ]
        everyone = trial.order("", scheme, _BEST_OFFSETS, DELAY, less=True).our_mean
        if plan and found and everyone is not None:
            yield (
                f"{scheme} runs a cycle of {cycles_s(plan)[-1]:g} s. Where the paper prints a "
                f"change of {claims['given'].printed:.0%} in route delay, it gives "
                f"{' and '.join(found)}. The delay of all vehicles changes by {everyone:+.1%} "
                f"against {_BEST_OFFSETS}."
            )
