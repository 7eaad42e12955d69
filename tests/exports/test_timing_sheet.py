import csv
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from greenband.corridor import Actuation, Recall
from greenband.exports.timing_sheet import timing_rows, write_timing_csv, write_timing_xlsx
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from tests.control.scripted import eight_phases, plan_of
from tests.inputs.files import import_folder
from tests.streets import crossroads, street, two_phase_plan

FORMULA = "=SUM(1,2) 路"


@pytest.fixture(scope="module")
def elm(tmp_path_factory):
    corridor = load_scenario(import_folder(tmp_path_factory.mktemp("elm"))).corridor
    return corridor, make_plan(corridor, "given")


def test_a_row_gives_what_a_controller_needs(elm):
    rows = {(row.signal, row.movement, row.control): row for row in timing_rows(*elm)}
    arrow = rows["1", "EBL", "protected"]
    assert (arrow.cycle_s, arrow.offset_s, arrow.reference) == (
        80,
        70,
        "start of EBT and WBT green",
    )
    assert (arrow.order, arrow.split_s, arrow.start_s, arrow.end_s) == (3, 14, 66, 76)
    assert arrow.clock_start_s == 56  # the file's Start
    assert rows["1", "EBL", "permitted"].order == 1
    assert rows["4", "EBR", "free"].green_s == 80


def test_the_reference_is_a_real_moment_even_where_nothing_begins_at_zero():
    corridor = street()
    plan = two_phase_plan(corridor, (0, 0, 0))
    timing = plan.signals[0]
    later = {m: (replace(g, start_s=g.start_s + 2),) for m, (g,) in timing.greens.items()}
    row = timing_rows(corridor, replace(plan, signals=(replace(timing, greens=later),)))[0]
    assert row.reference == "2 s before the start of EBT and WBT green"


def test_actuated_control_has_no_offset(elm):
    corridor, plan = elm
    rows = timing_rows(corridor, replace(plan, actuation=Actuation(3, 2)))
    assert {(row.offset_s, row.clock_start_s) for row in rows} == {(None, None)}


def test_the_workbook_has_a_row_of_splits_for_each_signal(elm, tmp_path):
    write_timing_xlsx(*elm, tmp_path / "sheet.xlsx")
    titles, first, *rest = load_workbook(tmp_path / "sheet.xlsx")["Splits"].values
    row = dict(zip(titles, first, strict=True))
    assert row["Order"] == "EBT EBR WBT WBR, then NBT NBR SBT SBR, then EBL WBL"
    assert [row[f"{m} split (s)"] for m in ("EBL", "EBT", "NBT", "NBL")] == [
        14,
        42,
        24,
        "permitted",
    ]
    assert len(rest) == 4


def test_users_text_stays_text(tmp_path):
    corridor = replace(street((300,)), signals=(crossroads(FORMULA), crossroads("007")))
    plan = two_phase_plan(corridor, (0, 20))
    write_timing_csv(corridor, plan, tmp_path / "sheet.csv")
    write_timing_xlsx(corridor, plan, tmp_path / "sheet.xlsx")
    with (tmp_path / "sheet.csv").open(encoding="utf-8-sig", newline="") as lines:
        assert {row["Signal"] for row in csv.DictReader(lines)} == {f"'{FORMULA}", "007"}
    *tables, rings = load_workbook(tmp_path / "sheet.xlsx")
    assert (rings["A1"].value, rings["A1"].data_type) == (f"Controller {FORMULA}, 60 s", "s")
    for sheet in tables:
        cells = {(cell.value, cell.data_type) for cell in sheet["A"][1:]}
        assert cells == {(FORMULA, "s"), ("007", "s")}


def test_the_workbook_gives_phases_force_offs_recalls_and_a_ring_diagram(tmp_path):
    junction = street((), protected=True)
    lagging = {"position": 3, "fixed_force_off": False}
    plan = plan_of(junction, eight_phases(offset_s=12, p1=lagging, p8={"recall": Recall.MINIMUM}))
    write_timing_xlsx(junction, plan, tmp_path / "sheet.xlsx")
    book = load_workbook(tmp_path / "sheet.xlsx")
    titles, *rows = book["Phases"].values
    columns = dict(zip(titles, zip(*rows, strict=True), strict=True))
    assert columns["Phase"] == (1, 2, 3, 4, 5, 6, 7, 8)
    assert columns["Force-off (s)"] == (50, 35, 65, 95, 10, 50, 65, 95)
    assert columns["Force-off type"][:3] == ("floating", "yield", "fixed")
    assert columns["Recall"][5:] == ("maximum", "none", "minimum")
    assert columns["Offset reference"][0] == "start of the first green of phases 2 and 6"
    ring = [(cell.column - 2, cell.value) for cell in book["Rings"][2][1:] if cell.value]
    assert ring[:3] == [(0, "2*: 40 s\nEBT EBR"), (40, "1: 15 s\nWBL"), (55, "3: 15 s\nNBL")]
    rows = {row.movement: (row.phases, row.recall) for row in timing_rows(junction, plan)}
    assert (rows["WBL"], rows["NBR"]) == (("1", "none"), ("8", "minimum"))
