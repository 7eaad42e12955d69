from dataclasses import replace
from pathlib import Path

import pytest

from greenband.corridor import Direction, Station, Transit
from greenband.evaluation import as_driven, measure, prepared
from greenband.inputs.scenario import load_scenario
from greenband.metrics.delay import leg_costs, stop_points
from greenband.schemes.registry import make_plan
from greenband.simulation.layout import Layout
from greenband.simulation.trips import Trip
from greenband.simulation.window import Window
from tests.simulation.helpers import PLAN_SPEED, inputs_for, trajectories
from tests.streets import street, two_phase_plan

CASES = Path(__file__).parents[1] / "cases"


def drive_down_the_middle(folder, corridor, plan, band, late_s=0):
    """The trajectory of a lone car that reaches the band's first stop line at its middle."""
    links = [link for link in band.links if not link.ends_in_stop]
    path = (links[0].upstream, *(link.downstream for link in links))
    road = Layout(corridor).road_into(path[0].signal, path[0].movement.approach)
    crossing_s = (links[0].start_s + links[0].width_s / 2 + late_s) % band.cycle_s + band.cycle_s

    def drive(due_s, plan):
        trip = Trip(due_s, path, 0.5 if road.link else None)
        inputs = inputs_for(folder, corridor, [trip], Window(0, due_s + 1), PLAN_SPEED)
        return trajectories(inputs, plan)[0]

    always_green = two_phase_plan(corridor, [0] * len(corridor.all_signals), 900, 800)
    approach_s = leg_costs(drive(1, replace(always_green, bands=plan.bands)))[0].crossed_s - 1
    return drive(round(crossing_s - approach_s), plan)


@pytest.mark.parametrize("scheme", ["maxbandlam", "pm-band"])
def test_a_lone_car_down_the_middle_of_a_band_never_stops(tmp_path, scheme):
    corridor = load_scenario(CASES / "leading-lefts").corridor
    plan = make_plan(corridor, scheme)
    bands = [band for band in plan.bands if not band.links[0].ends_in_stop]
    assert len(bands) >= 2
    for band in bands:
        trajectory = drive_down_the_middle(tmp_path, corridor, plan, band)
        assert trajectory.finished
        assert len(stop_points(trajectory)) == 0
    missed = drive_down_the_middle(tmp_path, corridor, plan, bands[0], bands[0].cycle_s / 2)
    assert len(stop_points(missed)) > 0


@pytest.fixture(scope="module")
def coordinated():
    corridor = replace(street((420, 400, 430)), cycle_s=(60, 60))
    plan = make_plan(corridor, "maxband")
    with prepared(corridor, Window(120, 480), seed=1) as inputs:
        yield inputs, plan, measure(inputs, plan)


def test_half_a_cycle_on_one_offset_makes_delay_and_drop_out_worse(coordinated):
    inputs, plan, good = coordinated
    signals = tuple(
        replace(t, offset_s=t.offset_s + 30) if t.id == "C" else t for t in plan.signals
    )
    bad = measure(inputs, replace(plan, signals=signals))
    assert bad.delay_s_per_veh > 1.2 * good.delay_s_per_veh
    assert bad.drop_out_rate > good.drop_out_rate + 0.3
    assert bad.band_coverage < good.band_coverage
    assert bad.vehicles == good.vehicles


def test_the_same_seed_gives_the_same_numbers(coordinated):
    inputs, plan, first = coordinated
    assert measure(inputs, plan) == first
    assert measure(replace(inputs, seed=2), plan).delay_s_per_veh != first.delay_s_per_veh


def test_every_plan_meets_the_same_drivers(coordinated):
    inputs, plan, _ = coordinated

    def speed_factors(plan):
        factors = {}

        def note(api, now_s):
            for name in api.simulation.getDepartedIDList() if now_s < 200 else ():
                factors[name] = api.vehicle.getSpeedFactor(name)

        trajectories(replace(inputs, window=Window(0, 200)), plan, [note])
        return factors

    one, other = speed_factors(plan), speed_factors(make_plan(inputs.corridor, "actuated"))
    both = one.keys() & other.keys()
    assert len({one[name] for name in both}) > 50
    assert all(one[name] == other[name] for name in both)


def test_time_lost_agrees_with_sumos_own_account(coordinated):
    """With drivers who all want the limit, SUMO's timeLoss has the same reference as ours."""
    inputs, plan, _ = coordinated
    lost_s = {}

    def note(api, now_s):
        lost_s.update((name, api.vehicle.getTimeLoss(name)) for name in api.vehicle.getIDList())

    inputs = replace(inputs, drivers=PLAN_SPEED, window=Window(0, 200))
    driven = trajectories(inputs, replace(plan, bands=()), [note])
    ours_s = sum(cost.lost_s for trajectory in driven for cost in leg_costs(trajectory))
    assert ours_s == pytest.approx(sum(lost_s.values()), rel=0.03)


def test_a_slow_plan_cannot_hide_its_delay(tmp_path):
    corridor = replace(street((600,)), speed_kmh=(30, 30))
    plan = make_plan(corridor, "maxband")
    band = next(band for band in plan.bands if band.name == "EB")
    on_link = leg_costs(drive_down_the_middle(tmp_path, corridor, plan, band))[1]
    assert on_link.lost_s == pytest.approx(600 / (30 / 3.6) - 600 / (50 / 3.6), abs=1.5)


def test_vehicles_left_at_the_limit_are_unserved_and_keep_their_delay():
    corridor = street(distances_m=(), EBT=3000)
    with prepared(corridor, Window(0, 300), seed=1) as inputs:
        metrics = measure(inputs, two_phase_plan(corridor, [0], 60, arterial_green_s=5))
    assert metrics.unserved > 100
    assert metrics.entry_wait_s_per_veh > 100
    assert metrics.vehicles == pytest.approx((3000 + 600 + 2 * 150 + 8 * 60) / 12, abs=4)
    assert metrics.geh_under_5 < 1


def test_a_station_costs_a_bus_its_dwell_and_no_less(tmp_path):
    """SUMO stops for whole seconds, so the error is taken over the tenths of one."""
    errors_s = []
    for tenths in range(180, 190):
        transit = Transit((Station("A", Direction.EB, 200, tenths / 10),), (40, 46), headway_s=60)
        corridor = replace(street((420, 250)), transit=transit)
        plan = two_phase_plan(corridor, [0, 0, 0], 300, arterial_green_s=280)
        driven = trajectories(inputs_for(tmp_path, corridor, [], Window(0, 60)), plan)
        errors_s.append(leg_costs(next(t for t in driven if t.course.stations_m))[1].lost_s)
    assert sum(errors_s) / len(errors_s) == pytest.approx(0, abs=0.25)


@pytest.mark.parametrize("max_hold_s", [0, 15])
def test_buses_keep_to_their_band(max_hold_s):
    stations = (Station("A", Direction.EB, 200, 18), Station("D", Direction.WB, 150, 18))
    transit = Transit(stations, (40, 46), max_hold_s=max_hold_s, headway_s=100)
    corridor = replace(street((420, 250, 330), through=300, side=60), transit=transit)
    plan = make_plan(corridor, "pm-band")
    with prepared(corridor, Window(0, 400), seed=1) as inputs:
        kept = measure(inputs, plan)
        signals = tuple(
            replace(t, offset_s=t.offset_s + t.cycle_s / 2) if t.id == "C" else t
            for t in plan.signals
        )
        upset = measure(inputs, replace(plan, signals=signals))
        buses = [trajectory for trajectory in trajectories(inputs, plan) if trajectory.bus]
    assert (kept.bus_nonstop_share, kept.bus_stops_per_veh) == (1, 0)
    assert upset.bus_nonstop_share < 0.6
    assert upset.bus_delay_s_per_veh > kept.bus_delay_s_per_veh
    for bus in (bus for bus in buses if bus.finished):
        at_station = replace(bus, course=replace(bus.course, stations_m=()))
        assert len(stop_points(at_station)) == 1


def test_bands_set_plans_apart_only_for_those_who_follow_them():
    corridor = street((420,))
    plan = make_plan(corridor, "maxband", {"ties": "simple"})
    bare = replace(plan, scheme="other", bands=(), zones=())
    with_buses = replace(corridor, transit=Transit((), (40, 46)))
    own_speed = replace(PLAN_SPEED, behaviour="own-speed")
    cases = ((corridor, own_speed), (corridor, PLAN_SPEED), (with_buses, own_speed))
    alike = [as_driven(c, plan, drivers) == as_driven(c, bare, drivers) for c, drivers in cases]
    assert alike == [True, False, False]
