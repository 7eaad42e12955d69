"""Run signals through TraCI, and change their plans safely.

A signal always finishes its cycle, so it changes plan at a barrier, with every movement red.
It then lengthens the new plan's greens until it is on the new offset. Nothing is ever shortened.
"""

from collections import deque
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import ceil

from greenband.corridor import Plan, SignalTiming
from greenband.errors import InputError
from greenband.simulation.layout import Layout
from greenband.simulation.phases import Phase, on_whole_steps, phases
from greenband.simulation.session import Api

TRANSITION_CYCLES = 3  # at most; each is longer than the new cycle by up to a third


class Switchboard:
    """A controller that shows a plan, and the plans of its schedule in their turn."""

    def __init__(self, layout: Layout, plan: Plan) -> None:
        self._plan = plan
        self._shown = plan.in_force(0)
        self._lights = {timing.id: _Light(layout, timing) for timing in self._shown.signals}

    def __call__(self, api: Api, now_s: int) -> None:
        if self._plan.in_force(now_s) is not self._shown:
            self._shown = self._plan.in_force(now_s)
            for timing in self._shown.signals:
                self._lights[timing.id].aim_for(timing)
        for light in self._lights.values():
            light.show(api, now_s)

    def change_to(self, plan: Plan) -> None:
        self._plan = plan

    @property
    def settled(self) -> bool:
        """Whether every signal runs the latest plan on its offset."""
        return all(light.settled for light in self._lights.values())

    def waiting_s(self, timing: SignalTiming) -> float:
        """The seconds that the signal would have to add to reach this timing's offset."""
        return (timing.offset_s - self._lights[timing.id].barrier_s) % timing.cycle_s


class _Light:
    def __init__(self, layout: Layout, timing: SignalTiming) -> None:
        self._layout = layout
        self._junction = layout.junction(timing.id)
        self._changes: deque[tuple[int, str]] = deque()
        self.aim_for(timing)
        self.barrier_s = -(-self._offset_s % self._cycle_s)  # the end of the cycle in progress

    def aim_for(self, timing: SignalTiming) -> None:
        timing = on_whole_steps(timing)
        _require_barrier(timing)
        self._phases = phases(self._layout, timing)
        self._cycle_s, self._offset_s = round(timing.cycle_s), round(timing.offset_s)
        self.settled = False

    def show(self, api: Api, now_s: int) -> None:
        if now_s >= self.barrier_s:
            behind_s = (self._offset_s - self.barrier_s) % self._cycle_s
            self.settled = behind_s == 0
            extra_s = min(behind_s, ceil(self._cycle_s / TRANSITION_CYCLES))
            durations_s = _lengthened(self._phases, extra_s)
            for phase, duration_s in zip(self._phases, durations_s, strict=True):
                self._changes.append((self.barrier_s, phase.state))
                self.barrier_s += duration_s
        while self._changes and self._changes[0][0] <= now_s:
            api.trafficlight.setRedYellowGreenState(self._junction, self._changes.popleft()[1])


def _lengthened(cycle: Sequence[Phase], extra_s: int) -> list[int]:
    """The phases in which nothing clears share the extra time, in proportion to their length."""
    steady_s = list(accumulate((0 if p.clearing else p.duration_s for p in cycle), initial=0.0))
    added_s = [round(extra_s * so_far_s / steady_s[-1]) for so_far_s in steady_s]
    return [round(p.duration_s) + b - a for p, (a, b) in zip(cycle, pairwise(added_s), strict=True)]


def _require_barrier(timing: SignalTiming) -> None:
    held = [g for greens in timing.greens.values() for g in greens if g.green_s < timing.cycle_s]
    runs_over = any(g.start_s % timing.cycle_s + g.split_s > timing.cycle_s for g in held)
    if runs_over or not float(timing.cycle_s).is_integer():
        raise InputError(
            f"schedule, signal {timing.id}",
            "the plan has no safe moment to change",
            "Give it a cycle of whole seconds, by whose end every green has cleared.",
        )
