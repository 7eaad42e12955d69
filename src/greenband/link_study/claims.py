"""Cui et al.'s printed values and claims, each set beside ours."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np

from greenband.link_study.curves import (
    ALPHAS,
    MIDDLE_ALPHA,
    MIDDLE_CYCLE_S,
    MIDDLE_LEFT_SHARE,
    USUAL_SPACING_M,
    Curves,
    PaperCurves,
    SimulatedCurves,
)
from greenband.link_study.simulated import CRUISE_SHARE, approach_flow_vph
from greenband.metrics.statistics import Estimate
from greenband.papers.main_claims import main_claim
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    Evidence,
    PaperComparison,
    Verdict,
    judge_fact,
    judge_level,
    second_reading,
)
from greenband.study.link_settings import Settings
from greenband.traffic.link_experiment import PHASE_LOST_S, closed_form, saturated_cycle_s
from greenband.traffic.link_formulas import Progression

CLOSE = 0.05
ORDINALS = ("1st", "2nd", "3rd", "4th")


def compare(
    printed: Mapping[str, Any],
    settings: Settings,
    paper: PaperCurves,
    simulated: SimulatedCurves,
    reference: Curves,
) -> PaperComparison:
    """`reference` is the closed form for the signals that were simulated."""
    model = ("speed", "greens")
    means, ranges = _table_3(printed, paper, slice(None)), _ranges(printed, paper)
    trends, in_sumo = _trends(printed, paper), _in_sumo(printed, simulated, reference)
    groups = [
        ClaimGroup(
            f"Table 3: mean of the closed form and three dispersion factors, within {CLOSE:.0%}",
            means,
            model,
        ),
        ClaimGroup("Table 3: range of those four lengths in m", ranges, model),
        ClaimGroup(f"Section III: cycle in s, within {CLOSE:.0%}", _cycles(printed, paper)),
        ClaimGroup("Fig. 11 to 14: dispersion and left turns", trends, (*model, "impact")),
        ClaimGroup("The same link in SUMO", in_sumo, ("speed", "sumo")),
        second_reading(
            f"Table 3's means against the closed form alone, within {CLOSE:.0%}",
            _table_3(printed, paper, slice(1)),
            ("speed",),
        ),
    ]
    main = [
        main_claim(
            "Delay rises and falls with a link's length, and peaks at the critical lengths of "
            "Table 3.",
            means,
            but=f"our means differ by {_misses(means)} from the printed ones, at a running "
            "speed that was inferred from the same table",
        ),
        main_claim(
            "Dispersion wears the gain away on long links: the troughs of delay rise, and the "
            "peaks stay level.",
            trends[:2],
        ),
        main_claim(
            "Dispersion hardly moves the critical lengths.",
            ranges,
            but=f"it moves ours by {_share_of(ranges, means, ours=True)} of their length and the "
            f"paper's by {_share_of(ranges, means, ours=False)}",
        ),
        main_claim(
            "The closed form is enough to choose between simultaneous and alternate progression.",
            in_sumo[-1:],
        ),
    ]
    middle = paper.by_cycle[MIDDLE_CYCLE_S]
    with_loss = replace(middle.experiment(MIDDLE_ALPHA), lost_s=PHASE_LOST_S)
    with_loss_m = with_loss.critical_lengths_m(USUAL_SPACING_M)[0]
    assumptions = {
        "speed": f"The paper gives no running speed. It is {settings.speed_ms:g} m/s here. "
        "The default of 11 m/s was chosen to bring the closed form near Table 3, so only the "
        "pattern of the lengths is a check, not their scale.",
        "greens": f"The paper's {PHASE_LOST_S:g} s of lost time a phase set the cycle, and its "
        "greens include them. Traffic leaves over the whole green here, as in the closed form. "
        "Were the lost time red, the first critical length at a cycle of "
        f"{MIDDLE_CYCLE_S} s and a dispersion factor of {MIDDLE_ALPHA} would be "
        f"{with_loss_m:.0f} m, not {middle.dispersed_critical_m[MIDDLE_ALPHA][0]:.0f} m. "
        "Greens are not rounded. A critical length is where the two progressions tie.",
        "impact": f"Greatest impact degrees are read up to {USUAL_SPACING_M} m. The paper names no "
        f"dispersion factor for Fig. 14; it is {MIDDLE_ALPHA} here.",
        "sumo": f"Random arrivals overflow a green that is just saturated, so SUMO runs "
        f"{settings.load:.0%} of that flow: {approach_flow_vph(settings):.0f} veh/h an approach. "
        f"The speed limit is the running speed over {CRUISE_SHARE}. Left lanes discharge as "
        "SUMO's drivers make them.",
    }
    return PaperComparison(
        printed["citation"],
        groups,
        assumptions,
        main_claims=main,
        differences=printed["differences"],
    )


def _percent_span(shares: list[float]) -> str:
    return f"{min(shares, default=0):.0%} to {max(shares, default=0):.0%}"


def _misses(claims: list[Claim]) -> str:
    return _percent_span([abs(c.our_mean / float(c.printed) - 1) for c in claims if c.our_mean])


def _share_of(parts: list[Claim], wholes: list[Claim], ours: bool) -> str:
    pairs = [
        (part.our_mean, whole.our_mean) if ours else (float(part.printed), float(whole.printed))
        for part, whole in zip(parts, wholes, strict=True)
    ]
    return _percent_span([part / whole for part, whole in pairs if part and whole])


def _exact(value: float) -> Estimate:
    return Estimate(value, None, 1)


def _table_3(printed: Mapping[str, Any], paper: PaperCurves, methods: slice) -> list[Claim]:
    claims = []
    for cycle_s, rows in printed["critical_lengths_m"].items():
        for order, (mean_m, _, _) in enumerate(rows):
            ours_m = paper.by_cycle[int(cycle_s)].critical_m(order)[methods]
            ours = _exact(fmean(ours_m)) if ours_m else None
            subject = f"Cycle {cycle_s} s, {ORDINALS[order]}"
            claims.append(judge_level(subject, mean_m, ours, 0, CLOSE))
    return claims


def _ranges(printed: Mapping[str, Any], paper: PaperCurves) -> list[Claim]:
    claims = []
    for cycle_s, rows in printed["critical_lengths_m"].items():
        for order, (_, _, range_m) in enumerate(rows):
            ours_m = paper.by_cycle[int(cycle_s)].critical_m(order)
            ours = _exact(max(ours_m) - min(ours_m)) if len(ours_m) > 1 else None
            claims.append(judge_level(f"Cycle {cycle_s} s, {ORDINALS[order]}", range_m, ours, 0))
    return claims


def _cycles(printed: Mapping[str, Any], paper: PaperCurves) -> list[Claim]:
    signals = paper.by_left_share[MIDDLE_LEFT_SHARE].signals
    return [
        judge_level(
            f"{flow} veh/h", cycle_s, _exact(saturated_cycle_s(signals, float(flow))), 1, CLOSE
        )
        for flow, cycle_s in printed["cycle_s_by_flow_vph"].items()
    ]


def _always(subject: str, cases: Iterable[bool]) -> Claim:
    held = list(cases)
    ours = "always" if all(held) else f"in {sum(held)} of {len(held)} cases"
    return judge_fact(subject, "always", ours if held else None)


def _rises(values: Iterable[float]) -> bool:
    return all(a < b for a, b in pairwise(values))


def _at(curves: Curves, alpha: float, lengths_m: Iterable[float]) -> list[float]:
    return [curves.experiment(alpha).best(length_m).delay_s for length_m in lengths_m]


def _usual_impact(printed_percent: float, cycles: list[Curves]) -> Claim:
    percents = {a: 100 * max(curves.greatest_impact(a) for curves in cycles) for a in ALPHAS}
    subject = "Greatest impact at cycles of 60 s or more, %"
    each = ", ".join(f"{percent:.0f}% at {alpha}" for alpha, percent in percents.items())
    claim = judge_level(subject, printed_percent, _exact(max(percents.values())), 1)
    return replace(claim, remark=f"The paper names no dispersion factor: {each}.")


def _trends(printed: Mapping[str, Any], paper: PaperCurves) -> list[Claim]:
    cycles, shares = list(paper.by_cycle.values()), list(paper.by_left_share.values())
    cases = [(curves, alpha) for curves in cycles for alpha in ALPHAS]
    peaks_s = [_at(c, alpha, c.dispersed_critical_m[alpha]) for c, alpha in cases]
    troughs_m = [np.arange(1, 4) * c.signals.cycle_s * c.speed_ms / 2 for c, _ in cases]
    by_share = [curves.greatest_impact(MIDDLE_ALPHA) for curves in shares]
    impact = printed["greatest_impact_percent"]
    return [
        _always(
            f"The peaks of delay stay level as the link grows (within {CLOSE:.0%})",
            (max(peaks) <= (1 + CLOSE) * min(peaks) for peaks in peaks_s),
        ),
        _always(
            "The troughs rise as the link grows",
            (_rises(_at(*case, at_m)) for case, at_m in zip(cases, troughs_m, strict=True)),
        ),
        _always(
            "More dispersion shortens a critical length",
            (
                _rises(reversed(lengths_m))
                for curves in cycles
                for lengths_m in zip(*curves.dispersed_critical_m.values(), strict=False)
            ),
        ),
        _always(
            "More dispersion has a greater impact",
            (_rises(map(curves.greatest_impact, ALPHAS)) for curves in cycles),
        ),
        _usual_impact(impact["cycles"], [c for c in cycles if c.signals.cycle_s >= 60]),
        _always(
            "More left turns give more delay, over all lengths",
            [_rises(float(curves.dispersed_s[a].mean()) for curves in shares) for a in ALPHAS],
        ),
        _always("More left turns lessen the greatest impact", [_rises(reversed(by_share))]),
        judge_level(
            "Greatest impact over left shares, %",
            impact["left_shares"],
            _exact(100 * max(by_share)),
            1,
        ),
    ]


def _in_sumo(
    printed: Mapping[str, Any], simulated: SimulatedCurves, reference: Curves
) -> list[Claim]:
    signals, found_m = reference.signals, simulated.critical_m
    rows = {int(c): rows for c, rows in printed["critical_lengths_m"].items()}.get(
        int(signals.cycle_s), []
    )
    claims = []
    for order, (mean_m, _, _) in enumerate(rows if signals.left_share == MIDDLE_LEFT_SHARE else []):
        nearest_m = min(found_m, key=lambda length_m: abs(length_m - mean_m), default=None)
        ours = None if nearest_m is None else _exact(nearest_m)
        claim = judge_level(f"{ORDINALS[order]} critical length, m", mean_m, ours, 0)
        claims.append(replace(claim, evidence=Evidence.LEVEL))
    claims.append(replace(_picks(simulated, reference), evidence=Evidence.COMPARISON))
    return [replace(claim, flagged=simulated.flagged) for claim in claims]


def _picks(simulated: SimulatedCurves, reference: Curves) -> Claim:
    """Judged at the lengths where the two progressions' intervals do not overlap."""
    subject, agreed = "The closed form picks the better progression", []
    together = simulated.delays_s[Progression.SIMULTANEOUS]
    alternate = simulated.delays_s[Progression.ALTERNATE]
    for length_m, a, b in zip(simulated.lengths_m, together, alternate, strict=True):
        if (
            a.interval
            and b.interval
            and (a.interval[1] < b.interval[0] or b.interval[1] < a.interval[0])
        ):
            picked = closed_form(reference.signals, reference.speed_ms, length_m).progression
            agreed.append((picked == Progression.ALTERNATE) == (b.mean < a.mean))
    if simulated.lengths_m and not agreed:
        remark = "Too few seeds to tell the progressions apart."
        return Claim(subject, "always", "no clear case", Verdict.INCONCLUSIVE, remark)
    claim = _always(subject, agreed)
    if close := len(simulated.lengths_m) - len(agreed):
        return replace(claim, remark=f"SUMO shows no clear difference at {close} of the lengths.")
    return claim
