import csv
from dataclasses import replace

import pytest

from greenband.day.periods import divide_time
from greenband.day.zones import divide_space
from greenband.inputs.scenario import load_scenario
from greenband.papers.registry import compare_with_paper
from greenband.report.page import write_report
from greenband.report.tables import write_tables
from greenband.schemes.day_options import DayOptions
from greenband.schemes.registry import make_plan
from greenband.study.files import find_study, load_study
from tests.made_up import case, study


def day_study(scenario="street"):
    cases = [
        replace(
            case(scheme, [delay_s - 0.1, delay_s, delay_s + 0.1], scenario=scenario),
            direction_ratio=ratio,
        )
        for ratio, both_s in ((0.5, 75), (1, 95), (2, 110))
        for scheme, delay_s in (("C-plain", 100), ("D-plain", both_s), ("C-one-plan", 50))
    ]
    return study(*cases, paper="feng2022", baseline="C-plain")


def test_the_gain_of_d_over_each_reading_of_c_stands_beside_the_papers(tmp_path):
    results = day_study()
    write_report(results, tmp_path)
    text = (tmp_path / "report.md").read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")
    assert "D-plain against C-plain at ratio 0.5 | -26.33% | -25.0% | reproduced |" in text
    assert "D-plain against C-plain at ratio 1 | -20.99% | -5.0% | same direction |" in text
    assert "D-plain against C-plain at ratio 2 | -18.06% | +10.0% | not reproduced |" in text
    assert "D-plain against C-one-plan at ratio 0.5 | -26.33% | +50.0%" in text
    assert "read as plain MAXBAND. | partly reproduced |" in text
    assert "Delay on the arterial, D-plain against C-plain at ratio 1 | -20.99% | -5.0%" in text
    assert "The data differ." in text
    assert "Delay by direction ratio" in text
    write_tables(results, tmp_path)
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        ratios = [row["direction_ratio"] for row in csv.DictReader(file)]
    assert ratios == ["0.5"] * 9 + ["1"] * 9 + ["2"] * 9


def test_d_is_judged_against_b_but_not_against_a_whose_loop_it_shares():
    cases = [
        replace(case(scheme, [delay_s - 0.1, delay_s, delay_s + 0.1]), direction_ratio=1)
        for scheme, delay_s in (("A-plain", 70), ("B-plain", 90), ("D-plain", 80))
    ]
    groups = compare_with_paper("feng2022", study(*cases, paper="feng2022")).groups
    verdicts = {claim.subject: claim.verdict for group in groups for claim in group.claims}
    assert verdicts["Delay, D-plain against A-plain at ratio 1"] == "not comparable"
    assert verdicts["Delay, D-plain against B-plain at ratio 1"] == "reproduced"


def test_a_street_that_cannot_test_the_paper_gives_no_verdict():
    comparison = compare_with_paper("feng2022", day_study("feng2022-short"))
    assert {claim.verdict for claim in comparison.main_claims} == {"not comparable"}


@pytest.fixture(scope="module")
def guilin():
    return load_scenario("feng2022-table7").corridor


def at(corridor, hour):
    start_s = round(hour * 3600)
    return corridor.with_volumes(corridor.history.mean_vph(start_s, start_s + 1800))


@pytest.mark.parametrize(
    ("hour", "zones"),
    [(3, "A/BC/D/EF/G"), (8, "ABCD/EFG"), (10, "A/BCD/EFG"), (15, "A/BCD/EFG"), (18, "ABCDEFG")],
)
def test_the_street_divides_as_in_table_7(guilin, hour, zones):
    found = divide_space(at(guilin, hour), DayOptions().rules())
    assert "/".join(map("".join, found)) == zones


def test_its_five_periods_set_both_peaks_apart(guilin):
    starts_h = [start_s / 3600 for start_s, _ in divide_time(guilin.history, 5, 3600)]
    assert starts_h == pytest.approx([0, 6.8, 9.4, 17.1, 19.3], abs=0.6)


def test_its_peaks_raise_the_cycle_but_no_side_streets_green(guilin):
    night, peak = (make_plan(at(guilin, hour), "isolated") for hour in (3, 18))
    assert peak.timing("G").cycle_s > 80 > night.timing("G").cycle_s
    for plan in (night, peak, make_plan(guilin, "maxband", {"ties": "simple"})):
        greens_s = [plan.timing(signal).greens["WBR"][0].green_s for signal in "ACDEFG"]
        assert greens_s == [25, 21, 22, 19, 15, 30]


def test_the_plain_loop_takes_maxbands_cycle_and_ours_the_traffics(guilin):
    plain, ours = (
        make_plan(guilin, "space-time", options).timing("C").cycle_s
        for options in ({"cycle_room": None}, {})
    )
    assert ours <= 75
    assert plain > 120


@pytest.mark.parametrize(("name", "ratios"), [("feng2022", 3), ("feng2022-sweep", 16)])
def test_each_study_runs_four_methods_over_a_whole_day(name, ratios):
    resolved = load_study(find_study(name), "test")
    (street,) = resolved.streets
    assert len({level.name for level in resolved.levels}) == ratios
    assert {0.5, 1, 2} <= {level.direction_ratio for level in resolved.levels}
    assert [contender.label[0] for contender in street.contenders] == list("ABCD") * 2
    assert resolved.warmup_s + resolved.duration_s == street.corridor.day.length_s == 86400
    tilted = resolved.levels[-1].apply(street.corridor).signal("D")
    assert tilted.volume_vph("SBT") / tilted.volume_vph("NBT") == pytest.approx(2, rel=0.05)
