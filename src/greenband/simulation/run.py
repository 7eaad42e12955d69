"""Drive one plan in SUMO and hand over each vehicle's trajectory as it finishes."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from greenband.corridor import Network, Plan
from greenband.simulation.cabinet import Cabinet
from greenband.simulation.fleet import Fleet
from greenband.simulation.generated import GeneratedModel
from greenband.simulation.generated import teleport_after_s as teleport_after_s
from greenband.simulation.imported.model import ImportedModel
from greenband.simulation.model import Controller as Controller
from greenband.simulation.model import RunInputs as RunInputs
from greenband.simulation.model import SumoModel
from greenband.simulation.trajectory import Trajectory


def model_of(network: Network) -> SumoModel:
    return ImportedModel(network) if network.sumo else GeneratedModel(network)


class Ending(NamedTuple):
    end_s: int
    teleports: int


def simulate(
    inputs: RunInputs,
    plan: Plan,
    receive: Callable[[Trajectory, bool], None],
    controllers: Sequence[Controller] = (),
    gui: bool = False,
    window_only: bool = False,
) -> Ending:
    """`receive` gets every vehicle that was due, and whether it is one of the measured.

    With `window_only`, a vehicle that is not measured is of interest only during the window. It
    is left out if it was gone before or due after, and its readings end just after the window.

    Without controllers, the plan's first timings run throughout: see `evaluation.controllers_of`.
    """
    watching = [c for c in controllers if isinstance(c, Cabinet) and c.may_read_queues]
    window_s = (inputs.window.warmup_s, inputs.window.end_s)
    fleet = Fleet(receive, *(window_s if window_only and not watching else (0, inf)))
    for cabinet in watching:
        cabinet.watch(fleet.traffic)
    now_s, limit_s = 0, inputs.window.limit_s(inputs.corridor)
    with model_of(inputs.corridor).running(inputs, plan, fleet, gui) as run:
        while now_s < limit_s and (now_s < run.all_due_s or fleet.measured_left):
            run.advance(now_s, controllers)
            now_s += 1
        run.close()
        fleet.give_up(now_s)
    return Ending(now_s, run.teleports)
