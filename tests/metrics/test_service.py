"""An engineer's measures, on the trajectories of test_trajectories. B's stop line is at 200 m."""

from dataclasses import replace

import pytest

from greenband.corridor import Direction, Movement, RightTurn, Step
from greenband.evaluation import evaluate
from greenband.metrics.run import run_metrics
from greenband.metrics.service import level_of_service, storage_m, volume_to_capacity
from greenband.metrics.totals import MovementSum, Tally
from greenband.simulation.lights_shown import Greens
from greenband.simulation.window import Window
from greenband.traffic.capacity import degrees_of_saturation
from tests.metrics.test_trajectories import FREE, NO_BANDS, STREET, THROUGH, WINDOW, car
from tests.streets import crossroads, street, two_phase_plan

AT_B = THROUGH[1]
HALF_MINUTES = range(0, 420, 30)  # green from 0 to 30 s of each minute


def at_b(*cars, edges_s=HALF_MINUTES):
    tally = Tally(STREET, NO_BANDS, WINDOW, {AT_B: Greens(edges_s)})
    for trajectory in cars:
        tally.add(trajectory, WINDOW.holds(trajectory.due_s))
    tally.add_queues()
    metrics = run_metrics(STREET, WINDOW, tally.totals)
    return next(row for row in metrics.movements if (row.signal, row.movement) == AT_B)


def standing(at_m, from_s, for_s=20):
    return car((at_m // 10, 10), (for_s, 0), (40 - at_m // 10, 10), start_s=from_s - at_m // 10)


def test_a_car_arrives_when_it_joins_the_queue_or_else_crosses():
    crosses_on_yellow = car((40, 10), start_s=11)
    cars = (FREE, standing(170, from_s=62, for_s=5), standing(190, from_s=45), crosses_on_yellow)
    assert [at_b(each).arrivals_on_green for each in cars] == [1, 1, 0, 0]
    assert at_b(*cars).arrivals_on_green == 0.5


def test_the_queue_is_the_95th_percentile_of_each_cycles_farthest_car():
    """Seven cycles touch the window, so the percentile lies 0.7 of the way up the last step."""
    first, second = [standing(190, 40), standing(150, 63, 5)], [standing(180, 100)]
    assert at_b(*first, *second).queue_95_m == pytest.approx(25 + 0.7 * (55 - 25))
    assert at_b(FREE).queue_95_m == 0


def test_a_car_left_over_stands_in_two_cycles():
    assert at_b(standing(180, 40, for_s=80)).queue_95_m == pytest.approx(25)


def test_two_greens_with_a_short_red_between_are_one_cycle():
    edges_s = [start_s + at_s for start_s in range(0, 420, 60) for at_s in (0, 10, 14, 30)]
    assert at_b(standing(150, 40), edges_s=edges_s).queue_95_m == pytest.approx(0.7 * 55)


def test_a_car_that_waits_inside_the_junction_before_is_in_no_queue():
    waiting = standing(110, 40)
    course = replace(waiting.course, free_flow_m=(0, 100, 120, 400), free_flow_s=(0, 10, 12, 40))
    assert at_b(replace(waiting, course=course)).queue_95_m == 0


def test_travel_time_adds_up_the_links_and_delay_is_also_in_hours():
    tally = Tally(STREET, NO_BANDS, WINDOW)
    leaves_at_b = (THROUGH[0], Step("B", Movement.EBR))
    for each in (FREE, standing(190, 45, for_s=36), car((30, 10), path=leaves_at_b)):
        tally.add(each, True)
    metrics = run_metrics(STREET, WINDOW, tally.totals)
    assert (metrics.outbound_travel_s, metrics.inbound_travel_s) == (pytest.approx(38), None)
    assert metrics.delay_veh_h_per_h == pytest.approx(36 / 360)


def test_turns_on_red_need_no_green():
    signal = crossroads("A", EBT=0, EBR=612)
    lanes = replace(signal.approaches["EB"], lanes=("L", "T", "R"), right_turn=RightTurn.ON_RED)
    signal = replace(signal, approaches={**signal.approaches, Direction.EB: lanes})
    half = MovementSum(green_share=0.5, cycle_s=60, arrivals=100, crossed_on_red=25)
    ratios = volume_to_capacity(signal, dict.fromkeys(signal.streams, half), 1800)
    assert ratios["EBR"] == pytest.approx(0.75 * 612 / (0.5 * 1800 * 0.85))


@pytest.mark.parametrize(
    ("delay_s", "v_c", "level"),
    [
        (10, 0.2, "A"),
        (10.1, None, "B"),
        (55, 1, "D"),
        (80.1, 0.5, "F"),
        (20, 1.01, "F"),
        (None, 1, None),
    ],
)
def test_levels_of_service(delay_s, v_c, level):
    assert level_of_service(delay_s, v_c) == level


def test_storage_is_the_bay_or_the_link():
    steps = [Step("B", Movement.EBL), AT_B, Step("B", Movement.NBT)]
    assert [storage_m(STREET, step) for step in steps] == [80, 100, None]


def test_in_sumo_a_fixed_plan_has_the_v_c_of_check_and_a_wave_arrives_on_green():
    corridor = street((300,))
    plan = two_phase_plan(corridor, [0, 22])
    metrics = evaluate(corridor, plan, Window(120, 600), seed=1)
    rows = {(row.signal, row.movement): row for row in metrics.movements}
    for movement, ratio in degrees_of_saturation(
        corridor.signals[0], plan.signals[0], 1800
    ).items():
        assert rows["A", movement].v_c == pytest.approx(ratio)
    assert rows["B", "EBT"].arrivals_on_green > 0.75 > rows["A", "EBT"].arrivals_on_green
    assert metrics.outbound_travel_s < metrics.inbound_travel_s
    whole = metrics.approaches[4]
    own = [row for row in metrics.movements if row.signal == "A"]
    assert (whole.signal, whole.approach, whole.v_c) == ("A", "all", max(row.v_c for row in own))
    lost_s = sum(row.vehicles * row.delay_s_per_veh for row in own)
    assert whole.vehicles * whole.delay_s_per_veh == pytest.approx(lost_s)
