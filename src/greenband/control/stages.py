"""Closed-loop control by stages: a policy asks, and this runtime decides what is safe and fair.

A stage is a set of movements that are green together. Each second a policy sees every signal's
state and names the stages that it wants. It gets one once the minimum greens and walks have run,
and after the clearances. Whoever has waited too long is served first, whatever the policy says.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, inf
from numbers import Integral
from typing import Literal, NamedTuple, Protocol

from greenband.control.lights import HALF_STEP_S
from greenband.control.program_stages import ProgramStages, runs_unchanged
from greenband.control.protocol import Roadside
from greenband.control.ring_stages import RingStages
from greenband.control.sensors import STANDING_BELOW_MS, Queue
from greenband.corridor import Detector, Network, Plan, SignalGroup, Step

CALL_ZONE_M = 50.0  # a vehicle that stands this near a red light is waiting for it

Stages = frozenset[int]


@dataclass(frozen=True)
class SignalState:
    """One controller, which may run several junctions, as a policy sees it."""

    id: str
    stages: tuple[SignalGroup, ...]  # in the order of its cycle; the same throughout a run
    stage: int  # the one that is green, or that the clearance in progress leads to
    stage_s: float  # how long that has been green; negative during the clearance
    green_s: Mapping[Step, float]  # the same for each of its movements
    allowed: tuple[int, ...]  # the stages that it may have now
    called: Stages  # the other stages that a vehicle or a pedestrian is waiting for
    holds_s: Mapping[int, float]  # how long the shortest cycle would keep a stage's new greens
    queues: Mapping[Step, Queue]  # of the whole network
    detectors: tuple[Detector, ...]  # for `roadside.sensors.idle_s`


# From the clock time and the signals, a stage by signal id. A request stands until the next.
Policy = Callable[[int, Sequence[SignalState]], Mapping[str, int]]


class StageRules(NamedTuple):
    order: Literal["acyclic", "cyclic"] = "acyclic"  # cyclic passes over nobody who waits
    max_wait_s: float = 180.0
    cycle_s: tuple[float, float] = (0.0, inf)


class Sequencer(Protocol):
    """Turns a change of stage into lights, with the signal's own minimum greens and clearances."""

    id: str
    stages: tuple[SignalGroup, ...]
    needs: list[tuple[Step, Stages]]  # the stages that a waiting vehicle calls
    detectors: tuple[Detector, ...]
    stage: int
    start_s: float  # of that stage's green

    def may_change(self, target: int, now_s: int) -> bool: ...

    def change(self, target: int, now_s: int) -> None: ...

    def passed_over(self, target: int) -> Sequence[Stages]:
        """The phases between the present stage and the target, each as the stages that show it."""

    def crossing_calls(self, now_s: int) -> Iterator[tuple[float, Stages, float]]:
        """Since when pedestrians have waited, for which stages, and the time that they need."""

    def walk(self, now_s: int) -> None:
        """Let those cross who came after their green began."""


class StageControl:
    """Runs a policy on the plan's controllers and programs. Other signals keep their fixed time."""

    def __init__(self, plan: Plan, roadside: Roadside, policy: Policy, rules: StageRules) -> None:
        self.plan, self._policy, self._sensors = plan, policy, roadside.sensors
        sequencers: list[Sequencer] = [RingStages(t, plan, roadside) for t in plan.controllers]
        sequencers += [
            ProgramStages(program, roadside.lights)
            for program in roadside.street.programs
            if not runs_unchanged(program)
        ]
        self._signals = {each.id: _Signal(each, roadside.street, rules) for each in sequencers}

    def step(self, now_s: int) -> None:
        queues = self._sensors.queues()
        states = [signal.state(queues, now_s) for signal in self._signals.values()]
        asked = self._policy(now_s, states)
        if not isinstance(asked, Mapping):
            raise TypeError(f"a policy returns a stage by signal id, not {type(asked).__name__}")
        for name, stage in asked.items():
            if name not in self._signals:
                raise ValueError(f"the policy asked for a stage at {name!r}, which is no signal id")
            self._signals[name].ask(stage)
        for signal, state in zip(self._signals.values(), states, strict=True):
            signal.obey(state.allowed, now_s)


class _Call(NamedTuple):
    due_s: float  # when its green must begin
    serving: Stages
    walk_s: float = 0.0


class _Signal:
    def __init__(self, sequencer: Sequencer, street: Network, rules: StageRules) -> None:
        self._sequencer, self._rules = sequencer, rules
        self._asked = sequencer.stage
        stages = sequencer.stages
        self._began_s = dict.fromkeys(stages[sequencer.stage].steps, 0.0)  # each one's last green
        self._ended_s: dict[Step, float] = {}
        self._due_s: dict[tuple[Step, Stages], float] = {}
        # Time that the shortest cycle leaves over goes to the main movements.
        self._main = _main_movements(stages, street) if rules.cycle_s[0] else {}
        self._held_until_s = dict.fromkeys(self._main, -inf)
        self._waiting: list[_Call] = []

    def state(self, queues: Mapping[Step, Queue], now_s: int) -> SignalState:
        sequencer = self._sequencer
        calls = self._calls(queues, now_s)
        called = Stages().union(*(call.serving for call in calls))
        steps = sequencer.stages[sequencer.stage].steps
        holds_s: dict[int, float] = {}
        for step, showing in self._main.items():
            for stage in showing if sequencer.stage not in showing else ():
                holds_s[stage] = max(holds_s.get(stage, 0.0), self._held_until_s[step] - now_s)
        return SignalState(
            sequencer.id,
            sequencer.stages,
            sequencer.stage,
            now_s - sequencer.start_s,
            {step: now_s - self._began_s[step] for step in steps},
            self._allowed(calls, called, holds_s, now_s),
            called,
            holds_s,
            queues,
            sequencer.detectors,
        )

    def ask(self, stage: object) -> None:
        count = len(self._sequencer.stages)
        if not (isinstance(stage, Integral) and 0 <= int(stage) < count):
            raise ValueError(
                f"the policy asked for stage {stage!r} at {self._sequencer.id}, "
                f"whose stages are the integers 0 to {count - 1}"
            )
        self._asked = int(stage)

    def obey(self, allowed: Sequence[int], now_s: int) -> None:
        sequencer = self._sequencer
        stage, count = sequencer.stage, len(sequencer.stages)
        if self._asked in allowed:
            target = self._asked
        elif stage in allowed and not self._on_the_way(allowed):
            return
        else:
            others = self._on_the_way(allowed) or allowed
            target = min(others, key=lambda other: (other - stage) % count)
        if target == stage:
            return
        for step, showing in self._main.items():
            if stage in showing and target not in showing:
                self._held_until_s[step] = now_s + self._rules.cycle_s[0]
        before, after = sequencer.stages[stage], sequencer.stages[target]
        sequencer.change(target, now_s)
        self._ended_s |= dict.fromkeys(before.steps, now_s)
        for old, new in ((before.protected, after.protected), (before.permitted, after.permitted)):
            self._began_s |= {step: sequencer.start_s for step in new if step not in old}

    def _on_the_way(self, allowed: Sequence[int]) -> list[int]:
        """In cyclic order, the called stages that must run before the one that was asked for."""
        if self._rules.order == "acyclic" or self._asked == self._sequencer.stage:
            return []
        waiting = self._passes_over(self._asked, self._waiting)
        return [stage for stage in allowed if any(stage in call.serving for call in waiting)]

    def _calls(self, queues: Mapping[Step, Queue], now_s: int) -> list[_Call]:
        """Those that need another stage, the most urgent first."""
        sequencer, due_s = self._sequencer, {}
        for need in sequencer.needs:
            if sequencer.stage not in need[1] and _waits(queues[need[0]]):
                due_s[need] = self._due_s.get(need) or self._deadline_s(need[0], now_s)
        self._due_s = due_s
        calls = [_Call(at_s, serving) for (_, serving), at_s in due_s.items()]
        longest_wait_s = min(self._rules.max_wait_s, self._rules.cycle_s[1])
        walks_s = []
        for since_s, serving, walk_s in sequencer.crossing_calls(now_s):
            if sequencer.stage in serving:
                walks_s.append(since_s + longest_wait_s)
            else:
                calls.append(_Call(since_s + longest_wait_s, serving, walk_s))
        if walks_s and (not calls or min(walks_s) <= now_s):
            sequencer.walk(now_s)
        self._waiting = sorted(calls, key=lambda call: call.due_s)
        return self._waiting

    def _deadline_s(self, step: Step, now_s: int) -> float:
        """At the latest, its next turn if the signal ran the longest cycle."""
        longest_s = self._rules.cycle_s[1]
        cycles = max(1, ceil((now_s - self._ended_s.get(step, 0.0)) / longest_s))
        turn_s = self._began_s.get(step, 0.0) + cycles * longest_s
        return min(now_s + self._rules.max_wait_s, turn_s)

    def _allowed(
        self, calls: Sequence[_Call], called: Stages, holds_s: Mapping[int, float], now_s: int
    ) -> tuple[int, ...]:
        sequencer = self._sequencer
        stage, stages = sequencer.stage, sequencer.stages
        held = [
            showing
            for step, showing in self._main.items()
            if stage in showing and now_s < self._held_until_s[step]
        ]
        ready = [
            other
            for other in range(len(stages))
            if other != stage and all(other in showing for showing in held)
            if sequencer.may_change(other, now_s)
        ]
        if self._rules.order == "cyclic":
            ready = [other for other in ready if not self._passes_over(other, calls)]
        if not ready:
            return (stage,)
        slack_s = self._slack_s(calls, stage, now_s)
        if slack_s >= 1:

            def in_time(other: int) -> bool:
                """Whether the calls can wait for as long as that stage would have to run."""
                walks_s = (call.walk_s for call in calls if other in call.serving)
                green_s = max([stages[other].min_green_s, *walks_s])
                run_s = max(stages[stage].clearance_s + green_s, holds_s.get(other, 0))
                ample = run_s + stages[other].clearance_s <= slack_s
                return ample or self._slack_s(calls, other, now_s + run_s) >= 0

            return tuple(sorted((stage, *filter(in_time, ready))))
        forced = [other for other in ready if other in calls[0].serving]
        if not forced and self._rules.order == "cyclic":
            forced = [other for other in ready if other in called]
        return tuple(forced) or (stage,)

    def _passes_over(self, target: int, calls: Sequence[_Call]) -> list[_Call]:
        passed = self._sequencer.passed_over(target)
        unserved = (call for call in calls if target not in call.serving)
        return [call for call in unserved if any(phase <= call.serving for phase in passed)]

    def _slack_s(self, calls: Sequence[_Call], stage: int, end_s: float) -> float:
        """How much later the stage could end, if each call then got only its least green."""
        stages = self._sequencer.stages
        start_s = end_s + stages[stage].clearance_s
        planned, slack_s = [Stages({stage})], inf
        for call in calls:
            if any(other <= call.serving for other in planned):
                continue
            slack_s = min(slack_s, call.due_s + HALF_STEP_S - start_s)
            planned.append(call.serving)
            serving = (stages[number] for number in call.serving)
            start_s += max(max(s.min_green_s, call.walk_s) + s.clearance_s for s in serving)
        return slack_s


def _main_movements(stages: Sequence[SignalGroup], street: Network) -> dict[Step, Stages]:
    """The busiest stage's busier movements, each with all the stages in which it is green."""
    showing = {
        step: Stages(number for number, stage in enumerate(stages) if step in stage.steps)
        for stage in stages
        for step in stage.steps
    }
    flows_vph = {
        step: street.signal(step.signal).volume_vph(step.movement)
        for step, own in showing.items()
        if len(own) < len(stages) and not street.signal(step.signal).turns_freely(step.movement)
    }
    candidates = ({s: flows_vph[s] for s in stage.steps if s in flows_vph} for stage in stages)
    main_vph = max(candidates, key=lambda own_vph: sum(own_vph.values()))
    return {s: showing[s] for s, vph in main_vph.items() if vph >= max(main_vph.values()) / 3}


def _waits(queue: Queue) -> bool:
    for away_m, speed_ms in queue.vehicles:
        if away_m > CALL_ZONE_M or speed_ms < STANDING_BELOW_MS:
            return away_m <= CALL_ZONE_M
    return False
