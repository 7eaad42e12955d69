"""A ring-barrier controller's phases as stages: a phase of each ring, between the same barriers."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from greenband.control.lights import HALF_STEP_S, Service, in_conflict
from greenband.control.protocol import Roadside
from greenband.corridor import ControllerTiming, NemaPhase, Plan, SignalGroup, Step, Turn


class RingStages:
    """A phase that two stages share stays green, so a change may concern only one ring."""

    def __init__(self, timing: ControllerTiming, plan: Plan, roadside: Roadside) -> None:
        self.id, self.detectors = timing.id, timing.detectors
        self._timing, self._lights = timing, roadside.lights
        self._phases = list(_concurrent_phases(timing))
        self.stages = tuple(map(_together, self._phases))
        self._showing = {
            phase.number: frozenset(n for n, own in enumerate(self._phases) if phase in own)
            for phase in timing.phases
        }
        steps = dict.fromkeys(step for phase in timing.phases for step in phase.steps)
        self.needs = [
            (
                step,
                frozenset[int]().union(*(self._showing[p.number] for p in _called(timing, step))),
            )
            for step in steps
            if not roadside.street.signal(step.signal).turns_freely(step.movement)
        ]
        self._crossings = [
            (phase.number, crossing, roadside.buttons.of(timing, phase, crossing))
            for phase in timing.phases
            for crossing in phase.crossings
            if crossing.recall or crossing.calls_ph
        ]
        self._ending = [
            [[phase for phase in own if phase not in other] for other in self._phases]
            for own in self._phases
        ]
        self._passed = [[list(self._between(a, b)) for b in self._phases] for a in self._phases]
        for signal in timing.signals:
            held = frozenset(step.movement for step in steps if step.signal == signal)
            self._lights.keep_open(plan.timing(signal), but=held)
        self._services: dict[int, Service] = {}
        self._ended_s = dict.fromkeys(self._showing, 0.0)
        self.stage, self.start_s = 0, 0.0
        self._begin(self._phases[0], 0.0)

    def may_change(self, target: int, now_s: int) -> bool:
        return all(
            self._services[phase.number].earliest_end_s < end_s + HALF_STEP_S
            and self._services[phase.number].start_s <= now_s
            for phase, end_s in self._ends_s(target, now_s)
        )

    def change(self, target: int, now_s: int) -> None:
        cleared_s = float(now_s)
        for phase, end_s in self._ends_s(target, now_s):
            service = self._services.pop(phase.number)
            self._lights.end(service, end_s)
            self._ended_s[phase.number] = service.end_s
            cleared_s = max(cleared_s, service.cleared_s)
        self._begin(self._ending[target][self.stage], cleared_s)
        self.stage, self.start_s = target, max(s.start_s for s in self._services.values())

    def passed_over(self, target: int) -> Sequence[frozenset[int]]:
        return self._passed[self.stage][target]

    def crossing_calls(self, now_s: int) -> Iterator[tuple[float, frozenset[int], float]]:
        for number, crossing, button in self._crossings:
            if crossing.recall and number not in self._services:
                yield self._ended_s[number], self._showing[number], crossing.time_s
            elif button.pressed_s <= now_s:
                yield button.pressed_s, self._showing[number], crossing.time_s

    def walk(self, now_s: int) -> None:
        for number, service in self._services.items():
            if service.start_s <= now_s:
                self._walk(number, now_s, recall=False)

    def _ends_s(self, target: int, now_s: int) -> list[tuple[NemaPhase, float]]:
        """As at a barrier, the phases that end have all cleared at the same time."""
        ending = self._ending[self.stage][target]
        cleared_s = now_s + max((phase.clearance_s for phase in ending), default=0.0)
        return [(phase, cleared_s - phase.clearance_s) for phase in ending]

    def _begin(self, phases: Sequence[NemaPhase], at_s: float) -> None:
        for phase in phases:
            self._services[phase.number] = service = self._lights.start(phase, at_s)
            self._walk(phase.number, service.start_s, recall=True)

    def _walk(self, number: int, at_s: float, recall: bool) -> None:
        for own, crossing, button in self._crossings:
            if own == number and ((recall and crossing.recall) or button.pressed_s <= at_s):
                button.answer(at_s + crossing.walk_s)
                self._lights.hold(self._services[number], at_s + crossing.time_s)

    def _between(
        self, one: Sequence[NemaPhase], other: Sequence[NemaPhase]
    ) -> Iterator[frozenset[int]]:
        """A step back in any ring goes round the whole cycle."""
        order = [next(iter(rings.values()))[0].barrier for rings in self._timing.barriers]
        first, last = ({phase.ring: phase.position for phase in own} for own in (one, other))
        barriers_on = (order.index(other[0].barrier) - order.index(one[0].barrier)) % len(order)
        if not barriers_on and any(last.get(ring, at) < at for ring, at in first.items()):
            barriers_on = len(order)
        for phase in self._timing.phases:
            on = (order.index(phase.barrier) - order.index(one[0].barrier)) % len(order)
            start, end = (0, first.get(phase.ring, 0)), (barriers_on, last.get(phase.ring, 0))
            if any(start < (n, phase.position) < end for n in (on, on + len(order))):
                yield self._showing[phase.number]


def _concurrent_phases(timing: ControllerTiming) -> Iterator[tuple[NemaPhase, ...]]:
    """A phase that conflicts with all those of another ring runs alone."""
    for rings in timing.barriers:
        found = [
            phases
            for phases in product(*rings.values())
            if not any(in_conflict(a, b) for a, b in combinations(phases, 2))
        ]
        yield from found
        for phase in (phase for ring in rings.values() for phase in ring):
            if not any(phase in phases for phases in found):
                yield (phase,)


def _together(phases: Sequence[NemaPhase]) -> SignalGroup:
    protected = dict.fromkeys(step for phase in phases for step in phase.protected)
    permitted = dict.fromkeys(s for phase in phases for s in phase.permitted if s not in protected)
    slowest = max(phases, key=lambda phase: phase.clearance_s)
    min_green_s = max(phase.min_green_s for phase in phases)
    return SignalGroup(
        tuple(protected), tuple(permitted), min_green_s, slowest.yellow_s, slowest.all_red_s
    )


def _called(timing: ControllerTiming, step: Step) -> list[NemaPhase]:
    """A movement calls its protected phases, but a right turn does not call an overlap."""
    serving = [phase for phase in timing.phases if step in phase.steps]
    if step.movement.turn is Turn.RIGHT:
        beside = {Step(step.signal, m) for m in step.movement.approach.movements} - {step}
        return [phase for phase in serving if not beside.isdisjoint(phase.steps)] or serving
    return [phase for phase in serving if step in phase.protected] or serving
