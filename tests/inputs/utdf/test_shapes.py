"""Synchro and Vistro models of ordinary shapes. The files are invented."""

import shutil
from pathlib import Path

import pytest

from greenband.checker import check_plan
from greenband.corridor import Green, Movement, Status
from greenband.errors import InputError
from greenband.evaluation import evaluate
from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.importer import import_signals, import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.review import review_scenario
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from tests.inputs.files import edit

QUARRY = Path(__file__).parent / "quarry"


@pytest.fixture
def imported(tmp_path):
    """Through the written folder, which must hold all that was read."""

    def scenario(name, *edits, nodes=None):
        path = shutil.copy(QUARRY / f"{name}.csv", tmp_path / "UTDF.csv")
        for old, new in edits:
            edit(path, old, new)
        network = Network(read_utdf(path))
        found = import_signals(network, nodes) if nodes else import_street(network, "Quarry")
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        write_scenario(tmp_path / "out", found.corridor, found.notes)
        loaded = load_scenario(tmp_path / "out")
        assert loaded.corridor == found.corridor
        return loaded

    return scenario


def ways(corridor):
    return [(link.upstream, link.downstream) for link in corridor.links]


def runs(corridor, scheme="given"):
    plan = make_plan(corridor, scheme)
    run = evaluate(corridor, plan, Window(0, 80), 1)
    return (
        not check_plan(corridor, plan) and run.vehicles > 0 and run.teleports == run.unserved == 0
    )


def test_a_model_without_volumes_gives_geometry_and_timing(imported):
    scenario = imported("no-volumes")
    corridor = scenario.corridor
    assert not corridor.is_counted
    assert corridor.signal("2").approaches["EB"].lanes == ("L", "T", "TR")
    assert corridor.field_timing[1].greens["NBT"] == (Green(50, 25, 4, 1),)
    assert scenario.notes[0].startswith("Warning: The street has no counts yet.")
    assert [w for w in review_scenario(scenario).warnings if "import-counts" in w]


def test_a_one_way_street_without_volumes_keeps_its_exit(imported):
    corridor = imported("one-way", ("0,120,40,50,110,0,60,800,50,", "0,0,0,0,0,0,0,0,0,")).corridor
    assert ways(corridor) == [("1", "2"), ("2", "3")]
    assert corridor.signal("3").approaches["EB"].lanes == ("L", "T", "TR")


def test_a_placeholder_is_walked_through(imported):
    for nodes in (None, "123", "13"):
        scenario = imported("placeholder-node", nodes=nodes)
        assert ways(scenario.corridor) == [("1", "3"), ("3", "1")]
        assert scenario.corridor.distances_m == (731.5,)
        assert scenario.notes[0].startswith("Warning: node 2: the file gives it no lanes")
    assert runs(scenario.corridor)


def test_a_placeholder_at_the_end_is_left_out(imported):
    bare = ("Lanes,3,1,1,0,1,1,0,1,2,0,1,2,0", "Lanes,3")
    scenario = imported("yield-empty", bare)
    assert ways(scenario.corridor) == [("1", "2"), ("2", "1")]
    assert scenario.notes[0] == "Warning: node 3: the file gives it no lanes, so it is left out."
    with pytest.raises(InputError, match=r"node [23]: .* fewer than two signals"):
        imported("placeholder-node", bare)


def test_a_one_way_street_runs(imported):
    corridor = imported("one-way").corridor
    assert ways(corridor) == [("1", "2"), ("2", "3")]
    assert runs(corridor)
    assert imported("one-way", nodes="321").corridor.links == corridor.links[::-1]


def test_a_one_way_street_whose_exits_have_no_links(imported):
    unlisted = [
        (f"Up ID,{n},1{n},2{n},{behind},{ahead}", f"Up ID,{n},1{n},2{n},{behind},")
        for n, behind, ahead in ((1, 90, 2), (2, 1, 3), (3, 2, 91))
    ]
    assert imported("one-way", *unlisted).corridor == imported("one-way").corridor


def test_a_street_may_be_one_way_in_part(imported):
    corridor = imported(
        "yield-empty",
        ("Lanes,1,1,1,0,1,1,0,1,2,0,1,2,0", "Lanes,1,1,1,0,1,1,0,1,2,0,0,0,0"),
        (
            "Volume,1,40,120,40,50,110,40,60,800,50,50,700,40",
            "Volume,1,40,120,40,50,110,40,60,800,50",
        ),
    ).corridor
    assert ways(corridor) == [("1", "2"), ("2", "3"), ("3", "2")]
    assert runs(corridor, "maxband")


def test_a_street_that_is_closed_gives_its_open_stretch(imported):
    closed = [
        ("Lanes,2,0,1,0,1,1,0,1,2,0,", "Lanes,2,0,1,0,1,1,0,0,0,0,"),
        ("Volume,2,0,120,40,50,110,0,60,800,50,", "Volume,2,0,120,40,50,110,0,0,0,0,"),
    ]
    scenario = imported("one-way", *closed)
    assert ways(scenario.corridor) == [("2", "3")]
    assert scenario.notes[0].startswith("Warning: node 2: no lane joins it to node 1, either way.")
    with pytest.raises(InputError, match="node 2: no lane joins it to node 1"):
        imported("one-way", *closed, nodes="123")


def test_a_second_right_turn_is_a_right_turn(imported):
    for edits, right_vph in (((), 40), ([("700,40,0\n", "700,40,30\n")], 70)):
        scenario = imported("five-legs", *edits)
        signal = scenario.corridor.signal("2")
        assert signal.approaches["NB"].lanes == ("L", "T", "TR")
        assert (signal.volume_vph("NBL"), signal.volume_vph("NBR")) == (40, right_vph)
        assert not [note for note in scenario.notes if "U-turn" in note]
    assert runs(scenario.corridor)


def test_a_signal_that_carries_nothing_runs(imported):
    scenario = imported("carries-zero")
    assert not any(scenario.corridor.volumes_vph["2"].values())
    assert review_scenario(scenario).basis == "the given plan"
    assert runs(scenario.corridor)


def test_a_conflict_in_the_field_plan_costs_only_given(imported):
    scenario = imported("conflict")
    given = make_plan(scenario.corridor, "given")
    assert given.status == Status.INFEASIBLE
    assert "signal 2: EBL and SBL are green together for 45 s" in given.reason
    assert review_scenario(scenario).warnings[0].startswith(given.reason)
    assert runs(scenario.corridor, "isolated")


def test_an_empty_yield_is_the_end_less_the_clearance(imported):
    timings = imported("yield-empty").corridor.field_timing
    assert timings == imported("no-volumes").corridor.field_timing
    assert timings[0].greens["EBT"] == (Green(0, 45, 4, 1),)


def test_a_clearance_that_no_scenario_could_hold_is_refused_on_import(imported):
    with pytest.raises(InputError, match="node 1: phase 2 takes 70 s from its Yield to its End"):
        imported("no-volumes", ("Yield,1,45", "Yield,1,5"), ("End,1,50", "End,1,75"))


def test_node_numbers_may_have_a_decimal_point(imported):
    edits = [
        (",21,90,2\n", ",21.0,90.0,2.0\n"),
        ("Dest Node,1,90,21,2,", "Dest Node,1.0,90,21.0,2.0,"),
    ]
    assert imported("yield-empty", *edits).corridor == imported("yield-empty").corridor


def turned_north():
    """Node 3 moves from the east leg of node 2 to its north leg."""
    return (
        ("Up ID,2,12,22,1,3", "Up ID,2,12,3,1,22"),
        (
            "Name,2,Birch St,Birch St,Quarry Rd,Quarry Rd",
            "Name,2,Birch St,Quarry Rd,Quarry Rd,Pit Rd",
        ),
        ("Up Node,2,12,12,12,22,22,22,1,1,1,3,3,3", "Up Node,2,12,12,12,3,3,3,1,1,1,22,22,22"),
        ("Dest Node,2,1,22,3,3,12,1,22,3,12,12,1,22", "Dest Node,2,1,3,22,22,12,1,3,22,12,12,1,3"),
        ("Up ID,3,13,23,2,91", "Up ID,3,2,23,13,91"),
        ("Name,3,Cedar St,Cedar St,Quarry Rd,Quarry Rd", "Name,3,Quarry Rd,Quarry Rd,Cedar,Cedar"),
        ("Up Node,3,13,13,13,23,23,23,2,2,2", "Up Node,3,2,2,2,23,23,23,13,13,13"),
        (
            "Dest Node,3,2,23,91,91,13,2,23,91,13,13,2,23",
            "Dest Node,3,13,23,91,91,2,13,23,91,2,2,13,23",
        ),
    )


def test_a_street_turns_a_corner_in_the_files_own_directions(imported):
    scenario = imported("yield-empty", *turned_north())
    corridor = scenario.corridor
    assert corridor.course == {"2": Movement.EBL, "3": Movement.NBT}
    assert [step.movement for step in corridor.arterial_path(corridor.inbound)] == [
        "SBT",
        "SBR",
        "WBT",
    ]
    assert corridor.volumes_vph["3"]["EBT"] == 800
    assert "At node 2: the street turns a corner, so its bands run through EBL and SBR." in (
        scenario.notes
    )
    assert runs(corridor)


def test_following_a_road_of_another_name_is_said(imported):
    renamed = ("Name,3,Cedar St,Cedar St,Quarry Rd", "Name,3,Cedar St,Cedar St,Mill Lane")
    notes = imported("yield-empty", renamed).notes
    assert notes[0] == "Warning: node 3: the street follows Mill Lane to get here from node 2."
