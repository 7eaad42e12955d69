"""Turns that meet in a junction, and what must not lead to a teleport."""

from dataclasses import replace
from itertools import product

import pytest

from greenband.corridor import (
    Approach,
    Direction,
    Green,
    LeftPhasing,
    Movement,
    Plan,
    RightTurn,
    Signal,
    SignalTiming,
    Status,
    Step,
    Stream,
)
from greenband.evaluation import evaluate
from greenband.simulation.run import simulate
from greenband.simulation.trips import Trip
from greenband.simulation.window import Window
from tests.simulation.helpers import inputs_for
from tests.streets import street


def junction(approaches, **counts):
    signal = Signal("A", approaches, {Movement(m): Stream(vph) for m, vph in counts.items()})
    return replace(street((), limit_kmh=65), signals=(signal,), saturation_flow_vphpl=1900)


def plan_of(cycle_s, **greens):
    timing = SignalTiming("A", cycle_s, 0, {Movement(m): (green,) for m, green in greens.items()})
    return Plan("test", Status.HEURISTIC, signals=(timing,))


def teleports(folder, corridor, plan, trips, end_s, controllers=()):
    inputs = inputs_for(folder, corridor, trips, Window(0, end_s))
    return simulate(inputs, plan, lambda *_: None, controllers).teleports


@pytest.mark.parametrize("right_turn", [RightTurn.SIGNAL, RightTurn.ON_RED])
def test_between_two_ramps_rights_flow_beside_the_opposing_lefts(right_turn):
    ramp = Approach(
        ("L", "L", "R", "R"), 50, left_phasing=LeftPhasing.PROTECTED, right_turn=right_turn
    )
    approaches = {Direction.NB: ramp, Direction.SB: ramp, Direction.WB: Approach(("T", "T"), 65)}
    corridor = junction(approaches, NBL=900, NBR=0, SBL=0, SBR=900, WBT=1400)
    arrow = Green(0, 26, 3, 1)
    plan = plan_of(60, NBL=arrow, SBR=replace(arrow, protected=False), WBT=Green(30, 26, 3, 1))
    metrics = evaluate(corridor, plan, Window(60, 300), seed=1)
    delays_s = {movement.movement: movement.delay_s_per_veh for movement in metrics.movements}
    assert max(delays_s["NBL"], delays_s["SBR"]) < 25


def test_a_left_and_a_free_right_that_cross_abreast_merge(tmp_path):
    """Both are put just inside the junction, where a change of lights can leave them."""
    approaches = {
        Direction.EB: Approach(("L", "T"), 50, left_phasing=LeftPhasing.PROTECTED),
        Direction.WB: Approach(("T", "R"), 50, right_turn=RightTurn.FREE),
        Direction.NB: Approach(("T",), 50),
        Direction.SB: Approach(("T",), 50),
    }
    corridor = junction(approaches, EBL=0, EBT=0, WBT=0, WBR=0, NBT=0, SBT=0)
    plan = plan_of(60, EBL=Green(0, 60, 0, 0), WBR=Green(0, 60, 0, 0, protected=False))
    starts = list(product(product((2, 3), (5, 6)), product((2, 3, 4), (6.5, 7.5))))  # m and m/s
    turns = (Movement.EBL, Movement.WBR)
    trips = [Trip(30 * n + 1, (Step("A", turn),)) for n in range(len(starts)) for turn in turns]

    def hold(api, now_s):
        trial, into_s = divmod(now_s, 30)
        if trial < len(starts) and into_s == 5:
            for number, (place_m, speed_ms) in enumerate(starts[trial], 2 * trial):
                api.vehicle.moveTo(
                    str(number), api.vehicle.getNextLinks(str(number))[0][4], place_m
                )
                api.vehicle.setPreviousSpeed(str(number), speed_ms)

    assert teleports(tmp_path, corridor, plan, trips, 30 * len(starts), [hold]) == 0


def test_a_left_turner_caught_in_the_junction_edges_out_without_a_collision(tmp_path):
    """Through traffic passes a car that has stood for 5 s, and so comes up at full speed."""
    approaches = {d: Approach(("L", "T"), 60) for d in Direction}
    corridor = junction(approaches, **{d + turn: 0 for d in Direction for turn in "LT"})
    plan = plan_of(60, EBT=Green(0, 60, 0, 0), SBL=Green(0, 60, 0, 0, protected=False))
    trials = range(15)  # it moves off when the other is from 35 m to 7 m before its stop line
    trips = [
        Trip(60 * trial + due_s, (Step("A", movement),))
        for trial in trials
        for due_s, movement in ((1, Movement.SBL), (25, Movement.EBT))
    ]

    def hold(api, now_s):
        trial, into_s = divmod(now_s, 60)
        left, through, get = str(2 * trial), str(2 * trial + 1), api.vehicle
        if trial in trials and left in get.getIDList():
            if into_s == 5:
                (link,) = api.lane.getLinks(get.getNextLinks(left)[0][4])
                get.moveTo(left, link[4], 4.5)
                get.setPreviousSpeed(left, 0)
                get.setSpeed(left, 0)
            elif through in get.getIDList() and get.getDistance(through) > 215 + 2 * trial:
                get.setSpeed(left, -1)

    assert teleports(tmp_path, corridor, plan, trips, 900, [hold]) == 0


def test_nobody_is_teleported_at_a_long_red(tmp_path):
    corridor = junction({Direction.EB: Approach(("T",), 65)}, EBT=0)
    trips = [Trip(1, (Step("A", Movement.EBT),))]
    assert teleports(tmp_path, corridor, plan_of(500, EBT=Green(450, 20, 3, 1)), trips, 10) == 0
