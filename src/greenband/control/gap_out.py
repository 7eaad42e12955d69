"""Actuated control without coordination, on rings and on a network's own stages alike."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from greenband.control.program_stages import maximum_greens_s, runs_unchanged
from greenband.control.protocol import Controller, Roadside
from greenband.control.ring_barrier import RingBarrierStreet
from greenband.control.sensors import STANDING_BELOW_MS
from greenband.control.stages import SignalState, StageControl, StageRules
from greenband.corridor import Detector, NemaPhase, Plan

_USUAL_PASSAGE_S = NemaPhase.passage_s
_USUAL_DETECTOR_M = Detector.length_m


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

    A moving vehicle extends its green from one passage time before it reaches a usual detector.
    """

    def __init__(self, plan: Plan, roadside: Roadside, passage_s: float) -> None:
        timings = {timing.id: timing for timing in plan.programs}
        self._maxima_s = {
            program.id: maximum_greens_s(program, timings[program.id])
            for program in roadside.street.programs
            if not runs_unchanged(program)
        }
        self._passage_s = passage_s
        self._unopposed_s = dict.fromkeys(timings, 0)  # when no other stage was last called

    def __call__(self, now_s: int, signals: Sequence[SignalState]) -> dict[str, int]:
        return {signal.id: self._choose(signal, now_s) for signal in signals}

    def _choose(self, signal: SignalState, now_s: int) -> int:
        if not signal.called:
            self._unopposed_s[signal.id] = now_s
        due = [
            stage for stage in signal.allowed if stage in signal.called and stage != signal.stage
        ]
        if not due:
            return signal.stage
        following = min(due, key=lambda stage: (stage - signal.stage) % len(signal.stages))
        opposed_s = min(signal.stage_s, now_s - self._unopposed_s[signal.id])
        if opposed_s >= self._maxima_s[signal.id][signal.stage]:
            return following
        ending = set(signal.green_s) - set(signal.stages[following].protected)
        ending -= set(signal.stages[signal.stage].permitted) & set(signal.stages[following].steps)
        extended = any(
            speed_ms >= STANDING_BELOW_MS
            and away_m <= _USUAL_DETECTOR_M + speed_ms * self._passage_s
            for step in ending
            for away_m, speed_ms in signal.queues[step].vehicles
        )
        return signal.stage if extended else following
