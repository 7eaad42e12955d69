from dataclasses import replace

import pytest

from greenband.corridor import Approach, Direction, Green, Movement, SignalTiming
from greenband.traffic.capacity import degrees_of_saturation, filtering_flow_vph, flow_ratios
from tests.streets import crossroads, street, two_phase_plan


def with_lanes(signal, *lanes):
    return replace(signal, approaches={**signal.approaches, Direction.EB: Approach(lanes, 50)})


def test_through_and_right_traffic_level_out_over_a_shared_lane():
    ratios = flow_ratios(crossroads("A", EBT=800, EBR=85, EBL=171), 1800)
    assert ratios[Movement.EBT] == ratios[Movement.EBR] == pytest.approx((800 + 100) / 3600)
    assert ratios[Movement.EBL] == pytest.approx(0.1)


def test_a_heavy_turn_takes_its_shared_lane_for_itself():
    ratios = flow_ratios(crossroads("A", EBT=180, EBR=765), 1800)
    assert ratios[Movement.EBR] == pytest.approx(0.5)
    assert ratios[Movement.EBT] == pytest.approx(0.1)


def test_one_lane_carries_every_turn():
    signal = with_lanes(crossroads("A", EBL=95, EBT=340, EBR=85), "LTR")
    ratios = flow_ratios(signal, 1800)
    assert [ratios[m] for m in Direction.EB.movements] == pytest.approx([0.3] * 3)


def test_degree_of_saturation_is_flow_over_capacity():
    corridor = street((), EBT=900, EBR=0)
    timing = two_phase_plan(corridor, [0], 60, 30).signals[0]
    found = degrees_of_saturation(corridor.signals[0], timing, 1800)
    assert found[Movement.EBT] == pytest.approx(0.5)


def test_a_permitted_left_against_a_standing_queue_has_only_its_sneakers():
    corridor = street((), EBL=60, WBT=1900)
    timing = two_phase_plan(corridor, [0], 60, 30).signals[0]
    found = degrees_of_saturation(corridor.signals[0], timing, 1800)
    assert found[Movement.EBL] == pytest.approx(60 / 120)


def test_gaps_grow_scarce_with_opposing_flow():
    flows = [
        filtering_flow_vph(crossroads("A", WBT=opposing, WBR=0), Movement.EBL)
        for opposing in (0, 600)
    ]
    assert flows == pytest.approx([1440, 831.7], abs=0.1)


def test_overlapping_greens_count_once_and_no_green_is_no_capacity():
    signal = crossroads("A", EBT=900, EBR=0)
    greens = {Movement.EBT: (Green(50, 20, 3, 1), Green(0, 20, 3, 1))}
    found = degrees_of_saturation(signal, SignalTiming("A", 60, 0, greens), 1800)
    assert found[Movement.EBT] == pytest.approx(0.5)
    assert found[Movement.NBT] == float("inf")
