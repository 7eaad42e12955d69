"""Feng et al. (2022): division in space (A), in time (B) and in both (D), against one plan (C)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from greenband.analysis.burden import all_steps, per_passage
from greenband.analysis.measures import DELAY, QUEUE, Measure
from greenband.papers.main_claims import main_claim
from greenband.papers.trial import Trial
from greenband.papers.verdicts import (
    Claim,
    ClaimGroup,
    PaperComparison,
    SideBySide,
    comparison_with,
    second_reading,
    set_apart,
)
from greenband.results import StudyResults


class _Methods(NamedTuple):
    """The study's labels for the paper's four methods."""

    a: str
    b: str
    c: str
    d: str


SPACE, TIME, ONE_PLAN, BOTH = "A-space", "B-time", "C-one-plan", "D-space-time"
_OURS = _Methods(SPACE, TIME, ONE_PLAN, BOTH)  # on cycles near what the traffic needs
_PLAIN = _Methods("A-plain", "B-plain", "C-plain", "D-plain")  # as the paper describes them
_OUR_WAY = "with greenband's versions of the methods"
_ARTERIAL_ALONE = "on the arterial's approaches alone"
_D_IS_A = (
    "The paper gives D's periods no part in the timing, so our A and D are nearly one control."
)
_LIGHT_STREETS = ("feng2022", "feng2022-short")


def compare(results: StudyResults, printed: Mapping[str, Any]) -> PaperComparison:
    scenario = results.cases[0].scenario
    assumed = list(printed["assumptions"])
    trials = {
        row["ratio"]: Trial(results, scenario, ratio=row["ratio"]) for row in printed["gains"]
    }

    def tested(claim: Claim) -> Claim:
        if scenario not in _LIGHT_STREETS:
            return claim
        return set_apart(claim, "This street's traffic is too light to need the paper's divisions.")

    def gains(both: str, one_plan: str, measure: Measure = DELAY) -> list[Claim]:
        changes = {row["ratio"]: -round(row["percent"] / 100, 6) for row in printed["gains"]}
        subject = f"{measure.label}, {both} against {one_plan} at ratio"
        return [
            tested(trials[ratio].change(f"{subject} {ratio:g}", both, one_plan, measure, change))
            for ratio, change in changes.items()
        ]

    def orders(methods: _Methods) -> dict[str, list[Claim]]:
        each = [_orders(trial, methods, ratio) for ratio, trial in trials.items()]
        return {topic: [tested(c) for found in each for c in found[topic]] for topic in each[0]}

    plain, ours = orders(_PLAIN), orders(_OURS)
    as_printed, both_ours = gains(_PLAIN.d, _PLAIN.c), gains(BOTH, ONE_PLAN)
    only_d_ours, only_c_ours = gains(BOTH, _PLAIN.c), gains(_PLAIN.d, ONE_PLAN)
    street = results.cases[0].corridor
    arterial = per_passage("Delay on the arterial", set(filter(street.way_of, all_steps(street))))
    plain_arterial, our_arterial = (gains(m.d, m.c, arterial) for m in (_PLAIN, _OURS))
    groups = [
        ClaimGroup("Section 6: the gain of D over C", as_printed, assumed),
        ClaimGroup("Section 5.3.1: the order of the methods", _all_of(plain), assumed),
        second_reading(
            "Section 6 with greenband's D or C",
            [*both_ours, *only_d_ours, *only_c_ours],
            assumed,
        ),
        second_reading(f"Section 6 {_ARTERIAL_ALONE}", [*plain_arterial, *our_arterial], assumed),
        second_reading(f"Section 5.3.1 {_OUR_WAY}", _all_of(ours), assumed),
    ]
    main = [
        main_claim(
            "Division in space and time (D) saves 18% to 26% of the delay of an ordinary green "
            "wave (C), read as plain MAXBAND.",
            as_printed,
            {
                _ARTERIAL_ALONE: plain_arterial,
                "with greenband's version of D, which also bounds the cycle": only_d_ours,
            },
            but="the paper prints no cycles and no way to change plans, so both are ours, and "
            "plain MAXBAND here favours the longest cycle all day",
        ),
        main_claim(
            "It saves as much if C is read as one well-chosen plan, and D is greenband's version.",
            both_ours,
            {_ARTERIAL_ALONE: our_arterial, "with D as the paper describes it": only_c_ours},
            but="C is the best of a sweep of the cycle, where D picks from a few plans as it runs",
        ),
        *(
            main_claim(statement, plain[topic], {_OUR_WAY: ours[topic]})
            for topic, statement in (
                ("both", "D has less delay than division in space alone (A) or in time alone (B)."),
                ("either", "A and B each have less delay than C."),
                ("queue", "D has shorter queues than A, B and C."),
            )
        ),
    ]
    charts = [
        SideBySide(
            name,
            f"Delay of {methods.d} against {methods.c}",
            "Change in delay (%)",
            {f"ratio {ratio:g}": claim for ratio, claim in zip(trials, claims, strict=True)},
        )
        for name, methods, claims in (
            ("gain", _PLAIN, as_printed),
            ("our-gain", _OURS, both_ours),
        )
    ]
    findings = [printed["assumptions"][key] for key in ("data", "methods", "periods")]
    return comparison_with(printed, groups, findings, charts, main)


def _orders(trial: Trial, methods: _Methods, ratio: float) -> dict[str, list[Claim]]:
    """A is said to beat B when the directions balance, and B to beat A when they do not."""
    a, b, c, d = methods
    topics = {
        "either": (DELAY, [(a, c), (b, c)]),
        "both": (DELAY, [(d, a), (d, b)]),
        "tide": (DELAY, [(a, b) if ratio == 1 else (b, a)]),
        "queue": (QUEUE, [(d, a), (d, b), (d, c)]),
    }

    def order(better: str, worse: str, measure: Measure) -> Claim:
        subject = f"{measure.label}, {better} against {worse} at ratio {ratio:g}"
        claim = trial.order(subject, better, worse, measure, less=True)
        return set_apart(claim, _D_IS_A) if (better, worse) == (d, a) and claim.ours else claim

    return {
        topic: [order(*pair, measure) for pair in pairs]
        for topic, (measure, pairs) in topics.items()
    }


def _all_of(topics: Mapping[str, list[Claim]]) -> list[Claim]:
    return [claim for claims in topics.values() for claim in claims]
