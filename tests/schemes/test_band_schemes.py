"""What a user gets from the computed schemes: sound plans, or a reason."""

from dataclasses import replace
from pathlib import Path

import pytest

from greenband.bands import models
from greenband.bands.planner import Solution, band_plan
from greenband.bands.problem import solve
from greenband.bands.solver import Model
from greenband.bands.speeds import running_range_s
from greenband.bands.timing import Timing
from greenband.checker import check_plan
from greenband.corridor import Branch, Direction, Movement, Status
from greenband.errors import InputError
from greenband.generate import generate_corridor
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.traffic.prediction import predict
from tests.streets import crossroads, street, with_signal

BAND_SCHEMES = (
    "maxband",
    "multiband",
    "partitioned-maxband",
    "partitioned-multiband",
    "maxbandlam",
    "maxbandla",
    "pm-band",
)


def simple_plan(corridor, scheme, **options):
    return make_plan(
        corridor, scheme, options | ({"ties": "simple"} if scheme != "isolated" else {})
    )


def with_stream(corridor, signal_id, movement, **values):
    signal = corridor.signal(signal_id)
    streams = {**signal.streams, Movement(movement): replace(signal.streams[movement], **values)}
    return with_signal(corridor, replace(signal, streams=streams))


def assert_sound(corridor, plan):
    assert plan.status != Status.INFEASIBLE, plan.reason
    assert check_plan(corridor, plan) == []
    assert sorted(i for zone in plan.zones for i in zone) == sorted(t.id for t in plan.signals)
    for timing in plan.signals:
        assert corridor.cycle_s[0] <= timing.cycle_s <= corridor.cycle_s[1]
        times = [t for gs in timing.greens.values() for g in gs for t in (g.start_s, g.split_s)]
        assert all(time == round(time) for time in (timing.cycle_s, timing.offset_s, *times))
    for band in plan.bands:
        for link in band.links:
            road = corridor.link_after(link.upstream)
            short_s, long_s = running_range_s(corridor, road, band.mode)
            assert short_s - 0.01 <= link.running_s <= long_s + 0.01


@pytest.mark.parametrize("scheme", ["isolated", *BAND_SCHEMES])
@pytest.mark.parametrize("seed", range(4))
def test_every_plan_passes_the_checker(seed, scheme):
    corridor = replace(
        generate_corridor(6, seed + 2, irregular=True, queues=seed == 1, buses=seed == 2),
        band_window=("green", "split")[seed == 3],
        left_turn_order=("optimize", "lag")[seed == 3],
        cycle_s=(100, 125),
    )
    plan = make_plan(corridor, scheme) if seed % 2 else simple_plan(corridor, scheme)
    assert_sound(corridor, plan)
    assert bool(plan.bands) == (scheme != "isolated")


@pytest.mark.parametrize("scheme", BAND_SCHEMES)
@pytest.mark.parametrize("distances_m", [(), (300,)])
def test_the_shortest_streets_and_empty_ones_get_a_plan(distances_m, scheme):
    for corridor in (street(distances_m), street(distances_m).scaled(0)):
        assert_sound(corridor, make_plan(corridor, scheme))


@pytest.mark.parametrize("scheme", BAND_SCHEMES)
def test_a_street_that_ends_at_a_t_gets_a_plan(scheme):
    corridor = street()
    end = corridor.signal("C")
    lanes = {Direction.EB: ("L", "R"), Direction.NB: ("L", "T"), Direction.SB: ("T", "R")}
    approaches = {d: replace(end.approaches[d], lanes=own) for d, own in lanes.items()}
    streams = {m: s for m, s in end.streams.items() if m.approach != "WB" and m.exit != "EB"}
    corridor = with_signal(corridor, replace(end, approaches=approaches, streams=streams))
    assert_sound(corridor, make_plan(corridor, scheme))


@pytest.mark.parametrize("scheme", ["isolated", "partitioned-multiband", "maxbandlam", "pm-band"])
def test_a_controller_keeps_its_signals_together_and_a_branch_runs_alone(scheme):
    corridor = street((300, 300, 900, 300, 300))
    for signal_id, side in (("C", 100), ("D", 400)):
        corridor = with_signal(corridor, replace(crossroads(signal_id, side=side), controller="x"))
    corridor = replace(corridor, branches=(Branch(crossroads("N"), "B", Direction.NB, 200),))
    plan = make_plan(corridor, scheme)
    assert_sound(corridor, plan)
    assert any({"C", "D"} <= set(zone) for zone in plan.zones)
    assert replace(plan.timing("C"), id="D") == plan.timing("D")
    assert plan.timing("N") == make_plan(corridor, "isolated").timing("N")


@pytest.mark.parametrize("scheme", ["maxbandlam", "partitioned-multiband", "pm-band"])
def test_prediction_settles_ties_for_less_delay_and_the_same_objective(scheme):
    corridor = generate_corridor(7, 11, given_splits=True)
    simple, predicted = simple_plan(corridor, scheme), make_plan(corridor, scheme)
    assert predicted.objective == simple.objective
    assert predict(corridor, predicted.signals).cost < predict(corridor, simple.signals).cost
    assert replace(make_plan(corridor, scheme), solve_s=0) == replace(predicted, solve_s=0)


def test_the_simple_rule_takes_the_wanted_cycle_and_the_drivers_speed():
    corridor = replace(street((404,), through=1500, side=480, turn=0), band_window="split")
    for signal_id in "AB":
        corridor = with_stream(corridor, signal_id, "EBT", split=0.6)
        corridor = with_stream(corridor, signal_id, "WBT", split=0.6)
    plan = simple_plan(corridor, "maxband")
    assert plan.signals[0].cycle_s == 60
    assert [404 / band.links[0].travel_s * 3.6 for band in plan.bands] == pytest.approx(
        [0.97 * 50] * 2, abs=0.1
    )


def test_zones_are_joined_so_that_the_platoon_meets_green():
    corridor = replace(street((270,), EBT=1200, WBT=0, turn=0), cycle_s=(80, 80))
    plan = simple_plan(corridor, "partitioned-maxband", zones=["A", "B"])
    assert plan.timing("B").offset_s - plan.timing("A").offset_s == 20


def test_link_benefit_cuts_the_long_link():
    corridor = street((350, 3000, 350))
    plan = simple_plan(corridor, "partitioned-maxband", partition="link-benefit")
    assert plan.zones == (("A", "B"), ("C", "D"))


@pytest.mark.parametrize("scheme", ["maxband", "multiband", "partitioned-maxband", "pm-band"])
def test_buses_get_their_band(scheme):
    corridor = generate_corridor(5, 3, buses=True)
    plan = simple_plan(corridor, scheme)
    links = [link for band in plan.bands if band.mode == "bus" for link in band.links]
    assert links
    for link in links:
        station = corridor.transit.station_after(link.upstream.signal, link.upstream.movement.exit)
        assert link.dwell_s == (18 if station else 0)
        assert link.hold_s <= (10 if station else 0)
        assert link.width_s >= corridor.transit.min_band_s
    assert all(band.mode == "car" for band in simple_plan(corridor, scheme, buses=False).bands)


def test_the_priority_order_decides_who_stops():
    corridor = generate_corridor(6, 0, given_splits=True, buses=True)
    transit = replace(corridor.transit, max_hold_s=0, min_band_s=25, speed_kmh=(45, 45))
    corridor = replace(corridor, transit=transit, cycle_s=(90, 95), speed_kmh=(50, 55))
    buses = simple_plan(corridor, "pm-band").details["levels"]
    cars = simple_plan(corridor, "pm-band", priority=["car-stops"]).details["levels"]
    assert buses["bus-stops"]["value"] > cars["bus-stops"]["value"]
    assert buses["car-stops"]["value"] < cars["car-stops"]["value"]


@pytest.mark.parametrize("scheme", ["isolated", *BAND_SCHEMES])
def test_minimum_greens_that_do_not_fit_name_the_signal(scheme):
    plan = make_plan(with_stream(street(), "B", "NBT", pedestrian_s=95), scheme)
    assert (plan.status, plan.signals) == (Status.INFEASIBLE, ())
    assert plan.reason.startswith("Signal B needs a cycle of 108 s")


def test_a_platoon_too_long_for_its_green_is_named():
    reason = make_plan(load_scenario("huaide").corridor.scaled(2), "pm-band").reason
    assert reason == (
        "At signal S16 the EBT green is at most 30.0% of the cycle, but its platoon needs 31.0%."
    )


def test_the_signals_that_block_a_progression_are_named():
    corridor = replace(street((300, 150, 300), limit_kmh=36), cycle_s=(60, 60), speed_kmh=(36, 36))
    for signal_id in "BC":
        corridor = with_stream(corridor, signal_id, "EBT", split=0.2)
        corridor = with_stream(corridor, signal_id, "WBT", split=0.2)
    assert "through signals B to C" in make_plan(corridor, "maxband").reason
    assert "through signals B to C" in make_plan(corridor, "maxbandlam").reason
    assert simple_plan(corridor, "maxbandlam", zone_size=[2, 4]).zones == (("A", "B"), ("C", "D"))


@pytest.mark.parametrize("method", ["decomposition", "single-milp"])
def test_a_length_that_the_zone_size_cannot_tile_is_explained(method):
    plan = make_plan(street([300] * 6), "maxbandlam", {"zone_size": [4, 5], "method": method})
    assert plan.reason.startswith("7 signals cannot be cut into zones of 4 to 5 signals")


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("multiband", {}),
        ("pm-band", {}),
        ("maxbandlam", {"zone_size": [12, 12]}),
        ("maxbandlam", {"method": "single-milp"}),
    ],
)
def test_running_out_of_time_is_neither_optimal_nor_infeasible(scheme, options):
    corridor = generate_corridor(12, 0, given_splits=True)
    with pytest.raises(RuntimeError, match="time limit of 1e-09 s, though one may exist"):
        simple_plan(corridor, scheme, time_limit_s=1e-9, **options)


def test_ties_are_settled_whatever_the_clock_says():
    corridor = generate_corridor(5, 1, given_splits=True)
    zone = tuple(corridor.positions_m)

    def timings(time_left_s):
        def optimise(table):
            optimum = solve(models.maxband(Timing(Model(60), table, zone), zone, False))
            optimum.problem.timing.model.time_limit_s = time_left_s
            return Solution({zone: optimum}, optimum.outcomes, models.CAR_BAND, {})

        return band_plan("maxband", corridor, optimise, "simple").signals

    assert timings(1e-9) == timings(60)


@pytest.mark.parametrize("scheme", [*BAND_SCHEMES, "multiroute"])
def test_an_option_stands_in_for_the_streets_left_turn_order(scheme):
    corridor = replace(generate_corridor(3, 1, given_splits=True), cycle_s=(90, 90))
    lagging = simple_plan(replace(corridor, left_turn_order="lag"), scheme)
    leading = replace(corridor, left_turn_order="lead")
    assert simple_plan(leading, scheme, left_turn_order="lag").signals == lagging.signals
    assert simple_plan(leading, scheme).signals != lagging.signals


def test_a_search_cut_short_gives_a_sound_plan_with_its_gap():
    scenario = load_scenario(Path(__file__).parents[1] / "cases" / "long-tight")
    zone = tuple(scenario.corridor.positions_m)

    def optimise(table):
        problem = models.multiband(Timing(Model(60), table, zone), zone, 1, False)
        optimum = solve(problem, max_nodes=30)
        return Solution({zone: optimum}, optimum.outcomes, models.CAR_BAND, {})

    plan = band_plan("multiband", scenario.corridor, optimise, "simple")
    assert_sound(scenario.corridor, plan)
    assert plan.status == Status.FEASIBLE
    assert plan.objective - 1e-6 <= 2.063126 < plan.objective / (1 - plan.gap)


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        (["A-B"], "signal C is missing"),
        ([["A", "B"], ["B", "C"]], "signal C is missing or out of order"),
        (["A-C", "C"], "signal C appears twice"),
        (["A", "B-Z"], "'B-Z' is neither a signal nor a range"),
    ],
)
def test_a_faulty_list_of_zones_is_refused(zones, message):
    with pytest.raises(InputError, match=message):
        make_plan(street(), "partitioned-multiband", {"zones": zones})
