"""A ring-barrier controller's settings, as a technician enters them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import groupby

from greenband.corridor.movement import Step


class ControlMode(StrEnum):
    PRETIMED = "pretimed"
    COORDINATED = "coordinated"
    SEMI_ACTUATED = "semi-actuated"  # no cycle; the main phases always run to their maximum
    FREE = "free"


class Recall(StrEnum):
    NONE = "none"
    MINIMUM = "minimum"
    MAXIMUM = "maximum"


class OffsetReference(StrEnum):
    """The programmed change of the coordinated phases that falls on the offset."""

    FIRST_GREEN = "first-green"
    LAST_GREEN = "last-green"
    YELLOW = "yellow"  # of the first to end
    RED = "red"  # the end of that phase's red clearance


@dataclass(frozen=True)
class Detector:
    """One loop in each lane of a movement."""

    step: Step
    phases: tuple[int, ...]
    setback_m: float = 0.0  # from the stop line to its nearer end
    length_m: float = 12.0
    calls: bool = True
    extends: bool = True
    locking: bool = False  # its call stands after the vehicle has gone


@dataclass(frozen=True)
class Crossing:
    """Crossings of one name get the same calls under one seed, whatever the plan."""

    name: str
    walk_s: float
    clearance_s: float  # flashing don't walk
    calls_ph: float = 0.0
    recall: bool = False

    @property
    def time_s(self) -> float:
        return self.walk_s + self.clearance_s


@dataclass(frozen=True)
class SignalGroup:
    """Movements that get their green together, and the times that make that safe."""

    protected: tuple[Step, ...]
    permitted: tuple[Step, ...]
    min_green_s: float
    yellow_s: float
    all_red_s: float

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.protected + self.permitted

    @property
    def clearance_s(self) -> float:
        return self.yellow_s + self.all_red_s


@dataclass(frozen=True)
class NemaPhase(SignalGroup):
    """A movement that several phases serve is an overlap: it stays green from one to the next."""

    number: int
    barrier: int
    ring: int
    position: int
    split_s: float
    coordinated: bool = False  # without coordination, a main-street phase
    passage_s: float = 2.0
    max_green_s: float | None = None  # None is the green of its split
    recall: Recall = Recall.NONE
    dual_entry: bool = False
    fixed_force_off: bool = True  # it may use the time that earlier phases leave
    crossings: tuple[Crossing, ...] = ()

    @property
    def green_s(self) -> float:
        return round(self.split_s - self.clearance_s, 3)


Rings = Mapping[int, tuple[NemaPhase, ...]]  # the phases between two barriers, by ring


@dataclass(frozen=True)
class ControllerTiming:
    """Without coordination, the cycle and offset only say where a run begins."""

    id: str
    signals: tuple[str, ...]
    mode: ControlMode
    offset_s: float
    phases: tuple[NemaPhase, ...]
    detectors: tuple[Detector, ...] = ()
    reference: OffsetReference = OffsetReference.FIRST_GREEN
    late_yield: bool = False  # a call after the yield point is served if there is still time
    simultaneous_gap: bool = True  # a phase that waits at a barrier may be extended again

    @property
    def keeps_cycle(self) -> bool:
        return self.mode in (ControlMode.PRETIMED, ControlMode.COORDINATED)

    @cached_property
    def barriers(self) -> tuple[Rings, ...]:
        """In running order, from the one with the coordinated phases."""
        first = next((phase.barrier for phase in self.phases if phase.coordinated), 0)
        ordered = sorted(
            self.phases, key=lambda p: (p.barrier < first, p.barrier, p.ring, p.position)
        )
        return tuple(
            {ring: tuple(phases) for ring, phases in groupby(barrier, lambda p: p.ring)}
            for _, barrier in groupby(ordered, lambda p: p.barrier)
        )

    @cached_property
    def cycle_s(self) -> float:
        return round(sum(map(_length_s, self.barriers)), 3)

    @cached_property
    def starts_s(self) -> Mapping[int, float]:
        """Each phase's programmed start, counted from that of the first of `barriers`."""
        starts_s, barrier_s = {}, 0.0
        for rings in self.barriers:
            for ring in rings.values():
                at_s = barrier_s
                for phase in ring:
                    starts_s[phase.number] = round(at_s, 3)
                    at_s += phase.split_s
            barrier_s += _length_s(rings)
        return starts_s

    @cached_property
    def reference_s(self) -> float:
        """Local zero, on the same count as `starts_s`."""
        phases = [phase for phase in self.phases if phase.coordinated] or self.phases
        greens_s = [self.starts_s[phase.number] for phase in phases]
        return {
            OffsetReference.FIRST_GREEN: min(greens_s),
            OffsetReference.LAST_GREEN: max(greens_s),
            OffsetReference.YELLOW: min(self.starts_s[p.number] + p.green_s for p in phases),
            OffsetReference.RED: min(self.starts_s[p.number] + p.split_s for p in phases),
        }[self.reference]

    def local_start_s(self, phase: NemaPhase) -> float:
        return on_cycle(self.starts_s[phase.number] - self.reference_s, self.cycle_s)

    def force_off_s(self, phase: NemaPhase) -> float:
        """After local zero. For a coordinated phase it is the yield point."""
        return on_cycle(self.local_start_s(phase) + phase.green_s, self.cycle_s)

    def starting(self, phase: NemaPhase, clock_s: float) -> ControllerTiming:
        """With the offset at which the phase is programmed to start at that clock time."""
        return replace(self, offset_s=on_cycle(clock_s - self.local_start_s(phase), self.cycle_s))


def on_cycle(time_s: float, cycle_s: float) -> float:
    """Rounded, so that sums of tenths stay tenths."""
    return round(round(time_s % cycle_s, 3) % cycle_s, 3)


def _length_s(rings: Rings) -> float:
    return max(sum(phase.split_s for phase in ring) for ring in rings.values())
