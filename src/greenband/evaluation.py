"""Join the simulation to the metrics: one plan, one seed, one set of numbers."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from greenband.corridor import Corridor, Plan
from greenband.corridor.mirror import on_either_side
from greenband.metrics.records import RunMetrics, TrajectorySample
from greenband.metrics.run import run_metrics
from greenband.metrics.sample import Sampler
from greenband.metrics.totals import Tally, Totals
from greenband.simulation.cabinet import Cabinet, SignalHeads
from greenband.simulation.demand import write_demand
from greenband.simulation.drivers import Behaviour, Drivers, calibrate
from greenband.simulation.layout import Layout
from greenband.simulation.lights_shown import LightsShown
from greenband.simulation.network import build_network
from greenband.simulation.run import Controller, RunInputs, simulate
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window


@on_either_side
def observe(
    corridor: Corridor,
    plan: Plan,
    *,
    network: Path,
    vehicles: Path,
    drivers: Drivers,
    window: Window,
    seed: int,
    sample: bool,
    gui: bool = False,
) -> tuple[Totals, TrajectorySample | None]:
    sampler = Sampler(corridor, plan, window) if sample else None
    lights = LightsShown(Layout(corridor), window, sampler.end_s if sampler else 0)
    tally = Tally(corridor, plan, window, lights.greens)

    def receive(trajectory: Trajectory, measured: bool) -> None:
        tally.add(trajectory, measured)
        if sampler:
            sampler.add(trajectory)

    inputs = RunInputs(corridor, network, vehicles, drivers, window, seed)
    ending = simulate(inputs, plan, receive, [lights, *controllers_of(inputs, plan)], gui)
    tally.add_lights(lights)
    if sampler:
        sampler.add_lights(lights)
    tally.totals.teleports = ending.teleports
    return tally.totals, sampler.sample if sampler else None


def controllers_of(inputs: RunInputs, plan: Plan) -> list[Controller]:
    """The hooks that run the plan's control: the controller, then the lights that it asks for."""
    if plan.control_name is None:
        return []
    layout = Layout(inputs.corridor)
    cabinet = Cabinet(layout, inputs.network, plan, inputs.seed)
    return [cabinet, SignalHeads(layout, cabinet.lights)]


@contextmanager
def prepared(
    corridor: Corridor, window: Window, seed: int, drivers: Behaviour = "own-speed"
) -> Iterator[RunInputs]:
    """A network, vehicles and drivers in a scratch folder, to try any number of plans on."""
    with TemporaryDirectory() as scratch:
        network, vehicles = Path(scratch, "network.net.xml"), Path(scratch, "vehicles.rou.xml")
        build_network(corridor, network)
        write_demand(corridor, window, seed, vehicles)
        yield RunInputs(corridor, network, vehicles, calibrate(corridor, drivers), window, seed)


def measure(inputs: RunInputs, plan: Plan) -> RunMetrics:
    totals, _ = observe(plan=plan, sample=False, **vars(inputs))
    return run_metrics(inputs.corridor, inputs.window, totals)


def evaluate(
    corridor: Corridor, plan: Plan, window: Window, seed: int, drivers: Behaviour = "own-speed"
) -> RunMetrics:
    with prepared(corridor, window, seed, drivers) as inputs:
        return measure(inputs, plan)
