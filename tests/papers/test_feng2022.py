import csv
from dataclasses import replace

import pytest

from greenband.report.page import write_report
from greenband.report.tables import write_tables
from greenband.study.files import find_study, load_study
from tests.made_up import case, study


def test_the_gain_of_d_over_c_stands_beside_the_papers(tmp_path):
    cases = [
        replace(case(scheme, [delay_s - 0.1, delay_s, delay_s + 0.1]), direction_ratio=ratio)
        for ratio, both_s in ((0.5, 75), (1, 95), (2, 110))
        for scheme, delay_s in (("C-one-plan", 100), ("D-space-time", both_s))
    ]
    results = study(*cases, paper="feng2022", baseline="C-one-plan")
    write_report(results, tmp_path)
    text = (tmp_path / "report.md").read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")
    assert "| Delay, D against C at ratio 0.5 | -26.33% | -25.0% | reproduced |" in text
    assert "| Delay, D against C at ratio 1 | -20.99% | -5.0% | same direction |" in text
    assert "| Delay, D against C at ratio 2 | -18.06% | +10.0% | not reproduced |" in text
    assert "The data differ." in text
    assert "Delay by direction ratio" in text
    write_tables(results, tmp_path)
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        ratios = [row["direction_ratio"] for row in csv.DictReader(file)]
    assert ratios == ["0.5"] * 6 + ["1"] * 6 + ["2"] * 6


@pytest.mark.parametrize(("name", "ratios"), [("feng2022", 3), ("feng2022-sweep", 16)])
def test_each_study_runs_four_methods_over_a_whole_day(name, ratios):
    resolved = load_study(find_study(name), "test")
    (street,) = resolved.streets
    assert len({level.name for level in resolved.levels}) == ratios
    assert {0.5, 1, 2} <= {level.direction_ratio for level in resolved.levels}
    assert [contender.label[0] for contender in street.contenders] == list("ABCD")
    assert resolved.warmup_s + resolved.duration_s == street.corridor.day.length_s
    tilted = resolved.levels[-1].apply(street.corridor).signal("D")
    assert tilted.volume_vph("SBT") / tilted.volume_vph("NBT") == pytest.approx(2, rel=0.05)
