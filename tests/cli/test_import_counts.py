import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas
import pytest

from greenband.corridor import Movement
from greenband.inputs.counts.importer import import_counts
from greenband.inputs.plan_file import read_plan
from greenband.inputs.scenario import load_scenario
from greenband.report import day_flows
from tests.inputs.counts import layouts
from tests.inputs.files import import_folder
from tests.studies import invoke, write_scenario

FILES = Path(__file__).parents[1] / "inputs" / "counts" / "files"
HEADER = f"signal,distance_m,{','.join(Movement)}"


@pytest.fixture
def undrawn(monkeypatch):
    """The figure takes most of a small import's time, and one test draws it."""
    monkeypatch.setattr(day_flows, "write_day_flows", lambda *_: None)


def test_a_street_without_counts_gets_its_peak_hour(capsys, tmp_path):
    (delivered := tmp_path / "delivered").mkdir()
    layouts.printed_pages(delivered)
    (delivered / "invoice.pdf").write_text("not counts")
    (tmp_path / "street.csv").write_text(f"{HEADER}\nAlder,400{',' * 12}\nBirch,{',' * 12}\n")
    said = invoke(
        capsys, "import-counts", tmp_path / "street.csv", delivered, "--out", tmp_path / "new"
    )

    def total(junctions, span):
        return sum(sum(layouts.counts(junction, n)) for junction in junctions for n in span)

    hours = [range(n, n + 4) for n in (*range(5), *range(8, 13))]
    hour = max(hours, key=lambda span: total(layouts.JUNCTIONS, span))
    assert f"the peak hour is {layouts.STARTS[hour[0]]:%H:%M} to" in said
    assert "Birch: site1.csv, by the name 'Birch St" in said
    assert "invoice.pdf: no table of counts" in said
    for signal in load_scenario(tmp_path / "new").corridor.signals:
        factor = total([signal.id], hour) / 4 / max(total([signal.id], [n]) for n in hour)
        for m, stream in signal.streams.items():
            assert stream.volume_vph == sum(layouts.count(signal.id, m, n) for n in hour)
            assert stream.peak_hour_factor == pytest.approx(factor, abs=0.001)
        heavy = sum(
            layouts.count(signal.id, f"EB{t}", n, layouts.HEAVY) for t in "LTR" for n in hour
        )
        share = heavy / signal.arriving_vph(Movement.EBT.approach)
        assert signal.streams["EBT"].heavy_share == pytest.approx(share, abs=0.001)
        assert signal.streams["EBT"].pedestrians_ph == sum(
            layouts.PEOPLE[signal.id, "NB"][n] for n in hour
        )
    assert len(pandas.read_csv(tmp_path / "new" / "counts.csv")) == 32
    assert (tmp_path / "new" / "flows.png").read_bytes().startswith(b"\x89PNG")


def test_all_else_of_a_model_is_kept(capsys, tmp_path, undrawn):
    before = load_scenario(import_folder(tmp_path / "model"))
    rows = [f"{t},2,{n}" for t, n in (("7:00", 100), ("7:15", 110), ("7:30", 120), ("7:45", 70))]
    (tmp_path / "c.csv").write_text("\n".join(["time,INTID,EBT", *rows]))
    said = invoke(
        capsys, "import-counts", tmp_path / "model", tmp_path / "c.csv", "--out", tmp_path / "new"
    )
    assert "signal 1 has no counts, and keeps the scenario's volumes" in said
    after = load_scenario(tmp_path / "new")
    old = before.corridor.signal("2")
    streams = {m: replace(s, peak_hour_factor=0.833) for m, s in old.streams.items()}
    streams["EBT"] = replace(streams["EBT"], volume_vph=400)
    signals = tuple(replace(s, streams=streams) if s is old else s for s in before.corridor.signals)
    assert after.corridor == replace(before.corridor, signals=signals)
    assert after.notes[: len(before.notes)] == before.notes
    assert len(after.files) == len(before.files)


@pytest.mark.parametrize(
    "settings",
    [
        "# mine\nnotes:\n  - first\n  - >\n    second\ncycle_s: 90  # fixed\n"
        "schemes: {given: {plan: ../p.json}}\n",
        "cycle_s: 90  # fixed\nschemes:\n  given:\n    plan: '../p.json'\n"
        "Notes: [first, second]\n# mine",
    ],
)
def test_the_users_own_words_and_units_are_kept(capsys, tmp_path, undrawn, settings):
    table = (
        f"signal;Distance (ft);{';'.join(Movement)};Total;Remarks\n"
        f"Alder;1000,5{';50' * 12};600;=school\nBirch;{';50' * 12};600;\n"
    )
    folder = write_scenario(tmp_path / "street", settings, table)
    (folder / "README.md").write_text("mine")
    first, second = tmp_path / "deeper" / "first", tmp_path / "second"
    invoke(capsys, "import-counts", folder, FILES / "two-peaks.csv", "--out", first)
    invoke(capsys, "import-counts", first, FILES / "two-peaks.csv", "--out", second, "--peak", "am")
    scenario = load_scenario(second)
    assert scenario.scheme_options["given"]["plan"] == str(tmp_path.resolve() / "p.json")
    assert scenario.corridor.distances_m == (pytest.approx(304.9524),)
    assert [note.strip() for note in scenario.notes[:2]] == ["first", "second"]
    assert ["07:45 to 08:45" in note for note in scenario.notes if "those of" in note] == [True]
    assert not any(note.startswith("Warning") for note in scenario.notes)
    assert {"# mine", "cycle_s: 90  # fixed"} <= {
        *(second / "scenario.yaml").read_text().split("\n")
    }
    assert pandas.read_csv(second / "signals.csv")["Remarks"][0] == "'=school"
    assert (second / "README.md").read_text() == "mine"


@pytest.mark.parametrize(
    ("peak", "start_h"),
    [(None, 16.5), ("am", 7.75), ("7:15", 7.25), ("4:15 PM", 16.25), ("6-8", 7)],
)
def test_the_hour_may_be_stated(peak, start_h):
    street = import_counts(FILES / "street.csv", [FILES / "two-peaks.csv"], peak=peak)
    assert street.peak_s == (3600 * start_h, 3600 * (start_h + 1))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (
            ["--peak", "8:30"],
            "no whole hour was counted at '8:30'. The counts cover 07:00 to 09:00",
        ),
        (["--peak", "soon"], "'soon' is not a time of day"),
        (["--match", "Alder"], "cannot read 'Alder'"),
        (["--match", "Alder=Birk"], "Did you mean 'Birch'"),
        (["--approach", "NE=up"], "Write it like 12:NE=NB"),
        (["--days", "weekends"], "no counts for 'weekends'"),
        (["missing.csv"], "missing.csv: cannot read"),
        ([FILES / "street.csv"], "no counts here that can be read"),
    ],
)
def test_a_mistake_writes_nothing(capsys, tmp_path, more, words):
    arguments = (FILES / "street.csv", FILES / "two-peaks.csv", "--out", tmp_path / "new")
    assert words in invoke(capsys, "import-counts", *arguments, *more, code=2)
    assert not (tmp_path / "new").exists()


def test_a_folder_in_use_is_refused(capsys, tmp_path):
    shutil.copyfile(FILES / "street.csv", tmp_path / "signals.csv")
    said = invoke(capsys, "import-counts", tmp_path, FILES / "long.csv", "--out", tmp_path, code=2)
    assert "nothing is overwritten" in said


def test_periods_times_each_counted_block_on_its_own(capsys, tmp_path):
    arguments = ("--counts", FILES / "twelve-hour.csv", "--scheme", "isolated", "--periods", "2")
    invoke(capsys, "periods", FILES / "street.csv", *arguments, "--out", tmp_path / "day.json")
    periods = json.loads((tmp_path / "day.json").read_text())["periods"]
    assert [(p["start"], p["end"]) for p in periods] == [("07:00", "09:00"), ("16:00", "18:00")]
    schedule = read_plan(tmp_path / "day.json").schedule
    assert [(p.start_s / 3600, p.end_s / 3600) for p in schedule] == [(0, 9), (9, 11)]


def test_on_the_left_u_turns_join_the_rights_and_people_cross_on_the_other_side(
    capsys, tmp_path, undrawn
):
    table = "signal,distance_m,lanes_EB\nA,300,R T TL\nB,,R T TL\n"
    folder = write_scenario(tmp_path / "street", "drive_on: left", table)
    rows = [f"{hour}:00,{s}{',10' * 12},3,7" for s in "AB" for hour in (7, 8)]
    (tmp_path / "c.csv").write_text(
        "\n".join([f"time,signal,{','.join(Movement)},EBU,North leg peds", *rows])
    )
    invoke(capsys, "import-counts", folder, tmp_path / "c.csv", "--out", tmp_path / "new")
    streams = load_scenario(tmp_path / "new").corridor.signal("B").streams
    assert (streams["EBL"].volume_vph, streams["EBR"].volume_vph) == (10, 13)
    assert streams["EBT"].pedestrians_ph == 7
