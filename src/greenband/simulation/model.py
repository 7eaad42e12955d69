"""What a run needs of a SUMO model, whether greenband generates it or the user brought it."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from greenband.corridor import Corridor, Plan
from greenband.simulation.drivers import Behaviour, Drivers
from greenband.simulation.fleet import Fleet
from greenband.simulation.lights_shown import Wiring
from greenband.simulation.session import Api
from greenband.simulation.window import Window


class Controller(Protocol):
    """Acts on the running simulation before every step."""

    def __call__(self, api: Api, now_s: int) -> None: ...


@dataclass(frozen=True)
class RunInputs:
    """All that a run needs but the plan, so the same for every scheme."""

    corridor: Corridor
    network: Path
    vehicles: Path
    drivers: Drivers
    window: Window
    seed: int


class Run(Protocol):
    """SUMO under way. Its clock counts whole seconds from 0."""

    api: Api
    all_due_s: int  # by then, the fleet has been told of every measured vehicle
    teleports: int

    def advance(self, now_s: int, controllers: Sequence[Controller]) -> None:
        """Let the controllers act, drive one second on, and record it in the fleet."""

    def close(self) -> None:
        """Before the fleet gives up on those who are left."""


class SumoModel(Protocol):
    """The first three methods make the parts of `RunInputs`."""

    def write_network(self, net_file: Path) -> None: ...

    def write_vehicles(self, window: Window, seed: int, routes_file: Path) -> None: ...

    def drivers(self, behaviour: Behaviour) -> Drivers: ...

    @property
    def wiring(self) -> Wiring:
        """Like `running`, it is for right-hand traffic: see `corridor.mirror`."""

    def running(
        self, inputs: RunInputs, plan: Plan, fleet: Fleet, gui: bool
    ) -> AbstractContextManager[Run]: ...
