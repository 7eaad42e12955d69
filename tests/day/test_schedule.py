from dataclasses import replace

import pytest

from greenband.corridor import Movement
from greenband.day.periods import busiest_part, busy_bays_vph
from greenband.day.schedule import best_plan, predicted_delays_s
from greenband.evaluation import evaluate
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.schemes.trials import TRIAL_SEED, best_in_trial, tried_delays_s
from greenband.simulation.window import Window
from tests.day.days import with_day
from tests.streets import street, two_phase_plan

STREET = street((400,), EBT=1000, WBT=200)
WAVE, NEARLY, AGAINST = (two_phase_plan(STREET, [0, offset_s]) for offset_s in (30, 33, 0))


def day_of(*levels):
    return with_day(STREET, levels, interval_s=3600).day


def test_a_trial_in_sumo_finds_the_green_wave():
    assert best_in_trial(STREET, [AGAINST, WAVE], duration_s=300) is WAVE


def test_a_trial_runs_the_busiest_hour_and_predicts_the_rest():
    (quiet_s,) = predicted_delays_s(STREET, day_of(0.25), [WAVE])
    busy = evaluate(replace(STREET, day=day_of(1)), WAVE, Window(300, 120), TRIAL_SEED)
    (tried_s,) = tried_delays_s(replace(STREET, day=day_of(0.25, 1, 0.25)), [WAVE], 120)
    assert tried_s == pytest.approx((0.5 * quiet_s + busy.delay_s_per_veh) / 1.5)


@pytest.mark.parametrize(
    ("duration_s", "levels"), [(60, [5]), (3601, [4, 4]), (10**6, [5, 1, 4, 4, 2])]
)
def test_the_busiest_part_is_one_stretch(duration_s, levels):
    part = busiest_part(day_of(5, 1, 4, 4, 2), duration_s)
    assert part.volumes_vph == day_of(*levels).volumes_vph


def test_only_a_left_turn_that_may_fill_its_bay_gets_a_margin():
    crowded = street((), EBL=324)  # 9 a cycle of 100 s, give or take 3, in a bay for 10
    expected = {**crowded.volumes_vph["A"], Movement.EBL: 12 * 36}
    assert busy_bays_vph(crowded) == {"A": expected}


def test_a_judge_hears_only_the_close_calls():
    heard = []

    def judge(corridor, plans):
        heard.extend(plans)
        return plans[-1]

    assert best_plan(STREET, day_of(1), [WAVE, WAVE, NEARLY, AGAINST], judge) is NEARLY
    assert heard == [WAVE, NEARLY]
    assert best_plan(STREET, day_of(1), [AGAINST, WAVE]) is WAVE


def test_trials_leave_the_periods_as_they_are():
    corridor = replace(STREET, day=day_of(0.2, 0.2, 0.2, 1, 1, 1))
    options = {"periods": 2, "trial_s": 60, "scheme_options": {"ties": "simple"}}
    plan = make_plan(corridor, "time-of-day", options)
    assert [(p.start_s, p.end_s) for p in plan.schedule] == [(0, 10800), (10800, 21600)]


def test_a_sweep_finds_a_cycle_that_fits_the_links():
    corridor = load_scenario("feng2022-table7").corridor.with_direction_ratio(1)
    options = {"periods": 1, "divide_space": False, "scheme_options": {"ties": "simple"}}
    usual, swept = (
        make_plan(corridor, "time-of-day", options | {"cycle_step_s": step_s}) for step_s in (0, 25)
    )
    usual_s, swept_s = predicted_delays_s(corridor, corridor.history, [usual, swept])
    assert swept_s < 0.97 * usual_s
    assert {timing.cycle_s for timing in swept.signals} == {85}
