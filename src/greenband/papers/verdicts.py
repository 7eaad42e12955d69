"""The one rule by which every printed claim is judged. `RULE` says it in words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from greenband.metrics.statistics import Difference, Estimate

MODEL_TOLERANCE = 0.001
LEVEL_TOLERANCE = 0.10
CHANGE_TOLERANCE = 0.25
LEAST_CHANGE = 0.01  # that an order printed without a size can be about

RULE = (
    f"A model's own value is reproduced within {MODEL_TOLERANCE:.1%} of the printed one, and a "
    "fact (a partition, an infeasible model) when it is the same.",
    f"A simulated level is reproduced when our mean is within {LEVEL_TOLERANCE:.0%} of the "
    "printed one. Levels come from another simulator and from partly assumed inputs, so they say "
    "least about the paper.",
    "A change between two schemes is reproduced when our paired 95% interval leaves out zero on "
    f"the printed side and our mean is within {CHANGE_TOLERANCE:.0%} of the printed change; it "
    "has the same direction when only the size differs. An order printed without a size needs "
    "only the interval.",
    "A claim is inconclusive when there is too little evidence: one seed for a change, an interval "
    f"that covers both zero and the printed change ({LEAST_CHANGE:.0%} for an order), or a level "
    "that misses while its interval covers the printed one.",
    "A claim is not comparable when the study has no such run, or when the quantities differ in "
    "kind. Everything else is not reproduced.",
    "A main claim rests on several of these. It is reproduced, or has the same direction, when all "
    "of them hold, and is partly reproduced when some do. When none holds, it is not reproduced if "
    "any of them fails, and else inconclusive.",
)

_NOT_RUN = "The study has no result for this."
_ONE_SEED = "One seed gives no interval."
_TOO_FEW = "Too few seeds to tell."


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    SAME_DIRECTION = "same direction"
    NOT_REPRODUCED = "not reproduced"
    NOT_COMPARABLE = "not comparable"
    INCONCLUSIVE = "inconclusive"
    PARTLY = "partly reproduced"  # of a main claim only

    @property
    def holds(self) -> bool:
        return self in (Verdict.REPRODUCED, Verdict.SAME_DIRECTION)


class Evidence(StrEnum):
    """What a claim is made of. Each kind has its own tally."""

    MODEL = "a model's own values"
    COMPARISON = "simulated orders and changes"
    LEVEL = "simulated levels from another simulator"


@dataclass(frozen=True)
class Claim:
    subject: str
    printed: float | str
    ours: Estimate | str | None
    verdict: Verdict
    remark: str = ""
    decimals: int = 2
    is_change: bool = False  # the numbers are shares of a reference, shown as signed percentages
    flagged: bool = False  # our runs had teleports or unserved vehicles
    evidence: Evidence = Evidence.MODEL

    @property
    def our_mean(self) -> float | None:
        return self.ours.mean if isinstance(self.ours, Estimate) else None


@dataclass(frozen=True)
class ClaimGroup:
    title: str  # where the paper makes them, and what about: "Table IV: cars only"
    claims: Sequence[Claim]
    assumptions: Sequence[str] = ()  # those that bear on them, as keys of the paper's assumptions
    counted: bool = True  # False for a second reading of claims that another group counts


@dataclass(frozen=True)
class MainClaim:
    statement: str
    verdict: Verdict
    why: str  # one sentence


@dataclass(frozen=True)
class SideBySide:
    """A chart of claims that share a unit: the printed value and ours."""

    name: str
    caption: str
    axis_label: str
    claims: Mapping[str, Claim]  # by the row's label


@dataclass(frozen=True)
class PaperComparison:
    citation: str
    groups: Sequence[ClaimGroup]
    assumptions: Mapping[str, str]
    findings: Sequence[str] = ()  # what a reader should know first
    charts: Sequence[SideBySide] = ()
    main_claims: Sequence[MainClaim] = ()
    differences: Sequence[str] = ()  # where our model departs from the paper's equations


def comparison_with(
    printed: Mapping[str, Any],
    groups: Sequence[ClaimGroup],
    findings: Sequence[str],
    charts: Sequence[SideBySide],
    main_claims: Sequence[MainClaim],
) -> PaperComparison:
    """The citation, the assumptions and the differences are those of a printed.yaml."""
    citation, assumed, differences = (
        printed[k] for k in ("citation", "assumptions", "differences")
    )
    return PaperComparison(citation, groups, assumed, findings, charts, main_claims, differences)


def judge_value(subject: str, printed: float, ours: float | None, decimals: int = 4) -> Claim:
    """A number that a model gives, with no simulation in it."""
    value = None if ours is None else Estimate(ours, None, 1)
    return judge_level(subject, printed, value, decimals, MODEL_TOLERANCE)


def judge_level(
    subject: str,
    printed: float,
    ours: Estimate | None,
    decimals: int = 2,
    tolerance: float = LEVEL_TOLERANCE,
) -> Claim:
    """A simulated or approximated quantity. `ours` is in the printed unit."""
    if ours is None:
        return Claim(subject, printed, None, Verdict.NOT_COMPARABLE, _NOT_RUN, decimals)
    close = abs(ours.mean - printed) <= tolerance * abs(printed)
    if not close and abs(ours.mean - printed) <= (ours.half_width or 0):
        return Claim(subject, printed, ours, Verdict.INCONCLUSIVE, _TOO_FEW, decimals)
    verdict = Verdict.REPRODUCED if close else Verdict.NOT_REPRODUCED
    return Claim(subject, printed, ours, verdict, decimals=decimals)


def judge_fact(subject: str, printed: str, ours: str | None) -> Claim:
    if ours is None:
        return Claim(subject, printed, None, Verdict.NOT_COMPARABLE, _NOT_RUN)
    verdict = Verdict.REPRODUCED if ours == printed else Verdict.NOT_REPRODUCED
    return Claim(subject, printed, ours, verdict)


def judge_change(subject: str, printed: float, gap: Difference | None) -> Claim:
    """`printed` is a share of the reference: -0.15 for "15% less"."""
    share = gap.relative if gap else None
    verdict, remark = _judge_sign(printed, gap)
    if share and verdict == Verdict.REPRODUCED and abs(share.mean / printed - 1) > CHANGE_TOLERANCE:
        verdict = Verdict.SAME_DIRECTION
    if share and not remark and 2 * (share.half_width or 0) > abs(printed):
        remark = "The interval is wider than the printed change."
    return Claim(subject, printed, share, verdict, remark, decimals=1, is_change=True)


def judge_order(subject: str, less: bool, gap: Difference | None) -> Claim:
    """The paper says only that one scheme has less, or more, than another."""
    share = gap.relative if gap else None
    verdict, remark = _judge_sign(-LEAST_CHANGE if less else LEAST_CHANGE, gap)
    return Claim(subject, "less" if less else "more", share, verdict, remark, 1, is_change=True)


def set_apart(claim: Claim, why: str) -> Claim:
    """Show our value beside the printed one, but judge nothing by it."""
    return replace(claim, verdict=Verdict.NOT_COMPARABLE, remark=why)


def second_reading(title: str, claims: Iterable[Claim], assumptions: Sequence[str]) -> ClaimGroup:
    """Claims judged again under another choice of ours, as far as the study has the runs."""
    judged = [claim for claim in claims if claim.ours is not None]
    return ClaimGroup(title, judged, assumptions, counted=False)


def exact_difference(value: float | None, reference: float | None) -> Difference | None:
    """Between two numbers that have no chance in them, for `judge_change` and `judge_order`."""
    if value is None or reference is None:
        return None
    return Difference(value - reference, 0.0, 1, reference)


def _judge_sign(printed: float, gap: Difference | None) -> tuple[Verdict, str]:
    if gap is None:
        return Verdict.NOT_COMPARABLE, _NOT_RUN
    share = gap.relative
    if share is None:
        return Verdict.NOT_COMPARABLE, "Our reference is zero, so there is no percentage."
    if share.interval is None:
        return Verdict.INCONCLUSIVE, _ONE_SEED
    low, high = share.interval
    if low <= 0 <= high and low <= printed <= high:
        return Verdict.INCONCLUSIVE, _TOO_FEW
    if low <= 0 <= high:
        return Verdict.NOT_REPRODUCED, "No clear difference."
    if share.mean * printed > 0:
        return Verdict.REPRODUCED, ""
    return Verdict.NOT_REPRODUCED, "The opposite." if printed else ""
