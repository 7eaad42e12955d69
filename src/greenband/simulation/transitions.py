"""Plan changes as one hook of `simulate`, for programs that drive a run themselves."""

from greenband.control.lights import Lights
from greenband.control.plan_changes import TRANSITION_CYCLES, PlanChanges
from greenband.corridor import Plan
from greenband.simulation.cabinet import SignalHeads
from greenband.simulation.layout import Layout
from greenband.simulation.session import Api

__all__ = ["TRANSITION_CYCLES", "Switchboard"]


class Switchboard(PlanChanges):
    def __init__(self, layout: Layout, plan: Plan) -> None:
        lights = Lights()
        super().__init__(plan, lights)
        self._heads = SignalHeads(layout, lights)

    def __call__(self, api: Api, now_s: int) -> None:
        self.step(now_s)
        self._heads(api, now_s)
