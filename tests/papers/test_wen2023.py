from dataclasses import replace
from itertools import pairwise

import pytest

from greenband.bands.measure import widest_bands
from greenband.checker import check_plan
from greenband.inputs.plan_file import read_plan
from greenband.inputs.scenario import load_scenario
from greenband.inputs.yaml_file import read_yaml
from greenband.locations import bundled_root
from greenband.papers.registry import compare_with_paper, printed_values
from greenband.papers.verdicts import Verdict
from greenband.schemes.registry import make_plan
from greenband.study.spec import StudySpec
from tests.made_up import case, study


@pytest.fixture(scope="module")
def comparison():
    """Real optima, and made-up runs in which MaxBandLAM beats MaxBandLA-1 but Table 6 loses."""
    corridor = load_scenario("wen2023").corridor
    plan = make_plan(corridor, "maxbandlam", {"ties": "simple"})
    ours = replace(case("maxbandlam", [70, 72, 74], corridor, scenario="wen2023"), plan=plan)
    other = case("maxbandla-1", [80, 83, 84], corridor, scenario="wen2023", unserved=1)
    content = read_yaml(bundled_root() / "workflow/studies/wen2023.yaml")
    schemes = StudySpec(scenarios=content["scenarios"], schemes=content["schemes"]).schemes
    tied = [
        replace(
            case(spec.label, [], corridor, scenario="wen2023"),
            plan=make_plan(corridor, spec.scheme, spec.options),
        )
        for spec in schemes
        if "zones" in spec.options and spec.options["ties"] == "simple"
    ]
    printed = [replace(other, scheme="table6-lam"), replace(ours, scheme="table7-la-1")]
    return compare_with_paper("wen2023", study(ours, other, *tied, *printed))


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
    simulated = claims(comparison, "Fig. 4-6: the printed")
    beaten = simulated["Delay of all flows, table6-lam against table7-la-1"]
    assert (beaten.verdict, beaten.flagged) == (Verdict.NOT_REPRODUCED, True)
    not_run = simulated["Delay of all flows, table6-lam against table8-la-2"]
    assert not_run.verdict == Verdict.NOT_COMPARABLE
    solved = claims(comparison, "Fig. 4-6 on our own optima with simple ties")
    assert solved["Delay of all flows, maxbandlam against maxbandla-1"].verdict == "reproduced"
    zones, _, printed_plans, *_ = comparison.main_claims
    assert (zones.verdict, printed_plans.verdict) == (Verdict.REPRODUCED, Verdict.NOT_REPRODUCED)


@pytest.mark.parametrize("model", ["maxbandlam", "maxbandla-1", "maxbandla-2"])
def test_the_stored_plans_have_the_printed_cycles_offsets_and_splits(model):
    corridor, printed = load_scenario("wen2023").corridor, printed_values("wen2023")["plans"][model]
    path = bundled_root() / "scenarios" / "wen2023" / f"table{printed['source'][-1]}.json"
    plan = read_plan(path)
    assert check_plan(corridor, plan) == []
    for zone, cycle_s, offsets_s in zip(
        plan.zones, printed["cycles_s"], printed["offsets_s"], strict=True
    ):
        timings = [plan.timing(signal_id) for signal_id in zone]
        starts_s = [timing.offset_s + timing.greens["EBT"][0].start_s for timing in timings]
        assert [(b - a) % cycle_s for a, b in pairwise(starts_s)] == offsets_s[1:]
        for timing in timings:
            assert timing.cycle_s == cycle_s
            for movement in ("EBT", "EBL", "WBT", "WBL"):
                split_s = corridor.signal(timing.id).streams[movement].split * cycle_s
                assert timing.greens[movement][0].split_s == pytest.approx(split_s, abs=1.1)


@pytest.mark.parametrize("table", [6, 7, 8])
def test_the_printed_offsets_need_the_queue_clearance_time_for_their_westbound_bands(table):
    corridor = load_scenario("wen2023").corridor

    def narrowest_s(ending):
        plan = read_plan(bundled_root() / "scenarios" / "wen2023" / f"table{table}{ending}.json")
        assert check_plan(corridor, plan) == []
        bands = widest_bands(corridor, plan.signals, plan.zones)
        return min(band.links[0].width_s for band in bands if band.name == "WB")

    assert narrowest_s("") < 25 < narrowest_s("-queues")
