from dataclasses import replace

import pytest

from greenband.corridor import Movement
from greenband.generate import generate_corridor
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import (
    NoTimingError,
    cycle_range_s,
    equal_saturation_splits,
    shortest_cycle_s,
    whole_seconds,
)
from greenband.traffic.webster import natural_cycle_s, webster_cycle_s
from tests.streets import street, with_signal


def one_signal(changes=(), **options):
    corridor = street((), **options)
    streams = dict(corridor.signals[0].streams)
    for movement, values in dict(changes).items():
        streams[Movement(movement)] = replace(streams[Movement(movement)], **values)
    corridor = with_signal(corridor, replace(corridor.signals[0], streams=streams))
    return corridor, controller_groups(corridor)[0]


def test_green_goes_by_flow_ratio():
    corridor, group = one_signal(through=1440, side=360, turn=0)
    (splits,) = equal_saturation_splits(corridor, group, 68)
    assert splits.phase_s[Movement.EBT] == pytest.approx(40 + 4)
    assert splits.phase_s[Movement.NBT] == pytest.approx(20 + 4)


def test_critical_movements_reach_one_degree_of_saturation():
    corridor, group = one_signal(protected=True, through=1000, side=300, turn=0, WBL=250)
    timing = group[0].timing(equal_saturation_splits(corridor, group, 100)[0])
    found = degrees_of_saturation(corridor.signals[0], timing, 1800)
    assert found[Movement.EBT] == pytest.approx(found[Movement.WBL])
    assert found[Movement.EBT] == pytest.approx(found[Movement.NBT])


def test_a_heavy_permitted_left_gets_the_green_it_needs():
    corridor, group = one_signal(through=900, side=200, NBL=300)
    timing = group[0].timing(equal_saturation_splits(corridor, group, 80)[0])
    found = degrees_of_saturation(corridor.signals[0], timing, 1800)
    assert found[Movement.NBT] < found[Movement.NBL] <= found[Movement.EBT]


def test_a_permitted_left_with_no_gaps_does_not_starve_the_side_street():
    corridor, group = one_signal(through=1700, side=300, EBL=500)
    timing = group[0].timing(equal_saturation_splits(corridor, group, 90)[0])
    assert degrees_of_saturation(corridor.signals[0], timing, 1800)[Movement.NBT] <= 0.9 + 1e-6


def test_pedestrian_time_binds():
    corridor, group = one_signal({"NBT": {"pedestrian_s": 30}}, through=1400, side=50)
    assert equal_saturation_splits(corridor, group, 80)[0].barrier_s == pytest.approx(46)


def test_given_splits_stand_and_their_rings_round_to_one_barrier():
    given = {"EBT": 0.576, "EBL": 0.2, "WBT": 0.565, "WBL": 0.188}
    corridor, group = one_signal({m: {"split": s} for m, s in given.items()}, protected=True)
    exact = equal_saturation_splits(corridor, group, 100)
    assert {m: exact[0].phase_s[m] / 100 for m in given} == pytest.approx(given)
    (whole,) = whole_seconds(group, exact)
    assert whole.phase_s == {"WBL": 19, "EBT": 58, "EBL": 20, "WBT": 57, "NBT": 23, "SBT": 23}


def test_minimum_greens_that_fit_no_cycle_name_the_signal():
    corridor, group = one_signal({"NBT": {"pedestrian_s": 60}, "EBT": {"pedestrian_s": 40}})
    with pytest.raises(NoTimingError, match=r"Signal A needs a cycle of 108 s.*is 100 s"):
        cycle_range_s(corridor, group)


def test_splits_that_overfill_the_cycle_are_refused():
    corridor, group = one_signal({"EBT": {"split": 0.7}, "NBT": {"split": 0.5}})
    with pytest.raises(NoTimingError, match="more than the whole cycle"):
        cycle_range_s(corridor, group)


def test_websters_cycle():
    corridor, group = one_signal(through=1800, side=540, turn=0)
    assert webster_cycle_s(corridor, group) == pytest.approx((1.5 * 8 + 5) / (1 - 0.5 - 0.3))
    assert natural_cycle_s(corridor, group) == 85
    assert natural_cycle_s(corridor.scaled(2), controller_groups(corridor.scaled(2))[0]) == 100


@pytest.mark.parametrize("side", [20, 200])
def test_a_fixed_green_is_lost_time_in_websters_cycle(side):
    corridor, group = one_signal({"NBT": {"fixed_green_s": 20}}, through=1440, side=side, turn=0)
    assert webster_cycle_s(corridor, group) == pytest.approx((1.5 * (4 + 24) + 5) / (1 - 0.4))
    assert natural_cycle_s(corridor, group) == 78


def test_the_cycle_stays_short_enough_for_a_busy_fixed_green():
    corridor, group = one_signal({"NBT": {"fixed_green_s": 20}}, through=1440, side=450, turn=0)
    assert natural_cycle_s(corridor, group) == 72  # 20 s of green at 0.25 / 0.9


def test_the_cycle_grows_when_pedestrians_take_the_traffics_time():
    corridor, group = one_signal({"NBT": {"pedestrian_s": 32}}, through=1620, side=50, turn=0)
    assert natural_cycle_s(corridor, group) == 80  # 40 s of green at 0.45 / 0.9


@pytest.mark.parametrize("seed", range(6))
def test_rounded_rings_keep_their_minimums_and_meet_at_the_barrier(seed):
    corridor = generate_corridor(8, seed, irregular=seed > 0, given_splits=True).scaled(seed / 2)
    for group in controller_groups(corridor):
        for cycle_s in (shortest_cycle_s(group), shortest_cycle_s(group) + 37):
            rounded = whole_seconds(group, equal_saturation_splits(corridor, group, cycle_s))
            for phasing, splits in zip(group, rounded, strict=True):
                assert all(splits.phase_s[p.key] >= p.min_split_s for p in phasing.phases)
                ends_s = (rounded[0].barrier_s, cycle_s - rounded[0].barrier_s)
                for block, end_s in zip(phasing.blocks, ends_s, strict=True):
                    assert all(sum(splits.phase_s[p.key] for p in ring) == end_s for ring in block)


@pytest.mark.parametrize("cycle_s", [60, 90, 150])
@pytest.mark.parametrize("side", [20, 900])
def test_a_fixed_green_follows_neither_the_cycle_nor_the_traffic(cycle_s, side):
    corridor, group = one_signal({"NBT": {"fixed_green_s": 20}}, side=side)
    (splits,) = whole_seconds(group, equal_saturation_splits(corridor, group, cycle_s))
    greens = group[0].timing(splits).greens
    assert [greens[m][0].green_s for m in ("NBT", "SBT")] == [20, 20]
    assert splits.barrier_s == cycle_s - 24
