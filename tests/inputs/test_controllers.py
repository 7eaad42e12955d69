"""controllers.csv and detectors.csv, as the import writes them and a person edits them."""

import pytest

from greenband.corridor import Detector, Step
from greenband.errors import InputError
from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.schemes.registry import make_plan
from tests.inputs.files import ELM_STREET

SETTINGS = {
    "Offset,1,": ["Referenced To,1,3", "Reference Phase,1,206"],
    "Offset,4,": ["Referenced To,4,1", "Reference Phase,4,2"],
    "Start,1,": [
        "BRP,1,111,112,211,212,121,122,221,222",
        "VehExt,1,1.5,3,,2.5,1.5,3,,2.5",
        "Recall,1,0,3,,0,1,3,,2",
        "DualEntry,1,0,1,,1,0,1,,1",
        "InhibitMax,1,0,1,,1,0,1,,1",
        "PedCalls,1,,0,,15,,0,,0",
    ],
    "Start,4,": ["BRP,4,111,112,211,212", "Recall,4,0,3,,0"],
    "Volume,1,": [
        "DetectPhase1,1,,8",
        "numDetects,1,,2",
        *("DetectPos1,1,,0", "DetectSize1,1,,50", "DetectType1,1,,3"),
        *("DetectPos2,1,,100", "DetectSize2,1,,6", "DetectType2,1,,2"),
    ],
}


@pytest.fixture
def imported(tmp_path):
    return imported_with(SETTINGS, tmp_path)


def imported_with(settings, tmp_path):
    text = ELM_STREET.read_text()
    for record, added in settings.items():
        text = text.replace(f"\n{record}", "\n".join(["", *added, record]))
    (tmp_path / "utdf.csv").write_text(text)
    return import_street(Network(read_utdf(tmp_path / "utdf.csv")), "Elm")


@pytest.fixture
def folder(imported, tmp_path):
    write_scenario(tmp_path / "elm", imported.corridor, imported.notes)
    return tmp_path / "elm"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_the_import_keeps_each_setting(imported):
    first, shared = imported.corridor.field_controllers
    assert (first.mode, first.cycle_s, first.offset_s) == ("coordinated", 80, 70)
    phases = {phase.number: phase for phase in first.phases}
    assert [first.force_off_s(phases[n]) for n in (1, 2, 4)] == [76, 36.5, 61]
    assert [phases[n].recall for n in (1, 2, 5, 8)] == ["none", "maximum", "minimum", "minimum"]
    assert (phases[1].passage_s, phases[1].fixed_force_off, phases[4].dual_entry) == (
        1.5,
        False,
        True,
    )
    assert [(c.calls_ph, c.recall) for n in (4, 8) for c in phases[n].crossings] == [
        (15, False),
        (0, True),
    ]
    assert first.detectors[:2] == (
        Detector(Step("1", "NBT"), (8,), 0, 15.2, locking=True),
        Detector(Step("1", "NBT"), (8,), 30.5, 1.8, calls=False, locking=True),
    )
    assert (shared.signals, shared.reference, shared.offset_s) == (("4", "5"), "yellow", 68)
    assert any("given a stop-line detector" in note for note in imported.notes)


def test_a_node_that_places_no_detectors_still_has_its_right_turn_on_red_call_its_phase(tmp_path):
    header = next(row for row in ELM_STREET.read_text().splitlines() if "INTID,NBL" in row)
    cells = ["6" if title == "WBR" else "" for title in header.split(",")[2:]]
    settings = SETTINGS | {"Volume,1,": [f"DetectPhase1,1,{','.join(cells)}"]}
    found = imported_with(settings, tmp_path)
    assert (
        Detector(Step("1", "WBR"), (6,), locking=True)
        in found.corridor.field_controllers[0].detectors
    )
    assert any("node 1: the file places no detectors" in note for note in found.notes)


def test_the_tables_hold_all_of_it(imported, folder):
    loaded = load_scenario(folder)
    assert loaded.corridor.field_controllers == imported.corridor.field_controllers
    assert loaded.corridor.field_timing == imported.corridor.field_timing
    assert {"controllers.csv", "detectors.csv"} <= {path.name for path in loaded.files}
    assert loaded.notes[:-1] == imported.notes
    assert "has 19 s of green and a pedestrian recall of 23 s" in loaded.notes[-1]


def test_an_edited_offset_runs_actuated_and_fixed_with_a_warning(folder):
    edit(folder / "controllers.csv", "1,coordinated,80,70", "1,coordinated,80,10")
    loaded = load_scenario(folder)
    assert make_plan(loaded.corridor, "given").controllers[0].offset_s == 10
    assert make_plan(loaded.corridor, "given+fixed").timing("1").offset_s == 10
    assert any("differ at signal 1, and controllers.csv is used" in n for n in loaded.notes)


def test_without_the_tables_the_field_plan_is_fixed_time(folder):
    (folder / "detectors.csv").unlink()
    assert any("No detector calls 1 " in note for note in load_scenario(folder).notes)
    (folder / "controllers.csv").unlink()
    assert make_plan(load_scenario(folder).corridor, "given").control_name is None


def test_a_controller_whose_rows_are_deleted_runs_as_fixed_time(folder):
    lines = (folder / "controllers.csv").read_text().splitlines(keepends=True)
    (folder / "controllers.csv").write_text("".join(x for x in lines if not x.startswith("1,")))
    loaded = load_scenario(folder)
    assert [t.signals for t in make_plan(loaded.corridor, "given").controllers] == [("4", "5")]
    assert any("no rows for signal 1," in note for note in loaded.notes)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("controllers", "WBL,,14,", "WBL,,16,", "do not end together: 56 s in ring 1, 58 s"),
        ("controllers", "WBL,,14,5", "WBL,,14,11", "leaves 10 s of green, and its minimum is 11"),
        ("controllers", "WBL,,14,", "WBX,,14,", "row 4, column protected: signal 1 has no 'WBX'"),
        ("controllers", "coordinated,80,70", "coordinated,90,70", "add up to a cycle of 80 s"),
        ("controllers", "\n1,coordinated", "\n9,coordinated", "unknown controller '9'"),
        ("controllers", "minimum", "minimal", "column recall: 'minimal' is not a choice"),
        ("controllers", "4: WBL", "WBL", "does not name one of this controller's signals"),
        ("controllers", ",no,EBL,", ",no,EBL NBT,", "1: phase 1 gives green to EBL and NBT"),
        ("controllers", "WBL,,14,", "NBT,,14,", "phases 1 and 5 give green to EBL and NBT"),
        ("detectors", "1,NBT,8", "7,NBT,8", "the street has no signal '7'"),
        ("detectors", "1,NBT,8", "1,NBT,9", "controller 1 has no phase '9'"),
    ],
)
def test_a_mistake_is_named(folder, file, old, new, message):
    edit(folder / f"{file}.csv", old, new)
    with pytest.raises(InputError, match=message):
        load_scenario(folder)


def test_options_under_a_suffixed_scheme_are_sent_to_the_plain_one(folder):
    with (folder / "scenario.yaml").open("a") as settings:
        settings.write("schemes:\n  maxband+actuated:\n    ties: simple\n")
    with pytest.raises(InputError, match="Put them under maxband, where"):
        load_scenario(folder)
