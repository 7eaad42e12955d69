"""Actuated control without coordination, on rings and on a network's own stages alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf

from greenband.control.program_stages import StageCycle, detection_m, runs_unchanged
from greenband.control.protocol import Controller, Roadside
from greenband.control.ring_barrier import RingBarrierStreet
from greenband.control.sensors import STANDING_BELOW_MS
from greenband.control.stages import SignalState, StageControl, StageRules
from greenband.corridor import NemaPhase, Plan, Step

_USUAL_PASSAGE_S = NemaPhase.passage_s


class FreeRunning:
    """`held` keeps to the street's shortest cycle, by a longer green for the busiest phase."""

    def __init__(self, plan: Plan, roadside: Roadside, held: bool, passage_s: float | None) -> None:
        street, self.plan = roadside.street, plan

        def busiest_vph(phase: NemaPhase) -> tuple[float, float]:
            flows_vph = [street.signal(s).volume_vph(m) for s, m in phase.protected]
            return max(flows_vph, default=0.0), phase.split_s

        for timing in plan.controllers if held else ():
            roadside.lights.pace(max(timing.phases, key=busiest_vph), street.cycle_s[0])
        self._parts: list[Controller] = [RingBarrierStreet(plan, roadside)]
        if plan.programs:
            policy = _GapOut(plan, roadside, _USUAL_PASSAGE_S if passage_s is None else passage_s)
            rules = StageRules("cyclic", cycle_s=(street.cycle_s[0] if held else 0, inf))
            self._parts.append(StageControl(replace(plan, controllers=()), roadside, policy, rules))

    def step(self, now_s: int) -> None:
        for part in self._parts:
            part.step(now_s)


class _GapOut:
    """A program's stages as one ring, which skips those that nobody calls.

    Only moving vehicles extend a green, or one held up in a shared lane would run it to its end.
    """

    def __init__(self, plan: Plan, roadside: Roadside, passage_s: float) -> None:
        network, timings = roadside.street, {timing.id: timing for timing in plan.programs}
        programs = [program for program in network.programs if not runs_unchanged(program)]
        self._cycles = {program.id: StageCycle(program) for program in programs}
        self._maxima_s = {name: own.greens_s(timings[name]) for name, own in self._cycles.items()}
        self._zones_m = {s: detection_m(network, s, passage_s) for p in programs for s in p.shown}
        self._unopposed_s = dict.fromkeys(timings, 0)  # when no other stage was last called

    def __call__(self, now_s: int, signals: Sequence[SignalState]) -> dict[str, int]:
        return {signal.id: self._choose(signal, now_s) for signal in signals}

    def _choose(self, signal: SignalState, now_s: int) -> int:
        cycle, stage = self._cycles[signal.id], signal.stage

        def anyone(steps: Iterable[Step], least_ms: float = 0.0) -> bool:
            return any(
                away_m <= self._zones_m[step] and speed_ms >= least_ms
                for step in steps
                for away_m, speed_ms in signal.queues[step].vehicles
            )

        called = (
            other
            for other in cycle.following(stage)
            if cycle.recalled(stage, other) or anyone(cycle.calling(stage, other))
        )
        following = next(called, None)
        if following is None:
            self._unopposed_s[signal.id] = now_s
            return stage
        opposed_s = min(signal.stage_s, now_s - self._unopposed_s[signal.id])
        may_extend = opposed_s < self._maxima_s[signal.id][stage]
        extended = may_extend and anyone(cycle.ending(stage, following), STANDING_BELOW_MS)
        return stage if extended else following
