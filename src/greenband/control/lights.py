"""The runtime between every controller and the street: it shows what is asked for, when safe.

Times are exact and may lie ahead. Each change is shown at the nearest whole second.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush
from itertools import product
from math import inf

from greenband.checker.arcs import TOLERANCE_S
from greenband.checker.signals import may_give_way, paths_meet
from greenband.corridor import Movement, SignalGroup, SignalTiming, Step

HALF_STEP_S = 0.499999  # a change before `now_s` plus this is shown at `now_s`

Aspects = Mapping[Movement, str]  # "G" protected, "g" permitted, "y" yellow; the rest are red


class ConflictError(RuntimeError):
    """A controller asked for a green across one that it has not ended."""


@dataclass(eq=False)
class Service:
    """One green of a signal group, with its clearance."""

    group: SignalGroup
    start_s: float
    earliest_end_s: float  # its minimum green, and any pedestrian time
    end_s: float = inf
    carried: frozenset[Step] | None = None  # overlaps; settled when its yellow begins

    @property
    def cleared_s(self) -> float:
        return self.end_s + self.group.clearance_s


class Lights:
    def __init__(self) -> None:
        self._services: dict[str, list[Service]] = {}
        self._never_stopped: dict[str, Aspects] = {}
        self._due: list[tuple[float, str]] = []
        self._paced: dict[SignalGroup, tuple[float, Service | None]] = {}
        self._program_lights: dict[int, dict[str, str]] = {}

    def start(self, group: SignalGroup, at_s: float) -> Service:
        """The green begins at `at_s`, or once all that conflicts with it has cleared."""
        for other in self._beside(group):
            if other.cleared_s > at_s + TOLERANCE_S and in_conflict(group, other.group):
                at_s = other.cleared_s
        if at_s == inf or in_conflict(group, group):
            movements = ", ".join(f"{movement} at {signal}" for signal, movement in group.steps)
            raise ConflictError(f"a green for {movements} would cross another green")
        service = Service(group, at_s, at_s + group.min_green_s)
        if self._paced and group in self._paced:
            cycle_s, last = self._paced[group]
            self.hold(service, last.end_s + cycle_s if last else -inf)
            self._paced[group] = (cycle_s, service)
        for signal in _signals(group):
            self._services.setdefault(signal, []).append(service)
            heappush(self._due, (at_s, signal))
        return service

    def hold(self, service: Service, until_s: float) -> None:
        """Keep the green for people who have begun to cross."""
        service.earliest_end_s = max(service.earliest_end_s, until_s)

    def pace(self, group: SignalGroup, cycle_s: float) -> None:
        """From now on, each green of the group ends at least this long after the one before."""
        self._paced[group] = (cycle_s, None)

    def end(self, service: Service, at_s: float) -> None:
        """The yellow begins at `at_s`, or once the green has had its least time."""
        service.end_s = max(at_s, service.earliest_end_s)
        changes_s = (service.end_s, service.end_s + service.group.yellow_s, service.cleared_s)
        for change in product(changes_s, _signals(service.group)):
            heappush(self._due, change)

    def keep_open(self, timing: SignalTiming, but: frozenset[Movement] = frozenset()) -> None:
        """Give a lasting green to the movements that the timing never stops."""
        self._never_stopped[timing.id] = {
            movement: "G" if green.protected else "g"
            for movement, greens in timing.greens.items()
            for green in greens
            if green.green_s >= timing.cycle_s - TOLERANCE_S and movement not in but
        }
        heappush(self._due, (-inf, timing.id))

    def show(self, program_id: str, lights: str, at_s: int) -> None:
        """A letter for each head of a network's own program. `ProgramStages` keeps these safe."""
        self._program_lights.setdefault(at_s, {})[program_id] = lights

    def program_changes(self, now_s: int) -> Mapping[str, str]:
        return self._program_lights.pop(now_s, {})

    def changes(self, now_s: int) -> Iterator[tuple[str, Aspects]]:
        """The signals whose lights may differ from those of the second before."""
        until_s = now_s + HALF_STEP_S
        signals: dict[str, None] = {}
        while self._due and self._due[0][0] < until_s:
            signals[heappop(self._due)[1]] = None
        for signal in signals:
            yield signal, self._aspects(signal, until_s)

    def _aspects(self, signal: str, at_s: float) -> Aspects:
        services = [s for s in self._services.get(signal, ()) if s.cleared_s >= at_s]
        self._services[signal] = services
        aspects = dict(self._never_stopped.get(signal, {}))
        for service in (s for s in services if s.start_s < at_s):
            group, ended = service.group, service.end_s < at_s
            if ended and service.carried is None:
                service.carried = self._overlaps(service)
            for step in (step for step in group.steps if step.signal == signal):
                if not ended or step in (service.carried or ()):
                    letter = "G" if step in group.protected else "g"
                elif service.end_s + group.yellow_s >= at_s:
                    letter = "y"
                else:
                    continue
                aspects[step.movement] = min(letter, aspects.get(step.movement, "y"))
        return aspects

    def _overlaps(self, ending: Service) -> frozenset[Step]:
        """The movements that another green, due to begin during this clearance, takes over."""
        carried: set[Step] = set()
        for other in self._beside(ending.group):
            begins_in_time = ending.end_s < other.start_s <= ending.cleared_s + TOLERANCE_S
            if begins_in_time and other.earliest_end_s >= ending.cleared_s:
                carried |= set(ending.group.protected) & set(other.group.protected)
                carried |= set(ending.group.permitted) & set(other.group.permitted)
        return frozenset(carried)

    def _beside(self, group: SignalGroup) -> Iterator[Service]:
        for signal in _signals(group):
            yield from self._services.get(signal, ())


@lru_cache(maxsize=20_000)
def in_conflict(one: SignalGroup, other: SignalGroup) -> bool:
    return any(conflicts(one, other))


def conflicts(one: SignalGroup, other: SignalGroup) -> Iterator[tuple[Step, Step]]:
    """The pairs of their movements that cross or merge, where neither gives way."""
    return (
        (a, b)
        for a, b in product(one.steps, other.steps)
        if a.signal == b.signal
        and paths_meet(a.movement, b.movement)
        and not (a in one.permitted and may_give_way(a.movement, b.movement))
        and not (b in other.permitted and may_give_way(b.movement, a.movement))
    )


def _signals(group: SignalGroup) -> list[str]:
    return sorted({step.signal for step in group.steps})
