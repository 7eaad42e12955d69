"""The multi-route model's optimum against MULTIBAND's and against exhaustive search."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from greenband.corridor import Branch, Direction, LeftPhasing, Movement, Route, Status, Step
from greenband.generate import generate_corridor
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from tests.streets import crossroads, street

CASES = Path(__file__).parents[1] / "cases"
GRID_S = 0.25
SPEED_MS = 10
LEAST_S = 5
ROUTE_VPH = 50
PATH = tuple(
    Step(i, Movement(m)) for i, m in (("N", "SBT"), ("A", "SBL"), ("B", "EBR"), ("S", "SBT"))
)
# Shares of the cycle: arterial left and through, side left and through.
SPLITS = {
    "N": (0.15, 0.25, 0.2, 0.4),
    "A": (0.15, 0.35, 0.25, 0.25),
    "B": (0.2, 0.3, 0.2, 0.3),
    "S": (0.2, 0.35, 0.2, 0.25),
}


def with_through_routes(corridor):
    routes = tuple(Route(f"to {d}", corridor.arterial_path(d), 10) for d in corridor.directions)
    return replace(corridor, routes=routes)


def optimum(corridor, scheme="multiroute", **options):
    plan = make_plan(corridor, scheme, {"ties": "simple", **options})
    assert plan.status == Status.OPTIMAL
    return plan


@pytest.mark.parametrize("case", ["two-phase-fixed", "leading-lefts", "queues-and-ranges"])
def test_two_through_routes_reach_the_known_multiband_optimum(case):
    scenario = load_scenario(CASES / case)
    expected = json.loads((CASES / case / "expected.json").read_text())
    options = scenario.scheme_options.get("multiband", {})
    plan = optimum(with_through_routes(scenario.corridor), objective="bandwidth", **options)
    assert plan.objective == pytest.approx(expected["multiband"]["objective"], abs=1e-4)
    assert not any(plan.details["breaks"].values())


@pytest.mark.parametrize("seed", range(4))
def test_through_routes_equal_multiband_whether_listed_or_not(seed):
    corridor = generate_corridor(4, seed, queues=seed == 1, buses=seed == 2)
    wanted = optimum(corridor, "multiband", power=seed).objective
    for variant in (corridor, with_through_routes(corridor)):
        found = optimum(variant, objective="bandwidth", power=seed).objective
        assert found == pytest.approx(wanted, abs=1e-5)


def four_phase(signal_id):
    signal = crossroads(signal_id, through=400, turn=100, limit_kmh=36)
    approaches = {
        direction: replace(approach, left_phasing=LeftPhasing.PROTECTED, speed_limit_kmh=36)
        for direction, approach in signal.approaches.items()
    }
    streams = {
        m: replace(stream, split=SPLITS[signal_id][2 * (m[0] in "NS") + (m.turn != "L")])
        for m, stream in signal.streams.items()
    }
    return replace(signal, approaches=approaches, streams=streams)


def small_network(distance_m, cycle_s, order="optimize"):
    """A route comes down from N, turns left at A and right at B, and goes on to S."""
    return replace(
        street((distance_m,), limit_kmh=36),
        signals=(four_phase("A"), four_phase("B")),
        branches=(
            Branch(four_phase("N"), "A", Direction.NB, 200),
            Branch(four_phase("S"), "B", Direction.SB, 250),
        ),
        routes=(Route("turning", PATH, ROUTE_VPH),),
        speed_kmh=(36, 36),
        cycle_s=cycle_s,
        left_turn_order=order,
    )


def search(distance_m, cycle_s, objective, leads=(0, 1)):
    """The best plan with no break, over every offset, order and line on a grid. A is at 0."""
    times = np.arange(0, cycle_s, GRID_S)
    travel_s = distance_m / SPEED_MS
    splits_s = {i: [share * cycle_s for share in shares] for i, shares in SPLITS.items()}
    (a_left, a_through, a_side_left, a_side), (b_left, b_through, _, _) = map(splits_s.get, "AB")

    def room(passing_s, start_s, split_s):
        into_s = (passing_s - start_s) % cycle_s
        return 2 * np.minimum(into_s, split_s - 4 - into_s)

    def gain(width_s, flow_vph, lanes, split_s):
        value = flow_vph / (1800 * lanes) * width_s
        value = value / (split_s - 4 if objective == "rate" else cycle_s)
        return np.where(width_s >= LEAST_S - 1e-9, value, -np.inf)

    def through(start_s, split_s, other_start_s, other_split_s, sign):
        """By B's offset, the widest band from one signal's green to the other's."""
        arriving = room(times + travel_s, other_start_s + sign * times[:, None], other_split_s)
        return np.minimum(room(times, start_s, split_s), arriving).max(axis=1)

    def turning(sbl_start_s, ebr_start_s):
        """By B's offset. N and S serve this route alone, so each takes its own best offset."""
        at_a = room(times, sbl_start_s, a_side_left)
        at_b = room(times + travel_s, ebr_start_s + times[:, None], b_through)
        at_n, at_s = (room(0, times, splits_s[i][3]).max() for i in "NS")
        return (
            gain(np.minimum(at_n, at_a), ROUTE_VPH, 1, a_side_left)
            + gain(np.minimum(at_a, at_b), ROUTE_VPH, 1, b_through)
            + gain(np.minimum(at_b, at_s), ROUTE_VPH, 1, splits_s["S"][3])
        ).max(axis=1)

    best = -np.inf
    for b_wbl in leads:
        route = np.max(
            [turning(a_left + a_through + (1 - a) * a_side, b_wbl * b_left) for a in leads], axis=0
        )
        for a_wbl, a_ebl, b_ebl in product(leads, repeat=3):
            east = through(a_wbl * a_left, a_through, b_wbl * b_left, b_through, 1)
            west = through(b_ebl * b_left, b_through, a_ebl * a_left, a_through, -1)
            both = np.minimum(east, west)  # equal counts ask for equal bands
            total = route + gain(both, 400, 2, b_through) + gain(both, 400, 2, a_through)
            best = max(best, total.max())
    return best


@pytest.mark.parametrize("objective", ["rate", "bandwidth"])
@pytest.mark.parametrize(("distance_m", "cycle_s"), [(300, 80), (420, 100), (560, 100)])
def test_a_turning_route_equals_exhaustive_search(distance_m, cycle_s, objective):
    plan = optimum(small_network(distance_m, (cycle_s, cycle_s)), objective=objective)
    assert plan.objective == pytest.approx(search(distance_m, cycle_s, objective), abs=1e-5)


def test_the_best_rate_over_a_range_is_the_best_of_its_cycles():
    suzhou = load_scenario("suzhou").corridor
    each = {c: optimum(replace(suzhou, cycle_s=(c, c))).objective for c in range(144, 149)}
    found = optimum(replace(suzhou, cycle_s=(144, 148)))
    assert found.objective == pytest.approx(max(each.values()), abs=1e-6)
    assert found.signals[0].cycle_s == max(each, key=each.get)
    assert found.objective > max(each[144], each[148])


def test_a_route_breaks_only_if_no_unbroken_plan_exists():
    distances_m = range(200, 601, 100)
    plans = [optimum(small_network(d, (80, 80), "lag")) for d in distances_m]
    broken = [any(plan.details["breaks"].values()) for plan in plans]
    assert broken == [search(d, 80, "rate", leads=(0,)) == -np.inf for d in distances_m]
    assert set(broken) == {True, False}
