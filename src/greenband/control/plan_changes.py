"""Fixed-time signals that change their plans safely.

A signal always finishes its cycle, so it changes plan at a barrier, with every movement red.
It then lengthens the new plan's greens until it is on the new offset. Nothing is ever shortened.
"""

from itertools import accumulate
from math import ceil

from greenband.control.lights import Lights
from greenband.control.programmed import intervals, on_whole_steps
from greenband.control.protocol import Roadside
from greenband.corridor import Plan, SignalGroup, SignalTiming, Step
from greenband.errors import InputError

NEEDS_COUNTS = False
TRANSITION_CYCLES = 3  # at most; each is longer than the new cycle by up to a third


def start(plan: Plan, roadside: Roadside) -> "PlanChanges":
    return PlanChanges(plan, roadside.lights)


class PlanChanges:
    """A controller that shows a plan, and the plans of its schedule in their turn."""

    def __init__(self, plan: Plan, lights: Lights) -> None:
        self.plan = plan
        self._shown = plan.in_force(0)
        self._signals = {t.id: _FixedSignal(t, lights) for t in self._shown.signals}

    def step(self, now_s: int) -> None:
        if self.plan.in_force(now_s) is not self._shown:
            self._shown = self.plan.in_force(now_s)
            for timing in self._shown.signals:
                self._signals[timing.id].aim_for(timing)
        for signal in self._signals.values():
            if now_s >= signal.barrier_s:
                signal.begin_cycle()

    def change_to(self, plan: Plan) -> None:
        self.plan = plan

    @property
    def settled(self) -> bool:
        """Whether every signal runs the latest plan on its offset."""
        return all(signal.on_offset for signal in self._signals.values())

    def waiting_s(self, timing: SignalTiming) -> float:
        """The seconds that the signal would have to add to reach this timing's offset."""
        return (timing.offset_s - self._signals[timing.id].barrier_s) % timing.cycle_s


class _FixedSignal:
    def __init__(self, timing: SignalTiming, lights: Lights) -> None:
        self._lights = lights
        self.aim_for(timing)
        self.barrier_s = -(-self._offset_s % self._cycle_s)  # the end of the cycle in progress

    def aim_for(self, timing: SignalTiming) -> None:
        self._timing = timing = on_whole_steps(timing)
        self._cycle_s, self._offset_s = round(timing.cycle_s), round(timing.offset_s)
        self._greens: list[tuple[float, float, SignalGroup]] = []
        for movement, greens in timing.greens.items():
            for green in (green for green in greens if green.green_s < timing.cycle_s):
                steps = (Step(timing.id, movement),)
                own, yielding = (steps, ()) if green.protected else ((), steps)
                group = SignalGroup(own, yielding, green.green_s, green.yellow_s, green.all_red_s)
                start_s = green.start_s % timing.cycle_s
                self._greens.append((start_s, start_s + green.green_s, group))
        self._greens.sort(key=lambda green: green[0])
        runs_over = any(end_s + g.clearance_s > timing.cycle_s for _, end_s, g in self._greens)
        if runs_over or not float(timing.cycle_s).is_integer():
            raise InputError(
                f"schedule, signal {timing.id}",
                "the plan has no safe moment to change",
                "Give it a cycle of whole seconds, by whose end every green has cleared.",
            )
        self.on_offset = False

    def begin_cycle(self) -> None:
        behind_s = (self._offset_s - self.barrier_s) % self._cycle_s
        self.on_offset = behind_s == 0
        extra_s = min(behind_s, ceil(self._cycle_s / TRANSITION_CYCLES))
        moved_s = _lengthened(self._timing, extra_s)
        self._lights.keep_open(self._timing)
        for start_s, end_s, group in self._greens:
            service = self._lights.start(group, self.barrier_s + moved_s[start_s])
            self._lights.end(service, self.barrier_s + moved_s[end_s])
        self.barrier_s += self._cycle_s + extra_s


def _lengthened(timing: SignalTiming, extra_s: int) -> dict[float, float]:
    """Where each change falls once the intervals in which nothing clears share the extra time."""
    cycle = list(intervals(timing))
    steady_s = list(accumulate(0 if i.clearing else i.end_s - i.start_s for i in cycle))
    return {0: 0} | {
        interval.end_s: interval.end_s + round(extra_s * so_far_s / steady_s[-1])
        for interval, so_far_s in zip(cycle, steady_s, strict=True)
    }
