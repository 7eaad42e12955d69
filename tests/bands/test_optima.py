"""The models' objectives against known values and independent methods."""

import json
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise, product
from pathlib import Path

import pytest

from benchmarks import plain_models
from greenband.bands import models
from greenband.bands.flows import platoon_vph
from greenband.bands.loop_bound import two_way_bounds
from greenband.bands.planner import solve_zones
from greenband.bands.problem import solve
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Model
from greenband.bands.timing import Timing
from greenband.corridor import Status
from greenband.generate import generate_corridor
from greenband.inputs.scenario import load_scenario
from greenband.schemes import maxbandlam, pm_band
from greenband.schemes.registry import make_plan
from tests.bands import exhaustive

CASES = sorted(path.parent for path in Path(__file__).parents[1].glob("cases/*/expected.json"))
MODELS = {
    "maxband": partial(models.maxband, buses=True),
    "multiband": partial(models.multiband, power=1, buses=True),
    "pm-band": partial(models.pm_band, order=pm_band.Options().priority, zeta=1, buses=True),
}


def levels(corridor, scheme, **options):
    table = SplitTable(corridor)
    if scheme == "maxbandlam":
        solution = maxbandlam.optimise(table, maxbandlam.Options(**options))
    else:
        solution = solve_zones(table, [tuple(corridor.positions_m)], MODELS[scheme], "", 60)
    assert all(outcome.proved for outcome in solution.levels.values())
    return [outcome.value for outcome in solution.levels.values()]


def simple_plan(corridor, scheme, **options):
    return make_plan(corridor, scheme, {"ties": "simple", **options})


def spans(plan):
    return [f"{zone[0]}-{zone[-1]}" for zone in plan.zones]


@pytest.fixture(scope="module")
def wen():
    return load_scenario("wen2023").corridor


@pytest.mark.parametrize("scheme", ["maxband", "multiband", "maxbandlam", "pm-band"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_known_optima(case, scheme):
    scenario = load_scenario(case)
    expected = json.loads((case / "expected.json").read_text())[scheme]
    plan = simple_plan(scenario.corridor, scheme, **scenario.scheme_options[scheme])
    assert (plan.status, plan.gap) == (Status.OPTIMAL, 0)
    assert plan.objective == pytest.approx(expected["objective"], abs=1e-5)
    if "second_level" in expected:
        assert plan.details["second_level"] == pytest.approx(expected["second_level"], abs=1e-5)


def test_maxbandlam_finds_wens_zones(wen):
    plan = simple_plan(wen, "maxbandlam")
    assert plan.objective == pytest.approx(2.6559, abs=1e-4)
    assert spans(plan) == ["1-4", "5-10", "11-15", "16-20"]
    two_way = [sum(bands) for bands in plan.details["zone_bands"]]
    assert two_way == pytest.approx([1.058, 1.112, 1.113, 1.167], abs=1e-5)


def test_maxbandla_finds_wens_means(wen):
    first = simple_plan(wen, "maxbandla")
    assert first.objective == pytest.approx(1.1272, abs=1e-4)
    assert spans(first) == ["1-4", "5-7", "8-10", "11-13", "14-17", "18-20"]
    assert first.details["total_link_band"] == pytest.approx(2.2236, abs=3e-4)
    second = simple_plan(wen, "maxbandla", zones=4)
    printed = simple_plan(wen, "maxbandla", zones=["1-5", "6-9", "10-15", "16-20"])
    assert len(second.zones) == 4
    assert [second.objective, printed.objective] == pytest.approx([1.1182] * 2, abs=1e-4)
    assert printed.details["total_link_band"] == pytest.approx(2.5869, abs=3e-4)


@pytest.mark.parametrize(("lane_vph", "nonstop"), [(1800, 21.853), (1600, 21.1), (1200, 19.536)])
def test_pm_band_on_huaide_without_left_phases(lane_vph, nonstop):
    corridor = load_scenario("huaide").corridor
    # With every left lagging, both through greens start together, as with no left phases.
    corridor = replace(corridor, saturation_flow_vphpl=lane_vph, left_turn_order="lag")
    corridor = replace(corridor, max_pace_change_s_per_m=None)
    assert levels(corridor, "pm-band")[0] == pytest.approx(nonstop, abs=1e-4)


def test_the_coupling_index_gives_mas_partition():
    plan = simple_plan(load_scenario("huaide").corridor, "partitioned-maxband")
    assert spans(plan) == ["S1-S5", "S6-S7", "S8-S12", "S13-S13", "S14-S16"]


@pytest.mark.parametrize(("seed", "order"), [(1, "lead"), (2, "lag"), (3, "optimize"), (4, "lead")])
def test_exhaustive_search_agrees(seed, order):
    corridor = replace(
        generate_corridor(4, seed, given_splits=True, queues=True),
        cycle_s=(90, 90),
        speed_kmh=(50, 50),
        band_window="split",
        left_turn_order=order,
    )
    counts = [[s.volume_vph(m) for s in corridor.signals] for m in ("EBT", "WBT")]
    k = sum(counts[1]) / sum(counts[0])
    weights = [sum((count / 3600) ** 2 for count in row[:-1]) for row in counts]
    for found, searched in (
        (levels(corridor, "maxband"), exhaustive.best_uniform(corridor, (1, k), k)),
        (levels(corridor, "multiband"), exhaustive.best_multiband(corridor)),
        (
            levels(corridor, "maxbandlam", zone_size=(4, 4)),
            exhaustive.best_uniform(corridor, weights),
        ),
    ):
        assert searched - 1e-6 <= found[0] <= searched * 1.025  # the grid's coarseness


@pytest.mark.parametrize("seed", range(4))
def test_pm_band_with_buses_agrees_with_the_papers_formulation(seed):
    corridor = generate_corridor(5, seed, given_splits=True, buses=True).scaled(1.3)
    transit = replace(corridor.transit, min_band_s=(8, 30)[seed % 2], speed_kmh=(45, 47))
    corridor = replace(
        corridor, transit=transit, band_window="split", cycle_s=(90, 95), speed_kmh=(50, 52)
    )
    plain, objectives = plain_models.pm_band(corridor, platoon_vph)
    expected, proved = plain.solve(objectives, {}, 60)
    assert proved
    assert levels(corridor, "pm-band") == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("seed", range(3))
def test_decomposition_equals_the_single_milp(seed):
    corridor = replace(
        generate_corridor(6, seed, given_splits=seed > 0, queues=True),
        cycle_s=(90, 100),
        speed_kmh=(48, 52),
        equal_speeds=seed == 1,
        max_pace_change_s_per_m=0.002 if seed == 2 else None,
    )
    single = levels(corridor, "maxbandlam", zone_size=(2, 4), method="single-milp")
    assert levels(corridor, "maxbandlam", zone_size=(2, 4)) == pytest.approx(single, abs=1e-5)


@pytest.mark.parametrize("seed", range(2))
def test_decomposition_equals_the_best_of_all_partitions(seed):
    corridor = replace(generate_corridor(9, seed), cycle_s=(90, 95), speed_kmh=(50, 52))
    ids = list(corridor.positions_m)

    @cache
    def zone_value(first, end):
        zone = replace(
            corridor,
            signals=corridor.signals[first:end],
            distances_m=corridor.distances_m[first : end - 1],
        )
        return levels(zone, "maxbandlam", zones=[ids[first:end]])[0]

    totals = []
    for cuts in product((False, True), repeat=len(ids) - 1):
        zones = list(pairwise([0, *(i + 1 for i, cut in enumerate(cuts) if cut), len(ids)]))
        if all(2 <= end - first <= 5 for first, end in zones):
            totals.append(sum(zone_value(*zone) for zone in zones))
    assert levels(corridor, "maxbandlam", zone_size=(2, 5))[0] == pytest.approx(max(totals))


@pytest.mark.parametrize("seed", range(6))
def test_the_loop_bound_is_never_under_a_zones_optimum(seed):
    corridor = replace(
        generate_corridor(7, seed, given_splits=seed < 2, queues=True, irregular=seed > 2),
        left_turn_order=("optimize", "lead", "lag")[seed % 3],
        cycle_s=((100, 100), (70, 130))[seed % 2],
        speed_kmh=((50, 50), (48, 53))[seed > 0],
    )
    table, ids = SplitTable(corridor), tuple(corridor.positions_m)
    model = partial(models.zone_band, weights=dict.fromkeys(corridor.directions, 1.0))
    bounds = two_way_bounds(table, 4)
    assert len(bounds) == 7 + 6 + 5 + 4
    for (first, end), bound in bounds.items():
        optimum = solve(model(Timing(Model(60), table, ids[first:end]), ids[first:end]))
        assert optimum.value(models.CAR_BAND) <= bound


@pytest.mark.parametrize("scheme", ["maxband", "multiband", "maxbandlam", "pm-band"])
@pytest.mark.parametrize("seed", range(3))
def test_widening_a_range_never_lowers_an_optimum(seed, scheme):
    narrow = replace(
        generate_corridor(6, seed, given_splits=seed == 0, irregular=seed == 2),
        cycle_s=(97, 103),
        speed_kmh=(48, 52),
    )
    before = levels(narrow, scheme)[:2]
    for wider in (replace(narrow, cycle_s=(70, 130)), replace(narrow, speed_kmh=(44, 55))):
        after = levels(wider, scheme)[:2]
        assert after[0] > before[0] + 1e-5 or all(
            a >= b - 1e-5 for a, b in zip(after, before, strict=True)
        )
