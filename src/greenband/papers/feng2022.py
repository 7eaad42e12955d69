"""Feng et al. (2022): division in space (A), in time (B) and in both (D), against one plan (C)."""

from collections.abc import Iterator, Mapping
from typing import Any

from greenband.analysis.measures import DELAY, QUEUE
from greenband.metrics.statistics import Estimate
from greenband.papers.trial import Trial
from greenband.papers.verdicts import Claim, ClaimGroup, PaperComparison, SideBySide
from greenband.results import StudyResults

SPACE, TIME, ONE_PLAN, BOTH = "A-space", "B-time", "C-one-plan", "D-space-time"
_SHORT_DAY = "feng2022-short"


def compare(results: StudyResults, printed: Mapping[str, Any]) -> PaperComparison:
    scenario = results.cases[0].scenario
    assumed = [key for key in printed["assumptions"] if key != "day" or scenario == _SHORT_DAY]
    gains, orders = {}, list[Claim]()
    for row in printed["gains"]:
        trial, at = Trial(results, scenario, ratio=row["ratio"]), f"ratio {row['ratio']:g}"
        subject = f"Delay, D against C at {at}"
        gains[at] = trial.change(subject, BOTH, ONE_PLAN, DELAY, -round(row["percent"] / 100, 6))
        orders += _orders(trial, at, balanced=row["ratio"] == 1)
    groups = [
        ClaimGroup("Section 6: the gain of D over C", list(gains.values()), assumed),
        ClaimGroup("Section 5.3.1: the order of the methods", orders, assumed),
    ]
    chart = SideBySide("gain", "Delay of method D against C", "Change in delay (%)", gains)
    findings = [printed["assumptions"]["data"], *map(_finding, gains, gains.values())]
    return PaperComparison(printed["citation"], groups, printed["assumptions"], findings, [chart])


def _orders(trial: Trial, at: str, balanced: bool) -> Iterator[Claim]:
    """A is said to beat B when the directions balance, and B to beat A when they do not."""
    pairs = [(SPACE, ONE_PLAN), (TIME, ONE_PLAN), (BOTH, SPACE), (BOTH, TIME)]
    pairs.append((SPACE, TIME) if balanced else (TIME, SPACE))
    for better, worse in pairs:
        subject = f"Delay, {better[0]} against {worse[0]} at {at}"
        yield trial.order(subject, better, worse, DELAY, less=True)
    yield trial.order(f"Mean queue, D against C at {at}", BOTH, ONE_PLAN, QUEUE, less=True)


def _finding(at: str, claim: Claim) -> str:
    paper = f"the paper has {-float(claim.printed):.1%} less"
    if not isinstance(claim.ours, Estimate):
        return f"At {at} there is no result; {paper}."
    change = f"{abs(claim.ours.mean):.1%} {'less' if claim.ours.mean < 0 else 'more'}"
    low, high = claim.ours.interval or (0, 0)
    doubt = ", which may be chance" if low <= 0 <= high else ""
    return f"At {at}, D has {change} delay than C{doubt}; {paper}."
