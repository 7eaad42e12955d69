import re
import shutil
from random import Random

import pytest

from greenband.corridor import Green, Movement
from greenband.errors import InputError
from greenband.evaluation import evaluate
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.importer import import_signals, import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.inputs.utdf.streets import list_streets
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from tests.inputs.files import ELM_STREET, edit, import_folder


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return load_scenario(import_folder(tmp_path_factory.mktemp("elm")))


@pytest.fixture
def edited(tmp_path):
    def network(*pairs):
        path = shutil.copy(ELM_STREET, tmp_path / "edited.csv")
        for old, new in pairs:
            edit(path, old, new)
        return Network(read_utdf(path))

    return network


def lanes(signal):
    return {str(d): " ".join(approach.lanes) for d, approach in signal.approaches.items()}


def greens(scenario, node, movement):
    (timing,) = (timing for timing in scenario.corridor.field_timing if timing.id == node)
    return timing.greens[movement]


def test_a_street_is_followed_through_bends_spellings_and_blank_names(edited, scenario):
    assert [(s.name, s.stretches) for s in list_streets(edited())] == [
        ("Elm Street", (tuple("12345"),))
    ]
    assert scenario.corridor.distances_m == (304.8, 243.8, 274.3, 121.9)
    # 400 ft at 35 mph and 600 ft at 25 mph take as long as 1000 ft at 28.2 mph.
    assert scenario.corridor.link_from("1", "EB").speed_limit_kmh == 45.4


def test_the_folder_holds_all_that_was_imported(edited, scenario):
    assert scenario.corridor == import_street(edited(), "elm st").corridor


def test_lanes_bays_and_counts(scenario):
    corridor = scenario.corridor
    first = corridor.signal("1")
    assert lanes(first) == {"EB": "L T TR", "WB": "L T T R", "NB": "LTR", "SB": "L TR"}
    assert (first.approaches["WB"].left_bay_m, first.approaches["WB"].right_bay_m) == (61, 30.5)
    assert first.volume_vph(Movement.EBL) == 60 + 5  # with the U-turns
    assert lanes(corridor.signal("2")) == {"EB": "T TR", "WB": "L T T", "NB": "LR"}
    assert lanes(corridor.signal("4")) == {"EB": "T T R", "WB": "L T T", "SB": "L R"}
    turns = [corridor.signal(node).approaches["EB"].right_turn for node in "124"]
    assert turns == ["on-red", "signal", "free"]


def test_limits_on_a_new_plan(scenario):
    corridor = scenario.corridor
    first = corridor.signal("1")
    phasing = [approach.left_phasing for approach in first.approaches.values()]
    assert phasing == ["protected-permitted", "protected", "permitted", "permitted"]
    through, left = first.streams["EBT"], first.streams["EBL"]
    assert (through.min_green_s, through.pedestrian_s, through.clearance_s) == (10, 19, 5.5)
    assert (left.min_green_s, left.pedestrian_s, left.clearance_s) == (5, 0, 4)
    assert [signal.controller for signal in corridor.signals] == [None, None, None, "4", "4"]
    assert corridor.signal("3").streams["NBT"].pedestrian_s == 15  # the crossing
    assert (corridor.saturation_flow_vphpl, corridor.cycle_s) == (1900, (40, 100))


def test_the_cycle_range_admits_long_crossings(edited):
    corridor = import_street(edited(("DontWalk,1,,12,,11", "DontWalk,1,,12,,90")), "Elm").corridor
    assert make_plan(corridor, "isolated").timing("1").cycle_s > 130


def test_the_offset_is_not_added_twice(scenario):
    timing = scenario.corridor.field_timing[0]
    assert (timing.cycle_s, timing.offset_s) == (80, 70)
    assert timing.greens["EBT"] == (Green(0, 36.5, 3.5, 2),)  # Start 70, Yield 26.5, End 32
    assert timing.greens["EBL"] == (Green(0, 36.5, 3.5, 2, False), Green(66, 10, 3, 1))


def test_overlaps_half_cycles_and_turns_that_meet_no_traffic(scenario):
    assert greens(scenario, "5", "EBT") == (Green(60, 15 + 5 + 30, 3.5, 1.5),)
    assert scenario.corridor.field_timing[1].cycle_s == 40
    assert greens(scenario, "4", "SBL")[0].protected  # "permitted" in the file, but unopposed
    assert greens(scenario, "4", "EBR") == (Green(0, 80, 0, 0, False),)


def test_a_signal_with_no_volumes_carries_its_neighbours_traffic(scenario):
    assert scenario.corridor.signal("3").volume_vph(Movement.EBT) == (620 + 45 + 555 + 120) / 2
    assert scenario.notes[0].startswith("Warning: node 3: the file has no volumes")


def test_the_field_plan_runs_in_sumo(scenario):
    run = evaluate(scenario.corridor, make_plan(scenario.corridor, "given"), Window(80, 240), 1)
    assert (run.teleports, run.unserved) == (0, 0)
    assert run.vehicles > 100


def test_nodes_may_run_the_other_way(edited, scenario):
    corridor = import_signals(edited(), ["5", "4", "3", "2", "1"]).corridor
    assert corridor.outbound == "WB"
    assert corridor.signals == scenario.corridor.signals[::-1]


def test_metric_units_and_growth(edited):
    network = edited(("Metric,0", "Metric,1"), ("Growth,1,100", "Growth,1,150"))
    corridor = import_street(network, "Elm").corridor
    assert (corridor.distances_m[0], corridor.speed_limit_kmh) == (1000, 35)
    assert corridor.signal("1").volume_vph(Movement.NBL) == 45


def test_a_file_saved_again_by_a_spreadsheet(tmp_path, edited):
    text = ELM_STREET.read_text(encoding="utf-8").replace(",", ";").replace(".5", ",5")
    (tmp_path / "saved.csv").write_bytes(text.replace("\n", ";;\r\n").encode("cp1252"))
    saved = import_street(Network(read_utdf(tmp_path / "saved.csv")), "Elm")
    assert saved.corridor == import_street(edited(), "Elm").corridor


def test_a_fifth_leg_is_folded_into_its_neighbour(edited):
    network = edited(
        ("Up ID,1,11,12,10,20,", "Up ID,1,11,12,10,20,22"),
        (
            "Dest Node,1,10,12,20,20,11,10,10,12,20,11,11,10,12,,",
            "Dest Node,1,10,12,20,20,11,10,10,12,20,11,11,10,12,,20",
        ),
        ("45,,,,,,\nGrowth,1", "45,,15,,,,\nGrowth,1"),
    )
    imported = import_street(network, "Elm")
    assert imported.corridor.signal("1").volume_vph(Movement.NBR) == 25 + 15
    assert any("node 1: its extra NE leg is folded into the NB" in n for n in imported.notes)


@pytest.mark.parametrize(
    ("old", "new", "remark"),
    [
        ("Volume,1,30", "Volume,1,7000", "node 1: NBL has an impossible volume, 7000 veh/h"),
        ("Dest Node,1,10,12", "Dest Node,1,10,", "node 1: NBT has 80 veh/h but no destination"),
        ("Yield,1,", "ActGreen,1,,47,,,,40\nYield,1,", "node 1: actuation gives the main street"),
        ("Cycle Length,2,40", "Cycle Length,2,3", "node 2: the file has no usable timing"),
        ("Start,2,,5,,31", "Start,2,,5,,20", "node 2: in the field plan, EBT and NBL are green"),
    ],
)
def test_odd_data_gets_a_warning(edited, old, new, remark):
    notes = import_street(edited((old, new)), "Elm").notes
    assert any(note.startswith(f"Warning: {remark}") for note in notes)


@pytest.mark.parametrize(
    ("change", "nodes", "message"),
    [
        ((), "13", "node 3: it is not next to signal 1. .* are 2"),
        ((), "19", "node 9: no such node"),
        ((), "121", "node 1: it is listed twice"),
        (("UTDFVERSION,8", "UTDFVERSION,6"), "12", "version is 6"),
        (("[Links]", "[Other]"), "12", r"no \[Links\] section"),
        (("Volume,1,30", "Volume,1,x"), "12", r"row \d+, column NBL: 'x' is not a number"),
        (("Speed,20,,,35", "Speed,20,,,1e8"), "12", r"node 2: a link .* 1.6\d*e\+08 km/h"),
        (("Distance,20,,,400", "Distance,20,,,-4"), "12", "node 2: a link .* is -1.2"),
        (("Walk,1,,7", "Walk,1,,-7"), "12", r"row \d+, column D2: Walk is -7 s"),
        (("MinGreen,1,5", "MinGreen,1,-5"), "12", r"row \d+, column D1: MinGreen is -5 s"),
        (("Distance,20,,,400", "Distance,20,,,"), "12", "node 2: its distance .* is missing"),
    ],
)
def test_a_refusal_names_the_node_or_row(edited, change, nodes, message):
    with pytest.raises(InputError, match=message):
        import_signals(edited(*[change] if change else ()), list(nodes))


def test_a_damaged_file_is_refused_or_imports_as_a_scenario_that_loads(tmp_path):
    random, imported = Random(1), 0
    rows = [line.split(",") for line in ELM_STREET.read_text(encoding="utf-8").splitlines()]
    cells = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell and c > 1]
    for trial in range(60):
        damaged = [list(row) for row in rows]
        for r, c in random.sample(cells, 2):
            damaged[r][c] = random.choice(["", "", "0", "1", "2", "3", "-1", "12", "20", "900"])
        path = tmp_path / f"{trial}.csv"
        path.write_text("\n".join(map(",".join, damaged)), encoding="utf-8")
        try:
            folder = import_folder(tmp_path / str(trial), path)
        except InputError:
            continue
        imported += 1
        assert len(load_scenario(folder).corridor.signals) > 1
    assert imported > 30


def test_a_signal_whose_id_is_no_name_is_refused_on_import(tmp_path):
    text = re.sub(r"(?m)^((?:[A-Za-z][^,\n]*,)?)1,", r"\1-,", ELM_STREET.read_text())
    text = re.sub(r"(?m)^(Up ID|Up Node|Dest Node),.*", lambda r: re.sub(r",1\b", ",-", r[0]), text)
    (tmp_path / "utdf.csv").write_text(text)
    with pytest.raises(InputError, match="a signal's INTID is '-'"):
        import_street(Network(read_utdf(tmp_path / "utdf.csv")), "Elm")
