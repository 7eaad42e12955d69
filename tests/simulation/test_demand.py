from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from greenband.corridor import Direction, Movement, Route, Step
from greenband.generate import generate_corridor, generate_grid
from greenband.inputs.scenario import load_scenario
from greenband.simulation.demand import read_trips, write_demand, write_trips
from greenband.simulation.layout import Layout
from greenband.simulation.trips import draw_trips
from greenband.simulation.window import Window
from tests.streets import block, crossroads, street, with_signal


def an_hour(corridor, seed=0):
    return draw_trips(corridor, 0, 3600, np.random.default_rng(seed))


def assert_matches_counts(corridor, trips):
    made = Counter(step for trip in trips for step in trip.path)
    for signal in corridor.all_signals:
        for movement, stream in signal.streams.items():
            assert made[signal.id, movement] == pytest.approx(stream.volume_vph, abs=5)


@pytest.mark.parametrize("seed", range(4))
def test_every_movement_gets_its_count(seed):
    corridor = generate_corridor(6, seed)
    assert_matches_counts(corridor, an_hour(corridor, seed))


@pytest.mark.parametrize("one_way", [False, True])
def test_trips_on_a_grid_match_the_counts_and_never_circle_a_block(one_way):
    grid = generate_grid(3, 4, 2, one_way=one_way)
    trips = an_hour(grid)
    assert_matches_counts(grid, trips)
    for trip in trips:
        assert len({step.signal for step in trip.path}) == len(trip.path)
        assert all(grid.link_between(*pair) for pair in pairwise(trip.path))


def test_much_turning_keeps_counts_driveways_and_routes_without_circles():
    path = (Step("A", Movement.EBT), Step("B", Movement.EBL), Step("D", Movement.NBT))
    loop = replace(block(through=200, side=100, turn=150), routes=(Route("round", path, 60),))
    loop = with_signal(loop, crossroads("B", through=120, side=160, turn=150))
    trips = an_hour(loop)
    assert_matches_counts(loop, trips)
    assert sum(trip.path[-3:] == path for trip in trips) >= 58
    assert all(len({step.signal for step in trip.path}) == len(trip.path) for trip in trips)
    for trip in trips:
        inside = loop.link_from(trip.path[-1].signal, trip.path[-1].movement.exit)
        assert (trip.leaves_at is not None) == (inside is not None)


def test_differences_between_counts_join_and_leave_mid_block():
    trips = an_hour(with_signal(street(), crossroads("B", EBT=900)))
    assert sum(trip.joins_at is not None for trip in trips) == pytest.approx(300, abs=1)
    assert sum(trip.leaves_at is not None for trip in trips) == pytest.approx(300, abs=1)


def test_route_vehicles_are_part_of_the_counts():
    path = (Step("A", Movement.NBR), Step("B", Movement.EBT), Step("C", Movement.EBL))
    corridor = with_signal(street(), crossroads("B", EBT=300))
    corridor = replace(corridor, routes=(Route("commute", path, 55),))
    trips = an_hour(corridor)
    assert_matches_counts(corridor, trips)
    assert 54 <= sum(trip.path == path for trip in trips) <= 60


def test_trips_come_back_from_the_route_file(tmp_path):
    corridor = with_signal(street(), crossroads("B", EBT=900))
    trips = an_hour(corridor)[:500]
    write_trips(corridor, trips, tmp_path / "routes.xml")
    read = [trip for _, trip in read_trips(Layout(corridor), tmp_path / "routes.xml")]
    assert [trip[:2] for trip in read] == [trip[:2] for trip in trips]
    for before, after in zip(trips, read, strict=True):
        assert after[2:] == pytest.approx(before[2:], abs=1e-3)


def test_a_seed_fixes_the_vehicles(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        write_demand(street(), Window(60, 120), seed, tmp_path / name)
    assert (
        (tmp_path / "a").read_text() == (tmp_path / "b").read_text() != (tmp_path / "c").read_text()
    )


def test_huaide_straight_through_flows_are_the_papers():
    corridor = load_scenario("huaide").corridor
    trips = draw_trips(corridor, 0, 14400, np.random.default_rng(0))
    pairs = Counter(pair for trip in trips for pair in pairwise(trip.path))
    for direction in (Direction.EB, Direction.WB):
        path = corridor.arterial_path(direction)
        for before, step in pairwise(path):
            platoon_vph = corridor.signal(step.signal).approaches[direction].platoon_vph
            assert pairs[before, step] / 4 == pytest.approx(platoon_vph, rel=0.03)


def test_each_movement_has_its_own_share_of_heavy_vehicles(tmp_path):
    corridor = street((300,))
    shares = {("A", "EBT"): 0.1, ("B", "EBT"): 0.05, ("B", "NBL"): 0.5}
    signals = tuple(
        replace(
            signal,
            streams={
                m: replace(stream, heavy_share=shares.get((signal.id, m), 0))
                for m, stream in signal.streams.items()
            },
        )
        for signal in corridor.signals
    )
    corridor = replace(corridor, signals=signals)
    write_demand(corridor, Window(0, 3600), 1, tmp_path / "routes.xml")
    trips = [t for _, t in read_trips(Layout(corridor), tmp_path / "routes.xml") if t.due_s <= 3600]
    everyone = Counter(step for trip in trips for step in trip.path)
    heavy = Counter(step for trip in trips if trip.heavy for step in trip.path)
    assert heavy == pytest.approx({("A", "EBT"): 60, ("B", "EBT"): 30, ("B", "NBL"): 30}, abs=1)
    for (signal_id, movement), count in everyone.items():
        assert count == pytest.approx(corridor.signal(signal_id).volume_vph(movement), abs=3)
