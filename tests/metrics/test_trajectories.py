"""Small trajectories whose metrics follow by arithmetic.

The street has signals A, B and C, 100 m apart, and a limit of 10 m/s. A through car starts
100 m before A and leaves 100 m after C, so free flow takes 40 s.
"""

from dataclasses import replace

import numpy as np
import pytest

from greenband.corridor import Band, BandLink, Direction, Movement, Route, Step, Transit
from greenband.metrics.run import geh, run_metrics
from greenband.metrics.sample import Sampler
from greenband.metrics.totals import Tally
from greenband.simulation.trajectory import Course, Leg, Trajectory
from greenband.simulation.window import Window
from tests.streets import street, two_phase_plan

STREET = street((100, 100), limit_kmh=36)
THROUGH = STREET.arterial_path(Direction.EB)
WINDOW = Window(0, 360)
NO_BANDS = two_phase_plan(STREET, [0, 10, 20])


def with_band(widths_s=(10, 10), mode="car", **last):
    """Its front crosses A at 10 s, B at 20 s and C at 30 s, every minute."""
    first = BandLink(THROUGH[0], THROUGH[1], 10, widths_s[0], 10)
    second = BandLink(THROUGH[1], THROUGH[2], 20, widths_s[1], 10, **last)
    return replace(NO_BANDS, bands=(Band("EB", 60, (first, second), mode),))


def car(*speeds, start_s=5, waited_s=0, path=THROUGH, **options):
    """`speeds` are pairs of seconds and m/s."""
    odometer_m = np.cumsum([0.0, *(ms for seconds, ms in speeds for _ in range(seconds))])
    links = [None, *(STREET.link_from(step.signal, step.movement.exit) for step in path)]
    legs = tuple(
        Leg(100 * n, 100 * (n + 1), link, step)
        for n, (link, step) in enumerate(zip(links, (*path, None), strict=True))
    )
    course = Course(legs, (0, 400), (0, 40), options.pop("stations_m", ()))
    return Trajectory(course, start_s - waited_s, start_s, odometer_m, **options)


def metrics_of(*cars, plan=NO_BANDS, corridor=STREET):
    tally = Tally(corridor, plan, WINDOW)
    for trajectory in cars:
        tally.add(trajectory, WINDOW.holds(trajectory.due_s))
    return run_metrics(corridor, WINDOW, tally.totals)


FREE = car((40, 10))
STOPS_AT_B = car((19, 10), (30, 0), (21, 10))


def test_delay_is_time_lost_plus_the_wait_to_enter():
    metrics = metrics_of(FREE, STOPS_AT_B, car((80, 5), waited_s=2))
    assert metrics.delay_s_per_veh == pytest.approx((0 + 30 + 42) / 3)
    assert metrics.entry_wait_s_per_veh == pytest.approx(2 / 3)
    assert metrics.stops_per_veh == pytest.approx(1 / 3)


@pytest.mark.parametrize(("between_ms", "stops"), [(3, 1), (6, 2)])
def test_creeping_up_a_queue_is_not_a_new_stop(between_ms, stops):
    queued = car((15, 10), (10, 0), (5, between_ms), (10, 0.5), (20, 10))
    assert metrics_of(queued).stops_per_veh == stops


def test_arterial_figures_cover_only_the_links_between_signals():
    stops_before_a = car((9, 10), (20, 0), (31, 10))
    metrics = metrics_of(STOPS_AT_B, stops_before_a)
    assert metrics.arterial_delay_s_per_km == pytest.approx(30 / 0.4)
    assert metrics.arterial_stops_per_km == pytest.approx(1 / 0.4)
    assert metrics.arterial_speed_kmh == pytest.approx(400 / 70 * 3.6)


def test_unserved_cars_keep_the_delay_they_have_had():
    stuck = car((15, 10), (100, 0), finished=False)
    never_in = car(start_s=500, waited_s=200, finished=False)
    metrics = metrics_of(FREE, stuck, never_in)
    assert (metrics.unserved, metrics.delay_s_per_veh) == (2, pytest.approx(300 / 3))


def test_cars_due_outside_the_window_are_not_measured():
    assert metrics_of(FREE, car((80, 5), start_s=361)).delay_s_per_veh == pytest.approx(0)


def test_each_movement_takes_the_delay_on_its_approach():
    by_step = {(m.signal, m.movement): m for m in metrics_of(FREE, STOPS_AT_B).movements}
    assert [by_step[step].delay_s_per_veh for step in THROUGH] == pytest.approx([0, 15, 0])
    assert by_step[THROUGH[1]].stops_per_veh == 0.5
    assert by_step["B", Movement.WBT].delay_s_per_veh is None


def test_geh_counts_crossings_inside_the_window():
    assert geh(125, 75) == pytest.approx(5)
    late = car((40, 10), start_s=345)  # crosses A at 355 s and B after the window
    metrics = metrics_of(*[late] * 60)
    flows_vph = [m.simulated_vph for m in metrics.movements if m.movement is Movement.EBT]
    assert flows_vph == [600, 0, 0]
    assert metrics.geh_under_5 == pytest.approx(1 / 36)


def test_queue_length_is_the_mean_over_lanes_and_time():
    lanes = 3 * (3 + 3 + 2 + 2)
    assert metrics_of(STOPS_AT_B).mean_queue_m == pytest.approx(30 * 7.5 / 360 / lanes)


def test_a_plan_without_bands_has_no_band_figures():
    metrics = metrics_of(FREE)
    assert (metrics.band_coverage, metrics.drop_out_rate) == (None, None)


def test_coverage_is_the_share_of_points_inside():
    next_cycle, between = car((40, 10), start_s=65), car((40, 10), start_s=30)
    metrics = metrics_of(FREE, next_cycle, between, plan=with_band())
    assert (metrics.band_coverage, metrics.drop_out_rate) == (pytest.approx(2 / 3), 0)
    # 5 s behind the front: inside for 9 moving points and 4 standing ones, of 50 on the arterial.
    assert metrics_of(STOPS_AT_B, plan=with_band()).band_coverage == pytest.approx(13 / 50)


def test_coverage_of_coordinated_links_treats_a_break_and_a_gap_between_zones_alike():
    waits_at_c = car((29, 10), (30, 0), (11, 10))
    (band,) = with_band().bands
    first_link = replace(NO_BANDS, bands=(replace(band, links=band.links[:1]),))
    for plan in (first_link, with_band(ends_in_stop=True)):
        metrics = metrics_of(waits_at_c, plan=plan)
        assert metrics.coordinated_link_coverage == 1
        assert metrics.band_coverage < 0.6
    unbroken = metrics_of(waits_at_c, plan=with_band())
    assert unbroken.coordinated_link_coverage == unbroken.band_coverage
    assert metrics_of(FREE).coordinated_link_coverage is None


@pytest.mark.parametrize(("standing_s", "rate"), [(6, 0), (8, 0.5), (60, 0.5)])
def test_drop_out_allows_two_seconds_and_no_later_passage(standing_s, rate):
    held = car((19, 10), (standing_s, 0), (21, 10))
    never_inside = car((40, 10), start_s=30)
    assert metrics_of(FREE, held, never_inside, plan=with_band()).drop_out_rate == rate


def test_a_band_that_narrows_drops_its_last_cars():
    assert metrics_of(FREE, plan=with_band(widths_s=(10, 2))).drop_out_rate == 1


def test_turning_off_or_a_planned_break_is_no_drop_out():
    waits_at_c = ((29, 10), (30, 0), (11, 10))
    turning = car(*waits_at_c, path=(*THROUGH[:2], Step("C", Movement.EBL)))
    assert metrics_of(turning, plan=with_band()).drop_out_rate == 0
    assert metrics_of(car(*waits_at_c), plan=with_band(ends_in_stop=True)).drop_out_rate == 0
    assert metrics_of(car(*waits_at_c), plan=with_band()).drop_out_rate == 1


def test_the_strict_drop_out_allows_only_a_planned_break():
    def rate(trajectory, plan):
        return metrics_of(trajectory, car((40, 10), start_s=30), plan=plan).strict_drop_out_rate

    waits_at_c = ((29, 10), (30, 0), (11, 10))
    turning = car(*waits_at_c, path=(*THROUGH[:2], Step("C", Movement.EBL)))
    joins_late = car((14, 10), (8, 0), (26, 10), start_s=57)
    assert [rate(each, with_band()) for each in (FREE, joins_late, turning)] == [0, 0, 1]
    assert rate(car((19, 10), (6, 0), (21, 10)), with_band()) == 1
    assert rate(car(*waits_at_c), with_band(ends_in_stop=True)) == 0
    (band,) = with_band().bands
    assert rate(FREE, replace(NO_BANDS, bands=(replace(band, links=band.links[:1]),))) == 1
    assert rate(FREE, NO_BANDS) is None


def test_delay_against_band_speed_leaves_out_what_the_plan_asks_for():
    slow = Band("EB", 60, (BandLink(THROUGH[0], THROUGH[1], 10, 10, travel_s=20),))
    obedient = car((10, 10), (20, 5), (5, 10), (4, 0), (15, 10))
    metrics = metrics_of(obedient, plan=replace(NO_BANDS, bands=(slow,)))
    assert metrics.arterial_delay_s_per_km == pytest.approx(14 / 0.2)
    assert metrics.band_speed_delay_s_per_km == pytest.approx(4 / 0.2)
    assert metrics_of(obedient).band_speed_delay_s_per_km is None


def test_a_route_counts_the_cars_that_drive_all_of_it():
    corridor = replace(STREET, routes=(Route("on", THROUGH[1:], 10),))
    leaves = car((19, 10), (90, 0), (11, 10), path=(THROUGH[0], Step("B", Movement.EBR)))
    (route,) = metrics_of(FREE, STOPS_AT_B, leaves, corridor=corridor).routes
    assert (route.vehicles, route.delay_s_per_veh, route.stops_per_veh) == (
        2,
        pytest.approx(15),
        0.5,
    )
    assert route.speed_kmh == pytest.approx(400 / 70 * 3.6)


def test_buses_are_reported_apart_and_weighed_by_their_riders():
    transit = Transit((), (30, 36), persons_per_bus=20, persons_per_car=2)
    stopped = replace(STOPS_AT_B, bus=True)
    at_station = car((15, 10), (10, 0), (25, 10), bus=True, stations_m=(150,))
    corridor, plan = replace(STREET, transit=transit), with_band(mode="bus")
    metrics = metrics_of(FREE, stopped, at_station, corridor=corridor, plan=plan)
    assert (metrics.vehicles, metrics.delay_s_per_veh) == (1, pytest.approx(0))
    assert metrics.bus_delay_s_per_veh == pytest.approx(20)
    assert (metrics.bus_stops_per_veh, metrics.bus_nonstop_share) == (0.5, 0.5)
    assert metrics.delay_s_per_person == pytest.approx(20 * 40 / 42)


def test_the_sample_places_a_car_on_each_link():
    sampler = Sampler(STREET, with_band(), WINDOW)
    sampler.add(FREE)
    first, second = sampler.sample.tracks
    assert (first.upstream, first.start_s, first.distance_m[0]) == ("A", 16, 10)
    assert (second.downstream, second.distance_m[-1], all(second.in_band)) == ("C", 100, True)
