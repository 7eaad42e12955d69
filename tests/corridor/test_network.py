from dataclasses import replace

import pytest

from greenband.corridor import (
    Direction,
    DriveOn,
    Green,
    Movement,
    Network,
    Program,
    ProgramTiming,
    Stage,
    Step,
)
from greenband.corridor.geometry import signal_points
from greenband.corridor.mirror import Mirror
from greenband.storage.records import read_record, write_record
from tests.streets import block, street


def test_a_block_has_a_loop_and_one_main_street():
    network = block()
    assert street().is_corridor and not network.is_corridor
    assert (len(network.roads), len(network.links)) == (4, 8)
    main = {(link.upstream, link.downstream) for link in network.links if network.is_arterial(link)}
    assert main == {("A", "B"), ("B", "A")}
    assert signal_points(network) == {"A": 0, "B": 300, "C": 300j, "D": 300 + 300j}


def test_another_street_becomes_the_main_one():
    network = block()
    east = network.along(network.arterials[3].path)
    assert [signal.id for signal in east.signals] == ["B", "D"]
    assert (east.outbound, east.distances_m, east.links) == (Direction.NB, (300,), network.links)
    assert east.arterial_path(Direction.SB) == (Step("D", Movement.SBT), Step("B", Movement.SBT))
    alone = east.within("BD")
    assert (len(alone.all_signals), len(alone.links)) == (2, 2)
    assert [arterial.name for arterial in alone.arterials] == ["East Street"]


def test_a_main_street_may_turn_a_corner_but_not_jump():
    path = (Step("A", Movement.EBT), Step("B", Movement.EBL), Step("D", Movement.NBT))
    assert block().along(path).arterial_path(Direction.EB) == path
    with pytest.raises(ValueError, match="no road joins A EBT to D NBT"):
        block().along(path[::2])


def test_demand_reaches_the_signals_off_the_main_street():
    assert block().scaled(2).signal("D").volume_vph(Movement.EBT) == 1200


def test_where_roads_merge_the_busiest_link_comes_first():
    network = block()
    from_a = network.link_into("B", Direction.EB)
    merging = (replace(from_a, share=0.3), replace(from_a, upstream="C", share=0.7))
    network = replace(network, stated_links=merging)
    assert network.links_into("B", Direction.EB) == merging[::-1]
    assert network.link_between(Step("A", Movement.EBT), Step("B", Movement.EBT)) == merging[0]


def test_a_network_is_stored_whole_and_mirrored_whole(tmp_path):
    places_m = {"A": (0, 0), "B": (300, 0), "C": (0, 300), "D": (300, 300)}
    network = replace(block(), places_m=places_m, programs=(PROGRAM,), drive_on=DriveOn.LEFT)
    write_record(tmp_path / "network.json", network)
    assert read_record(tmp_path / "network.json", Network) == network
    mirror = Mirror.of(network)
    assert mirror(network).places_m["C"] == (0, -300)
    assert mirror(mirror(network)) == network


EBT, EBL, NBT, NBR = (Step("A", Movement(name)) for name in ("EBT", "EBL", "NBT", "NBR"))
PROGRAM = Program(
    "A",
    ((EBT,), (EBT,), (EBL,), (NBT,), (NBR,), ()),
    (
        Stage("GrgrgG", 20, 5),
        Stage("yrgrgr", 3),
        Stage("rrGrgr", 6, 5),
        Stage("rryrgr", 3),
        Stage("rrrGgr", 15, 5),
        Stage("rrrygr", 4),
    ),
)


def test_stages_become_greens():
    (timing,) = PROGRAM.signal_timings(ProgramTiming("A", 7, (30, 3, 8, 3, 12, 4)))
    assert (timing.cycle_s, timing.offset_s) == (60, 7)
    assert timing.greens == {
        Movement.EBT: (Green(0, 30, 3, 0),),
        Movement.EBL: (Green(0, 33, 0, 0, False), Green(33, 8, 3, 0)),
        Movement.NBT: (Green(44, 12, 4, 0),),
        Movement.NBR: (Green(0, 60, 0, 0, False),),
    }


def test_a_green_runs_over_the_end_of_the_cycle_into_its_all_red():
    lights = ("Gr", "yr", "rr", "rG", "ry", "Gr")
    program = Program("A", ((EBT,), (NBT,)), tuple(Stage(each, 5) for each in lights))
    (timing,) = program.signal_timings(program.field_timing)
    assert timing.greens[Movement.EBT] == (Green(25, 10, 5, 5),)
