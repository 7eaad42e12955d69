import json
from dataclasses import replace

import pytest

from greenband.checker import check_plan
from greenband.corridor import Status
from greenband.errors import InputError
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.storage.records import to_json
from tests.inputs.files import edit, import_folder
from tests.streets import street, two_phase_plan

STREET = street(distances_m=(250, 250))  # 18 s a link at the limit
PLAN = two_phase_plan(STREET, (0, 18, 36))


def given_from(tmp_path, change=None, plan=PLAN):
    content = json.loads(to_json(plan))
    if change:
        change(content)
    (tmp_path / "plan.json").write_text(json.dumps(content), encoding="utf-16")
    return make_plan(STREET, "given", {"plan": tmp_path / "plan.json"})


def greens(content):
    return content["signals"][1]["greens"]


def test_the_field_timing_runs_unchanged_and_a_short_green_is_only_reported(tmp_path):
    corridor = load_scenario(import_folder(tmp_path)).corridor
    plan = make_plan(corridor, "given")
    assert (plan.status, plan.signals) == (Status.HEURISTIC, corridor.field_timing)
    assert plan.zones == (tuple("12345"),)  # a half cycle stays in its zone
    assert plan.details["warnings"] == ["Signal 1: NBT has 19 s of green and needs 23 s."]


def test_a_plan_file_keeps_its_timings_and_has_its_bands_measured(tmp_path):
    plan = given_from(tmp_path)
    assert plan.signals == PLAN.signals
    widths_s = [link.width_s for band in plan.bands if band.name == "EB" for link in band.links]
    assert widths_s == pytest.approx([32, 32], abs=0.05)
    assert check_plan(STREET, plan) == []


def test_a_plans_own_bands_stand_only_while_they_are_true(tmp_path):
    measured = given_from(tmp_path)
    named = replace(measured, bands=(replace(measured.bands[0], name="own"),))
    assert given_from(tmp_path, plan=named).bands == named.bands
    moved = given_from(tmp_path, lambda content: content["signals"][1].update(offset_s=30), named)
    assert "own" not in [band.name for band in moved.bands]
    assert check_plan(STREET, moved) == []


def test_another_cycle_starts_another_zone(tmp_path):
    def lengthen(content):
        content["signals"][2]["cycle_s"] = 70
        del content["zones"], content["scheme"], content["status"]

    assert given_from(tmp_path, lengthen).zones == (("A", "B"), ("C",))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: greens(c)["NBT"][0].update(start_s=20), "signal B: EBL and NBT are green"),
        (lambda c: greens(c)["EBL"][0].update(protected=True), "EBL and WBT are green"),
        (lambda c: greens(c).pop("SBT"), "signal B: SBT never gets a green"),
        (lambda c: c["signals"].pop(), "signal C"),
        (lambda c: greens(c)["EBT"][0].update(protectd=False), "Did you mean 'protected'"),
        (lambda c: greens(c)["EBT"][0].update(green_s=-1), "green_s: -1 is out of range"),
        (lambda c: c.update(status="infeasible"), "it has no timings"),
    ],
)
def test_a_plan_that_cannot_run_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        given_from(tmp_path, change)


def test_a_street_with_no_field_timing_is_told_how_to_get_one():
    with pytest.raises(InputError, match=r"Add field_timing\.csv"):
        make_plan(STREET, "given")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,40,5,NBR", "2,50,5,NBR", "column cycle_s: 50 differs from 40"),
        ("2,40,5,NBR", "2,40,5,SBR", "signal 2 has no SBR"),
        ("2,40,5,NBR", "22,40,5,NBR", "unknown signal '22'"),
        ("NBR,26,9,", "NBR,26,39,", "more than the cycle"),
        ("NBR,26,9,", "NBR,26,,", "column green_s: the cell is empty"),
    ],
)
def test_a_faulty_field_timing_row_is_named(tmp_path, old, new, message):
    edit(import_folder(tmp_path) / "field_timing.csv", old, new)
    with pytest.raises(InputError, match=rf"field_timing\.csv, row 20, .*{message}"):
        load_scenario(tmp_path)
