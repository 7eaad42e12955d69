"""A ring-barrier controller: coordinated, semi-actuated, free or pretimed.

Each ring runs its called phases in order. A phase ends when it gaps out or reaches its maximum or
force-off, and another is called. Rings cross a barrier together, so the last phase of one waits in
green for the others. Force-offs and yield points belong to the system clock: a pedestrian may hold
a phase past its own, and the cycle then catches up without losing its offset.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor, inf

from greenband.checker.arcs import TOLERANCE_S
from greenband.control.calls import PhaseCalls
from greenband.control.lights import HALF_STEP_S, Service, in_conflict
from greenband.control.plan_changes import PlanChanges
from greenband.control.protocol import Roadside
from greenband.corridor import ControllerTiming, NemaPhase, Period, Plan, on_cycle

NEEDS_COUNTS = False


def start(plan: Plan, roadside: Roadside) -> "RingBarrierStreet":
    return RingBarrierStreet(plan, roadside)


class RingBarrierStreet:
    """Every controller of a plan. A signal that has none runs its greens as fixed time."""

    def __init__(self, plan: Plan, roadside: Roadside) -> None:
        self.plan = plan
        self._shown = plan.in_force(0)
        self.controllers = {t.id: RingBarrier(t, roadside) for t in self._shown.controllers}
        for timing in self._shown.controllers:
            served = {step for phase in timing.phases for step in phase.steps}
            for signal in timing.signals:
                held = frozenset(step.movement for step in served if step.signal == signal)
                roadside.lights.keep_open(self._shown.timing(signal), but=held)
        # SUMO's own program runs the other signals, unless their plan changes.
        self._fixed = PlanChanges(_unactuated(plan), roadside.lights) if plan.schedule else None

    def step(self, now_s: int) -> None:
        if self._fixed:
            self._fixed.step(now_s)
            if self.plan.in_force(now_s) is not self._shown:
                self._shown = self.plan.in_force(now_s)
                for timing in self._shown.controllers:
                    self.controllers[timing.id].next_timing = timing
        for controller in self.controllers.values():
            controller.step(now_s)


def _unactuated(plan: Plan) -> Plan:
    actuated = {signal for timing in plan.in_force(0).controllers for signal in timing.signals}
    return replace(
        plan,
        signals=tuple(timing for timing in plan.signals if timing.id not in actuated),
        schedule=tuple(Period(p.start_s, p.end_s, _unactuated(p.plan)) for p in plan.schedule),
    )


@dataclass(eq=False)
class _Ring:
    """One ring's way from a barrier to the next."""

    ahead: Sequence[PhaseCalls]
    free_s: float  # when it may show its next green, if it shows none now
    calls: PhaseCalls | None = None  # of the phase that is green
    service: Service | None = None
    max_from_s: float = inf  # when a conflicting call started its maximum
    gapped_out: bool = False

    @property
    def clearance_s(self) -> float:
        return self.calls.phase.clearance_s if self.calls else 0.0


class RingBarrier:
    def __init__(self, timing: ControllerTiming, roadside: Roadside) -> None:
        self._ended_s: dict[int, float] = defaultdict(float)
        self.cycles = 0  # that have ended
        self.next_timing: ControllerTiming | None = None  # taken up when the cycle next begins
        self._sensors, self._lights = roadside.sensors, roadside.lights
        self._buttons = roadside.buttons
        self._take_up(timing, 0)
        self._barrier, self._rings = 0, list[_Ring]()
        self._enter(0, self._zero_s, -1)
        for now_s in range(floor(self._zero_s), 0):
            self.step(now_s)

    def green_s(self, now_s: int) -> dict[int, float]:
        """All the green that each phase has had so far."""
        total_s = defaultdict(float, self._ended_s)
        for ring in self._rings:
            if ring.calls and ring.service:
                total_s[ring.calls.phase.number] += max(0.0, now_s - ring.service.start_s)
        return total_s

    def _take_up(self, timing: ControllerTiming, at_s: float) -> None:
        def running(phase: NemaPhase) -> PhaseCalls:
            return PhaseCalls(phase, timing, self._sensors, self._buttons)

        self._timing, self._cycle_s, self._keeps_cycle = timing, timing.cycle_s, timing.keeps_cycle
        self._barriers = [[list(map(running, r)) for r in b.values()] for b in timing.barriers]
        self._all = [calls for rings in self._barriers for ring in rings for calls in ring]
        self._coordinated = [c for c in self._all if c.phase.coordinated and timing.keeps_cycle]
        self._owed: set[PhaseCalls] = set()  # waiting at a barrier, and so served however late
        self._past_yield = False
        # The programmed start of the cycle in progress, from which force-offs count.
        self._zero_s = at_s - on_cycle(at_s - timing.offset_s + timing.reference_s, self._cycle_s)

    def step(self, now_s: int) -> None:
        until_s = now_s + HALF_STEP_S
        if until_s > self._zero_s + self._cycle_s and self._resting():
            self._count_cycle()
            for ring in self._rings:
                ring.gapped_out = False
        for ring in self._rings:
            self._recycle_walk(ring, now_s)
        ready_s = {ring: self._ready_s(ring, now_s) for ring in self._rings}
        longest_s = max(ring.clearance_s for ring in self._rings)
        if min(ready_s.values()) >= until_s + longest_s:
            return
        going_on = [self._advance(ring, ready_s, now_s) for ring in self._rings]
        barrier_s = max(ready_s[ring] + ring.clearance_s for ring in self._rings)
        if not any(going_on) and barrier_s - longest_s < until_s:
            self._cross(barrier_s, now_s)

    # When a phase may end

    def _ready_s(self, ring: _Ring, now_s: int) -> float:
        """When the ring's green may end, as far as is known now."""
        calls, service = ring.calls, ring.service
        if calls is None or service is None:
            return max(ring.free_s, now_s)
        phase, earliest_s = calls.phase, service.earliest_end_s
        if self._keeps_cycle:
            latest_s = self._zero_s + calls.force_off_s
            if phase.coordinated:
                earliest_s = max(earliest_s, self._zero_s + calls.start_s + phase.min_green_s)
            elif not phase.fixed_force_off:
                latest_s = min(latest_s, service.start_s + calls.max_green_s)
        else:
            if ring.max_from_s == inf and (calls.runs_to_maximum or self._opposed(ring, now_s)):
                ring.max_from_s = max(service.start_s, now_s - 1)
            latest_s = ring.max_from_s + calls.max_green_s
        if earliest_s < now_s + HALF_STEP_S and now_s < latest_s:
            gapped_out = ring.gapped_out or calls.gapped_out(now_s)
            if gapped_out and not (ring.gapped_out or self._timing.simultaneous_gap):
                ring.gapped_out = self._opposed(ring, now_s)
            latest_s = now_s if gapped_out else latest_s
        ready_s = max(earliest_s, latest_s)
        return ready_s if ready_s >= now_s - 1 + HALF_STEP_S else now_s

    def _opposed(self, ring: _Ring, now_s: int) -> bool:
        """Whether any phase is called that cannot run before this ring's green ends."""
        beside = {calls for other in self._rings if other is not ring for calls in other.ahead}
        beside |= {other.calls for other in self._rings if other.calls}
        return any(calls not in beside and calls.called(now_s) for calls in self._all)

    def _resting(self) -> bool:
        """Whether the coordinated phases are green, and so decide when the cycle goes on."""
        green = [ring.calls for ring in self._rings]
        return bool(self._coordinated) and all(calls in green for calls in self._coordinated)

    # Which phase comes next in a ring

    def _fits(self, calls: PhaseCalls, start_s: float, now_s: int, cycles_on: int = 0) -> bool:
        """Whether a green from `start_s` could end by the phase's force-off."""
        if not self._keeps_cycle or calls.recalled or calls in self._owed:
            return True
        walks_s = (crossing.time_s for crossing, _ in calls.waiting(now_s))
        needed_s = min(calls.phase.green_s, max((calls.phase.min_green_s, *walks_s)))
        force_off_s = self._zero_s + cycles_on * self._cycle_s + calls.force_off_s
        return start_s + needed_s <= force_off_s + TOLERANCE_S

    def _first_called(
        self, phases: Sequence[PhaseCalls], start_s: float, now_s: int, cycles_on: int = 0
    ) -> PhaseCalls | None:
        due = (c for c in phases if c.called(now_s) and self._fits(c, start_s, now_s, cycles_on))
        return next(due, None)

    def _following(self, ring: _Ring, ready_s: dict[_Ring, float], now_s: int) -> PhaseCalls | None:
        start_s = min(ready_s[ring], now_s + HALF_STEP_S) + ring.clearance_s
        if not (ring.calls in self._coordinated and ring.calls and ring.service):
            called = self._first_called(ring.ahead, start_s, now_s)
            return called or self._dual_entry(ring, ready_s, start_s, now_s)
        yield_s = max(self._zero_s + ring.calls.force_off_s, ring.service.earliest_end_s)
        if now_s - 1 + HALF_STEP_S <= yield_s:
            return next((calls for calls in ring.ahead if calls.called(now_s)), None)
        late = [c for c in ring.ahead if self._timing.late_yield or c in self._owed or c.recalled]
        return self._first_called(late, start_s, now_s)

    def _dual_entry(
        self, ring: _Ring, ready_s: dict[_Ring, float], start_s: float, now_s: int
    ) -> PhaseCalls | None:
        """A phase that comes on uncalled, so long as another ring has more to show."""
        uncalled = self._uncalled(ring.ahead, start_s, now_s)
        if uncalled is None or any(self._blocking(ring, uncalled)):
            return None
        for other in (other for other in self._rings if other is not ring):
            extending = other.calls and not other.ahead and ready_s[other] > start_s
            if extending or self._first_called(other.ahead, start_s, now_s):
                return uncalled
        return None

    def _uncalled(
        self, phases: Sequence[PhaseCalls], start_s: float, now_s: int
    ) -> PhaseCalls | None:
        due = (c for c in phases[::-1] if c.phase.dual_entry and self._fits(c, start_s, now_s))
        return next(due, None)

    def _advance(self, ring: _Ring, ready_s: dict[_Ring, float], now_s: int) -> bool:
        """Go on to the ring's next phase if it is time. False if the ring is at the barrier."""
        following = self._following(ring, ready_s, now_s) if ring.ahead else None
        if following is None:
            return False
        if ready_s[ring] < now_s + HALF_STEP_S:
            for other in list(self._blocking(ring, following)):
                if ready_s[other] < now_s + HALF_STEP_S:
                    ready_s[other] = self._end(other, ready_s[other])
            if any(self._blocking(ring, following)):
                self._owed.add(following)
            else:
                start_s = self._end(ring, ready_s[ring]) if ring.calls else ready_s[ring]
                self._begin(ring, following, start_s, now_s)
                ready_s[ring] = self._ready_s(ring, now_s)
        return True

    def _blocking(self, ring: _Ring, calls: PhaseCalls) -> Iterator[_Ring]:
        """Rings whose green crosses the phase's movements, though the two may run together."""
        for other in self._rings:
            if other is not ring and other.calls and in_conflict(calls.phase, other.calls.phase):
                yield other

    # Barriers

    def _cross(self, barrier_s: float, now_s: int) -> None:
        """End every ring so that all have cleared at `barrier_s`, if a later phase is called."""
        green = {ring.calls for ring in self._rings}
        target = self._called_barrier(green, barrier_s, now_s)
        if target is None:
            ends_s = (r[-1].start_s + r[-1].phase.split_s for r in self._barriers[0])
            yielded = barrier_s + HALF_STEP_S > self._zero_s + max(ends_s)
            self._past_yield |= self._keeps_cycle and yielded
            return
        if target == 0 or not self._past_yield:
            self._owed |= {c for c in self._all if c not in green and c.called(now_s)}
        self._enter(target, barrier_s, now_s)

    def _called_barrier(
        self, green: set[PhaseCalls | None], barrier_s: float, now_s: int
    ) -> int | None:
        for number in range(self._barrier + 1, len(self._barriers)):
            rings = self._barriers[number]
            if not self._past_yield:
                if any(calls.called(now_s) for ring in rings for calls in ring):
                    return number
            elif self._timing.late_yield and any(
                self._first_called(ring, barrier_s, now_s) for ring in rings
            ):
                return number
        # A leading left alone does not cut the coordinated phases short.
        too_soon = barrier_s + HALF_STEP_S < self._zero_s + self._cycle_s
        if too_soon and self._resting() and not self._recall_waits(green):
            return None
        for number, rings in enumerate(self._barriers[: self._barrier + 1]):
            firsts = (self._first_called(ring, barrier_s, now_s, cycles_on=1) for ring in rings)
            if any(first and first not in green for first in firsts):
                return number
        return None

    def _recall_waits(self, green: set[PhaseCalls | None]) -> bool:
        return any(c.recalled and c not in green for ring in self._barriers[0] for c in ring)

    def _enter(self, barrier: int, at_s: float, now_s: int) -> None:
        if self._rings and barrier <= self._barrier:
            self._next_cycle(at_s, now_s)
        phases = self._barriers[barrier]
        firsts = [
            self._first_called(ring, at_s, now_s) or self._uncalled(ring, at_s, now_s)
            for ring in phases
        ]
        staying = {ring.calls: ring for ring in self._rings if ring.calls and ring.calls in firsts}
        for ring in self._rings:
            if ring.calls in staying:
                ring.max_from_s, ring.gapped_out = inf, False
                self._walk(ring, at_s, now_s)
            elif ring.calls:
                self._end(ring, at_s - ring.clearance_s)
        self._barrier, self._past_yield = barrier, False
        self._rings = [
            (staying.get(first) if first else None) or _Ring(ring, at_s)
            for ring, first in zip(phases, firsts, strict=True)
        ]
        entering = [(c, r) for c, r in zip(firsts, self._rings, strict=True) if c and not r.calls]
        for first, ring in sorted(entering, key=lambda pair: pair[0].start_s):
            if not any(self._blocking(ring, first)):
                self._begin(ring, first, at_s, now_s)

    def _next_cycle(self, at_s: float, now_s: int) -> None:
        """Too late to be of use, the coordinated phases dwell until their next yield point."""
        self._count_cycle()
        allowed_s = self._cycle_s / 4  # a cycle catches up on this much by running minimum greens
        if self.next_timing:
            self._take_up(self.next_timing, at_s)
            self.next_timing = None
            for calls in self._all:
                calls.ended_s = now_s - self._cycle_s
            allowed_s = -max((calls.phase.green_s / 2 for calls in self._coordinated), default=0)
        yield_s = min((calls.force_off_s for calls in self._coordinated), default=inf)
        while at_s > self._zero_s + yield_s + allowed_s:
            self._count_cycle()

    def _count_cycle(self) -> None:
        self._zero_s += self._cycle_s
        self._past_yield = False
        self.cycles += 1

    # Asking the lights

    def _begin(self, ring: _Ring, calls: PhaseCalls, at_s: float, now_s: int) -> None:
        service = self._lights.start(calls.phase, at_s)
        ring.ahead = ring.ahead[ring.ahead.index(calls) + 1 :]
        ring.calls, ring.service, ring.max_from_s, ring.gapped_out = calls, service, inf, False
        self._owed.discard(calls)
        self._walk(ring, service.start_s, now_s)

    def _walk(self, ring: _Ring, at_s: float, now_s: int) -> None:
        assert ring.calls and ring.service
        for crossing, button in ring.calls.buttons:
            if (crossing.recall and now_s >= 0) or button.pressed_s <= at_s:
                button.answer(at_s + crossing.walk_s)
                self._lights.hold(ring.service, at_s + crossing.time_s)

    def _recycle_walk(self, ring: _Ring, now_s: int) -> None:
        """A phase that stays green anyway gives a walk to those who came after it began."""
        if not (ring.calls and ring.calls.buttons and ring.service):
            return
        for crossing, button in ring.calls.waiting(now_s) if ring.service.start_s <= now_s else ():
            yield_s = self._zero_s + ring.calls.force_off_s
            in_time = ring.calls in self._coordinated and now_s + crossing.time_s <= yield_s
            at_rest = not self._keeps_cycle or (now_s > yield_s and self._resting())
            if in_time or (at_rest and not self._opposed(ring, now_s)):
                button.answer(now_s + crossing.walk_s)
                self._lights.hold(ring.service, now_s + crossing.time_s)

    def _end(self, ring: _Ring, at_s: float) -> float:
        """Returns the end of the clearance."""
        assert ring.calls and ring.service
        self._lights.end(ring.service, at_s)
        self._ended_s[ring.calls.phase.number] += ring.service.end_s - ring.service.start_s
        ring.calls.ended_s, ring.free_s = ring.service.end_s, ring.service.cleared_s
        ring.calls = ring.service = None
        return ring.free_s
