from dataclasses import replace
from itertools import product

import pytest

from greenband.checker import check_plan
from greenband.corridor import Branch, Direction, Movement, Status
from greenband.evaluation import measure, prepared
from greenband.generate import generate_corridor
from greenband.schemes.registry import make_plan
from greenband.search.bench import Bench
from greenband.search.first_plan import first_plan
from greenband.simulation.window import Window
from greenband.traffic.prediction import FlowModel, predict
from tests.streets import crossroads, street, with_signal


def quick_plan(corridor, **options):
    return make_plan(corridor, "min-delay", {"effort": 0.2, **options})


def walking(signal, pedestrian_s):
    stream = replace(signal.streams[Movement.NBT], pedestrian_s=pedestrian_s)
    return replace(signal, streams={**signal.streams, Movement.NBT: stream})


@pytest.mark.parametrize("seed", range(6))
def test_plans_for_irregular_streets_are_sound_and_beat_isolated(seed):
    corridor = generate_corridor(5, seed, irregular=True)
    plan = quick_plan(corridor)
    assert check_plan(corridor, plan) == []
    assert plan.objective < predict(corridor, make_plan(corridor, "isolated").signals).cost
    assert sorted(name for zone in plan.zones for name in zone) == list(corridor.positions_m)
    for timing in plan.signals:
        assert 80 <= timing.cycle_s <= 120
        greens = [green for greens in timing.greens.values() for green in greens]
        times_s = [timing.offset_s, *(s for g in greens for s in (g.start_s, g.green_s))]
        assert all(s == int(s) for s in times_s)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_scores_the_timings_it_returns(seed):
    model = FlowModel(replace(generate_corridor(8, seed, irregular=True), cycle_s=(50, 140)))
    bench = Bench(model, seed)
    first = first_plan(bench, 140, half_cycles=True)
    second = bench.anneal(first, 2, 1e-3)
    before, after = (model.predict(bench.controllers.timings(p)).cost for p in (first, second))
    assert after < before
    assert bench.cost(first) - bench.cost(second) == pytest.approx(
        (before - after) * model.entering_vps
    )


def test_no_offsets_beat_the_ones_found():
    corridor = replace(street([300, 450], protected=True), cycle_s=(60, 60))
    plan, model = make_plan(corridor, "min-delay"), FlowModel(corridor)
    a, b, c = plan.signals
    least = min(
        model.predict([a, replace(b, offset_s=x), replace(c, offset_s=y)]).cost
        for x, y in product(range(60), repeat=2)
    )
    assert plan.objective == pytest.approx(least, rel=1e-3)


def test_the_same_street_gives_the_same_plan():
    corridor = generate_corridor(3, 1)
    first, second = (replace(quick_plan(corridor), solve_s=0) for _ in range(2))
    assert first == second
    assert first.bands


@pytest.mark.parametrize("order", ["lead", "lag"])
def test_a_fixed_left_turn_order_is_kept(order):
    for timing in quick_plan(replace(street(protected=True), left_turn_order=order)).signals:
        (left,), (through,) = timing.greens[Movement.EBL], timing.greens[Movement.WBT]
        assert (left.start_s < through.start_s) == (order == "lead")


def test_a_shared_controller_keeps_one_offset_and_barrier():
    corridor = street([100, 400])
    for signal in (crossroads("A", side=300), crossroads("B", side=50)):
        corridor = with_signal(corridor, replace(signal, controller="one"))
    a, b, _ = quick_plan(corridor).signals
    assert (a.cycle_s, a.offset_s) == (b.cycle_s, b.offset_s)
    assert a.greens[Movement.NBT][0].start_s == b.greens[Movement.NBT][0].start_s


def test_a_branch_is_coordinated():
    branch = Branch(crossroads("N", through=100, side=400), "B", Direction.NB, 250)
    corridor = replace(street(side=400), branches=(branch,), cycle_s=(70, 70))
    plan = quick_plan(corridor)
    *arterial, north = plan.signals
    assert check_plan(corridor, plan) == []
    for shift_s in (10, 35, 60):
        moved = replace(north, offset_s=north.offset_s + shift_s)
        assert predict(corridor, [*arterial, moved]).cost > plan.objective


def test_a_quiet_signal_beside_a_long_cycle_runs_half_of_it():
    corridor = replace(street([300], through=150, side=150, turn=20), cycle_s=(40, 100))
    corridor = with_signal(corridor, walking(corridor.signal("A"), 70))
    plan = quick_plan(corridor, zones=False)
    assert plan.signals[0].cycle_s == 2 * plan.signals[1].cycle_s
    assert plan.objective < quick_plan(corridor, zones=False, half_cycles=False).objective


def test_a_far_signal_with_a_long_crossing_gets_its_own_zone():
    corridor = replace(street([400, 5000]), cycle_s=(55, 100))
    corridor = with_signal(corridor, walking(corridor.signal("C"), 50))
    assert quick_plan(corridor).zones == (("A", "B"), ("C",))
    assert quick_plan(corridor, zones=False).zones == (("A", "B", "C"),)


def test_a_crossing_longer_than_any_cycle_is_infeasible():
    plan = quick_plan(with_signal(street(), walking(crossroads("B"), 95)))
    assert plan.status == Status.INFEASIBLE
    assert "Signal B" in plan.reason


@pytest.mark.parametrize("corridor", [street([]), street().scaled(0), street().scaled(4)])
def test_one_signal_no_traffic_and_far_too_much(corridor):
    assert check_plan(corridor, quick_plan(corridor)) == []


@pytest.mark.parametrize("share", [0.5, 1])
def test_a_share_of_maxbands_bands_is_kept(share):
    corridor = generate_corridor(5, 2, queues=True)
    widest = make_plan(corridor, "maxband", {"ties": "simple"})
    plan = quick_plan(corridor, keep_band_share=share)
    assert check_plan(corridor, plan) == []
    assert plan.objective < predict(corridor, widest.signals).cost
    for kept, band in zip(plan.bands, widest.bands, strict=True):
        assert len(kept.links) == len(band.links)
        assert kept.links[0].width_s >= share * band.links[0].width_s - 0.02


def test_it_beats_isolated_in_sumo():
    corridor = generate_corridor(3, 1)
    with prepared(corridor, Window(120, 600), 1001) as inputs:
        ours = measure(inputs, quick_plan(corridor))
        isolated = measure(inputs, make_plan(corridor, "isolated"))
    assert ours.delay_s_per_veh < isolated.delay_s_per_veh
    assert ours.stops_per_veh < isolated.stops_per_veh
