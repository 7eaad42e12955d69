import re

import pytest

import greenband
from greenband.cli import main
from greenband.corridor import Plan
from greenband.evaluation import evaluate, prepared
from greenband.simulation.binaries import binary, run_program
from greenband.simulation.run import simulate
from greenband.simulation.window import Window
from greenband.storage.records import read_record
from tests.sumo_networks import ROUTES, plain_arrivals_s, write_town

RANDOM = """
  <routeDistribution id="either" routes="west turn" probabilities="1 2"/>
  <flow id="maybe" route="either" begin="100" end="220" probability="0.05"/>
  <trip id="trip" from="bottom2C0" to="A0top0" depart="105"/>
  <vehicle id="bus" """
WHOLE = Window(0, 120)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """In a folder whose name SUMO would read as two."""
    folder = tmp_path_factory.mktemp("project") / "Elm, 100% new"
    routes = ROUTES.replace('  <vehicle id="bus" ', RANDOM)
    theirs = write_town(folder, "--tls.default-type actuated", routes=routes)
    return theirs, greenband.import_sumo(theirs, folder.parent / "town")


def arrivals_s(network, plan, seed):
    found = {}

    def receive(trajectory, _):
        found[trajectory.name] = 100 + trajectory.start_s + len(trajectory.odometer_m) - 1

    with prepared(network, WHOLE, seed) as inputs:
        simulate(inputs, plan, receive)
    return found


def test_under_given_each_arrival_is_that_of_plain_sumo_and_no_file_is_touched(town, tmp_path):
    theirs, scenario = town
    before = {path: path.stat().st_mtime_ns for path in theirs.parent.iterdir()}
    given = greenband.plan(scenario, "given")
    ours = {seed: arrivals_s(scenario.corridor, given, seed) for seed in (101, 102)}
    assert before == {path: path.stat().st_mtime_ns for path in theirs.parent.iterdir()}
    assert ours[101] != ours[102]
    for seed, own in ours.items():
        command = f"cd '{theirs.parent}' && sumo -c town.sumocfg"
        assert own == plain_arrivals_s(command, seed, tmp_path)


def test_the_printed_command_runs_the_plan_as_it_is_simulated_here(town, tmp_path, capsys):
    settings = ["cycle_s=47", "min_green_s=9", "speed_factor=0.8"]
    arguments = [f"--option={each}" for each in settings] + [f"--out={tmp_path / 'plan.json'}"]
    with pytest.raises(SystemExit, match="0"):
        main(["plan", str(town[1].files[0]), "--scheme=sumo-tools", *arguments])
    command = re.search("Run it with: (.*)", capsys.readouterr().out)[1]
    plan = read_record(tmp_path / "plan.json", Plan)
    assert [timing.cycle_s for timing in plan.programs] == [47, 47]
    assert plan.programs[0].offset_s != plan.programs[1].offset_s
    assert all(9 <= timing.durations_s[0] < timing.durations_s[2] for timing in plan.programs)
    assert arrivals_s(town[1].corridor, plan, 101) == plain_arrivals_s(command, 101, tmp_path)


def test_demand_multiplies_the_cars_but_not_the_buses(town):
    network, given = town[1].corridor, greenband.plan(town[1], "given")
    names = arrivals_s(network.scaled(2), given, 101)
    assert sum(name.startswith("e.") for name in names) == 40
    assert sum(name.startswith("bus") for name in names) == 1


def test_counts_are_those_of_the_measured_time_and_a_dwell_is_no_delay(town):
    measured = evaluate(town[1].corridor, greenband.plan(town[1], "given"), Window(0, 20), 101)
    through = next(m for m in measured.movements if (m.signal, m.movement) == ("A0", "EBT"))
    assert through.count_vph == (4 + 1 + 1) * 180  # of flows e and o, and the bus
    assert through.vehicles == 5
    with prepared(town[1].corridor, WHOLE, 101) as inputs:
        buses = []
        simulate(inputs, greenband.plan(town[1], "given"), lambda t, _: t.bus and buses.append(t))
    driving_s = 400 / 13.89
    assert buses[0].course.free_flow_s[-1] == pytest.approx(driving_s + 15, abs=3)


def test_a_plan_takes_over_from_the_programs_of_a_saved_state(tmp_path):
    theirs = write_town(tmp_path)
    saving = ["--save-state.times=150", "--save-state.files=state.xml"]
    run_program([binary("sumo"), "-c", theirs.name, *saving], tmp_path)
    theirs.write_text(
        theirs.read_text().replace('"100"/>', '"150"/><load-state value="state.xml"/>')
    )
    network = greenband.load(theirs).corridor
    plan = greenband.plan(network, "isolated")
    cycles_s = [s.mean_cycle_s for s in evaluate(network, plan, Window(5, 120), 101).signals]
    assert cycles_s == [timing.cycle_s for timing in plan.signals] != [90, 90]


def test_a_plan_that_the_scenario_now_loads_is_not_written_over(tmp_path, capsys):
    theirs = write_town(tmp_path)
    (tmp_path / "town.json").write_text('{"scheme": "isolated", "status": "heuristic"}')
    with pytest.raises(SystemExit, match="2"):
        main(["plan", str(theirs), "--scheme=isolated", f"--out={tmp_path / 'town.json'}"])
    assert "town.add.xml: it is one of the scenario's SUMO files" in capsys.readouterr().err
