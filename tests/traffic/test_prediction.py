import os
import subprocess
import sys
from dataclasses import replace

import pytest

from greenband.corridor import (
    Approach,
    Branch,
    Direction,
    Green,
    Movement,
    RightTurn,
    Signal,
    SignalTiming,
    Stream,
)
from greenband.errors import InputError
from greenband.evaluation import measure, prepared
from greenband.simulation.window import Window
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.flow.clocks import common_periods
from greenband.traffic.prediction import FlowModel, predict
from tests.streets import crossroads, street, two_phase_plan, with_signal

EB, EBL, EBT, EBR = Direction.EB, Movement.EBL, Movement.EBT, Movement.EBR
IDEAL = Behaviour(
    start_loss_s=0,
    yellow_used_s=0,
    cruise_share=1,
    crowding=0,
    pull_away_s=0,
    dispersion=0,
    stop_loss_s=0,
    entry_loss_s=0,
    full_stop_s=1e-3,
    randomness=0,
)


def one_lane(*volumes_vph):
    """Eastbound only, 20 s from each signal to the next."""
    signals = tuple(
        Signal(name, {EB: Approach(("T",), 50)}, {EBT: Stream(volume)})
        for name, volume in zip("AB", volumes_vph, strict=False)
    )
    return replace(street(), signals=signals, distances_m=(20 * 50 / 3.6,) * (len(signals) - 1))


def timing(name, cycle_s, offset_s, *spans_s):
    return SignalTiming(name, cycle_s, offset_s, {EBT: tuple(Green(*s, 3, 1) for s in spans_s)})


def ideal(corridor, *timings):
    return FlowModel(corridor, behaviour=IDEAL).predict(timings)


def at_b(corridor, *timings):
    return ideal(corridor, *timings).movements["B", EBT].delay_s_per_veh


@pytest.mark.parametrize(("cycle_s", "start_s", "green_s"), [(60, 0, 30), (90.4, 70.3, 41.5)])
def test_a_lone_signal_has_websters_uniform_delay(cycle_s, start_s, green_s):
    found = ideal(one_lane(600), timing("A", cycle_s, 7.5, (start_s, green_s)))
    red_s = cycle_s - green_s
    least_s = red_s - (0 if red_s == int(red_s) else 1)  # a change within a step counts as green
    low_s, high_s = (s**2 / (2 * cycle_s * 2 / 3) for s in (least_s, red_s))
    assert low_s - 0.01 < found.delay_s_per_veh < high_s + 0.01
    assert found.stops_per_veh == pytest.approx(red_s / (cycle_s * 2 / 3), rel=0.03)


def test_overload_adds_half_of_what_piles_up_in_an_hour():
    found = ideal(one_lane(1080), timing("A", 60, 0, (0, 30)))
    assert found.delay_s_per_veh == pytest.approx(15 + 90 / 1080 * 3600, rel=0.01)
    assert found.movements["A", EBT].served_vph == pytest.approx(900, rel=0.01)


def test_a_platoon_meets_green_or_red_by_the_offset():
    corridor, first = one_lane(899, 899), timing("A", 60, 0, (0, 30))
    for offset_s, delay_s in ((20, 0), (50, 30), (30.5, 10.5), (-100, 0)):
        found_s = at_b(corridor, first, timing("B", 60, offset_s, (0, 30)))
        assert found_s == pytest.approx(delay_s, abs=0.2)


def test_a_half_cycle_equals_two_greens():
    corridor, first = one_lane(500, 500), timing("A", 100, 0, (0, 40))
    halved_s = at_b(corridor, first, timing("B", 50, 9, (0, 22)))
    assert halved_s == pytest.approx(at_b(corridor, first, timing("B", 100, 9, (0, 22), (50, 22))))


def test_greens_that_meet_lose_time_once():
    whole = predict(one_lane(600), [timing("A", 60, 0, (0, 30))])
    assert predict(one_lane(600), [timing("A", 60, 0, (0, 12), (12, 18))]).cost == pytest.approx(
        whole.cost
    )


def test_unrelated_cycles_and_mid_block_traffic_arrive_evenly():
    even_s = ideal(one_lane(600), timing("A", 60, 0, (0, 30))).delay_s_per_veh
    second = timing("B", 60, 20, (0, 30))
    assert at_b(one_lane(600, 600), timing("A", 77, 0, (0, 40)), second) == pytest.approx(even_s)
    first = timing("A", 60, 0, (0, 30))
    assert at_b(one_lane(0, 600), first, second) == pytest.approx(even_s)
    assert 1 < at_b(one_lane(300, 600), first, second) < even_s
    assert at_b(one_lane(800, 600), first, second) == pytest.approx(0, abs=0.01)


def test_periods():
    found = common_periods([50, 100, 77, 60, 90], [(0, 1), (1, 2), (2, 3), (3, 4)])
    assert [period_s for _, period_s in found] == [100, 100, 77, 180, 180]


def delay_of(corridor, movement, signal="B", offsets_s=(0, 25, 55)):
    found = predict(corridor, two_phase_plan(corridor, offsets_s).signals)
    return found.movements[signal, movement].delay_s_per_veh


def with_approach(corridor, **changes):
    signal = corridor.signal("B")
    approaches = {**signal.approaches, EB: replace(signal.approaches[EB], **changes)}
    return with_signal(corridor, replace(signal, approaches=approaches))


def test_a_permitted_left_waits_for_opposing_traffic_and_holds_up_a_shared_lane():
    light, heavy = street(WBT=200, EBL=150), street(WBT=1300, EBL=150)
    assert delay_of(heavy, EBL) > delay_of(light, EBL) + 10
    apart, shared = with_approach(heavy, left_bay_m=None), with_approach(heavy, lanes=("LT", "TR"))
    assert delay_of(shared, EBT) > delay_of(apart, EBT) + 3


def test_right_on_red_saves_delay():
    held = with_approach(street(), lanes=("L", "T", "T", "R"))
    on_red = with_approach(held, right_turn=RightTurn.ON_RED)
    assert delay_of(on_red, EBR, offsets_s=(0, 55, 0)) < delay_of(held, EBR, offsets_s=(0, 55, 0))


def test_each_right_turn_lane_turns_on_red():
    def served_vph(lanes):
        corridor = with_approach(street(EBR=4000), lanes=lanes, right_turn=RightTurn.ON_RED)
        timings = two_phase_plan(corridor, (0, 0, 0), arterial_green_s=10).signals
        return FlowModel(corridor).predict(timings).movements["B", EBR].served_vph

    one, two = served_vph(("L", "T", "T", "R")), served_vph(("L", "T", "T", "R", "R"))
    assert two == pytest.approx(2 * one, rel=0.05)


def test_short_bays_and_short_links_cost_delay():
    busy = street(through=1200, EBL=150)
    short, long = (with_approach(busy, left_bay_m=length_m) for length_m in (15, 250))
    assert (
        delay_of(short, EBL, offsets_s=(0, 55, 0)) > delay_of(long, EBL, offsets_s=(0, 55, 0)) + 5
    )
    roomy = one_lane(800, 800)
    cramped = replace(roomy, distances_m=(50 / 3.6 * 4,))
    first = timing("A", 60, 0, (0, 30))
    same_wait = ideal(roomy, first, timing("B", 60, 50, (0, 30)))
    found = ideal(cramped, first, timing("B", 60, 34, (0, 30)))
    assert found.delay_s_per_veh > same_wait.delay_s_per_veh + 5


def test_a_bottleneck_starves_the_next_signal():
    timings = timing("A", 60, 0, (0, 20)), timing("B", 60, 20, (0, 24))
    found = ideal(one_lane(900, 900), *timings).movements
    assert found["B", EBT].served_vph == pytest.approx(600, rel=0.01)
    assert found["B", EBT].delay_s_per_veh < 1  # its own count would overload it


def test_a_full_link_delays_the_signal_before_it():
    first = timing("A", 90, 0, (0, 45))
    roomy, cramped = (replace(one_lane(750, 750), distances_m=(m,)) for m in (625, 62.5))
    at_a_s = [
        ideal(corridor, first, timing("B", 90, 45 + run_s, (0, 45))).movements["A", EBT]
        for corridor, run_s in ((roomy, 45), (cramped, 4.5))
    ]
    assert at_a_s[1].delay_s_per_veh > at_a_s[0].delay_s_per_veh + 60


def test_an_overloaded_bay_delays_the_through_lanes():
    busy = street(through=900, EBL=420, WBT=1200)
    bay, lane = (with_approach(busy, left_bay_m=length_m) for length_m in (40, None))
    assert delay_of(bay, EBT) > delay_of(lane, EBT) + 30


def test_a_roomy_bay_beside_a_right_turn_lane_costs_next_to_nothing():
    turns = Movement.NBL, Movement.NBR
    timings = [SignalTiming("A", 100, 0, {turn: (Green(0, 30, 3, 1),) for turn in turns})]
    delays_s = []
    for bay_m in (60, None):
        approaches = {Direction.NB: Approach(("L", "R"), 50, left_bay_m=bay_m)}
        stem = Signal("A", approaches, dict(zip(turns, (Stream(60), Stream(250)), strict=True)))
        delays_s.append(predict(replace(one_lane(0), signals=(stem,)), timings).delay_s_per_veh)
    assert delays_s[0] == pytest.approx(delays_s[1], rel=0.05)


def test_a_branch_gets_its_parents_platoons():
    corridor = replace(street(), branches=(Branch(crossroads("N"), "B", Direction.NB, 200),))
    delays_s = [delay_of(corridor, Movement.NBT, "N", (0, 0, 0, s)) for s in range(0, 60, 10)]
    assert max(delays_s) > min(delays_s) + 5


def test_movements_add_up_to_the_whole():
    corridor = street(WBT=900)
    model = FlowModel(corridor)
    found = model.predict(two_phase_plan(corridor, (0, 10, 40)).signals)
    lost = sum(
        corridor.signal(step.signal).volume_vph(step.movement) * own.delay_s_per_veh
        for step, own in found.movements.items()
    )
    assert lost / 3600 / model.entering_vps == pytest.approx(found.delay_s_per_veh)


def test_no_traffic_no_green_and_no_timing():
    assert predict(one_lane(0), [timing("A", 60, 0, (0, 30))]).cost == 0
    assert 1500 < predict(one_lane(100), [timing("A", 60, 0)]).delay_s_per_veh < 2000
    with pytest.raises(InputError, match="signal B has no timing"):
        predict(one_lane(100, 100), [timing("A", 60, 0, (0, 30))])


def test_predictions_are_near_sumos():
    corridor = street([400, 400])
    with prepared(corridor, Window(120, 600), 1001) as inputs:
        for offsets_s in ((0, 30, 0), (0, 0, 0)):
            plan = two_phase_plan(corridor, offsets_s)
            seen, found = measure(inputs, plan), predict(corridor, plan.signals)
            assert found.delay_s_per_veh == pytest.approx(seen.delay_s_per_veh, rel=0.2)
            assert found.stops_per_veh == pytest.approx(seen.stops_per_veh, rel=0.2)


def test_kernels_compile_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in a folder's place stops even root
    (tmp_path / "kernel.py").write_text(
        "from greenband.traffic.flow.compiling import compiled\n"
        "@compiled\n"
        "def twice(x):\n"
        "    return 2 * x\n"
        "print(twice(21), twice.stats.cache_path)\n"
    )
    blocked = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "kernel.py")
    )
    command = [sys.executable, tmp_path / "kernel.py"]
    assert subprocess.check_output(command, env=os.environ | blocked, text=True) == "42 None\n"
