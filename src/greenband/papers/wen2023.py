"""Wen et al. (2023): MaxBandLAM against MaxBandLA on a virtual street of 20 signals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from greenband.analysis.burden import ARTERIAL_THROUGH, all_steps, per_passage, steps_by_kind
from greenband.analysis.measures import ARTERIAL_SPEED
from greenband.corridor import Corridor, Plan
from greenband.papers.trial import Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    PaperComparison,
    SideBySide,
    Verdict,
    exact_difference,
    judge_change,
    judge_fact,
    judge_value,
)
from greenband.results import StudyResults

Printed = Mapping[str, Any]

_POWER = 2
_WEIGHTS = ("weights",)
_HELD = ("weights", "held")
_SIMULATED = ("held", "ties", "street", "simulator", "synchro")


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
    simulated = list(_simulated(trial, corridor, printed["simulated"])) if corridor else []
    groups += [
        ClaimGroup("Tables 5-8: the paper's own sums", list(sums.values()), _WEIGHTS),
        ClaimGroup("Section 3.2: the models against each other", changes, _HELD),
        ClaimGroup("Fig. 4-6: simulation", simulated, _SIMULATED),
    ]
    totals = {scheme: claims[-1] for scheme, claims in plans.items()}
    caption = "Total link band of each model's optimum, as printed and as found here."
    chart = SideBySide("total-link-band", caption, "Total link band (cycles)", totals)
    findings = list(_findings(sums, totals))
    return PaperComparison(printed["citation"], groups, printed["assumptions"], findings, [chart])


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


def _simulated(trial: Trial, corridor: Corridor, printed: Printed) -> Iterator[Claim]:
    steps = {"all": set(all_steps(corridor)), "through": steps_by_kind(corridor)[ARTERIAL_THROUGH]}
    subject, delay = "Delay at a signal under maxbandlam (s)", per_passage("", steps["all"])
    yield trial.level(subject, "maxbandlam", delay, printed["maxbandlam_delay_s"])
    subject = "Delay at a signal under Synchro's plan (s), and its place among the four"
    yield Claim(subject, printed["synchro_delay_s"], None, Verdict.NOT_COMPARABLE, "Not simulated.")
    for flows, better, worse, quantities in printed["orders"]:
        measures = {
            "delay": per_passage("", steps[flows]),
            "stops": per_passage("", steps[flows], "stops_per_veh"),
            "speed": ARTERIAL_SPEED,
        }
        for name in quantities:
            subject = f"{name.title()} of {flows} flows, {better} against {worse}"
            claim = trial.order(subject, better, worse, measures[name], less=name != "speed")
            if (name, flows) == ("speed", "all"):
                remark = "Ours is on the arterial alone."
                claim = replace(claim, verdict=Verdict.NOT_COMPARABLE, remark=remark)
            yield claim


def _findings(sums: Mapping[str, Claim], totals: Mapping[str, Claim]) -> Iterator[str]:
    for name, claim in sums.items():
        if claim.verdict == Verdict.NOT_REPRODUCED and (own := claim.our_mean):
            finding = (
                f"The paper prints a total link band of {claim.printed} for {name}, but its own "
                f"bands give {own:.4f} under the weights that reproduce its other totals."
            )
            found = totals[name].our_mean if name in totals else None
            yield f"{finding} The optimum found here is {found:.4f}." if found else finding
