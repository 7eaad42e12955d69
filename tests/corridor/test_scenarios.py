import csv
import runpy
from itertools import pairwise

import pytest

from greenband.corridor import Direction, Movement
from greenband.locations import bundled_root

SCENARIOS = bundled_root() / "scenarios"


def test_turns_leave_in_the_right_direction():
    exits = [movement.exit for movement in Direction.EB.movements]
    assert exits == [Direction.NB, Direction.EB, Direction.SB]
    assert Direction.EB.feeders == (Movement.SBL, Movement.EBT, Movement.NBR)


def test_huaide_counts_are_what_their_script_derives():
    derived = runpy.run_path(str(SCENARIOS / "huaide" / "derive_counts.py"))["derived_files"]()
    assert {name.split("/")[0] for name in derived} == {p.name for p in SCENARIOS.glob("huaide*")}
    for name, text in derived.items():
        assert (SCENARIOS / name).read_text() == text


@pytest.mark.parametrize("name", ["huaide", "huaide-few-turns"])
def test_huaide_counts_give_the_printed_straight_through_flows(name):
    rows = list(csv.DictReader((SCENARIOS / name / "signals.csv").read_text().splitlines()))
    for way, ordered in (("EB", rows), ("WB", rows[::-1])):
        for before, row in pairwise(ordered):
            share = int(row[f"{way}T"]) / sum(int(row[way + turn]) for turn in "LTR")
            flow_vph = int(before[f"{way}T"]) * share
            assert flow_vph == pytest.approx(int(row[f"platoon_{way}"]), abs=2)


def test_the_bundled_grid_is_what_its_script_generates():
    folder = SCENARIOS / "generated-grid"
    written = runpy.run_path(str(folder / "generate.py"))["files"]()
    assert sorted(written) == ["links.csv", "scenario.yaml", "signals.csv"]
    for name, content in written.items():
        assert (folder / name).read_bytes().splitlines() == content.splitlines()
