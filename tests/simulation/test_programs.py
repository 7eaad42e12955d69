import re
from dataclasses import replace

import pytest

from greenband.cli import main
from greenband.corridor import Direction, Green, Movement, RightTurn
from greenband.evaluation import prepared
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from tests.real_data import DATA
from tests.simulation.helpers import empty_street_states, green_starts_s, light_states
from tests.streets import street, two_phase_plan, with_signal


def assert_greens_start_on_time(states, plan, movements, tolerance_s):
    for timing in plan.signals:
        for movement in movements:
            starts_s = green_starts_s(states[timing.id][movement])
            assert len(starts_s) >= 5
            for start_s in starts_s:
                late_s = start_s - timing.offset_s - timing.greens[movement][0].start_s
                assert abs((late_s + 5) % timing.cycle_s - 5) <= tolerance_s


def test_greens_start_and_end_when_the_plan_says(tmp_path):
    corridor = street()
    plan = two_phase_plan(corridor, [0, 17, 51])
    states = empty_street_states(tmp_path, corridor, plan, 400)
    assert_greens_start_on_time(states, plan, Movement, 0)
    assert states["B"][Movement.EBT][17:77] == "G" * 32 + "yyy" + "r" * 25
    assert states["B"][Movement.NBL][17:77] == "r" * 36 + "g" * 20 + "yyyr"


@pytest.mark.parametrize("cycle_s", [61, 60.5])
def test_fractional_times_do_not_drift(tmp_path, cycle_s):
    corridor = street()
    plan = two_phase_plan(corridor, [0.4, 17.7, 130.2], cycle_s, arterial_green_s=30.6)
    states = empty_street_states(tmp_path, corridor, plan, 900)
    assert_greens_start_on_time(states, plan, Movement, 1)


def test_arrows_and_right_on_red_show_as_planned(tmp_path):
    corridor = street(distances_m=())
    signal = corridor.signals[0]
    on_red = replace(signal.approaches[Direction.NB], right_turn=RightTurn.ON_RED)
    corridor = with_signal(
        corridor, replace(signal, approaches={**signal.approaches, Direction.NB: on_red})
    )
    plan = two_phase_plan(corridor, [0])
    greens = {**plan.signals[0].greens, Movement.WBT: (Green(10, 22, 3, 1),)}
    greens[Movement.EBL] = (Green(0, 6, 3, 1), Green(10, 22, 3, 1, protected=False))
    plan = replace(plan, signals=(replace(plan.signals[0], greens=greens),))
    states = empty_street_states(tmp_path, corridor, plan, 70)["A"]
    assert states[Movement.EBL][:36] == "G" * 6 + "yyyr" + "g" * 22 + "yyyr"
    assert states[Movement.NBR][:60] == "s" * 36 + "G" * 20 + "yyys"


def test_actuated_greens_follow_traffic_within_their_limits():
    corridor = street(distances_m=(), protected=True, EBL=25, WBL=25)
    plan = make_plan(corridor, "actuated")
    with prepared(corridor, Window(0, 900), seed=1) as inputs:
        states = light_states(inputs, plan)["A"]
    counts = {}
    for movement in (Movement.EBT, Movement.EBL, Movement.NBT):
        shown = re.findall(r"(?<=r)(G+)(y*)r", states[movement])
        counts[movement] = len(shown)
        assert {yellow for _, yellow in shown} == {"yyy"}
        assert min(len(green) for green, _ in shown) >= 5
        assert max(len(green) for green, _ in shown) <= plan.signals[0].greens[movement][0].green_s
    assert len(set(re.findall("G+", states[Movement.EBT]))) > 3
    assert 0 < counts[Movement.EBL] < 0.8 * counts[Movement.EBT]
    pairs = zip(states[Movement.EBT], states[Movement.NBT], strict=True)
    assert all("r" in pair for pair in pairs)


@pytest.mark.skipif(not DATA.exists(), reason="the real streets are not part of the project")
@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("arizona/grand_ave.utdf.csv", "Grand Ave"),
        ("arizona/tempe.utdf.csv", "University Drive"),
        ("shallowford/shallowford.utdf.csv", "Shallowford Rd"),
    ],
)
def test_real_field_plans_run_on_time(tmp_path, file, name):
    arguments = ["import-utdf", str(DATA / file), "--street", name, "--out", str(tmp_path / "s")]
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    corridor = load_scenario(tmp_path / "s").corridor
    plan = make_plan(corridor, "given")
    states = empty_street_states(tmp_path, corridor, plan, 1200)
    for direction in corridor.directions:
        for signal_id, movement in corridor.arterial_path(direction):
            timing = plan.timing(signal_id)
            due_s = [timing.offset_s + green.start_s for green in timing.greens[movement]]
            starts_s = green_starts_s(states[signal_id][movement])
            assert len(starts_s) >= 5 or set(states[signal_id][movement]) <= {"G", "g"}
            for start_s in starts_s:
                assert min(abs((start_s - at + 5) % timing.cycle_s - 5) for at in due_s) <= 1
