"""Plans written back into Synchro files, and read again."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from greenband.cli import main
from greenband.control.programmed import programmed_timings
from greenband.corridor import DriveOn, LeftPhasing, Movement, Recall
from greenband.errors import InputError
from greenband.exports.utdf.exporter import export_utdf
from greenband.exports.utdf.fitting import fitted
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.schemes.registry import make_plan
from greenband.storage.records import write_record
from tests import streets
from tests.control.scripted import eight_phases, steps
from tests.inputs.files import ELM_STREET, edit
from tests.real_data import DATA

QUARRY = ELM_STREET.parent / "quarry"
EIGHT_PHASES = Path(__file__).parent / "eight_phases.csv"  # invented for these tests
TIMED = {"[Timeplans]", "[Phases]"}
WIRING = ("Phase", "PermPhase", "DetectPhase", "LostTime")


def street(path, name="Quarry", drive_on=DriveOn.RIGHT):
    return import_street(Network(read_utdf(path)), name, drive_on).corridor


def shown(timings):
    """Each movement's light at every tenth of a second of the clock, worked out afresh."""
    lights = {}
    for timing in timings:
        tenths = round(10 * timing.cycle_s)
        for movement, greens in timing.greens.items():
            lights[timing.id, movement] = (
                tenths,
                {
                    (round(10 * (timing.offset_s + green.start_s)) + tenth) % tenths
                    for green in greens
                    for tenth in range(round(10 * green.green_s))
                },
            )
    return lights


def records(path):
    found, section, header = {}, "", []
    for row in filter(None, csv.reader(path.read_text(encoding="utf-8").splitlines())):
        if row[0].startswith("["):
            section = row[0]
        elif row[0] == "RECORDNAME":
            header = row
        elif len(row) > 2:
            cells = zip(header[2:], row[2:], strict=False)
            found[section, row[0], row[1]] = {column: cell for column, cell in cells if cell}
    return found


def changed(before, after):
    old, new = records(before), records(after)
    return {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}


def assert_consistent(path, nodes):
    cells = records(path)
    for node in nodes:
        cycle_s, offset_s = (
            float(cells["[Timeplans]", name, node]["DATA"]) for name in ("Cycle Length", "Offset")
        )
        for column in cells["[Phases]", "Start", node]:
            at = {
                name: float(own[column])
                for (section, name, key), own in cells.items()
                if (section, key) == ("[Phases]", node) and column in own
            }
            for total_s, name in (
                (at["Start"] + at["MaxGreen"], "Yield"),
                (at["Yield"] + at["Yellow"] + at["AllRed"], "End"),
                (at["Start"] - offset_s, "LocalStart"),
                (at["Yield"] - offset_s, "LocalYield"),
                (at["Yield170"] - offset_s, "LocalYield170"),
            ):
                assert (total_s - at[name] + 1) % cycle_s == pytest.approx(1, abs=0.01)
            assert at["MinSplit"] >= at["MinGreen"] + at["Yellow"] + at["AllRed"] - 0.01
        places = list(cells["[Phases]", "BRP", node].values())
        assert len(set(places)) == len(places)


@pytest.mark.parametrize("path", [ELM_STREET, EIGHT_PHASES, *sorted(QUARRY.glob("[fnopy]*.csv"))])
def test_the_field_plan_changes_no_byte_and_a_new_one_comes_back(tmp_path, path):
    name = "Elm" if path == ELM_STREET else "Quarry"
    corridor = street(path, name)
    assert export_utdf(make_plan(corridor, "given"), path, tmp_path / "same.csv") == [
        "No value changes."
    ]
    assert (tmp_path / "same.csv").read_bytes() == path.read_bytes()
    plan = make_plan(corridor, "maxband", {"ties": "simple"})
    export_utdf(plan, path, tmp_path / "new.csv")
    assert shown(street(tmp_path / "new.csv", name).field_timing) == shown(plan.signals)
    for section, record, _ in changed(path, tmp_path / "new.csv"):
        assert section in TIMED or record.startswith(WIRING)


def test_order_offset_and_dependent_records(tmp_path):
    corridor = replace(street(EIGHT_PHASES), left_turn_order="lag")
    plan, out = make_plan(corridor, "maxband", {"ties": "simple"}), tmp_path / "new.csv"
    export_utdf(plan, EIGHT_PHASES, out)
    assert_consistent(out, "12")
    cells = records(out)
    places = cells["[Phases]", "BRP", "1"]
    assert [places[f"D{phase}"] for phase in (1, 2, 5, 6)] == ["112", "111", "122", "121"]
    # The file refers its offsets to the first yellow of phases 2 and 6.
    assert min(float(cells["[Phases]", "LocalYield", "2"][phase]) for phase in ("D2", "D6")) == 0
    assert not {"Referenced To", "Reference Phase"} & {
        name for _, name, _ in changed(EIGHT_PHASES, out)
    }
    yield_s, early_s = (float(cells["[Phases]", n, "1"]["D2"]) for n in ("Yield", "Yield170"))
    assert (yield_s - early_s) % plan.signals[0].cycle_s == 11
    assert cells["[Lanes]", "LostTime", "1"]["EBT"] == "7"  # 4.4 + 1.6 s became 5 + 2 s
    assert set(cells["[Phases]", "Recall", "1"].values()) == {"3"}


def test_an_actuated_plan_keeps_its_recalls_and_overlaps(tmp_path):
    plan, out = make_plan(street(EIGHT_PHASES), "isolated+actuated"), tmp_path / "new.csv"
    first, second = plan.controllers
    phases = (replace(p, recall=Recall.MINIMUM) if p.number == 4 else p for p in first.phases)
    plan = replace(plan, controllers=(replace(first, phases=tuple(phases)), second))
    export_utdf(plan, EIGHT_PHASES, out)
    again = street(out)
    assert shown(again.field_timing) == shown(plan.signals)
    for ours, theirs in zip(plan.controllers, again.field_controllers, strict=True):
        assert {p.number: p.recall for p in ours.phases} == {
            p.number: p.recall for p in theirs.phases
        }
    assert records(out)["[Lanes]", "Phase1", "1"]["EBR"] == "3"


def test_an_actuated_plans_own_phase_numbers_give_way_to_the_files(tmp_path):
    """Without the field's controllers a plan has the usual numbers, which this file does not."""
    path, out = ELM_STREET, tmp_path / "new.csv"
    corridor = replace(street(path, "Elm"), field_controllers=())
    plan = make_plan(corridor, "isolated+actuated")
    export_utdf(plan, path, out)
    assert shown(street(out, "Elm").field_timing) == shown(plan.signals)
    for node in "123":
        assert records(out)["[Lanes]", "Phase1", node] == records(path)["[Lanes]", "Phase1", node]


def test_a_movement_that_changes_phases_is_named(tmp_path):
    plan = make_plan(street(EIGHT_PHASES), "isolated")
    notes = export_utdf(plan, EIGHT_PHASES, tmp_path / "new.csv")
    assert any(n.startswith("Warning: node") and "EBR from 2+3 to 2" in n for n in notes)


def test_moving_an_offset_changes_only_the_clock(tmp_path):
    plan = make_plan(street(EIGHT_PHASES), "given")
    first, second = plan.signals
    later = replace(plan.controllers[1], offset_s=plan.controllers[1].offset_s + 7.5)
    signals = (first, replace(second, offset_s=second.offset_s + 7.5))
    moved = replace(plan, signals=signals, controllers=(plan.controllers[0], later))
    export_utdf(moved, EIGHT_PHASES, tmp_path / "new.csv")
    differences = {key[1:] for key in changed(EIGHT_PHASES, tmp_path / "new.csv")}
    assert differences - {("ActGreen", "2")} == {
        (name, "2") for name in ("Offset", "Start", "End", "Yield", "Yield170")
    }


@pytest.mark.parametrize(
    ("encoding", "delimiter", "ending"),
    [("utf-8-sig", ",", "\r\n"), ("utf-16", "\t", "\r\n"), ("cp1252", ";", ";;\n")],
)
def test_the_copy_is_saved_as_the_file_was(tmp_path, encoding, delimiter, ending):
    def saved(text):
        text = text.replace("Alder St", "Érable").replace(",", delimiter).replace("\n", ending)
        text = text.replace("Birch St", '"Birch\nSt"')
        return (text.replace(".", ",") if delimiter == ";" else text).encode(encoding)

    (tmp_path / "saved.csv").write_bytes(saved(EIGHT_PHASES.read_text()))
    plan = make_plan(street(EIGHT_PHASES), "isolated")
    export_utdf(plan, EIGHT_PHASES, tmp_path / "plain.csv")
    export_utdf(plan, tmp_path / "saved.csv", tmp_path / "new.csv")
    assert (tmp_path / "new.csv").read_bytes() == saved((tmp_path / "plain.csv").read_text())


def test_left_hand_traffic(tmp_path):
    path = tmp_path / "left.csv"
    path.write_text(EIGHT_PHASES.read_text())
    edit(path, "INTID,NB,SB", "INTID,SB,NB")
    edit(path, "NBL,NBT,NBR,SBL,SBT,SBR", "SBR,SBT,SBL,NBR,NBT,NBL")
    edit(path, "EBL,EBT,EBR,WBL,WBT,WBR", "EBR,EBT,EBL,WBR,WBT,WBL")
    plan = make_plan(street(path, drive_on=DriveOn.LEFT), "isolated")
    notes = export_utdf(plan, path, tmp_path / "new.csv", DriveOn.LEFT)
    assert shown(street(tmp_path / "new.csv", drive_on=DriveOn.LEFT).field_timing) == shown(
        plan.signals
    )
    assert any("EBL from 2+3 to 2" in note for note in notes)


def with_signal(corridor, **changes):
    return replace(
        corridor,
        signals=(
            corridor.signals[0],
            replace(corridor.signals[1], **changes),
            *corridor.signals[2:],
        ),
    )


def test_a_plan_that_needs_another_phase_is_refused_by_node(tmp_path):
    path, out = QUARRY / "yield-empty.csv", tmp_path / "new.csv"
    corridor = street(path)
    approaches = corridor.signals[1].approaches
    arrow = replace(approaches["EB"], left_phasing=LeftPhasing.PROTECTED)
    plan = make_plan(with_signal(corridor, approaches={**approaches, "EB": arrow}), "isolated")
    with pytest.raises(
        InputError, match=r"(?s)node 2: it has no protected phase for EBL.*--skip 2"
    ):
        export_utdf(plan, path, out)
    assert not list(tmp_path.iterdir())
    notes = export_utdf(plan, path, out, skip=["2"])
    assert notes[0].startswith("Warning: node 2: the timing stays as it was")
    assert {node for _, _, node in changed(path, out)} == {"1", "3"}
    assert not records(out)["[Phases]", "Yield", "1"]  # as Vistro leaves it


def test_greens_that_one_phase_cannot_show_are_refused(tmp_path):
    plan = make_plan(street(ELM_STREET, "Elm"), "isolated")
    crossing = plan.timing("3")
    (green,) = crossing.greens["EBT"]
    greens = {**crossing.greens, Movement.EBT: (replace(green, green_s=green.green_s - 4),)}
    signals = tuple(replace(t, greens=greens) if t is crossing else t for t in plan.signals)
    with pytest.raises(InputError, match="node 3: "):
        export_utdf(replace(plan, signals=signals), ELM_STREET, tmp_path / "new.csv")


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        (
            [("MinGreen,2,10,10,6,6", "MinGreen,2,10,10,24,24")],
            r"phase \d would get .* MinGreen is 24",
        ),
        ([("Offset,2,0", "Offset,2,0\nNode 0,2,2\nNode 1,2,77")], "it also runs node 77"),
        (
            [
                ("D2,D6,D4,D8", "D2,D6,D4,D8,D9"),
                ("MaxGreen,2,45,45,25,25", "MaxGreen,2,45,45,15,15,10"),
                ("Start,2,0,0,50,50", "Start,2,0,0,50,50,70"),
                ("End,2,50,50,80,80", "End,2,50,50,70,70,80"),
            ],
            "the plan leaves no time for phase 9, which serves pedestrians",
        ),
    ],
)
def test_the_controllers_other_duties_are_kept(tmp_path, edits, message):
    path = tmp_path / "UTDF.csv"
    path.write_text((QUARRY / "yield-empty.csv").read_text())
    plan = make_plan(street(path), "isolated")
    for old, new in edits:
        edit(path, old, new)
    with pytest.raises(InputError, match=f"node 2: {message}"):
        export_utdf(plan, path, tmp_path / "new.csv")


def test_the_command(tmp_path, capsys):
    def greenband(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["export-utdf", str(tmp_path / "plan.json"), *map(str, arguments)])
        return stopped.value.code, "".join(capsys.readouterr())

    corridor, out = street(EIGHT_PHASES), tmp_path / "new.csv"
    plan = make_plan(corridor, "isolated+actuated")
    write_record(tmp_path / "plan.json", plan)
    assert greenband("--into", EIGHT_PHASES, "--out", out)[0] == 0
    assert shown(street(out).field_timing) == shown(plan.signals)
    code, said = greenband("--into", out, "--out", out)
    assert (code, "nothing is overwritten" in said) == (2, True)
    stored = json.loads((tmp_path / "plan.json").read_text().replace('"id": "2"', '"id": "8"'))
    (tmp_path / "plan.json").write_text(json.dumps(stored))
    code, said = greenband("--into", EIGHT_PHASES, "--out", tmp_path / "other.csv")
    assert (code, "node 8: no such node" in said) == (2, True)
    write_record(tmp_path / "plan.json", make_plan(corridor, "actuated"))
    code, said = greenband("--into", EIGHT_PHASES, "--out", tmp_path / "other.csv")
    assert (code, "SCHEME+actuated" in said) == (2, True)


@pytest.mark.skipif(not DATA.is_dir(), reason="the published files are not here")
@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("arizona/grand_ave.utdf.csv", "Grand Ave"),
        ("shallowford/shallowford.utdf.csv", "Shallowford Road"),
    ],
)
def test_real_streets(tmp_path, file, name):
    """benchmarks/real_streets.py adds University Drive, whose file is slow to read."""
    corridor = street(DATA / file, name)
    export_utdf(make_plan(corridor, "given"), DATA / file, tmp_path / "same.csv")
    assert (tmp_path / "same.csv").read_bytes() == (DATA / file).read_bytes()
    plan = make_plan(corridor, "isolated")
    export_utdf(plan, DATA / file, tmp_path / "new.csv")
    assert shown(street(tmp_path / "new.csv", name).field_timing) == shown(plan.signals)
    assert_consistent(tmp_path / "new.csv", {s.controller or s.id for s in corridor.signals})


def test_an_arrow_that_begins_with_its_permitted_green_stays_an_arrow():
    corridor, left = streets.street(()), steps("A", "NBL")
    field = eight_phases(p8={"permitted": left, "split_s": 45})
    field = replace(field, phases=tuple(phase for phase in field.phases if phase.number != 7))
    timing = fitted(corridor, field, programmed_timings(corridor, field), field, ())
    assert [phase.number for phase in timing.phases if left[0] in phase.protected] == [3]
