from dataclasses import replace

from greenband.corridor import Profile
from greenband.day.schedule import best_plan
from greenband.schemes.registry import make_plan
from greenband.schemes.trials import best_in_trial
from tests.streets import street, two_phase_plan

STREET = street((400,), EBT=1000, WBT=200)
WAVE, NEARLY, AGAINST = (two_phase_plan(STREET, [0, offset_s]) for offset_s in (30, 33, 0))


def day_of(*levels):
    volumes = {
        signal: {
            movement: tuple(vph * level for level in levels) for movement, vph in flows.items()
        }
        for signal, flows in STREET.volumes_vph.items()
    }
    return Profile(3600, volumes)


def test_a_trial_in_sumo_finds_the_green_wave():
    assert best_in_trial(STREET, [AGAINST, WAVE], duration_s=300) is WAVE


def test_a_judge_hears_only_the_close_calls():
    heard = []

    def judge(corridor, plans):
        heard.extend(plans)
        return plans[-1]

    assert best_plan(STREET, day_of(1), [WAVE, NEARLY, AGAINST], judge) is NEARLY
    assert heard == [WAVE, NEARLY]
    assert best_plan(STREET, day_of(1), [AGAINST, WAVE]) is WAVE


def test_trials_leave_the_periods_as_they_are():
    corridor = replace(STREET, day=day_of(0.2, 0.2, 0.2, 1, 1, 1))
    options = {"periods": 2, "trial_s": 60, "scheme_options": {"ties": "simple"}}
    plan = make_plan(corridor, "time-of-day", options)
    assert [(p.start_s, p.end_s) for p in plan.schedule] == [(0, 10800), (10800, 21600)]
