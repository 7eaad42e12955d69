"""The one rule by which every printed claim is judged. `RULE` says it in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from greenband.metrics.statistics import Difference, Estimate

MODEL_TOLERANCE = 0.001
LEVEL_TOLERANCE = 0.10
CHANGE_TOLERANCE = 0.25

RULE = (
    f"A model's own value is reproduced within {MODEL_TOLERANCE:.1%} of the printed one, and a "
    "fact (a partition, an infeasible model) when it is the same.",
    f"A simulated level is reproduced when our mean is within {LEVEL_TOLERANCE:.0%} of the "
    "printed one.",
    "A change between two schemes is reproduced when our paired 95% interval leaves out zero on "
    f"the printed side and our mean is within {CHANGE_TOLERANCE:.0%} of the printed change; it "
    "has the same direction when only the size differs. An order printed without a size needs "
    "only the interval.",
    "A claim is not comparable when the study has no such run, when the quantities differ in "
    "kind, or when the seeds are too few: one seed, or an interval that covers both zero and the "
    "printed change.",
    "Everything else is not reproduced.",
)

_NOT_RUN = "The study has no result for this."
_ONE_SEED = "One seed gives no interval."


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    SAME_DIRECTION = "same direction"
    NOT_REPRODUCED = "not reproduced"
    NOT_COMPARABLE = "not comparable"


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

    @property
    def our_mean(self) -> float | None:
        return self.ours.mean if isinstance(self.ours, Estimate) else None


@dataclass(frozen=True)
class ClaimGroup:
    title: str  # where the paper makes them, and what about: "Table IV: cars only"
    claims: Sequence[Claim]
    assumptions: Sequence[str] = ()  # those that bear on them, as keys of the paper's assumptions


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
    if share and share.interval:
        low, high = share.interval
        if low <= 0 <= high and low <= printed <= high:
            verdict, remark = Verdict.NOT_COMPARABLE, "Too few seeds to see a change this small."
        elif verdict == Verdict.REPRODUCED and abs(share.mean / printed - 1) > CHANGE_TOLERANCE:
            verdict = Verdict.SAME_DIRECTION
    return Claim(subject, printed, share, verdict, remark, decimals=1, is_change=True)


def judge_order(subject: str, less: bool, gap: Difference | None) -> Claim:
    """The paper says only that one scheme has less, or more, than another."""
    share = gap.relative if gap else None
    verdict, remark = _judge_sign(-1 if less else 1, gap)
    return Claim(subject, "less" if less else "more", share, verdict, remark, 1, is_change=True)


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
        return Verdict.NOT_COMPARABLE, _ONE_SEED
    low, high = share.interval
    if low <= 0 <= high:
        return Verdict.NOT_REPRODUCED, "No clear difference."
    if share.mean * printed > 0:
        return Verdict.REPRODUCED, ""
    return Verdict.NOT_REPRODUCED, "The opposite." if printed else ""
