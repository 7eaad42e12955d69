import json
from dataclasses import replace

import pytest

from greenband.corridor import Status
from greenband.errors import InputError
from greenband.inputs.scenario import load_scenario
from greenband.papers.registry import compare_with_paper, printed_values, require_paper
from greenband.papers.verdicts import Verdict
from greenband.report.page import write_report
from greenband.report.paper_section import tally
from greenband.schemes.registry import make_plan
from greenband.traffic.capacity import degrees_of_saturation
from tests.made_up import case, infeasible, study, with_wave
from tests.streets import two_phase_plan
from tests.studies import invoke


def verdicts(results, title):
    groups = compare_with_paper("ma2019", results).groups
    return {c.subject: c.verdict for g in groups if g.title.startswith(title) for c in g.claims}


def huaide(scheme, s_per_km, slowed_s_per_km=0, **others):
    """`s_per_km` is against the band's speed. Against the limit there is `slowed_s_per_km` more."""
    delays_s = [2 * (s_per_km + slowed_s_per_km) + shift for shift in (-1, 0, 1)]
    return case(scheme, delays_s, scenario="huaide", band_speed_delay_s_per_km=s_per_km, **others)


def test_the_cars_plan_has_the_printed_cycle_and_parts(capsys, tmp_path):
    invoke(capsys, "plan", "huaide", "--scheme", "pm-band", "--out", tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert {timing["cycle_s"] for timing in plan["signals"]} == {110}
    assert [band["name"] for band in plan["bands"]] == ["EB"] * 3 + ["WB"] * 2


@pytest.mark.parametrize("scheme", ["maxband", "multiband"])
def test_no_unbroken_band_carries_the_buses(scheme):
    plan = make_plan(load_scenario("huaide-brt").corridor, scheme)
    assert plan.status == "infeasible"
    assert "no offsets carry cars and a bus band" in plan.reason


def test_table_4():
    results = study(
        huaide("pm-band", 35, band_coverage=0.6),
        huaide("maxband", 51),
        huaide("multiband", 37),
        huaide("partitioned-multiband", 30, band_coverage=0.3),
    )
    found = verdicts(results, "Table IV")
    delay = "Delay against band speed, {} against pm-band".format
    assert found[delay("maxband")] == Verdict.REPRODUCED
    assert found[delay("multiband")] == Verdict.SAME_DIRECTION
    assert found[delay("partitioned-multiband")] == Verdict.NOT_REPRODUCED
    assert found[delay("partitioned-maxband")] == Verdict.NOT_COMPARABLE
    assert found["Band coverage (%), pm-band"] == Verdict.REPRODUCED
    assert found["Band coverage, pm-band against partitioned-multiband"] == Verdict.REPRODUCED


def test_other_readings_are_shown_beside_the_papers_and_not_counted():
    own = [huaide("pm-band", 35, slowed_s_per_km=25), huaide("maxband", 51)]
    tuned = [huaide("pm-band-delay-ties", 30), huaide("maxband-delay-ties", 33)]
    alone, comparison = (compare_with_paper("ma2019", study(*c)) for c in (own, own + tuned))
    why = comparison.main_claims[1].why.replace("\N{MINUS SIGN}", "-")
    assert why.startswith("We find +45.7% where the paper has +47.0%, with 3 more not tested; ")
    assert 'usual measures, the verdict is "not reproduced" (-15.0%)' in why
    assert 'with delay-based ties, the verdict is "partly reproduced" (+10.0%)' in why
    assert tally(comparison) == tally(alone)
    assert tally(alone).count("Of ") == 3


def test_a_street_with_fewer_turns_is_a_second_reading():
    own = [huaide("pm-band", 47), huaide("multiband", 47)]
    few = [
        replace(huaide(scheme, delay), scenario="huaide-few-turns")
        for scheme, delay in (("pm-band", 30), ("multiband", 36))
    ]
    alone, both = (compare_with_paper("ma2019", study(*c)) for c in (own, own + few))
    assert "the turning counts are assumed" in alone.main_claims[1].why
    assert both.main_claims[1].verdict == Verdict.NOT_REPRODUCED
    assert both.main_claims[1].why.endswith('traffic, the verdict is "partly reproduced" (+20.0%).')
    assert tally(both) == tally(alone)
    levels = verdicts(study(*own, *few), "Table IV: cars only, levels with the least turning")
    assert levels["Delay against band speed (s/km), pm-band"] == Verdict.NOT_REPRODUCED


def test_a_plan_that_is_not_the_models_own_optimum_is_pointed_out():
    ours = huaide("pm-band", 35)
    plan = replace(ours.plan, status=Status.FEASIBLE, details={"ties": "predicted"})
    _, ties, limit = compare_with_paper("ma2019", study(replace(ours, plan=plan))).findings
    assert "settled the ties of pm-band" in ties
    assert "time limit stopped pm-band" in limit


def test_two_models_that_give_one_plan_are_a_finding():
    pm_band, maxband = huaide("pm-band", 35), huaide("maxband", 35)
    other = replace(maxband, plan=two_phase_plan(maxband.corridor, [1, 2, 3]))
    for rival, found in ((maxband, True), (other, False)):
        findings = compare_with_paper("ma2019", study(pm_band, rival)).findings
        assert any("give the same timings" in finding for finding in findings) == found


def test_the_plans_with_buses():
    results = study(
        infeasible("maxband", scenario="huaide-brt"),
        case("multiband", [50], scenario="huaide-brt"),
        with_wave(case("pm-band", [50], scenario="huaide-brt")),
    )
    found = verdicts(results, "Fig. 7")
    assert found["maxband: a feasible plan"] == Verdict.REPRODUCED
    assert found["multiband: a feasible plan"] == Verdict.NOT_REPRODUCED
    assert found["pm-band: planned stops of buses at signals"] == Verdict.REPRODUCED


@pytest.mark.parametrize("where_coordinated", [0.7, None])
def test_coverage_is_judged_again_on_coordinated_links_if_the_runs_have_it(where_coordinated):
    def banded(scheme, coverage, drop_out):
        shares = {"band_coverage": coverage, "strict_drop_out_rate": drop_out}
        return huaide(scheme, 35, **shares, coordinated_link_coverage=where_coordinated)

    cases = banded("pm-band", 0.6, 0.1), banded("partitioned-multiband", 0.3, 0.5)
    bands = compare_with_paper("ma2019", study(*cases, paper="ma2019")).main_claims[2]
    assert ("on coordinated links only" in bands.why) == bool(where_coordinated)


def sweep(scenario):
    cases = [
        replace(huaide(scheme, delay, demand=demand), scenario=scenario)
        for demand in (0.2, 1.5)
        for scheme, delay in (("pm-band", 21), ("partitioned-multiband", 33))
    ]
    return study(*cases, paper="ma2019")


def test_high_demands_get_no_verdict_on_a_street_whose_turns_cannot_carry_them():
    _, light, heavy, _ = compare_with_paper("ma2019", sweep("huaide")).main_claims
    assert (light.verdict, heavy.verdict) == (Verdict.PARTLY, Verdict.NOT_COMPARABLE)


@pytest.mark.parametrize(
    ("name", "carries"), [("huaide-wide", True), ("huaide-wide-few-turns", True), ("huaide", False)]
)
def test_the_sweeps_streets_only_just_saturate_at_its_highest_demand(name, carries):
    street = load_scenario(name).corridor.scaled(1.5)
    plan = make_plan(replace(street, cycle_s=(110, 110)), "isolated", {"splits": "scenario"})
    loads = (
        degrees_of_saturation(signal, plan.timing(signal.id), street.saturation_flow_vphpl)
        for signal in street.signals
    )
    assert (0.9 < max(max(load.values()) for load in loads) < 1.06) == carries


def test_a_sweep_is_set_beside_table_5(tmp_path):
    write_report(sweep("huaide-wide"), tmp_path)
    text = (tmp_path / "report.md").read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")
    assert "| Arterial delay at demand 0.2 | -37% | -36.4% | reproduced |" in text
    assert "| Arterial delay at demand 1.5 | +3% | -36.4% | not reproduced | The opposite." in text
    assert "| Delay against band speed at demand 0.2 | -37% | -36.4% | reproduced |" in text
    assert "figures/paper-delay.svg" in text
    assert text.index("## The paper's claims") == text.index("## ")


def test_printed_changes_agree_with_printed_levels():
    """A guard against a mistyped number: the paper rounds each change to a whole percent."""
    for experiment in printed_values("ma2019")["experiments"].values():
        levels = experiment["levels"]
        for scheme, changes in experiment["changes"].items():
            ratios = [100 * (levels[scheme][i] / levels["pm-band"][i] - 1) for i in (0, 1)]
            assert changes == pytest.approx(ratios, abs=1.5)


def test_an_unknown_paper():
    with pytest.raises(InputError, match="Did you mean 'ma2019'"):
        require_paper("ma2018")
