from dataclasses import replace

import pytest

from greenband.inputs.scenario import load_scenario
from greenband.inputs.yaml_file import read_yaml
from greenband.locations import bundled_root
from greenband.papers.registry import compare_with_paper
from greenband.papers.verdicts import Verdict
from greenband.schemes.registry import make_plan
from greenband.study.spec import StudySpec
from tests.made_up import case, study


@pytest.fixture(scope="module")
def comparison():
    """Real optima, and made-up runs in which MaxBandLAM beats MaxBandLA-1."""
    corridor = load_scenario("wen2023").corridor
    plan = make_plan(corridor, "maxbandlam", {"ties": "simple"})
    ours = replace(case("maxbandlam", [70, 72, 74], corridor, scenario="wen2023"), plan=plan)
    other = case("maxbandla-1", [80, 83, 84], corridor, scenario="wen2023", unserved=1)
    content = read_yaml(bundled_root() / "workflow/studies/wen2023.yaml")
    schemes = StudySpec(scenarios=content["scenarios"], schemes=content["schemes"]).schemes
    tied = [
        replace(
            case(spec.label, [], corridor, scenario="wen2023"),
            plan=make_plan(corridor, spec.scheme, {**spec.options, "ties": "simple"}),
        )
        for spec in schemes
        if "zones" in spec.options
    ]
    return compare_with_paper("wen2023", study(ours, other, *tied))


def claims(comparison, title):
    (group,) = [group for group in comparison.groups if group.title.startswith(title)]
    return {claim.subject: claim for claim in group.claims}


def test_table_6_holds_but_for_its_total(comparison):
    *others, total = claims(comparison, "Table 6").values()
    assert [claim.verdict for claim in others] == [Verdict.REPRODUCED] * 6
    assert (total.printed, total.verdict) == (2.6695, Verdict.NOT_REPRODUCED)
    assert total.our_mean == pytest.approx(2.6559, abs=1e-4)


def test_table_8_holds_on_the_papers_choice_among_tied_zones(comparison):
    _, *others = claims(comparison, "Table 8").values()
    assert [claim.verdict for claim in others] == [Verdict.REPRODUCED] * 6


def test_two_printed_totals_disagree_with_their_own_bands(comparison):
    sums = [claim.our_mean for claim in claims(comparison, "Tables 5-8").values()]
    assert sums == pytest.approx([2.6559, 2.2236, 2.5869, 0.839], abs=4e-4)
    first, second = comparison.findings
    assert "2.6695" in first
    assert "1.0695" in second


def test_simulated_orders(comparison):
    simulated = claims(comparison, "Fig. 4-6")
    beaten = simulated["Delay of all flows, maxbandlam against maxbandla-1"]
    assert (beaten.verdict, beaten.flagged) == (Verdict.REPRODUCED, True)
    not_run = simulated["Delay of all flows, maxbandlam against maxbandla-2-table8"]
    assert not_run.verdict == Verdict.NOT_COMPARABLE
