"""Crossing streets. The file is invented: one block, with a signal at each corner."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import greenband
from greenband.cli import main
from greenband.corridor import DriveOn
from greenband.errors import InputError
from greenband.exports.scenario_folder import write_scenario
from greenband.exports.utdf.exporter import export_utdf
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.grid import import_grid, import_nodes, import_streets
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.schemes.registry import make_plan
from tests.exports.test_utdf import shown
from tests.inputs.files import edit

BLOCK = Path(__file__).parent / "block.csv"


@pytest.fixture(scope="module")
def network():
    return Network(read_utdf(BLOCK))


def streets(grid):
    return {each.name: "".join(step.signal for step in each.path) for each in grid.arterials}


def test_streets_become_a_grid_with_every_road_between_their_signals(network, tmp_path, capsys):
    named = ["--street", "Mill", "--street", "Quarry"]
    with pytest.raises(SystemExit, match="0"):
        main(["import-utdf", str(BLOCK), *named, "--out", str(tmp_path)])
    assert "Birch St, NB: 2,4" in capsys.readouterr().out
    grid = load_scenario(tmp_path).corridor
    assert grid == import_streets(network, ["Mill", "Quarry"]).corridor
    assert list(streets(grid).items()) == [
        *(("Mill Rd", "34"), ("Quarry Rd", "12"), ("Alder St", "13"), ("Birch St", "24"))
    ]
    assert {(k.upstream + k.downstream, k.direction, k.length_m) for k in grid.links} == {
        *(("12", "EB", 365.8), ("21", "WB", 365.8), ("34", "EB", 365.8), ("43", "WB", 365.8)),
        *(("13", "NB", 182.9), ("31", "SB", 182.9), ("24", "NB", 182.9), ("42", "SB", 182.9)),
    }
    assert grid.places_m["2"] == (365.8, -182.9)
    assert grid.signal("4").name == "Mill Rd / Birch St"


def test_a_signal_is_the_same_in_a_grid_as_on_its_street(network):
    grid, street = import_grid(network, "4123").corridor, import_street(network, "Quarry").corridor
    for signal in street.signals:
        assert replace(grid.signal(signal.id), name=signal.name) == signal
    assert set(street.field_controllers) <= set(grid.field_controllers)
    assert all(timing in grid.field_timing for timing in street.field_timing)


@pytest.mark.parametrize(
    ("nodes", "is_corridor", "links"),
    [("124", True, 4), ("142", False, 4), ("1243", False, 8)],
)
def test_nodes_are_a_street_only_in_order_and_without_a_loop(network, nodes, is_corridor, links):
    found = import_nodes(network, list(nodes)).corridor
    assert (found.is_corridor, len(found.links)) == (is_corridor, links)


def test_signals_that_no_road_joins_are_refused(network):
    with pytest.raises(InputError, match=r"no road joins it to signal 1.*neighbours of 4 are"):
        import_nodes(network, ["1", "4"])


def test_signals_that_only_a_closed_road_joins_are_refused(tmp_path):
    path = tmp_path / "block.csv"
    path.write_bytes(BLOCK.read_bytes())
    edit(path, "Lanes,1,1,1,1,1,1,1,", "Lanes,1,1,1,1,0,0,0,")
    edit(path, "Volume,1,90,220,40,50,210,40,", "Volume,1,90,220,40,0,0,0,")
    edit(path, "Lanes,3,1,1,1,", "Lanes,3,0,0,0,")
    edit(path, "Volume,3,90,220,40,", "Volume,3,0,0,0,")
    with pytest.raises(InputError, match=r"has no lanes or forks from another.*Leave out 3,"):
        import_grid(Network(read_utdf(path)), "123")


def test_coordinates_that_contradict_the_links_are_left_out(tmp_path):
    path = tmp_path / "block.csv"
    path.write_bytes(BLOCK.read_bytes())
    edit(path, "4,0,1200,600,0", "4,0,-50,600,0")
    imported = import_grid(Network(read_utdf(path)), "1234")
    assert not imported.corridor.places_m
    assert any("coordinates do not fit" in note for note in imported.notes)


def test_a_grid_where_traffic_keeps_left_is_drawn_as_it_lies(network, tmp_path):
    imported = import_streets(network, ["Quarry", "Alder"], DriveOn.LEFT)
    write_scenario(tmp_path, imported.corridor, ())
    assert load_scenario(tmp_path).corridor == imported.corridor
    assert imported.corridor.places_m["3"] == (0, 182.9)
    assert imported.corridor.link_from("1", "NB").downstream == "3"


def test_a_grids_plan_goes_back_into_the_file(network, tmp_path):
    plan = make_plan(import_streets(network, ["Quarry", "Mill"]).corridor, "isolated")
    export_utdf(plan, BLOCK, tmp_path / "new.csv")
    again = import_streets(Network(read_utdf(tmp_path / "new.csv")), ["Quarry", "Mill"])
    assert shown(again.corridor.field_timing) == shown(plan.signals)


def test_a_street_named_twice_is_still_one_street(network):
    assert import_streets(network, ["Mill", "mill rd"]) == import_street(network, "Mill")


def test_roads_are_listed_street_by_street(network):
    links = import_streets(network, ["Mill", "Quarry"]).corridor.links
    assert [k.upstream + k.downstream for k in links[::2]] == ["34", "12", "13", "24"]


def test_a_diagonal_street_leaves_the_names_of_the_street_that_it_crosses(tmp_path):
    path = tmp_path / "block.csv"
    turned = {"EB": "NE", "WB": "SW", "NB": "WB", "SB": "EB"}
    path.write_text(re.sub(r"\b[NSEW]B", lambda found: turned[found[0]], BLOCK.read_text()))
    grid = import_streets(Network(read_utdf(path)), ["Quarry", "Mill"]).corridor
    assert [grid.link_from("1", way).downstream for way in ("NB", "WB")] == ["2", "3"]
    assert grid.signal("1").volume_vph("WBT") == 220


def test_python_imports_streets_or_nodes(network, tmp_path):
    named = greenband.import_utdf(BLOCK, tmp_path / "a", streets=["Mill", "Quarry"])
    assert named.corridor == import_streets(network, ["Mill", "Quarry"]).corridor
    listed = greenband.import_utdf(str(BLOCK), str(tmp_path / "b"), nodes=[1, 2], drive_on="left")
    assert listed.corridor == import_street(network, "Quarry", DriveOn.LEFT).corridor
    for wrong, said in (
        ({}, "neither is given"),
        ({"streets": "Mill", "nodes": "1,2"}, "both are given"),
        ({"streets": "Mill", "drive_on": "middle"}, "is no side"),
        ({"streets": "Mill"}, "nothing is overwritten"),
    ):
        with pytest.raises(InputError, match=said):
            greenband.import_utdf(BLOCK, tmp_path / "a", **wrong)
