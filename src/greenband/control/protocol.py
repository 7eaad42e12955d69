"""What a control must provide, and all that it may see."""

from collections import Counter
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from greenband.control.lights import Lights
from greenband.corridor import Corridor, Detector, Plan, Step
from greenband.errors import InputError, did_you_mean
from greenband.plugins import control_modules

COUNTING_S = 60


class Sensors(Protocol):
    def idle_s(self, detector: Detector) -> float:
        """The time since a vehicle was last on one of the plan's detectors; 0 while one is."""

    def counts(self) -> Counter[Step]:
        """The vehicles of the last `COUNTING_S`. Call it at every multiple of that."""


@dataclass(frozen=True)
class Roadside:
    """A controller knows the street and its history, but not the day ahead."""

    street: Corridor
    sensors: Sensors
    lights: Lights
    seed: int


class Controller(Protocol):
    plan: Plan  # the one that it now follows

    def step(self, now_s: int) -> None:
        """Ask the lights for whatever should change in the coming second."""


class ControlModule(Protocol):
    NEEDS_COUNTS: bool  # counting loops slow a run, so they are laid only on request

    def start(self, plan: Plan, roadside: Roadside) -> Controller: ...


def load_control(name: str, place: str = "control") -> ControlModule:
    modules = control_modules()
    if name not in modules:
        raise InputError(place, f"unknown control '{name}'", did_you_mean(name, modules))
    return cast(ControlModule, import_module(modules[name]))
