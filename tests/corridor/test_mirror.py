"""Left-hand traffic, against the same street typed in mirror image for right-hand traffic."""

import csv
import re
from dataclasses import replace
from xml.etree import ElementTree as ET

import pytest

from greenband.checker import check_plan
from greenband.corridor import Direction, DriveOn
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.evaluation import evaluate
from greenband.exports.scenario_folder import write_scenario
from greenband.exports.timing_sheet import timing_rows
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.review import review_scenario
from greenband.schemes.registry import make_plan
from greenband.simulation.network import build_network
from greenband.simulation.window import Window
from greenband.storage.records import write_record
from greenband.traffic.phasing import controller_groups
from greenband.traffic.prediction import predict
from tests.inputs.files import ELM_STREET, corridor_of, write_folder

RIGHT_HAND = """\
signal,distance_m,EBL,EBT,EBR,WBL,WBT,WBR,NBL,NBT,NBR,SBL,SBT,SBR,lanes_EB,bay_EBL,left_WB,right_EB,EBU,peds_north
NB ramp,300,260,800,50,45,700,40,40,150,35,50,110,45,L T TR,90,protected,on-red,9,20
Pine,260,,900,55,50,760,,45,,40,,,,,,,,,
Elm,,70,860,40,55,770,60,35,150,30,45,140,45,L T T R,,,free,,
"""
LEFT_HAND = """\
signal,distance_m,EBR,EBT,EBL,WBR,WBT,WBL,SBR,SBT,SBL,NBR,NBT,NBL,lanes_EB,bay_EBR,right_WB,left_EB,EBU,peds_south
NB ramp,300,260,800,50,45,700,40,40,150,35,50,110,45,R T TL,90,protected,on-red,9,20
Pine,260,,900,55,50,760,,45,,40,,,,,,,,,
Elm,,70,860,40,55,770,60,35,150,30,45,140,45,L T T R,,,free,,
"""
# Written out, so that it does not rest on the code under test.
IMAGE = dict(
    zip(
        "EBL EBT EBR WBL WBT WBR NBL NBT NBR SBL SBT SBR".split(),  # noqa: SIM905
        "EBR EBT EBL WBR WBT WBL SBR SBT SBL NBR NBT NBL".split(),  # noqa: SIM905
        strict=True,
    )
)
LEFT = {"drive_on": "left"}


@pytest.fixture(scope="module")
def scenarios(tmp_path_factory):
    loaded = []
    for table, keys in ((RIGHT_HAND, ""), (LEFT_HAND, "drive_on: left")):
        folder = tmp_path_factory.mktemp("street")
        (folder / "signals.csv").write_text(table)
        (folder / "scenario.yaml").write_text(f"name: High Street\n{keys}")
        loaded.append(load_scenario(folder))
    return loaded


@pytest.fixture(scope="module")
def streets(scenarios):
    return [scenario.corridor for scenario in scenarios]


def test_the_street_keeps_the_users_own_lefts_and_rights(scenarios, streets):
    right, left = streets
    first = left.signal("NB ramp")
    assert (first.volume_vph("EBR"), first.volume_vph("EBL")) == (260 + 9, 50)
    approach = first.approaches["EB"]
    assert (approach.lanes, approach.right_bay_m) == (("R", "T", "TL"), 90)
    assert (first.approaches["WB"].lanes, first.approaches["WB"].right_bay_m) == (
        approach.lanes,
        120,
    )
    assert left.signal("Elm").approaches["EB"].lanes == ("R", "T", "T", "L")  # typed from the kerb
    assert Mirror.of(right)(right) == left
    assert {"right_bay_m: 120", "right_turn_order: optimize"} <= set(scenarios[1].defaults)
    assert "U-turns are added to the right turns." in scenarios[1].notes


@pytest.mark.parametrize(
    "scheme", ["isolated", "multiband", "min-delay", "actuated", "isolated+actuated"]
)
def test_a_mirrored_street_gives_the_mirrored_plan(streets, scheme):
    options = {"effort": 0.05} if scheme == "min-delay" else {}
    right, left = (make_plan(street, scheme, options) for street in streets)
    for one, other in zip(right.signals, left.signals, strict=True):
        assert other == replace(one, greens={IMAGE[m]: greens for m, greens in one.greens.items()})
    assert left.bands == right.bands
    assert check_plan(streets[1], left) == []


def test_and_the_same_delay_in_the_model_and_in_sumo(streets):
    plans = [make_plan(street, "isolated") for street in streets]
    right, left = (predict(s, p.signals).movements for s, p in zip(streets, plans, strict=True))
    assert left == {(signal, IMAGE[m]): value for (signal, m), value in right.items()}
    right, left = (evaluate(s, p, Window(60, 180), 1) for s, p in zip(streets, plans, strict=True))
    assert left.delay_s_per_veh == pytest.approx(right.delay_s_per_veh, rel=0.01)
    assert {(row.signal, row.movement): row.count_vph for row in left.movements} == {
        (row.signal, IMAGE[row.movement]): row.count_vph for row in right.movements
    }


def test_sumo_drives_on_the_left(streets, tmp_path):
    build_network(streets[1], tmp_path / "net.xml")
    network = ET.parse(tmp_path / "net.xml").getroot()

    def north_m(edge):
        shape = network.find(f"edge[@id='{edge}']/lane").get("shape")
        return float(shape.split()[0].split(",")[1])

    assert network.get("lefthand") == "true"
    assert north_m("J2.EB.0") > 0 > north_m("J2.WB.0")
    assert north_m("J2.SB.0") > 200  # the stem of the T lies to the north


def test_a_right_turn_across_traffic_must_give_way(streets):
    plan = make_plan(streets[1], "isolated")
    rows = {
        row.movement: row.control for row in timing_rows(streets[1], plan) if row.signal == "Elm"
    }
    assert (rows["NBR"], rows["NBL"], rows["EBL"]) == ("permitted", "protected", "free")
    *others, elm = plan.signals
    greens = {**elm.greens, "NBR": elm.greens["NBT"]}
    greens = {m: greens[m] for m in elm.greens}
    unsafe = replace(plan, signals=(*others, replace(elm, greens=greens)))
    assert any(
        re.match("SBT and NBR|NBR and SBT", v.problem) for v in check_plan(streets[1], unsafe)
    )


def test_a_plan_file_and_a_written_folder_are_in_the_users_terms(streets, tmp_path):
    plan = make_plan(streets[1], "isolated")
    write_record(tmp_path / "plan.json", plan)
    assert make_plan(streets[1], "given", {"plan": tmp_path / "plan.json"}).signals == plan.signals
    street = replace(streets[1], field_timing=plan.signals)
    write_scenario(tmp_path / "again", street, ())
    assert load_scenario(tmp_path / "again").corridor == street


def test_the_review_names_the_users_movements(tmp_path):
    heavy = {"NBR": 900, "lanes_NB": "R TL", "right_NB": "permitted", "name": "NB left ramp"}
    review = review_scenario(load_scenario(write_folder(tmp_path, LEFT, B=heavy)))
    assert review.saturation["B"]["NBR"] > 1 > review.saturation["B"]["SBR"]
    assert any(re.match("Signal B is over capacity: .*NBR", text) for text in review.warnings)


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        (LEFT, {"lanes_NB": "T TL"}, "column lanes_NB: no lane allows NBR.* Add R to a lane"),
        (LEFT, {"lanes_EB": "T R L"}, "lanes T and R cross.* such as 'R T TL'"),
        (LEFT, {"left_EB": "protected"}, "column left_EB: 'protected' is not a choice"),
        (LEFT, {"right_NB": "permitted", "split_NBR": 0.1}, "split_NBR: .* contradicts right_NB"),
        ({**LEFT, "left_turn_order": "lag"}, {}, "Write right_turn_order"),
        ({"right_turn_order": "lag"}, {}, "Write left_turn_order"),
    ],
)
def test_errors_name_what_the_user_typed(tmp_path, keys, changes, message):
    with pytest.raises(InputError, match=message):
        corridor_of(tmp_path, keys, B=changes)


def test_a_street_that_runs_north_and_turns(tmp_path):
    keys = {**LEFT, "outbound": "NB", "right_turn_order": "lag", "lanes": {"left": 1}}
    corridor = corridor_of(tmp_path, keys, B={"leave": "EB"})
    assert (corridor.course, corridor.left_turn_order) == ({"B": "NBR", "C": "EBT"}, "lag")
    assert corridor.signal("A").approaches["NB"].lanes == ("R", "T", "T", "L")


def test_text_is_reflected_but_names_and_idioms_are_not():
    mirror = Mirror(Direction.EB, ["NB ramp", "Left Bank"])
    said = "NBL at NB ramp, Left Bank: left turns from lanes_NB (L TR) are left out northbound"
    image = "SBR at NB ramp, Left Bank: right turns from lanes_SB (R TL) are left out southbound"
    assert (mirror.text(said), mirror.text(image)) == (image, said)


def test_the_rules_of_the_road_refuse_an_unmirrored_street(streets):
    with pytest.raises(ValueError, match="keeps left"):
        controller_groups(streets[1])


def test_a_left_hand_model_imports_as_the_mirror_image(tmp_path):
    """The file's image is made here by renaming its columns."""
    compass, turns = str.maketrans("NS", "SN"), str.maketrans("LR", "RL")
    rows = list(csv.reader(ELM_STREET.read_text(encoding="utf-8").splitlines()))
    for row in filter(None, rows):
        if row[0] == "RECORDNAME":
            row[2:] = [
                c[:2].translate(compass) + c[2:].translate(turns) if c[:1] in "NSEW" else c
                for c in row[2:]
            ]
        if row[0] == "Shared":
            row[2:] = [{"1": "2", "2": "1"}.get(cell, cell) for cell in row[2:]]
    with (tmp_path / "left.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    right = import_street(Network(read_utdf(ELM_STREET)), "Elm")
    left = import_street(Network(read_utdf(tmp_path / "left.csv")), "Elm", DriveOn.LEFT)
    assert left.corridor == Mirror(Direction.EB)(right.corridor)
    write_scenario(tmp_path / "out", left.corridor, left.notes)
    loaded = load_scenario(tmp_path / "out")
    assert (loaded.corridor, loaded.notes) == (left.corridor, left.notes)
    assert "At node 1: U-turns are counted as right turns." in left.notes
