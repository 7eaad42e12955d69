"""format1/ holds a made-up street, its study and the output as format 1 stored them.

Never write those files again: later versions must open them as they are.
"""

import json
from pathlib import Path

import pandas
import pytest

import greenband
from greenband.corridor import Plan
from greenband.inputs.plan_file import read_plan
from greenband.pipeline.collect import load_results
from greenband.storage.records import read_record, to_json
from greenband.study.files import load_study
from greenband.study.resolved import Study

STORED = Path(__file__).parent / "format1"
OUTPUT = STORED / "output"


def assert_holds(now, stored, place="$"):
    """Keys may have been added since, but no stored value may be lost or changed."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(stored, list):
        for number, pair in enumerate(zip(now, stored, strict=True)):
            assert_holds(*pair, f"{place}[{number}]")
    else:
        assert now == stored, place


def assert_whole(record, path, *keys):
    now, stored = json.loads(to_json(record)), json.loads(path.read_bytes())
    assert_holds(now, {key: stored[key] for key in keys or stored.keys() - {"format"}})


def test_the_scenario_and_the_study_mean_what_they_did():
    study = load_study(STORED / "study.yaml", "greenband run")
    assert_whole(study, OUTPUT / "study.json", "title", "streets", "baseline", "seeds", "warmup_s")
    assert_whole(read_record(OUTPUT / "study.json", Study), OUTPUT / "study.json")


@pytest.mark.parametrize(("label", "periods"), [("maxband", 0), ("schedule", 2)])
def test_a_plan_opens_whole(label, periods):
    path = OUTPUT / "plans/street/x1" / label / "plan.json"
    assert_whole(read_record(path, Plan), path)
    assert_whole(read_plan(path), path, "zones", "signals", "bands")
    assert len(read_plan(path).schedule) == periods


def test_the_results_give_the_stored_table():
    stored = pandas.read_csv(OUTPUT / "runs.csv").dropna(axis="columns", how="all")
    runs = greenband.read(OUTPUT).runs[stored.columns]
    pandas.testing.assert_frame_equal(runs, stored, check_dtype=False, atol=1e-3)
    for case in load_results(OUTPUT).cases:
        assert_whole(case.runs[0], OUTPUT / "work/street/x1" / case.scheme / "seed-1.metrics.json")
        assert case.trajectories.tracks


def test_a_schedule_opens_whole():
    stored = json.loads((OUTPUT / "periods.json").read_bytes())["periods"]
    schedule = read_plan(OUTPUT / "periods.json").schedule
    assert [(period.start_s, period.end_s) for period in schedule] == [(0, 3600), (3600, 7200)]
    for period, written in zip(schedule, stored, strict=True):
        assert_holds(json.loads(to_json(period.plan))["signals"], written["plan"]["signals"])
