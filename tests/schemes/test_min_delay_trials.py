"""min-delay on an imported network, where it learns from runs of SUMO."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.networks import delay_s
from greenband.checker import check_plan
from greenband.corridor import Movement, Plan, Status, Step
from greenband.inputs.sumo.importer import read_sumo
from greenband.schemes.registry import make_plan
from greenband.search.bench import Bench
from greenband.search.calibration import Calibration
from greenband.search.first_plan import first_plan
from greenband.search.nudges import Nudges
from greenband.search.surges import Surges
from greenband.search.tables import BARRIERS
from greenband.simulation.imported.trials import TrialRuns
from greenband.simulation.programs import write_programs
from greenband.traffic.observed import Observed
from greenband.traffic.prediction import FlowModel
from tests.streets import staged, street
from tests.sumo_networks import write_town

# Six cars every 40 s from the west, as from a signal beyond the edge, and a steady side street.
PLATOONS = "".join(
    f'<flow id="e{s}" route="east" begin="{s}" end="{s + 12}" number="6" departSpeed="max"/>'
    for s in range(100, 500, 40)
)
ROUTES = f"""<routes>
  <route id="east" edges="left0A0 A0B0 B0C0 C0right0"/>
  <route id="down" edges="top0A0 A0bottom0"/>
  <flow id="d" route="down" begin="100" end="500" number="57"/>{PLATOONS}
  <vehicle id="last" route="down" depart="499"/>
</routes>"""


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    configuration = write_town(tmp_path_factory.mktemp("town"), routes=ROUTES)
    text = configuration.read_text().replace("</time>", '<end value="500"/></time>')
    configuration.write_text(text)
    return configuration, replace(read_sumo(configuration).network, cycle_s=(30, 48))


def test_a_trial_accounts_for_all_the_delay_of_plain_sumo(town, tmp_path):
    configuration, network = town
    starved = [replace(p.field_timing, durations_s=(80, 3, 5, 3)) for p in network.programs]
    plan = Plan("starved", Status.HEURISTIC, programs=tuple(starved))
    write_programs(network, plan, tmp_path / "plan.add.xml")
    run = TrialRuns(network).run(starved, seed=101)
    judged_s = delay_s(configuration, 101, tmp_path / "plan.add.xml")
    assert run.total_s / run.vehicles == pytest.approx(judged_s, rel=0.01)
    assert run.lost_s[Step("A0", Movement.EBT)] > 0.8 * run.total_s  # with those who never entered
    assert len(run.due_s[Step("A0", Movement.EBT)]) < 60


def test_trials_find_the_cycle_and_offset_that_suit_platoons_from_outside(town):
    _, network = town
    blind, fitted = (make_plan(network, "min-delay", {"sumo_runs": n}) for n in (0, 6))
    assert not check_plan(network, fitted)
    assert fitted.timing("A0").cycle_s == 40
    assert fitted.details["sumo_runs"] == 6
    assert "sumo_runs" not in blind.details
    blind_s, fitted_s = (TrialRuns(network).run(p.programs, 101).total_s for p in (blind, fitted))
    assert fitted_s < 0.85 * blind_s


def test_a_trial_lets_the_queues_clear_where_the_scenario_has_no_end(tmp_path):
    configuration = write_town(tmp_path, routes=ROUTES)
    network = read_sumo(configuration).network
    starved = tuple(replace(p.field_timing, durations_s=(40, 3, 10, 3)) for p in network.programs)
    write_programs(network, Plan("", Status.HEURISTIC, programs=starved), tmp_path / "plan.add.xml")
    run = TrialRuns(network).run(starved, seed=101)
    judged_s = delay_s(configuration, 101, tmp_path / "plan.add.xml")
    assert run.total_s / run.vehicles == pytest.approx(judged_s, rel=0.01)


def test_nudges_pass_green_to_a_queue_that_does_not_clear_and_to_no_other(town):
    bench, sumo = Bench(FlowModel(town[1]), 0), TrialRuns(town[1])

    def run(plan):
        return sumo.run(bench.controllers.program_timings(plan), 101)

    fair = first_plan(bench, 48, False)
    assert Nudges(bench, fair, [run(fair)]).next_trial() is None
    starved = fair.copy()
    starved[bench.controllers.number_of["A0"], BARRIERS + 1] = 39  # leaves the street 6 s of green
    nudges = Nudges(bench, starved, [before := run(starved)])
    for _ in range(6):
        if (trial := nudges.next_trial()) is not None:
            nudges.learn(trial, run(trial))
    assert run(nudges.plan).total_s < 0.7 * before.total_s


def test_caps_hold_after_trials(town):
    plan = make_plan(town[1], "min-delay", {"sumo_runs": 1, "max_v_c": 0.8, "effort": 0.2})
    assert plan.details["sumo_runs"] == 1
    assert all(cap["met"] for cap in plan.details["agency"]["caps"])


def test_calibration_finds_an_approach_that_discharges_slowly():
    network = staged(street([], through=700, turn=60, side=250), "A")

    def slowed(signal):
        slow = replace(signal.approaches["NB"], saturation_flow_vphpl=1300)
        return replace(signal, approaches={**signal.approaches, Movement.NBT.approach: slow})

    truth, bench = FlowModel(network.with_signals(slowed)), Bench(FlowModel(network), 0)
    calibration = Calibration(bench)

    def true_cost(plan):
        return truth.predict(bench.controllers.timings(plan)).cost

    blind = bench.anneal(first_plan(bench, 70, False), 5, 1e-3)
    for plan in [blind, *(first_plan(bench, period_s, False) for period_s in (60, 80, 90))]:
        movements = truth.predict(bench.controllers.timings(plan)).movements
        lost_s = {
            step: each.delay_s_per_veh * network.signal("A").volume_vph(step.movement)
            for step, each in movements.items()
        }
        calibration.add(plan, Observed(3600, 1, lost_s, 0.0, {}))
    other = Bench(FlowModel(network.with_signals(slowed)), 0)
    ideal = true_cost(other.anneal(first_plan(other, 70, False), 5, 1e-3))
    fitted = true_cost(bench.anneal(first_plan(bench, 70, False), 5, 1e-3))
    assert fitted - ideal < 0.25 * (true_cost(blind) - ideal)


def test_the_search_keeps_count_of_surges_as_offsets_move():
    network = staged(street([300], through=600), "A", "B")
    bench = Bench(FlowModel(network), 0)
    due_s = {Step("A", Movement.EBT): [80 * n + 50 + k for n in range(45) for k in range(12)]}
    bench.expect(Surges(bench.model, [Observed(3600, 540, {}, 0.0, due_s)]))
    plan = bench.anneal(first_plan(bench, 80, False), 10, 1e-3)
    (timing,) = (each for each in bench.controllers.timings(plan) if each.id == "A")
    (green,) = timing.greens[Movement.EBT]
    assert np.all((np.arange(50, 62) - timing.offset_s - green.start_s) % 80 < green.green_s)
