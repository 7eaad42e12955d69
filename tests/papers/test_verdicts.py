import pytest

from greenband.metrics.statistics import Difference, Estimate
from greenband.papers.main_claims import main_claim
from greenband.papers.verdicts import (
    Verdict,
    exact_difference,
    judge_change,
    judge_fact,
    judge_level,
    judge_order,
    judge_value,
)


def gap(percent, half_width):
    return Difference(percent, half_width, 5, reference_mean=100)


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (gap(-18, 3), Verdict.REPRODUCED),
        (gap(-14, 3), Verdict.SAME_DIRECTION),
        (gap(-40, 3), Verdict.SAME_DIRECTION),
        (gap(-2, 3), Verdict.NOT_REPRODUCED),
        (gap(20, 3), Verdict.NOT_REPRODUCED),
        (gap(-20, 30), Verdict.INCONCLUSIVE),
        (gap(-20, None), Verdict.INCONCLUSIVE),
        (None, Verdict.NOT_COMPARABLE),
        (exact_difference(80, 100), Verdict.REPRODUCED),
    ],
)
def test_a_printed_fall_of_a_fifth(ours, verdict):
    assert judge_change("delay", -0.2, ours).verdict == verdict


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (gap(-4, 3), Verdict.REPRODUCED),
        (gap(-2, 3), Verdict.INCONCLUSIVE),
        (gap(-0.2, 0.5), Verdict.NOT_REPRODUCED),
        (gap(0, 0), Verdict.NOT_REPRODUCED),
        (gap(4, 3), Verdict.NOT_REPRODUCED),
        (gap(-4, None), Verdict.INCONCLUSIVE),
    ],
)
def test_a_printed_order(ours, verdict):
    assert judge_order("delay", True, ours).verdict == verdict


def test_a_wide_interval_does_not_buy_a_level():
    assert judge_level("delay", 35, Estimate(50, 40, 2)).verdict == Verdict.INCONCLUSIVE
    assert judge_level("delay", 35, Estimate(50, 10, 2)).verdict == Verdict.NOT_REPRODUCED
    assert judge_level("delay", 35, Estimate(38, 1, 2)).verdict == Verdict.REPRODUCED


def test_a_models_value_must_match_closely():
    assert judge_value("band", 2.2236, 2.2239).verdict == Verdict.REPRODUCED
    assert judge_value("band", 2.6695, 2.6559).verdict == Verdict.NOT_REPRODUCED
    assert judge_value("band", 2.6695, None).verdict == Verdict.NOT_COMPARABLE


def test_a_change_from_zero_says_why_it_has_no_size():
    claim = judge_change("drop-out", -0.2, exact_difference(1, 0))
    assert claim.verdict == Verdict.NOT_COMPARABLE
    assert "reference is zero" in claim.remark


def test_facts():
    verdicts = [judge_fact("zones", "1-4", ours).verdict for ours in ("1-4", "1-5", None)]
    assert verdicts == [Verdict.REPRODUCED, Verdict.NOT_REPRODUCED, Verdict.NOT_COMPARABLE]


def falls(*gaps):
    return [judge_change("delay", -0.2, each) for each in gaps]


def test_an_interval_wider_than_the_printed_change_is_pointed_out():
    narrow, wide = falls(gap(-20, 9), gap(-20, 11))
    assert (narrow.remark, wide.remark) == ("", "The interval is wider than the printed change.")


@pytest.mark.parametrize(
    ("gaps", "verdict"),
    [
        ([gap(-20, 1), gap(-21, 1)], Verdict.REPRODUCED),
        ([gap(-20, 1), gap(-5, 1)], Verdict.SAME_DIRECTION),
        ([gap(-20, 1), gap(5, 1)], Verdict.PARTLY),
        ([gap(-20, 1), gap(-20, 30)], Verdict.PARTLY),
        ([gap(-20, 1), None], Verdict.PARTLY),
        ([gap(5, 1), gap(-20, 30)], Verdict.NOT_REPRODUCED),
        ([gap(-20, 30), None], Verdict.INCONCLUSIVE),
        ([None, None], Verdict.NOT_COMPARABLE),
    ],
)
def test_a_main_claim_sums_up_its_parts(gaps, verdict):
    assert main_claim("It is better.", falls(*gaps)).verdict == verdict


def test_another_reading_is_told_but_does_not_change_the_verdict():
    otherwise = {"at night": falls(gap(3, 1)), "never run": falls(None)}
    claim = main_claim("It is better.", falls(gap(-20, 1), gap(-18, 2)), otherwise, "it is made up")
    assert claim.verdict == Verdict.REPRODUCED
    assert claim.why.replace("\N{MINUS SIGN}", "-") == (
        "We find -20.0% to -18.0% (± 2.0 at most) where the paper has -20.0%, so 2 of 2 "
        "comparisons go the paper's way; at night,"
        ' the verdict is "not reproduced" (+3.0%); it is made up.'
    )
