"""Join the simulation to the metrics: one plan, one seed, one set of numbers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from greenband.corridor import Corridor, Plan, Status
from greenband.corridor.mirror import on_either_side
from greenband.metrics.records import RunMetrics, TrajectorySample
from greenband.metrics.run import run_metrics
from greenband.metrics.sample import Sampler
from greenband.metrics.totals import Tally, Totals
from greenband.simulation.cabinet import Cabinet, SignalHeads
from greenband.simulation.drivers import Behaviour, Drivers
from greenband.simulation.lights_shown import LightsShown
from greenband.simulation.run import Controller, RunInputs, model_of, simulate
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window

_BATCH = 100  # trajectories tallied in a row; between SUMO's steps the processor's caches are cold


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
    inputs = (network, vehicles, drivers, window, seed)
    return observe_alike(corridor, (plan,), *inputs, sample=sample, gui=gui)[0]


def as_driven(corridor: Corridor, plan: Plan, drivers: Drivers) -> Plan:
    """The plan without what no vehicle can notice. Plans that are then equal give the same run."""
    plan = replace(plan, scheme="", status=Status.HEURISTIC, objective=None, gap=None, solve_s=None)
    if plan.control_name:
        return plan  # its control may read any of the rest
    bands_matter = corridor.transit or drivers.behaviour == "plan-speed"
    return replace(plan, zones=(), details={}, bands=plan.bands if bands_matter else ())


@on_either_side
def observe_alike(
    corridor: Corridor,
    plans: Sequence[Plan],
    network: Path,
    vehicles: Path,
    drivers: Drivers,
    window: Window,
    seed: int,
    *,
    sample: bool,
    gui: bool = False,
) -> tuple[tuple[Totals, TrajectorySample | None], ...]:
    """One run for plans that are equal `as_driven`, measured against each one's own bands."""
    samplers = [Sampler(corridor, plan, window) for plan in plans if sample]
    lights = LightsShown(model_of(corridor).wiring, window, samplers[0].end_s if sample else 0)
    tallies = [Tally(corridor, plan, window, lights.greens) for plan in plans]

    batch: list[tuple[Trajectory, bool]] = []

    def add_batch() -> None:
        for trajectory, measured in batch:
            for tally in tallies:
                tally.add(trajectory, measured)
            for sampler in samplers:
                sampler.add(trajectory)
        batch.clear()

    def receive(trajectory: Trajectory, measured: bool) -> None:
        batch.append((trajectory, measured))
        if len(batch) == _BATCH:
            add_batch()

    inputs = RunInputs(corridor, network, vehicles, drivers, window, seed)
    hooks = [lights, *controllers_of(inputs, plans[0])]
    ending = simulate(inputs, plans[0], receive, hooks, gui, window_only=True)
    add_batch()
    waits = [
        w for hook in hooks if isinstance(hook, Cabinet) for w in hook.buttons.waits(ending.end_s)
    ]
    for tally in tallies:
        tally.add_lights(lights)
        tally.add_pedestrians(waits)
        tally.totals.teleports = ending.teleports
    for sampler in samplers:
        sampler.add_lights(lights)
    samples = [sampler.sample for sampler in samplers] if sample else [None] * len(plans)
    return tuple(zip((tally.totals for tally in tallies), samples, strict=True))


def controllers_of(inputs: RunInputs, plan: Plan) -> list[Controller]:
    """The hooks that run the plan's control: the controller, then the lights that it asks for."""
    if plan.control_name is None:
        return []
    wiring = model_of(inputs.corridor).wiring
    cabinet = Cabinet(wiring, inputs.network, plan, inputs.seed)
    return [cabinet, SignalHeads(wiring, cabinet.lights)]


@contextmanager
def prepared(
    corridor: Corridor, window: Window, seed: int, drivers: Behaviour = "own-speed"
) -> Iterator[RunInputs]:
    """A network, vehicles and drivers in a scratch folder, to try any number of plans on."""
    with TemporaryDirectory() as scratch:
        network, vehicles = Path(scratch, "network.net.xml"), Path(scratch, "vehicles.rou.xml")
        model = model_of(corridor)
        model.write_network(network)
        model.write_vehicles(window, seed, vehicles)
        yield RunInputs(corridor, network, vehicles, model.drivers(drivers), window, seed)


def measure(inputs: RunInputs, plan: Plan) -> RunMetrics:
    totals, _ = observe(plan=plan, sample=False, **vars(inputs))
    return run_metrics(inputs.corridor, inputs.window, totals)


def evaluate(
    corridor: Corridor, plan: Plan, window: Window, seed: int, drivers: Behaviour = "own-speed"
) -> RunMetrics:
    with prepared(corridor, window, seed, drivers) as inputs:
        return measure(inputs, plan)
