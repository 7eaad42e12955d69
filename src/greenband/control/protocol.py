"""What a control must provide, and all that it may see."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Protocol, cast

from greenband.control.calls import PushButtons
from greenband.control.lights import Lights
from greenband.control.sensors import Sensors
from greenband.corridor import Corridor, Plan
from greenband.errors import InputError, did_you_mean
from greenband.plugins import control_modules

STEP_LIMIT_S = 120  # in a study, a control that computes for longer at once is taken to hang


@dataclass(frozen=True)
class Roadside:
    """A controller knows the street and its history, but not the day ahead."""

    street: Corridor
    sensors: Sensors
    lights: Lights
    seed: int

    @cached_property
    def buttons(self) -> PushButtons:
        return PushButtons(self.seed)


class Controller(Protocol):
    plan: Plan  # the one that it now follows

    def step(self, now_s: int) -> None:
        """Ask the lights for whatever should change in the coming second."""


class ControlModule(Protocol):
    """Counting loops slow a run, so they are laid only if it also sets `NEEDS_COUNTS = True`."""

    def start(self, plan: Plan, roadside: Roadside) -> Controller: ...


def load_control(name: str, place: str = "control") -> ControlModule:
    modules = control_modules()
    if name not in modules:
        raise InputError(place, f"unknown control '{name}'", did_you_mean(name, modules))
    module = import_module(modules[name])
    if not hasattr(module, "start"):
        problem = f"'{name}' is no control: {modules[name]} has no function start"
        raise InputError(place, problem, "Add start(plan, roadside) to that module.")
    return cast(ControlModule, module)
