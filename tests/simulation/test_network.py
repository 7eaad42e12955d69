import random
from dataclasses import replace

import pytest
import sumolib

from greenband.corridor import (
    Approach,
    Branch,
    Direction,
    Green,
    Movement,
    RightTurn,
    Signal,
    Step,
    Stream,
)
from greenband.evaluation import evaluate
from greenband.schemes.registry import make_plan
from greenband.simulation.layout import Layout
from greenband.simulation.network import build_network
from greenband.simulation.trips import Trip
from greenband.simulation.window import Window
from tests.simulation.helpers import inputs_for, trajectories
from tests.streets import crossroads, street, two_phase_plan, with_signal

LANES = [("L", "T", "TR"), ("LTR",), ("L", "L", "T", "T", "T", "R"), ("LT", "R"), ("L", "T", "R")]


def odd_street(seed):
    """Short blocks, lane drops, shared lanes and bays of any length."""
    rng = random.Random(seed)
    corridor = street([rng.choice([25, 60, 140, 333.3]) for _ in range(3)])
    for signal in corridor.signals:
        bays_m = [None, 8, 30, 35, 120]
        approaches = {
            d: Approach(rng.choice(LANES), 50, rng.choice(bays_m), rng.choice(bays_m))
            for d in Direction
        }
        corridor = with_signal(corridor, replace(signal, approaches=approaches))
    return corridor


@pytest.mark.parametrize("seed", range(6))
def test_odometers_meet_stop_lines_at_the_stated_distances(tmp_path, seed):
    corridor = odd_street(seed)
    through = corridor.arterial_path(Direction.EB)
    turning = (Step("A", Movement.SBL), *through[1:3], Step("D", Movement.EBR))
    trips = [Trip(1, through), Trip(40, turning), Trip(80, through[1:3], 0.5, 0.5)]
    layout, lines_m = Layout(corridor), {}
    last_edges = {r.segments[-1].edge: r for r in layout.roads if r.downstream}

    def locate_stop_lines(api, now_s):
        for name in api.vehicle.getIDList():
            if road := last_edges.get(api.vehicle.getRoadID(name)):
                ahead_m = road.segments[-1].length_m - api.vehicle.getLanePosition(name)
                lines_m[int(name), road.downstream] = api.vehicle.getDistance(name) + ahead_m

    inputs = inputs_for(tmp_path, corridor, trips, Window(0, 90))
    driven = trajectories(inputs, two_phase_plan(corridor, [0, 30, 0, 30]), [locate_stop_lines])
    assert [trajectory.finished for trajectory in driven] == [True] * 3
    assert len(lines_m) >= 6
    for number, trajectory in enumerate(sorted(driven, key=lambda t: t.due_s)):
        for leg in trajectory.course.legs[:-1]:
            assert lines_m.get((number, leg.step.signal), leg.end_m) == pytest.approx(
                leg.end_m, abs=0.05
            )
            if leg.link:
                assert leg.end_m - leg.start_m == pytest.approx(leg.link.length_m)


def test_a_t_junction_a_branch_and_awkward_names_carry_their_counts():
    corridor = street()
    gone = {m for m in Movement if m.approach is Direction.SB or m.exit is Direction.NB}
    middle = corridor.signal("B")
    tee = replace(
        middle,
        id='B & <"中">',
        approaches={
            Direction.EB: Approach(("T", "TR"), 50),
            Direction.WB: Approach(("L", "T", "T"), 50, 50),
            Direction.NB: Approach(("L", "R"), 40, 30, 30),
        },
        streams={m: s for m, s in middle.streams.items() if m not in gone},
    )
    corridor = replace(
        corridor,
        signals=(corridor.signals[0], tee, corridor.signals[2]),
        branches=(Branch(crossroads("off", through=200), "C", Direction.NB, 200),),
    )
    metrics = evaluate(corridor, make_plan(corridor, "isolated"), Window(120, 900), seed=1)
    assert (metrics.teleports, metrics.unserved, metrics.geh_under_5) == (0, 0, 1)
    assert len(metrics.movements) == 12 * 3 + 6


@pytest.mark.parametrize("right_turn", [RightTurn.FREE, RightTurn.ON_RED])
@pytest.mark.parametrize("exit_lanes", [1, 2])
def test_a_right_turn_and_the_opposing_left_give_way_only_in_one_lane(
    tmp_path, right_turn, exit_lanes
):
    corridor = street(distances_m=())
    signal = corridor.signals[0]
    approaches = {
        **signal.approaches,
        Direction.WB: replace(signal.approaches[Direction.WB], right_turn=right_turn),
        Direction.NB: Approach(("LT", "TR") if exit_lanes == 2 else ("LTR",), 40),
    }
    build_network(with_signal(corridor, replace(signal, approaches=approaches)), tmp_path / "n.xml")
    network = sumolib.net.readNet(str(tmp_path / "n.xml"))
    north = network.getEdge("J1.NB.exit")
    (right,), (left,) = (network.getEdge(f"J1.{d}.1").getConnections(north) for d in ("WB", "EB"))
    junction = network.getNode("J1")
    assert junction.forbids(left, right) == (exit_lanes == 1)
    assert junction.forbids(right, left) == (exit_lanes == 1 and right_turn is RightTurn.ON_RED)


def test_a_free_right_passes_left_turners_who_wait_for_a_gap():
    """The stem of a T, where the two share one exit lane and the left seldom gets its gap."""
    approaches = {
        Direction.EB: Approach(("L", "T", "T"), 60, left_bay_m=80),
        Direction.WB: Approach(("T", "T", "T", "R"), 60, right_turn=RightTurn.FREE),
        Direction.NB: Approach(("L", "R"), 50),
    }
    counts = {"EBL": 120, "EBT": 300, "WBT": 1500, "WBR": 600, "NBL": 50, "NBR": 50}
    signal = Signal("A", approaches, {Movement(m): Stream(vph) for m, vph in counts.items()})
    corridor = replace(street((), limit_kmh=60), signals=(signal,))
    plan = two_phase_plan(corridor, [0], 100, arterial_green_s=70)
    greens = {**plan.signals[0].greens, Movement.WBR: (Green(0, 100, 0, 0, protected=False),)}
    plan = replace(plan, signals=(replace(plan.signals[0], greens=greens),))
    metrics = evaluate(corridor, plan, Window(100, 900), seed=1)
    delays_s = {movement.movement: movement.delay_s_per_veh for movement in metrics.movements}
    assert delays_s["WBR"] < 8 < 20 < delays_s["EBL"]
    assert metrics.teleports == 0
