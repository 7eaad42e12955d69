"""Wen et al. (2023): MaxBandLAM against MaxBandLA on a virtual street of 20 signals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from greenband.analysis.burden import ARTERIAL_THROUGH, all_steps, per_passage, steps_by_kind
from greenband.analysis.measures import ARTERIAL_SPEED
from greenband.corridor import Corridor, Plan
from greenband.papers.main_claims import main_claim
from greenband.papers.trial import DELAY_TIES, Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    Evidence,
    MainClaim,
    PaperComparison,
    SideBySide,
    Verdict,
    comparison_with,
    exact_difference,
    judge_change,
    judge_fact,
    judge_value,
    second_reading,
    set_apart,
)
from greenband.results import StudyResults

Printed = Mapping[str, Any]
_ByTopic = dict[str, list[Claim]]

_POWER = 2
_WEIGHTS = ("weights",)
_HELD = ("weights", "held")
_SIMULATED = ("printed", "street", "simulator", "synchro")
_SOLVED = ("held", "ties", "street", "simulator")
_CLEARED = "the printed offsets less the queue clearance time"
_PARTLY_PRINTED = (
    "the left-turn orders are not printed, and the printed offsets leave far narrower westbound "
    "bands than the tables give, so the paper may have run other timings"
)


class Zone(NamedTuple):
    first: int  # the paper's signal numbers
    last: int
    bands: tuple[float, float]  # outbound and inbound, in cycles

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"


def compare(results: StudyResults, printed: Printed) -> PaperComparison:
    trial = Trial(results, "wen2023")
    corridor = trial.corridor
    zones, plans = {}, {}
    for scheme, plan in printed["plans"].items():
        optimum = _our_zones(corridor, trial.plan(scheme))
        zones[scheme] = _our_zones(corridor, trial.plan(plan.get("held", scheme)))
        plans[scheme] = [
            *_optimum_claims(plan, optimum),
            *_band_claims(corridor, plan, zones[scheme]),
        ]
    sums = _own_sums(corridor, {**printed["plans"], "Synchro": printed["synchro"]})
    groups = [
        ClaimGroup(
            f"{plan['source']}: {scheme}", plans[scheme], _HELD if "held" in plan else _WEIGHTS
        )
        for scheme, plan in printed["plans"].items()
    ]
    changes = list(_band_changes(corridor, zones, printed["band_changes"]))
    timings = printed["simulated"]["timings"]
    simulated = _simulated(trial, printed["simulated"], timings)
    solved = {
        f"our own optima with {ties} ties": _simulated(
            trial, printed["simulated"], {model: model + ending for model in timings}
        )
        for ties, ending in (("simple", ""), ("delay-based", DELAY_TIES))
    }
    cleared = {model: f"{label}-queues" for model, label in timings.items()}
    with_queues = _simulated(trial, printed["simulated"], cleared)
    synchro = _synchro(printed["simulated"])
    groups += [
        ClaimGroup("Tables 5-8: the paper's own sums", list(sums.values()), _WEIGHTS),
        ClaimGroup("Section 3.2: the models against each other", changes, _HELD),
        ClaimGroup(
            "Fig. 4-6: the printed timings, simulated",
            [*chain(*simulated.values()), *synchro],
            _SIMULATED,
        ),
        second_reading(f"Fig. 4-6 on {_CLEARED}", chain(*with_queues.values()), _SIMULATED[:-1]),
        *(
            second_reading(f"Fig. 4-6 on {reading}", chain(*claims.values()), _SOLVED)
            for reading, claims in solved.items()
        ),
    ]
    totals = {scheme: claims[-1] for scheme, claims in plans.items()}
    caption = "Total link band of each model's optimum, as printed and as found here."
    chart = SideBySide("total-link-band", caption, "Total link band (cycles)", totals)
    main = [
        main_claim(
            "MaxBandLAM cuts the street into the four zones of Table 6, with the bands printed "
            "there.",
            plans["maxbandlam"][:-1],
        ),
        main_claim(
            "Against MaxBandLAM, the two MaxBandLA plans lose 3% and 17% of the total link band, "
            "and gain about 1% of mean band.",
            changes[:4],
            but="the weights are not printed and were inferred from the MaxBandLA totals",
        ),
        *_simulated_main_claims(simulated, {_CLEARED: with_queues, **solved}),
        main_claim(
            "Through traffic does better under MaxBandLAM than under Synchro's plan.", synchro
        ),
    ]
    findings = [*_findings(sums, totals), *trial.cautions(timings)]
    return comparison_with(printed, groups, findings, [chart], main)


def total_link_band(corridor: Corridor | None, zones: Sequence[Zone]) -> float | None:
    """The paper's eq. 1: the sum of (v/S)^2 b over links in zones, v being at the western end."""
    if corridor is None or not zones:
        return None
    total = 0.0
    for zone in zones:
        for signal in corridor.signals[zone.first - 1 : zone.last - 1]:
            for direction, band in zip(corridor.directions, zone.bands, strict=True):
                saturation = signal.lane_count(direction.through) * corridor.saturation_flow_vphpl
                total += (signal.volume_vph(direction.through) / saturation) ** _POWER * band
    return total


def _mean_band(zones: Sequence[Zone]) -> float | None:
    return sum(sum(zone.bands) for zone in zones) / len(zones) if zones else None


def _our_zones(corridor: Corridor | None, plan: Plan | None) -> list[Zone]:
    """With the model's own bands, before any rounding to whole seconds."""
    if corridor is None or plan is None:
        return []
    numbers = {signal.id: number for number, signal in enumerate(corridor.signals, 1)}
    zone_bands = plan.details.get("zone_bands", ())
    return [
        Zone(numbers[zone[0]], numbers[zone[-1]], (outbound, inbound))
        for zone, (outbound, inbound) in zip(plan.zones, zone_bands, strict=False)
    ]


def _printed_zones(plan: Printed) -> list[Zone]:
    """The two-way band is printed finely, and its two parts only in whole seconds."""
    return [
        Zone(first, last, (band * east_s / (east_s + west_s), band * west_s / (east_s + west_s)))
        for first, last, band, east_s, west_s in plan["zones"]
    ]


def _optimum_claims(plan: Printed, zones: list[Zone]) -> tuple[Claim, Claim]:
    theirs, ours = (", ".join(map(str, found)) for found in (_printed_zones(plan), zones))
    partition = judge_fact("Zones", theirs, ours or None)
    mean = judge_value("Mean two-way band (cycles)", plan["mean_zone_band"], _mean_band(zones))
    if (partition.verdict, mean.verdict) == (Verdict.NOT_REPRODUCED, Verdict.REPRODUCED):
        partition = replace(partition, remark="A tie: both give the same mean band.")
    return partition, mean


def _band_claims(corridor: Corridor | None, plan: Printed, zones: list[Zone]) -> Iterator[Claim]:
    """The total link band comes last."""
    ours = {str(zone): sum(zone.bands) for zone in zones}
    for zone, (_, _, band, *_) in zip(_printed_zones(plan), plan["zones"], strict=True):
        claim = judge_value(f"Two-way band of {zone} (cycles)", band, ours.get(str(zone)), 3)
        other_zones = zones and str(zone) not in ours
        yield replace(claim, remark="Our plan has no such zone.") if other_zones else claim
    total = total_link_band(corridor, zones)
    yield judge_value("Total link band (cycles)", plan["total_link_band"], total)


def _own_sums(corridor: Corridor | None, plans: Printed) -> dict[str, Claim]:
    """Whether each printed total follows from the bands printed above it."""
    return {
        name: judge_value(
            f"Total link band of {name}, from its printed bands",
            plan["total_link_band"],
            total_link_band(corridor, _printed_zones(plan)),
        )
        for name, plan in plans.items()
    }


def _band_changes(
    corridor: Corridor | None, zones: Mapping[str, list[Zone]], printed: list[Any]
) -> Iterator[Claim]:
    for scheme, reference, total, mean in printed:
        pair = (zones[scheme], zones[reference])
        gap = exact_difference(*(total_link_band(corridor, found) for found in pair))
        yield judge_change(f"Total link band of {scheme} against {reference}", total, gap)
        gap = exact_difference(*map(_mean_band, pair))
        yield judge_change(f"Mean band of {scheme} against {reference}", mean, gap)


def _simulated(trial: Trial, printed: Printed, labels: Mapping[str, str]) -> _ByTopic:
    """`labels` gives the scheme that stands for each model."""
    corridor = trial.corridor
    steps = {
        "all": set(all_steps(corridor) if corridor else ()),
        "through": steps_by_kind(corridor)[ARTERIAL_THROUGH] if corridor else set(),
    }
    ours, delay = labels["maxbandlam"], per_passage("", steps["all"])
    subject = f"Delay at a signal under {ours} (s)"
    claims = {"level": [trial.level(subject, ours, delay, printed["maxbandlam_delay_s"])]}
    for flows, better, worse, quantities in printed["orders"]:
        measures = {
            "delay": per_passage("", steps[flows]),
            "stops": per_passage("", steps[flows], "stops_per_veh"),
            "speed": ARTERIAL_SPEED,
        }
        for name in quantities:
            pair = labels[better], labels[worse]
            subject = f"{name.title()} of {flows} flows, {' against '.join(pair)}"
            claim = trial.order(subject, *pair, measures[name], less=name != "speed")
            if (name, flows) == ("speed", "all"):
                topic, claim = "speed", set_apart(claim, "Ours is on the arterial alone.")
            else:
                topic = flows if better == "maxbandlam" else "rivals"
            claims.setdefault(topic, []).append(claim)
    return claims


def _synchro(printed: Printed) -> list[Claim]:
    why = "Synchro is proprietary, and its plan is not printed in full."
    rows = (
        ("Delay at a signal under Synchro's plan (s)", printed["synchro_delay_s"], Evidence.LEVEL),
        ("Delay of through flows, maxbandlam against Synchro", "less", Evidence.COMPARISON),
    )
    return [
        Claim(subject, value, None, Verdict.NOT_COMPARABLE, why, evidence=evidence)
        for subject, value, evidence in rows
    ]


def _simulated_main_claims(
    printed: _ByTopic, others: Mapping[str, _ByTopic]
) -> Iterator[MainClaim]:
    statements = {
        "all": "The printed MaxBandLAM plan gives less delay and fewer stops than both "
        "MaxBandLA plans.",
        "through": "It serves through traffic better than MaxBandLA does with as many zones, in "
        "delay, stops and speed.",
    }
    for flows, statement in statements.items():
        otherwise = {f"on {reading}": claims[flows] for reading, claims in others.items()}
        yield main_claim(statement, printed[flows], otherwise, _PARTLY_PRINTED)


def _findings(sums: Mapping[str, Claim], totals: Mapping[str, Claim]) -> Iterator[str]:
    for name, claim in sums.items():
        if claim.verdict == Verdict.NOT_REPRODUCED and (own := claim.our_mean):
            finding = (
                f"The paper prints a total link band of {claim.printed} for {name}, but its own "
                f"bands give {own:.4f} under the weights that reproduce its other totals."
            )
            found = totals[name].our_mean if name in totals else None
            yield f"{finding} The optimum found here is {found:.4f}." if found else finding
