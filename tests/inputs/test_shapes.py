"""Tables of streets that are not straight, two-way rows of crossroads."""

from pathlib import Path

import pytest

from greenband.checker import check_plan
from greenband.corridor import Movement, Status, Step
from greenband.errors import InputError
from greenband.evaluation import evaluate
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import BUILT_IN, make_plan
from greenband.simulation.window import Window
from tests.inputs.files import corridor_of

SHAPES = Path(__file__).parent / "shapes"
QUICK = {"min-delay": {"effort": 0.05}, "multiroute": {"ties": "simple"}}


def shape(name):
    return load_scenario(SHAPES / f"{name}.csv").corridor


@pytest.mark.parametrize("name", ["one-way", "corner"])
def test_every_scheme_plans_it(name):
    corridor = shape(name)
    for scheme in sorted(
        set(BUILT_IN) - {"given", "sumo-tools"}
    ):  # the tools take seconds to start
        plan = make_plan(corridor, scheme, QUICK.get(scheme))
        assert plan.signals, scheme
        assert check_plan(corridor, plan) == [], scheme


@pytest.mark.parametrize("name", ["one-way", "corner", "crossing"])
def test_its_counts_are_driven(name):
    corridor = shape(name)
    run = evaluate(corridor, make_plan(corridor, "isolated"), Window(120, 300), 1)
    assert (run.teleports, run.unserved) == (0, 0)
    main = {step for way in corridor.directions for step in corridor.arterial_path(way)}
    rows = [row for row in run.movements if (row.signal, row.movement) in main]
    assert len(rows) == len(main)
    assert all(row.simulated_vph == pytest.approx(row.count_vph, rel=0.3) for row in rows)


def test_a_one_way_band_is_as_wide_as_the_shortest_green():
    plan = make_plan(shape("one-way"), "maxband")
    (band,) = plan.bands
    shortest_s = min(timing.greens["EBT"][0].green_s for timing in plan.signals)
    assert (band.name, band.links[0].width_s) == ("EB", pytest.approx(shortest_s, abs=0.5))


def test_a_model_that_needs_two_directions_says_so():
    plan = make_plan(shape("one-way"), "maxbandlam", {"method": "single-milp"})
    assert plan.status == Status.INFEASIBLE
    assert "needs traffic in both directions" in plan.reason


def test_bands_follow_the_street_round_its_corner_and_its_bend():
    corridor = shape("corner")
    bend = corridor.link_from("C", "NB")
    assert (bend.downstream, bend.direction, bend.exit) == ("D", "EB", "NB")
    assert corridor.link_into("C", "SB").exit == "WB"
    bands = make_plan(corridor, "maxband", {"ties": "simple"}).bands
    assert {b.name: [link.downstream.movement for link in b.links] for b in bands} == {
        "EB": ["EBL", "NBT", "EBT"],
        "WB": ["SBT", "SBR", "WBT"],
    }


def test_a_route_and_a_bus_follow_a_corner(tmp_path):
    keys = {
        "routes": [{"name": "round", "signals": ["A", "B", "C"], "volume_vph": 10}],
        "transit": {"stations": [{"after": "B", "direction": "NB", "distance_m": 90}]},
    }
    corridor = corridor_of(tmp_path, keys, A={"distance_m": 300}, B={"leave": "northbound"})
    assert corridor.routes[0].path == (("A", "EBT"), ("B", "EBL"), ("C", "NBT"))
    plan = make_plan(corridor, "isolated")
    assert evaluate(corridor, plan, Window(0, 200), 1).bus_delay_s_per_veh > 0


def test_the_direction_ratio_follows_a_corner():
    corridor = shape("corner")
    before, after = corridor.volumes_vph, corridor.with_direction_ratio(0.5).volumes_vph
    growth = {
        way: {round(after[s][m] / before[s][m], 9) for s, m in corridor.arterial_path(way)}
        for way in corridor.directions
    }
    assert len(growth["EB"]) == len(growth["WB"]) == 1
    assert max(growth["WB"]) < 1 < min(growth["EB"])


def test_a_one_way_street_may_have_zeros_for_its_missing_movements(tmp_path):
    zeros = dict.fromkeys(("WBL", "WBT", "WBR", "NBL", "SBR"), 0)
    corridor = corridor_of(tmp_path, A=zeros, B=zeros, C=zeros)
    assert [(link.upstream, link.downstream) for link in corridor.links] == [("A", "B"), ("B", "C")]


def test_a_street_is_named_for_the_way_in_which_it_begins(tmp_path):
    busy = {"NBT": 1500, "SBT": 1500}
    corridor = corridor_of(tmp_path, B={"leave": "NB", **busy}, C=busy)
    assert (corridor.outbound, corridor.course) == ("EB", {"B": "EBL", "C": "NBT"})


def test_a_split_phased_main_street_runs_actuated(tmp_path):
    corridor = corridor_of(tmp_path, A={"distance_m": 300}, B={"left_EB": "split"})
    plan = make_plan(corridor, "isolated+actuated")
    assert check_plan(corridor, plan) == []
    (main,) = (phase for phase in plan.controllers[1].phases if phase.coordinated)
    assert ("B", "EBT") in main.protected
    assert evaluate(corridor, plan, Window(0, 150), 1).unserved == 0


NO_WB = {"WBL": "", "WBT": "", "WBR": ""}


def test_a_road_that_traffic_enters_but_never_leaves_must_be_called_one_way(tmp_path):
    with pytest.raises(InputError, match=r"no WB traffic passes signal A.*one_way at signal A"):
        corridor_of(tmp_path, A=NO_WB)
    corridor = corridor_of(tmp_path, A={**NO_WB, "one_way": "yes"})
    assert corridor.link_from("B", "WB") is None
    assert corridor.arterial_path(corridor.inbound) == (
        Step("C", Movement.WBT),
        Step("B", Movement.WBT),
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": {"one_way": "yes"}}, "traffic runs both ways between A and B"),
        ({"B": {"leave": "WB"}}, "enters signal B EB and cannot leave WB"),
    ],
)
def test_a_shape_that_cannot_be_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        corridor_of(tmp_path, **changes)


@pytest.mark.parametrize("scheme", ["isolated", "maxband", "min-delay"])
def test_a_mid_block_crossing_gets_its_time(scheme):
    greens = make_plan(shape("crossing"), scheme, QUICK.get(scheme)).timing("Walk").greens
    (walk,), (main,) = greens["NBT"], greens["EBT"]
    assert walk.green_s >= 25
    assert walk.start_s == main.start_s + main.split_s


def test_a_crossing_at_a_t_goes_with_the_stem(tmp_path):
    absent = dict.fromkeys(("EBL", "WBR", "NBT", "SBL", "SBT", "SBR"), "")
    for column in ("ped_NBT", "ped_SBT"):
        signal = corridor_of(tmp_path, B={**absent, column: 28}).signal("B")
        assert signal.streams["NBL"].pedestrian_s == 28


def test_a_diamonds_long_cycle_is_explained_and_the_remedy_works(tmp_path):
    plan = make_plan(shape("diamond"), "maxband")
    (warning,) = plan.details["warnings"]
    assert (plan.status, plan.signals[0].cycle_s) == (Status.OPTIMAL, 150)
    assert "is 150 s where the traffic needs 64 s" in warning
    assert "does not count delay" in warning
    assert "set cycle_s: [60, 80] in scenario.yaml, or use min-delay" in warning
    (tmp_path / "signals.csv").write_bytes((SHAPES / "diamond.csv").read_bytes())
    (tmp_path / "scenario.yaml").write_text("cycle_s: [60, 80]")
    assert "warnings" not in make_plan(load_scenario(tmp_path).corridor, "maxband").details
