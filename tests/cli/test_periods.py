import json
import runpy
from dataclasses import replace
from itertools import pairwise

import pandas
import pytest

import greenband
from greenband.checker import check_plan
from greenband.inputs.plan_file import read_plan
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from tests.real_data import DATA
from tests.studies import CHECKOUT, invoke, write_scenario

SHALLOWFORD = DATA / "shallowford"


@pytest.fixture
def arguments(tmp_path):
    """A quiet night, a day and an evening at two signals."""
    rows = [
        f"7/11/2023,{hour}00,{signal},{count},{count // 2}"
        for hour, count in enumerate([40] * 6 + [1100] * 13 + [400] * 5)
        for signal in "AB"
    ]
    counts = tmp_path / "counts.csv"
    counts.write_text("\n".join(["DATE,TIME,INTID,EBT,WBT", *rows]))
    return ["periods", write_scenario(tmp_path / "street"), "--counts", counts]


@pytest.mark.parametrize("scheme", ["maxband", "isolated"])
def test_the_schedule_and_its_heat_map(capsys, arguments, tmp_path, scheme):
    out = tmp_path / "day.json"
    said = invoke(capsys, *arguments, "--date-order", "mdy", "--scheme", scheme, "--out", out)
    periods = json.loads(out.read_text())["periods"]
    spans = [(period["start"], period["end"]) for period in periods]
    assert spans == [("00:00", "06:00"), ("06:00", "19:00"), ("19:00", "24:00")]
    assert periods[1]["zones"] == ([["A", "B"]] if scheme == "maxband" else [["A"], ["B"]])
    assert "19:00" in said
    assert out.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    for period in periods:
        (tmp_path / "plan.json").write_text(json.dumps(period["plan"]))
        plan = read_plan(tmp_path / "plan.json")
        assert check_plan(load_scenario(arguments[1]).corridor, plan) == []
    cycles_s = {
        (period["start"], period["end"], signal["id"], signal["cycle_s"])
        for period in periods
        for signal in period["plan"]["signals"]
    }
    book = pandas.read_excel(tmp_path / "day.timing.xlsx", sheet_name=[0, "Splits"])
    for sheet in (pandas.read_csv(tmp_path / "day.timing.csv"), *book.values()):
        assert set(map(tuple, sheet[["From", "To", "Signal", "Cycle (s)"]].values)) == cycles_s


def test_a_written_schedule_runs_as_the_scheme_that_made_it(capsys, arguments, tmp_path):
    street = write_scenario(arguments[1], "counts: ../counts.csv\ndate_order: mdy")
    out = tmp_path / "day.json"
    invoke(capsys, "periods", street, "--scheme", "isolated", "--out", out)
    corridor = load_scenario(street).corridor
    made = make_plan(corridor, "time-of-day", {"scheme": "isolated"})
    read = greenband.plan(street, out)
    assert len(read.schedule) == 3
    for ours, theirs in zip(read.schedule, made.schedule, strict=True):
        assert (ours.start_s, ours.end_s) == (theirs.start_s, theirs.end_s)
        assert ours.plan.signals == theirs.plan.signals
    later = replace(corridor, day=corridor.day.part(3600, 7200))
    with pytest.raises(
        greenband.InputError, match="begins at 00:00, and the scenario's counts at 01"
    ):
        greenband.plan(later, out)
    out.write_text(out.read_text().replace('"06:00"', '"six"', 1))
    with pytest.raises(greenband.InputError, match="'six' is not a time of day"):
        greenband.plan(street, out)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ([], "Say which, as in --date-order mdy"),
        (["--date-order", "us"], "'us' is not an order"),
        (["--date-order", "mdy", "--periods", "30"], "30 periods of at least 60 minutes"),
        (["--date-order", "mdy", "--scheme", "actuated"], "does not compute a fixed-time plan"),
        (["--date-order", "mdy", "--scheme", "maxbnd"], "Did you mean 'maxband'"),
    ],
)
def test_mistakes(capsys, arguments, tmp_path, more, words):
    assert words in invoke(capsys, *arguments, *more, "--out", tmp_path / "day.json", code=2)
    assert not (tmp_path / "day.json").exists()


@pytest.mark.parametrize("name", ["day.png", "day.timing.csv", "day.timing.xlsx"])
def test_a_file_of_the_users_is_kept(capsys, arguments, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert "did not write it" in invoke(capsys, *arguments, "--out", tmp_path / "day.json", code=2)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.skipif(not SHALLOWFORD.exists(), reason="the real counts are not in the repository")
def test_a_real_day_is_covered_and_its_night_set_apart(capsys, tmp_path):
    street, out = tmp_path / "street", tmp_path / "day.json"
    utdf, counts = SHALLOWFORD / "shallowford.utdf.csv", SHALLOWFORD / "counts_15min.csv"
    invoke(capsys, "import-utdf", utdf, "--street", "Shallowford Road", "--out", street)
    quick = ("--option", "scheme_options={ties: simple}")
    said = invoke(capsys, "periods", street, "--counts", counts, *quick, "--out", out)
    assert "signal 33 has no counts" in said
    periods = json.loads(out.read_text())["periods"]
    assert (periods[0]["start"], periods[-1]["end"]) == ("00:00", "24:00")
    assert all(before["end"] == after["start"] for before, after in pairwise(periods))
    night, peak = (next(p for p in periods if p["end"] > at) for at in ("03:00", "17:00"))
    assert night["end"] <= "07:00"
    assert night["plan"]["signals"][0]["cycle_s"] < peak["plan"]["signals"][0]["cycle_s"]


def test_the_generated_scenarios_are_what_their_script_writes(tmp_path):
    scenarios = CHECKOUT / "scenarios"
    runpy.run_path(scenarios / "feng2022" / "generate.py")["main"](tmp_path)
    written = list(tmp_path.glob("*/*.csv"))
    assert len(written) == 10
    for path in written:
        assert path.read_text() == (scenarios / path.relative_to(tmp_path)).read_text()
    scenario = load_scenario("feng2022")
    assert (len(scenario.corridor.signals), scenario.corridor.day.length_s) == (7, 86400)
    assert "generated" in scenario.notes[0]


def test_a_grid_gets_a_schedule_for_every_signal(capsys, tmp_path):
    counts, out = tmp_path / "counts.csv", tmp_path / "day.json"
    rows = [f"{hour}:00,R2C3,{600 if hour < 12 else 60}" for hour in range(24)]
    counts.write_text("\n".join(["TIME,INTID,NBT", *rows]))
    flags = ("--counts", counts, "--scheme", "isolated", "--out", out)
    invoke(capsys, "periods", "generated-grid", *flags)
    schedule, grid = read_plan(out).schedule, load_scenario("generated-grid").corridor
    assert [period.start_s for period in schedule] == [0, 12 * 3600]
    assert [check_plan(grid, period.plan) for period in schedule] == [[], []]
    assert set(pandas.read_csv(tmp_path / "day.timing.csv").Signal) == set(grid.volumes_vph)
