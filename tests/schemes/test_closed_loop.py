"""Max-pressure, dual-ring actuation and a user's own controller, in SUMO and in a study."""

import json
import re
import shutil
import tomllib
from dataclasses import replace
from random import Random

import pytest

from greenband.checker import check_plan
from greenband.control.lights import Lights
from greenband.control.protocol import Roadside
from greenband.control.sensors import Queue
from greenband.corridor import Crossing, Movement, Status, Step
from greenband.errors import InputError
from greenband.evaluation import measure, prepared
from greenband.schemes import max_pressure
from greenband.schemes.closed_loop import ClosedLoopOptions, closed_loop_plan, run_policy
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from greenband.traffic.capacity import filtering_flow_vph, protected_flow_vphpl
from tests.control.scripted import eight_phases, steps
from tests.control.test_random_calls import unsafe
from tests.control.test_stages import Standing, fickle, run
from tests.streets import block, street
from tests.studies import CHECKOUT, finish, install_schemes, read_runs, write_scenario

EXAMPLE = CHECKOUT / "examples" / "trained-policy"
DUAL_RING = {"controller": "dual-ring"}
TEXTBOOK = {
    **{"horizon_s": 0, "downstream_m": None, "switch_cost": 0},
    **{"per_lane": False, "drop_blocked": False},
}
CROSSING = Crossing("north", 5, 9, calls_ph=90)
FIELD = eight_phases(every={"yellow_s": 3.6, "min_green_s": 6}, p4={"crossings": (CROSSING,)})
JUNCTION = replace(street((), through=400, protected=True), field_controllers=(FIELD,))


def pressures(network, vehicles, **options):
    """At A, by the movements that each stage protects."""
    sensors, seen = Standing(network, ()), []
    sensors.found |= {Step(s, Movement(m)): Queue(own) for (s, m), own in vehicles.items()}
    plan = make_plan(network, "max-pressure", options)
    watch = lambda now_s, signals: seen.extend(signals) or {}  # noqa: E731
    run_policy(plan, Roadside(network, sensors, Lights(), 1), watch).step(0)
    found = max_pressure.MaxPressure(network, max_pressure.Options(**options)).pressures(seen[0])
    names = ("".join(sorted(m for _, m in stage.protected)) for stage in seen[0].stages)
    return dict(zip(names, found, strict=True))


def standing(count):
    return tuple((1 + 7.5 * place, 0.0) for place in range(count))


def test_pressure_is_varaiyas_when_every_refinement_is_off():
    corridor = street((300,))
    vehicles = {("A", "EBT"): standing(10), ("B", "EBT"): standing(6), ("B", "EBL"): standing(12)}
    vehicles["A", "NBT"] = (*standing(3), (40.0, 12.0))
    lane_vph = corridor.saturation_flow_vphpl
    side_lanes = (signal := corridor.signal("A")).lane_count(Movement.NBT)
    ahead = 6 * 600 / 720 + 12 * 60 / 720  # also of the two empty turns that lead to B
    turns_vph = protected_flow_vphpl(signal, Movement.NBR, lane_vph)
    turns_vph += filtering_flow_vph(signal, Movement.SBL)
    assert pressures(corridor, vehicles, **TEXTBOOK) == {
        "EBREBTWBRWBT": pytest.approx((10 - ahead) * 2 * lane_vph),
        "NBRNBTSBRSBT": pytest.approx(3 * side_lanes * lane_vph - ahead * turns_vph),
    }


def test_approaching_vehicles_count_far_queues_do_not_and_a_change_costs_its_clearance():
    corridor = street((300,))
    vehicles = {("A", "EBT"): ((50.0, 13.0), (200.0, 13.0)), ("B", "EBT"): standing(6)}
    vehicles["A", "NBT"] = standing(3)
    found = pressures(corridor, vehicles, horizon_s=6, downstream_m=100, switch_cost=0.5)
    assert list(found.values()) == pytest.approx([corridor.saturation_flow_vphpl] * 2)


@pytest.mark.parametrize(("scheme", "options"), [("max-pressure", {}), ("actuated", DUAL_RING)])
def test_the_rivals_run_the_fields_own_phases_and_plan_any_network(scheme, options):
    def safety(timing):
        return [
            (p.steps, p.min_green_s, p.yellow_s, p.all_red_s, p.crossings) for p in timing.phases
        ]

    (timing,) = make_plan(JUNCTION, scheme, options).controllers
    assert safety(timing) == safety(FIELD)
    plan = make_plan(block(), scheme, options)
    assert (len(plan.controllers), check_plan(block(), plan)) == (4, [])
    tight = replace(JUNCTION, cycle_s=(30, 40))
    assert make_plan(tight, scheme, options).status is Status.HEURISTIC
    held = make_plan(tight, scheme, options | {"cycles": "scenario"})
    assert "needs a cycle of 46.4 s" in held.reason


def test_no_order_of_phases_ends_a_permitted_left_while_oncoming_traffic_goes_on():
    slow = {"permitted": steps("A", "EBL"), "yellow_s": 4, "all_red_s": 3}
    field = eight_phases(p2=slow, p6={"permitted": steps("A", "WBL")})
    junction = replace(street((), through=400), field_controllers=(field,))
    plan = make_plan(junction, "max-pressure")
    shown = run(junction, plan, fickle(Random(1), 0.2), 900)["A"]
    for left, oncoming in (("EBL", "WBT"), ("WBL", "EBT")):
        seen = set(zip(shown[left], shown[oncoming], strict=True))
        assert {letter for letter, theirs in seen if theirs == "G"} == {"g"}
    assert set(re.findall("g(y+)r", shown["EBL"])) == {"yyyy"}
    assert list(unsafe(field, "A", shown)) == []


@pytest.mark.parametrize("option", [{"cycles": "scenario"}, {"passage_s": 1}])
def test_sumos_controller_refuses_the_dual_rings_options(option):
    with pytest.raises(InputError, match="Add controller: dual-ring"):
        make_plan(JUNCTION, "actuated", option)


def test_in_sumo_they_beat_fixed_time_and_keep_to_the_cycles_that_they_are_given():
    junction = replace(JUNCTION, cycle_s=(90, 120))
    with prepared(junction, Window(60, 480), seed=11) as inputs:
        fixed = measure(inputs, plan := make_plan(junction, "isolated"))
        assert (fixed.mean_cycle_s, fixed.pedestrian_wait_s) == (plan.signals[0].cycle_s, None)
        people = set()
        for scheme, options in (("max-pressure", {}), ("actuated", DUAL_RING)):
            free, held = (
                measure(inputs, make_plan(junction, scheme, options | {"cycles": cycles}))
                for cycles in ("free", "scenario")
            )
            assert free.delay_s_per_veh < fixed.delay_s_per_veh
            assert free.mean_cycle_s < 85 < held.mean_cycle_s <= 120, scheme
            assert 0 < held.pedestrian_wait_s < 120
            assert (free.unserved, held.unserved) == (0, 0)
            people |= {free.signals[0].pedestrians, held.signals[0].pedestrians}
    assert len(people) == 1


def test_in_sumo_they_serve_a_grid_with_less_delay_than_fixed_time():
    with prepared(grid := block(), Window(0, 90), seed=101) as inputs:
        fixed_s = measure(inputs, make_plan(grid, "isolated")).delay_s_per_veh
        for scheme, options in (("max-pressure", {}), ("actuated", DUAL_RING)):
            found = measure(inputs, make_plan(grid, scheme, options))
            assert (found.unserved, found.teleports) == (0, 0)
            assert found.delay_s_per_veh < fixed_s


def test_a_plan_refuses_weights_that_are_not_those_it_was_made_with(tmp_path):
    class Options(ClosedLoopOptions):
        weights: type(tmp_path)

    (path := tmp_path / "weights.json").write_text("[1]")
    plan = closed_loop_plan("own", JUNCTION, Options(weights=path))
    assert Options.of(plan).weights == path
    path.write_text("[2]")
    with pytest.raises(InputError, match="changed since the plan"):
        Options.of(plan)


OWN = """
import re
from greenband.schemes.closed_loop import ClosedLoopOptions, closed_loop_plan, run_policy

GREEN_S = 10

class Options(ClosedLoopOptions):
    fault: str = ""

def plan(corridor, options):
    return closed_loop_plan("own", corridor, options)

def start(plan, roadside):
    fault = Options.of(plan).fault

    def policy(now_s, signals):
        if fault == "crash":
            raise KeyError("no such layer")
        if fault == "hang":
            re.match("(a+)+$", "a" * 99 + "b")
        assert all(roadside.sensors.idle_s(d) >= 0 for s in signals for d in s.detectors)
        return {signal.id: now_s // GREEN_S % len(signal.stages) for signal in signals}

    return run_policy(plan, roadside, policy)
"""


def test_a_users_controllers_rerun_when_edited_and_fail_alone(tmp_path):
    site = shutil.copytree(EXAMPLE, tmp_path / "site")
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    install_schemes(site, "own", project["entry-points"]["greenband.schemes"] | {"own": "own"})
    (site / "own.py").write_text(OWN)
    write_scenario(tmp_path / "street")

    def runs(*faulty):
        schemes = ["trained-policy", "own"]
        schemes += [
            {"scheme": "own", "label": fault, "options": {"fault": fault, "step_limit_s": limit_s}}
            for fault, limit_s in faulty
        ]
        study = {"format": 1, "scenarios": ["street"], "schemes": schemes, "seeds": 1}
        (tmp_path / "study.yaml").write_text(json.dumps(study | {"warmup_s": 30, "duration_s": 60}))
        arguments = (tmp_path / "study.yaml", "--out", tmp_path / "out", "--", "runs.csv")
        finish("run", *arguments, site=site)
        return {run["scheme"]: run for run in read_runs(tmp_path / "out")}

    first = runs(("crash", 60), ("hang", 1))
    assert [run["status"] for run in first.values()] == ["ok", "ok", "failed", "failed"]
    assert "KeyError: 'no such layer'" in first["crash"]["reason"]
    assert "its controller hung" in first["hang"]["reason"]
    (site / "weights.json").write_text("[1, 0, 0, 0, 0]")
    (site / "own.py").write_text(OWN.replace("GREEN_S = 10", "GREEN_S = 25"))
    for scheme, row in runs().items():
        assert row["status"] == "ok"
        assert row["delay_s_per_veh"] != first[scheme]["delay_s_per_veh"]
