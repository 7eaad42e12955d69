"""The wiring between a controller and SUMO: sensors in, lights out."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from greenband.control.lights import Lights
from greenband.control.protocol import Roadside, load_control
from greenband.corridor import Plan
from greenband.simulation.detectors import Loops
from greenband.simulation.layout import Layout
from greenband.simulation.phases import light_state
from greenband.simulation.queues import Traffic
from greenband.simulation.session import Api


class Cabinet:
    """Runs the plan's control before every step. The control never sees the TraCI handle."""

    def __init__(self, layout: Layout, net_file: Path, plan: Plan, seed: int) -> None:
        assert plan.control_name is not None
        self.lights = Lights()
        self._loops = Loops(layout, net_file, plan)
        street = replace(layout.corridor, day=None)
        roadside = Roadside(street, self._loops, self.lights, seed)
        self.buttons = roadside.buttons
        self.controller = load_control(plan.control_name).start(plan, roadside)

    @property
    def plan(self) -> Plan:
        return self.controller.plan

    @property
    def may_read_queues(self) -> bool:
        """The controls that a plan implies, and does not name, read only their loops."""
        return self.plan.control is not None

    def watch(self, traffic: Callable[[], Traffic]) -> None:
        self._loops.traffic = traffic

    def __call__(self, api: Api, now_s: int) -> None:
        self._loops.api = api
        self.controller.step(now_s)


class SignalHeads:
    """Shows in SUMO what the runtime allows."""

    def __init__(self, layout: Layout, lights: Lights) -> None:
        self._layout, self._lights = layout, lights

    def __call__(self, api: Api, now_s: int) -> None:
        for signal_id, aspects in self._lights.changes(now_s):
            state = light_state(self._layout, signal_id, aspects)
            api.trafficlight.setRedYellowGreenState(self._layout.junction(signal_id), state)
