"""The wiring between a controller and SUMO: sensors in, lights out."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from greenband.control.lights import Lights
from greenband.control.protocol import STEP_LIMIT_S, Roadside, load_control
from greenband.corridor import Plan
from greenband.simulation.detectors import Loops
from greenband.simulation.lights_shown import Wiring
from greenband.simulation.phases import light_state
from greenband.simulation.queues import Traffic
from greenband.simulation.session import Api
from greenband.simulation.watchdog import time_limit


class Cabinet:
    """Runs the plan's control before every step. The control never sees the TraCI handle."""

    def __init__(self, layout: Wiring, net_file: Path, plan: Plan, seed: int) -> None:
        assert plan.control_name is not None
        self.lights = Lights()
        self._loops = Loops(layout, net_file, plan)
        street = replace(layout.corridor, day=None)
        roadside = Roadside(street, self._loops, self.lights, seed)
        self.buttons = roadside.buttons
        # The controls that a plan implies, and does not name, read only loops and always return.
        self.may_read_queues = plan.control is not None
        self._limit_s = (
            plan.control.parameters.get("step_limit_s", STEP_LIMIT_S) if plan.control else 0
        )
        with time_limit(self._limit_s):
            self.controller = load_control(plan.control_name).start(plan, roadside)

    @property
    def plan(self) -> Plan:
        return self.controller.plan

    def watch(self, traffic: Callable[[], Traffic]) -> None:
        self._loops.traffic = traffic

    def __call__(self, api: Api, now_s: int) -> None:
        self._loops.api = api
        with time_limit(self._limit_s):
            self.controller.step(now_s)


class SignalHeads:
    """Shows in SUMO what the runtime allows."""

    def __init__(self, layout: Wiring, lights: Lights) -> None:
        self._layout, self._lights = layout, lights

    def __call__(self, api: Api, now_s: int) -> None:
        for signal_id, aspects in self._lights.changes(now_s):
            state = light_state(self._layout, signal_id, aspects)
            api.trafficlight.setRedYellowGreenState(self._layout.junction(signal_id), state)
        for program_id, state in self._lights.program_changes(now_s).items():
            api.trafficlight.setRedYellowGreenState(program_id, state)
