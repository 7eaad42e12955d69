from dataclasses import replace
from math import lcm

import numpy as np
import pytest

from greenband.bands.speeds import driven_s
from greenband.checker import check_plan
from greenband.corridor import Direction
from greenband.day.overlap import overlap_by_shift
from greenband.day.timing import short_cycle_plans, time_zones
from greenband.day.zones import correlation, divide_space, wave_capacity_vph, wave_flow_vph
from greenband.generate import generate_corridor
from greenband.schemes.day_options import DayOptions
from greenband.schemes.registry import make_plan
from tests.streets import block, staged, street, two_phase_plan


def zones(corridor, **options):
    return "/".join(map("".join, divide_space(corridor, DayOptions(**options).rules())))


def maxband(corridor):
    return make_plan(corridor, "maxband", {"ties": "simple"})


def test_a_link_is_cut_below_the_correlation_threshold():
    corridor = street((500, 2000))
    assert correlation(corridor, 1) == pytest.approx(1.44 / 4)
    assert zones(corridor) == "AB/C"
    assert zones(corridor, threshold=0.193) == "ABC"
    assert zones(corridor.scaled(1.1)) == "ABC"
    assert zones(corridor.scaled(0.05)) == "A/B/C"
    assert zones(corridor, divide_space=False) == "ABC"


def test_a_link_is_cut_above_its_green_wave_capacity_unless_it_is_short():
    corridor = street((600, 200), through=2100, side=750)
    link = corridor.link_from("A", Direction.EB)
    assert wave_flow_vph(corridor, link) == 2100
    green_s = make_plan(corridor, "isolated").timing("A").greens["EBT"][0].green_s
    assert wave_capacity_vph(corridor, link, 100) == pytest.approx(green_s * 36, abs=36)
    assert zones(corridor) == "A/BC"
    assert zones(corridor, must_threshold=1000) == "A/B/C"
    assert zones(corridor.scaled(0.6)) == "ABC"


def counted_overlap(corridor, a, b):
    """Feng's eq. 20-28, second by second over the least common multiple."""

    def green(timing, link, time_s):
        own = timing.greens[link.direction.through][0]
        return (time_s - timing.offset_s - own.start_s) % timing.cycle_s < own.green_s

    total, timings = 0, {a.id: a, b.id: b}
    for link in corridor.links:
        leaving_s = np.arange(lcm(int(a.cycle_s), int(b.cycle_s)))
        arriving_s = leaving_s + round(driven_s(corridor, link, "car"))
        leaves = green(timings[link.upstream], link, leaving_s)
        total += np.mean(leaves & green(timings[link.downstream], link, arriving_s))
    return total


@pytest.mark.parametrize("cycles_s", [(60, 90), (100, 50), (80, 80), (61, 75)])
def test_overlap_equals_the_papers_sets(cycles_s):
    corridor = street((330,))
    a = two_phase_plan(corridor, (7, 0), cycles_s[0], 25).timing("A")
    b = two_phase_plan(corridor, (0, 3), cycles_s[1], 31).timing("B")
    shifted = [replace(b, offset_s=3 + shift_s) for shift_s in range(cycles_s[1])]
    expected = [counted_overlap(corridor, a, timing) for timing in shifted]
    assert overlap_by_shift(corridor, {"A": a}, {"B": b}, cycles_s[1]) == pytest.approx(expected)


def test_zones_of_different_cycles_are_joined_at_the_greatest_overlap():
    corridor = street((300, 330, 300))

    def timer(zone):
        return two_phase_plan(zone, (0, 20), 60 if zone.signals[0].id == "A" else 90)

    plan = time_zones(corridor, [("A", "B"), ("C", "D")], timer, None)
    b, c, join = plan.timing("B"), plan.timing("C"), street((330,))
    b, c = replace(b, id="A"), replace(c, id="B")
    others = [counted_overlap(join, b, replace(c, offset_s=s)) for s in range(90)]
    assert counted_overlap(join, b, c) == max(others) > min(others)
    assert (plan.timing("D").offset_s - c.offset_s) % 90 == 20


@pytest.mark.parametrize("late_s", [5, 12])
def test_the_whole_street_falls_back_a_little_rather_than_one_zone_almost_a_cycle(late_s):
    corridor, parts = street((300, 417, 300)), [("A", "B"), ("C", "D")]  # C is half a cycle from B

    def timer(zone):
        return two_phase_plan(zone, (0, 20), 60)

    running = {t.id: t.offset_s for t in time_zones(corridor, parts, timer, None).signals}
    running |= {signal: running[signal] + late_s for signal in "CD"}

    def waiting(timing):
        return (timing.offset_s - running[timing.id]) % 60

    plan = time_zones(corridor, parts, timer, None, waiting)
    assert sum(map(waiting, plan.signals)) <= 2 * late_s


@pytest.mark.parametrize("seed", range(4))
def test_any_division_of_an_irregular_street_gives_a_sound_plan(seed):
    corridor = generate_corridor(5, seed, irregular=True, buses=seed == 3)
    parts = divide_space(corridor, DayOptions(threshold=12).rules())
    plan = time_zones(corridor, parts, maxband, 0.25)
    assert len(parts) > 1
    assert check_plan(corridor, plan) == []


def test_a_grids_zones_are_what_its_kept_roads_join():
    grid = block(300)
    far = (replace(k, length_m=3000) if k.direction in "NB SB" else k for k in grid.links)
    apart = replace(grid, stated_links=tuple(far))
    assert (zones(grid), zones(apart), zones(grid.scaled(0.001))) == ("ABCD", "AB/CD", "A/B/C/D")
    assert zones(apart, divide_space=False) == "ABCD"
    shared = apart.with_signals(lambda s: replace(s, controller="B" if s.id in "BD" else None))
    assert zones(shared) == "ABCD"


@pytest.mark.parametrize("parts", ["ABCD", "AB/CD", "BCD/A", "A/B/C/D"])
def test_each_zone_of_a_grid_is_timed_with_its_own_signals_and_links(parts):
    grid, asked = block(), []

    def timer(part):
        asked.append(part)
        return make_plan(part, "isolated")

    plan = time_zones(grid, [tuple(zone) for zone in parts.split("/")], timer, None)
    assert [timing.id for timing in plan.signals] == list("ABCD")
    assert check_plan(grid, plan) == []
    for zone, part in zip([z for z in parts.split("/") if len(z) > 1], asked, strict=True):
        assert {signal.id for signal in part.all_signals} == set(zone)
        assert set(part.links) == {k for k in grid.links if {k.upstream, k.downstream} <= set(zone)}


def test_signals_that_run_their_own_stages_have_no_schedule():
    plan = make_plan(staged(block(), "AB", "C", "D"), "time-of-day")
    assert (plan.status, plan.signals) == ("infeasible", ())
    assert "their own stages" in plan.reason


def test_a_zone_also_tries_a_cycle_under_its_busiest_signals_if_that_carries_the_traffic():
    def cycles_s(corridor):
        plans = short_cycle_plans(corridor, [("A", "B")], maxband)
        return [plan.timing("A").cycle_s for plan in plans]

    assert cycles_s(street((300,), through=1800, side=540, turn=0)) == [85, 74]
    assert cycles_s(street((300,), through=600, side=100, turn=0)) == [60]
