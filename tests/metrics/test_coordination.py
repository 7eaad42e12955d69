from dataclasses import replace
from math import lcm

import numpy as np
import pytest

from greenband.corridor import Actuation, Green, Movement, SignalTiming
from greenband.metrics.coordination import coordination
from tests.made_up import case, network, with_wave
from tests.streets import street, two_phase_plan

LINK = replace(street((300,)), speed_kmh=(36, 36))  # 30 s


def eastbound(corridor, *timings):
    """Each timing is a cycle, an offset and the starts and lengths of the EBT greens."""
    signals = tuple(
        SignalTiming(i, cycle_s, offset_s, {Movement.EBT: tuple(Green(*g, 3, 1) for g in greens)})
        for i, (cycle_s, offset_s, *greens) in zip("AB", timings, strict=True)
    )
    (link,) = coordination(corridor, replace(two_phase_plan(corridor, [0, 0]), signals=signals))
    return link


@pytest.mark.parametrize(("offset_s", "overlap_s"), [(30, 20), (45, 5), (10, 10), (0, 0)])
def test_the_rates_divide_by_the_green_left_and_the_green_met(offset_s, overlap_s):
    link = eastbound(LINK, (80, 0, (0, 20)), (80, offset_s, (0, 30)))
    assert link.phase_rate == pytest.approx(overlap_s / 20)
    assert link.band_rate == pytest.approx(overlap_s / 30)
    assert link.planned_rate is None


def test_a_band_is_one_window_while_the_phase_rate_counts_both():
    link = eastbound(LINK, (60, 0, (0, 40)), (60, 0, (0, 45)))
    assert (link.band_s, link.phase_rate) == pytest.approx((15, 25 / 40))


def test_the_best_allowed_speed_and_the_whole_split_count():
    timings = (80, 0, (0, 20)), (80, 45, (0, 30))
    assert eastbound(replace(LINK, speed_kmh=(27, 36)), *timings).band_s == pytest.approx(15)
    assert eastbound(replace(LINK, band_window="split"), *timings).band_s == pytest.approx(9)


def test_a_movement_that_is_never_held_takes_all_that_comes():
    link = eastbound(LINK, (60, 20, (0, 20)), (60, 0, (0, 60)))
    assert (link.phase_rate, link.band_rate) == pytest.approx((1, 20 / 60))


@pytest.mark.parametrize("seed", range(25))
def test_the_phase_rate_equals_a_count_of_seconds(seed):
    rng = np.random.default_rng(seed)
    timings = [
        (
            int(c),
            int(rng.integers(c)),
            (0, int(rng.integers(5, 15))),
            (20, int(rng.integers(5, 15))),
        )
        for c in rng.choice([40, 70, 75, 80], 2)
    ]
    clock_s = np.arange(lcm(timings[0][0], timings[1][0]))
    leaves, arrives = (
        np.any([(clock_s + late - offset - start) % cycle < green for start, green in greens], 0)
        for (cycle, offset, *greens), late in zip(timings, (0, 30), strict=True)
    )
    link = eastbound(LINK, *timings)
    assert link.phase_rate == pytest.approx(arrives[leaves].mean())
    assert link.band_rate <= leaves[arrives].mean() + 1e-9


def test_routes_follow_the_arterial_and_take_the_plans_bands():
    made_up = with_wave(case("wave", [30], network()))
    links = coordination(made_up.corridor, made_up.plan)
    assert [link.route for link in links] == ["EB", "EB", "WB", "WB", "north", "north"]
    assert [link.planned_band_s for link in links] == [20, 0, None, None, None, None]


def test_actuated_control_has_no_rates():
    plan = replace(two_phase_plan(LINK, [0, 0]), actuation=Actuation(3, 2))
    assert coordination(LINK, plan) == []
