"""What a user gets from `multiroute`: sound plans whose bands a car can drive."""

from dataclasses import replace

import pytest

from greenband.checker import check_plan
from greenband.corridor import Branch, Direction, Green, Movement, RightTurn, Route, Status, Step
from greenband.errors import InputError
from greenband.generate import generate_corridor
from greenband.inputs.scenario import load_scenario
from greenband.metrics.coordination import coordination
from greenband.metrics.delay import leg_costs, stop_points
from greenband.schemes.registry import make_plan
from greenband.simulation.demand import write_trips
from greenband.simulation.trips import Trip
from greenband.simulation.window import Window
from greenband.traffic.prediction import predict
from tests.schemes.test_band_schemes import assert_sound
from tests.simulation.helpers import PLAN_SPEED, inputs_for, trajectories
from tests.streets import crossroads, street, with_signal


@pytest.fixture(scope="module")
def suzhou():
    return load_scenario("suzhou").corridor


@pytest.fixture(scope="module")
def plans(suzhou):
    """On the long cycle every route is unbroken, and on the short one some route is not."""
    return {
        "long": make_plan(replace(suzhou, cycle_s=(146, 146)), "multiroute"),
        "short": make_plan(replace(suzhou, cycle_s=(80, 80)), "multiroute"),
    }


def test_one_cycle_and_a_band_on_every_link_of_every_route(suzhou, plans):
    for plan in plans.values():
        assert_sound(suzhou, plan)
        assert (plan.status, plan.gap) == (Status.OPTIMAL, 0)
        assert len({timing.cycle_s for timing in plan.signals}) == len(plan.zones) == 1
        for route in suzhou.routes:
            links = [k for band in plan.bands if band.name == route.name for k in band.links]
            assert (links[0].upstream, *(link.downstream for link in links)) == route.path
            assert min(link.width_s for link in links) > 4  # 5 s, less the rounding


def test_the_plan_says_where_a_route_breaks(plans):
    assert not any(plans["long"].details["breaks"].values())
    plan = plans["short"]
    (band,) = [band for band in plan.bands if band.links[-1].ends_in_stop]
    signal_id = band.links[-1].downstream.signal
    assert {n: at for n, at in plan.details["breaks"].items() if at} == {band.name: [signal_id]}
    last, timing = band.links[-1], plan.timing(signal_id)
    (green,) = timing.greens[last.downstream.movement]
    arrives_s = last.start_s + last.width_s / 2 + last.travel_s - timing.offset_s
    assert (arrives_s - green.start_s) % timing.cycle_s > green.green_s
    (warning,) = plan.details["warnings"]
    assert f"{band.name} breaks at signal {signal_id}" in warning


def test_the_papers_objective_alone_trades_breaks_for_rate():
    corridor = replace(turning_street(1), cycle_s=(90, 90))
    ours, alone = (
        make_plan(corridor, "multiroute", {"fewest_breaks": added, "ties": "simple"})
        for added in (True, False)
    )
    assert (alone.status, list(alone.details["levels"])) == (Status.OPTIMAL, ["car-band"])
    assert alone.objective > ours.objective + 0.01
    assert [any(plan.details["breaks"].values()) for plan in (ours, alone)] == [False, True]
    assert check_plan(corridor, alone) == []


def test_the_timings_give_at_least_the_planned_bands(suzhou, plans):
    for plan in plans.values():
        links = coordination(suzhou, plan)
        assert len(links) == 32
        assert all(link.planned_band_s <= link.band_s + 0.1 for link in links)


def lone_car(inputs, plan, band, late_s=0):
    """A car that reaches the band's first stop line at its middle, and drives to its end."""
    first = band.links[0]
    path = (first.upstream, *(link.downstream for link in band.links))
    joins_at = 0.5 if inputs.corridor.link_into(path[0].signal, path[0].movement.approach) else None

    def drive(due_s, path, plan):
        write_trips(inputs.corridor, [Trip(due_s, path, joins_at)], inputs.vehicles)
        return trajectories(replace(inputs, window=Window(0, due_s + 1)), plan)[0]

    timing = plan.timing(path[0].signal)
    open_road = replace(timing, greens={path[0].movement: (Green(0, timing.cycle_s, 0, 0),)})
    signals = tuple(open_road if t is timing else t for t in plan.signals)
    approach_s = leg_costs(drive(1, path[:1], replace(plan, signals=signals)))[0].crossed_s - 1
    crossing_s = (first.start_s + first.width_s / 2 + late_s) % band.cycle_s + band.cycle_s
    return drive(round(crossing_s - approach_s), path, plan)


def test_a_lone_car_down_each_unbroken_route_band_never_stops(tmp_path, suzhou, plans):
    inputs = inputs_for(tmp_path, suzhou, [], Window(0, 1), PLAN_SPEED)
    for plan in plans.values():
        for band in plan.bands:
            trajectory = lone_car(inputs, plan, band)
            stops = [cost.stops for cost in leg_costs(trajectory)]
            assert trajectory.finished
            assert not any(stops[:-2] if band.links[-1].ends_in_stop else stops), band.name
    missed = lone_car(inputs, plans["short"], plans["short"].bands[0], late_s=40)
    assert len(stop_points(missed)) > 0


def turning_street(seed):
    corridor = generate_corridor(4, seed, queues=seed == 1, buses=seed == 2)
    a, b, c = (signal.id for signal in corridor.signals[:3])
    path = (Step(a, Movement.NBR), Step(b, Movement.EBT), Step(c, Movement.EBL))
    return replace(
        corridor,
        cycle_s=(90, 96),
        branches=(
            Branch(crossroads("on"), c, Direction.NB, 150 + 70 * seed),
            Branch(crossroads("off"), a, Direction.NB, 200),
        ),
        routes=(Route("turning", (*path, Step("on", Movement.NBL)), 5),),
    )


@pytest.mark.parametrize("objective", ["rate", "bandwidth"])
@pytest.mark.parametrize("seed", range(3))
def test_generated_networks_get_sound_plans_on_one_cycle(seed, objective):
    corridor = turning_street(seed)
    plan = make_plan(corridor, "multiroute", {"objective": objective})
    assert_sound(corridor, plan)
    assert len({timing.cycle_s for timing in plan.signals}) == 1
    assert {band.name for band in plan.bands if band.mode == "car"} == {"EB", "WB", "turning"}
    assert any(band.mode == "bus" for band in plan.bands) == (seed == 2)


@pytest.mark.parametrize("distances_m", [(), (300,)])
def test_the_shortest_streets_and_empty_ones_get_a_plan(distances_m):
    for corridor in (street(distances_m), street(distances_m).scaled(0)):
        corridor = replace(corridor, cycle_s=(60, 64))
        assert_sound(corridor, make_plan(corridor, "multiroute"))


def test_a_free_right_turn_never_narrows_a_band():
    signal = crossroads("B")
    free = replace(signal.approaches["EB"], lanes=("L", "T", "T", "R"), right_turn=RightTurn.FREE)
    signal = replace(signal, approaches={**signal.approaches, Direction.EB: free})
    route = Route("off", (Step("A", Movement.SBL), Step("B", Movement.EBR)), 20)
    corridor = replace(with_signal(street((400,)), signal), routes=(route,), cycle_s=(60, 60))
    plan = make_plan(corridor, "multiroute")
    (band,) = [band for band in plan.bands if band.name == "off"]
    assert band.links[0].width_s == pytest.approx(plan.timing("A").greens["SBL"][0].green_s)


def test_cycles_that_tie_are_settled_by_predicted_cost():
    corridor = replace(street((400,)), speed_kmh=(30, 50), cycle_s=(62, 72))
    simple, predicted = (
        make_plan(corridor, "multiroute", {"ties": ties}) for ties in ("simple", "predicted")
    )
    assert simple.objective == predicted.objective == pytest.approx(2 * 600 / 3600, abs=1e-6)
    assert predict(corridor, predicted.signals).cost <= predict(corridor, simple.signals).cost


def test_a_search_cut_short_reports_its_gap(monkeypatch):
    clock_s = iter(range(0, 10**6, 100))
    monkeypatch.setattr("greenband.bands.rates.perf_counter", lambda: next(clock_s))
    corridor = replace(turning_street(0), cycle_s=(60, 120))
    plan = make_plan(corridor, "multiroute", {"ties": "simple", "time_limit_s": 50})
    assert plan.status == Status.FEASIBLE
    assert 0 < plan.gap < 0.5
    assert check_plan(corridor, plan) == []


def test_a_cap_on_the_cycle():
    plan = make_plan(street(), "multiroute", {"max_cycle_s": 61, "ties": "simple"})
    assert plan.signals[0].cycle_s <= 61
    with pytest.raises(InputError, match="under the shortest cycle"):
        make_plan(street(), "multiroute", {"max_cycle_s": 50})


def test_minimum_greens_that_fit_no_cycle_give_a_reason():
    plan = make_plan(replace(street(protected=True), cycle_s=(20, 25)), "multiroute")
    assert plan.status == Status.INFEASIBLE
    assert "minimum greens" in plan.reason
