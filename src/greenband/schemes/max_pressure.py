"""Max-pressure: each signal serves the stage whose queues most exceed those that they would join.

A movement's weight is its queue less the queues downstream, averaged by turning share. A stage's
pressure is the sum of its movements' weights, each times its saturation flow (Varaiya 2013).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from pydantic import Field

from greenband.control.sensors import STANDING_BELOW_MS, Queue
from greenband.control.stages import StageControl
from greenband.corridor import KMH_PER_MS, Direction, Network, Plan, Step, Turn
from greenband.schemes.closed_loop import (
    ClosedLoopOptions,
    Roadside,
    SignalState,
    closed_loop_plan,
    run_policy,
)
from greenband.traffic.capacity import filtering_flow_vph, protected_flow_vphpl

_START_UP_S = 4.0  # by when the first car of a queue is under way
_NEAR_M = 30.0


class Options(ClosedLoopOptions):
    period_s: int = Field(default=1, ge=1, le=120)  # between decisions
    horizon_s: float = Field(default=6, ge=0, le=120)  # a moving vehicle counts from this far off
    downstream_m: float | None = Field(default=40, ge=0)  # how far queues count; None is the link
    switch_cost: float = Field(default=0.65, ge=0, le=100)  # for each second of clearance
    per_lane: bool = True  # whether a weight counts with one lane's saturation flow
    drop_blocked: bool = True  # a green on which nothing moves weighs 0, and none weighs less


def plan(corridor: Network, options: Options) -> Plan:
    made = closed_loop_plan("max-pressure", corridor, options)
    return replace(made, controllers=tuple(replace(t, detectors=()) for t in made.controllers))


def start(plan: Plan, roadside: Roadside) -> StageControl:
    return run_policy(plan, roadside, MaxPressure(roadside.street, Options.of(plan)))


class _Onward(NamedTuple):
    step: Step
    share: float  # of the traffic that leaves the signal before this way
    beyond_m: float  # its queue counts from this far behind its stop line


class _Stream(NamedTuple):
    protected_vph: float
    permitted_vph: float
    reach_m: float
    onward: tuple[_Onward, ...]


class MaxPressure:
    def __init__(self, network: Network, options: Options) -> None:
        self._options = options
        self._streams = _streams(network, options)

    def __call__(self, now_s: int, signals: Sequence[SignalState]) -> dict[str, int]:
        if now_s % self._options.period_s:
            return {}
        return {signal.id: self._choose(signal) for signal in signals}

    def _choose(self, signal: SignalState) -> int:
        """A tie keeps the green. In cyclic order, any higher pressure moves the cycle on."""
        if len(signal.allowed) == 1 and self._options.period_s == 1:
            return signal.allowed[0]
        pressures = self.pressures(signal)

        def best(stages: Sequence[int]) -> int:
            return max(stages, key=lambda stage: (pressures[stage], stage == signal.stage))

        highest = best(range(len(pressures)))
        if highest in signal.allowed or self._options.period_s > 1:
            return highest
        if self._options.order == "cyclic":
            return best([n for n in signal.allowed if n in signal.called] or signal.allowed)
        return best(signal.allowed)

    def pressures(self, signal: SignalState) -> list[float]:
        """A new green counts for less, by the clearance before it and any hold after its start."""
        now = signal.stages[signal.stage]
        steps = {step for stage in signal.stages for step in stage.steps}
        weights = {step: self.weight(step, signal.queues) for step in steps}
        flowing = {step: 0.0 if self._blocked(step, signal) else 1.0 for step in now.steps}

        def share(step: Step, protected: bool, discount: float) -> float:
            stream = self._streams[step]
            flow_vph = stream.protected_vph if protected else stream.permitted_vph
            if step not in flowing:
                return flow_vph * discount
            if not protected or step in now.protected:
                return flow_vph * flowing[step]
            kept_vph = stream.permitted_vph * flowing[step]  # an arrow adds only the rest
            return kept_vph + (flow_vph - kept_vph) * discount

        def pressure(number: int) -> float:
            stage = signal.stages[number]
            lost_s = max(now.clearance_s, signal.holds_s.get(number, 0) - stage.min_green_s)
            discount = 1 / (1 + self._options.switch_cost * lost_s)
            weighed = (step for step in stage.steps if weights[step])
            return sum(weights[s] * share(s, s in stage.protected, discount) for s in weighed)

        return list(map(pressure, range(len(signal.stages))))

    def weight(self, step: Step, queues: Mapping[Step, Queue]) -> float:
        stream = self._streams[step]
        own = sum(
            away_m <= stream.reach_m or speed_ms < STANDING_BELOW_MS
            for away_m, speed_ms in queues[step].vehicles
        )
        if not own and self._options.drop_blocked:
            return 0.0
        onward = sum(
            share * (speed_ms < STANDING_BELOW_MS and away_m >= beyond_m)
            for following, share, beyond_m in stream.onward
            for away_m, speed_ms in queues[following].vehicles
        )
        return max(0.0, own - onward) if self._options.drop_blocked else own - onward

    def _blocked(self, step: Step, signal: SignalState) -> bool:
        if not self._options.drop_blocked or signal.green_s[step] < _START_UP_S:
            return False
        near_m = max(_NEAR_M, self._streams[step].reach_m)
        vehicles = signal.queues[step].vehicles
        return not any(at_m <= near_m and v_ms >= STANDING_BELOW_MS for at_m, v_ms in vehicles)


def _streams(network: Network, options: Options) -> dict[Step, _Stream]:
    onward: dict[tuple[str, Direction], list[_Onward]] = defaultdict(list)
    for link in network.links:
        end = network.signal(link.downstream)
        arriving_vph = end.arriving_vph(link.direction)
        leaving_vph = network.signal(link.upstream).leaving_vph(link.exit)
        taken = 1.0
        if link.share is not None and leaving_vph:  # the road forks
            taken = min(1.0, link.share * arriving_vph / leaving_vph)
        beyond_m = link.length_m - (inf if options.downstream_m is None else options.downstream_m)
        onward[link.upstream, link.exit] += [
            _Onward(Step(end.id, m), taken * end.volume_vph(m) / arriving_vph, beyond_m)
            for m in link.direction.movements
            if end.volume_vph(m)
        ]
    found = {}
    for signal in network.all_signals:
        for movement in signal.streams:
            lanes = 1 if options.per_lane else signal.lane_count(movement)
            lanes = 0 if signal.turns_freely(movement) else lanes
            lane_vph = protected_flow_vphpl(signal, movement, network.saturation_flow_vphpl)
            gaps_vph = filtering_flow_vph(signal, movement) if movement.turn is Turn.LEFT else inf
            limit_ms = signal.approaches[movement.approach].speed_limit_kmh / KMH_PER_MS
            found[Step(signal.id, movement)] = _Stream(
                lanes * lane_vph,
                lanes * min(lane_vph, gaps_vph),
                options.horizon_s * limit_ms,
                tuple(onward[signal.id, movement.exit]),
            )
    return found
