"""`min-delay+actuated`, which plans for the controllers that will run it."""

from dataclasses import replace

import numpy as np
import pytest

from greenband.checker import check_plan
from greenband.control.conversion import actuated
from greenband.control.detection import undetected
from greenband.corridor import ControlMode, Crossing, Movement, Status, Step
from greenband.generate import generate_corridor, generate_grid
from greenband.meso.cabinets import build_cabinets
from greenband.meso.model import QueueModel, predict
from greenband.schemes.for_controllers import tuned_plan
from greenband.schemes.min_delay import Options
from greenband.schemes.registry import make_plan
from greenband.traffic.capacity import degrees_of_saturation
from greenband.tuning import equipment, polish
from greenband.tuning.ring_barriers import Freedoms, RingBarriers
from tests.control.scripted import eight_phases, plan_of
from tests.streets import block, staged, street

pytestmark = pytest.mark.xdist_group("queue model")

OURS, HASTY = "min-delay+actuated", {"effort": 0.02}
NETWORKS = [generate_corridor(3, seed, irregular=True) for seed in range(4)]


def cost(network, plan):
    found = predict(network, plan)
    return found.delay_s_per_veh + 15 * found.stops_per_veh


def with_field(walk_s=0, calls_ph=0, **changes):
    """Two signals on 100 s. Phase 4, which has 25 s of green, may have a crossing."""
    network = replace(street((300,), protected=True), cycle_s=(50, 120))
    crossings = (Crossing("x", 5, walk_s - 5, calls_ph),) if walk_s else ()
    every = {"yellow_s": 3.6, "all_red_s": 1.4, "min_green_s": 6, "passage_s": 2.5}
    field = [eight_phases(s, every=every, p4={"crossings": crossings}, **changes) for s in "AB"]
    plan = plan_of(network, *field)

    def walked(signal):
        stream = replace(signal.streams[Movement.SBT], pedestrian_s=walk_s)
        return replace(signal, streams={**signal.streams, Movement.SBT: stream})

    network = network.with_signals(walked)
    return replace(network, field_timing=plan.signals, field_controllers=plan.controllers)


def tuned(network, options):
    """Without the account of what each option costs, for which the street is planned again."""
    values = options.model_dump()
    return tuned_plan(network, options, lambda: make_plan(network, "min-delay", values))


def phase(plan, number):
    return next(each for each in plan.controllers[0].phases if each.number == number)


@pytest.mark.parametrize("network", [*NETWORKS, generate_grid(2, 2, 1)])
def test_any_street_gets_a_sound_plan(network):
    plan = make_plan(network, OURS, HASTY)
    assert plan.controllers and check_plan(network, plan) == []
    for timing in plan.controllers:
        assert network.cycle_s[0] <= timing.cycle_s <= network.cycle_s[1]
        assert undetected(network, timing) == []


@pytest.mark.parametrize("network", [*NETWORKS[:3], with_field()])
def test_any_settings_are_safe_and_the_search_scores_those_that_it_returns(network):
    fixed, random = make_plan(network, "isolated"), np.random.default_rng(0)
    settings = RingBarriers(network, equipment.equipment(network, fixed.signals), Freedoms())
    start, model = settings.point(fixed.signals, fixed.zones), QueueModel(network)
    for _ in range(4):
        values = start.values + 4 * settings.splits.spreads * random.normal(size=len(start.values))
        leanings = start.leanings + 4 * random.normal(size=len(start.leanings))
        point = start._replace(values=values, leanings=leanings)
        timings = settings.timings(point)
        assert check_plan(network, plan_of(network, *timings)) == []
        quick, whole = settings.cabinets(point), build_cabinets(network, model.numbering, timings)
        quick.phases["calls_ps"] = whole.phases["calls_ps"] = 0  # drawn by a phase's place
        delays_s = [model.run(each, 0, 0, 900)["delay_s"].sum() for each in (quick, whole)]
        assert delays_s[0] == pytest.approx(delays_s[1], rel=1e-6)


def test_it_beats_fixed_time_where_side_streets_do_not_need_their_phase_in_every_cycle():
    network, options = street((300,), turn=5, side=10), {"effort": 0.1}
    fixed, ours = (make_plan(network, name, options) for name in ("min-delay", OURS))
    assert cost(network, ours) < 0.95 * cost(network, fixed)


def test_it_beats_the_field_plan_on_the_same_equipment():
    network = with_field()
    plan = make_plan(network, OURS, {"effort": 0.05})
    assert cost(network, plan) < 0.9 * cost(network, make_plan(network, "given"))
    for ours, theirs in zip(plan.controllers, make_plan(network, "given").controllers, strict=True):
        assert ours.detectors == theirs.detectors
        for key in ("protected", "min_green_s", "yellow_s", "all_red_s", "passage_s"):
            assert [getattr(p, key) for p in ours.phases] == [
                getattr(p, key) for p in theirs.phases
            ]


@pytest.mark.parametrize(
    ("walk_s", "calls_ph", "crossings", "fits"),
    [
        (24, 2, "room", True),
        (24, 2, "on-call", False),
        (24, 60, "on-call", True),
        (45, 2, "room", False),
    ],
)
def test_a_split_has_room_for_a_crossing_where_the_fields_has(walk_s, calls_ph, crossings, fits):
    network = with_field(walk_s, calls_ph)
    plan = make_plan(network, OURS, {"effort": 0.05, "crossings": crossings})
    assert (phase(plan, 4).green_s >= walk_s) == fits
    assert phase(plan, 4).crossings == phase(make_plan(network, "given"), 4).crossings
    assert check_plan(network, plan) == []
    assert bool(check_plan(network, replace(plan, controllers=()))) != fits


def test_a_pretimed_controller_stays_so():
    plan = make_plan(with_field(mode="pretimed"), OURS, HASTY)
    assert {timing.mode for timing in plan.controllers} == {ControlMode.PRETIMED}


def test_without_zones_and_half_cycles_all_keep_one_cycle():
    plan = make_plan(NETWORKS[1], OURS, {"effort": 0.05, "zones": False, "half_cycles": False})
    assert len({timing.cycle_s for timing in plan.controllers}) == len(plan.zones) == 1
    assert all(timing.keeps_cycle for timing in plan.controllers)


def test_cycles_too_short_for_the_phases_are_named():
    plan = make_plan(replace(with_field(), cycle_s=(30, 43)), OURS, HASTY)
    assert plan.status is Status.INFEASIBLE and "44 s" in plan.reason


def test_programs_of_stages_get_the_fixed_plan_actuated():
    network = staged(block(), *"ABCD")
    fixed = make_plan(network, "min-delay", HASTY)
    assert make_plan(network, OURS, HASTY).programs == actuated(network, fixed).programs


def test_polishing_keeps_its_budget_and_picks_the_best_in_sumo(monkeypatch):
    seeds, measure = [], polish.measure

    def noted(inputs, plan):
        seeds.append(inputs.seed)
        return measure(inputs, plan)

    monkeypatch.setattr(polish, "DURATION_S", 120)
    monkeypatch.setattr(polish, "measure", noted)
    network = with_field()
    plan = make_plan(network, OURS, HASTY | {"sumo_runs": 4})
    account, costs_s = plan.details["polish"], plan.details["polish"]["costs_s_per_veh"]
    assert account["runs"] == len(seeds) == 3 and min(seeds) > 10**9
    assert costs_s[account["chosen"]] == min(costs_s.values()) and len(costs_s) == 3
    assert check_plan(network, plan) == []


def test_a_held_signal_runs_as_in_the_field_and_a_held_phase_keeps_its_split():
    network = with_field()
    field, options = make_plan(network, "given"), Options(hold=["A", "B NBL"], **HASTY)
    plan = tuned(network, options)
    ours = {timing.id: timing for timing in plan.controllers}
    assert ours["A"] == field.controllers[0] and ours["B"] != field.controllers[1]
    assert next(each for each in ours["B"].phases if each.number == 3).split_s == 15
    assert check_plan(network, plan) == []


@pytest.mark.parametrize(("option", "share"), [("max_delay_s", 0.8), ("max_v_c", 0.85)])
def test_a_cap_that_the_free_plan_misses_is_met(option, share):
    network, step = street((300,), protected=True), Step("A", Movement.NBT)

    def figure(plan):
        if option == "max_delay_s":
            return predict(network, plan).movements[step].delay_s_per_veh
        flow_vphpl = network.saturation_flow_vphpl
        return degrees_of_saturation(network.signal("A"), plan.timing("A"), flow_vphpl)[step[1]]

    cap = share * figure(tuned(network, Options(**HASTY)))
    assert figure(tuned(network, Options(effort=0.05, **{option: {"A NBT": cap}}))) <= cap


def test_a_plan_for_a_heavier_demand_too_serves_that_one_better():
    network = street((300,), protected=True)
    usual, both = (tuned(network, Options(demands=d, **HASTY)) for d in ([], [1, 2.2]))
    assert cost(network.scaled(2.2), both) < cost(network.scaled(2.2), usual)
