"""`min-delay` and `isolated` on loops, on separate parts and on programs of stages."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from greenband.checker import check_plan
from greenband.generate import generate_grid
from greenband.schemes.registry import make_plan
from greenband.search.bench import Bench
from greenband.search.first_plan import first_plan
from greenband.search.pairwise import improved_round_loops
from greenband.traffic.prediction import FlowModel, predict
from tests.streets import block, staged, street


def quick_plan(network, **options):
    return make_plan(network, "min-delay", {"effort": 0.1, **options})


def mixed():
    """One program over two junctions, one that runs unchanged, and a controller of rings."""
    network = replace(staged(block(), "AB", "C"), cycle_s=(70, 84))
    free, kept = network.programs
    return replace(network, programs=(free, replace(kept, kept_because="a test", offset_s=17)))


def in_two_parts():
    whole = replace(block(), cycle_s=(60, 64), arterials=())
    return replace(whole, stated_links=tuple(k for k in whole.links if k.direction in ("EB", "WB")))


@pytest.mark.parametrize("network", [generate_grid(3, 3, 1), in_two_parts(), mixed()])
def test_the_search_scores_the_timings_that_it_returns(network):
    model = FlowModel(network)
    bench = Bench(model, 0)
    first = first_plan(bench, 80 if network.cycle_s[1] >= 80 else 60, half_cycles=False)
    second = bench.anneal(first, 2, 1e-3)
    before, after = (model.predict(bench.controllers.timings(p)).cost for p in (first, second))
    assert after < before
    assert bench.cost(first) - bench.cost(second) == pytest.approx(
        (before - after) * model.entering_vps, rel=2e-3
    )


def test_no_offsets_round_a_block_beat_the_ones_found():
    network = replace(block(380, side=400), cycle_s=(60, 60))
    plan, model = make_plan(network, "min-delay"), FlowModel(network)
    first, *others = plan.signals
    least = min(
        model.predict(
            [first, *(replace(t, offset_s=s) for t, s in zip(others, offsets_s, strict=True))]
        ).cost
        for offsets_s in product(range(0, 60, 6), repeat=3)
    )
    assert plan.objective <= least + 1e-3
    assert check_plan(network, plan) == []


@pytest.mark.parametrize("seed", range(3))
def test_choices_round_loops_reach_the_least_cost(seed):
    random = np.random.default_rng(seed)
    pairs = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)]
    alone, together = list(random.random((6, 3))), {pair: random.random((3, 3)) for pair in pairs}

    def cost(chosen):
        own = sum(alone[n][choice] for n, choice in enumerate(chosen))
        return own + sum(together[a, b][chosen[a], chosen[b]] for a, b in pairs)

    found = improved_round_loops([0] * 6, alone, together, random)
    assert cost(found) == min(map(cost, product(range(3), repeat=6)))


def test_separate_parts_are_separate_zones():
    assert quick_plan(in_two_parts()).zones == (("A", "B"), ("C", "D"))


@pytest.mark.parametrize("scheme", ["isolated", "min-delay"])
def test_programs_keep_their_clearances_and_minimums(scheme):
    network = mixed()
    plan = quick_plan(network) if scheme == "min-delay" else make_plan(network, scheme)
    (free, kept), (timing, unchanged) = network.programs, plan.programs
    assert unchanged == kept.field_timing
    assert timing.cycle_s in range(70, 85)
    for stage, duration_s in zip(free.stages, timing.durations_s, strict=True):
        assert duration_s >= stage.min_s if stage.min_s else duration_s == stage.duration_s
    assert plan.signals[:3] == (*free.signal_timings(timing), *kept.signal_timings(unchanged))


def test_neighbours_fall_in_with_a_program_that_runs_unchanged():
    network = replace(staged(street([200], through=900), "A", "B"), cycle_s=(75, 95))
    kept = replace(network.programs[0], kept_because="a test", offset_s=31)
    network = replace(network, programs=(kept, network.programs[1]))
    plan = quick_plan(network)
    a, b = plan.signals
    assert (a.offset_s, b.cycle_s, plan.zones) == (31, 80, (("A", "B"),))
    for shift_s in range(10, 80, 10):
        moved = replace(b, offset_s=b.offset_s + shift_s)
        assert predict(network, [a, moved]).cost > plan.objective
