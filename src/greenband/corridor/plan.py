"""A timing plan: green intervals per movement, and the bands that run through them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from greenband.corridor.controller import ControllerTiming
from greenband.corridor.movement import Movement, Step


class Status(StrEnum):
    OPTIMAL = "optimal"  # proved
    FEASIBLE = "feasible"  # a limit was reached; see the gap
    HEURISTIC = "heuristic"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Green:
    """Begins at clock time `offset_s + start_s` and may run past the end of the cycle.

    A green that is not protected gives way. Where one movement's greens overlap, protected
    wins over permitted and green over yellow. A free turn has one green as long as the cycle.
    """

    start_s: float
    green_s: float
    yellow_s: float
    all_red_s: float
    protected: bool = True

    @property
    def split_s(self) -> float:
        return self.green_s + self.yellow_s + self.all_red_s


@dataclass(frozen=True)
class SignalTiming:
    """In a computed plan, `start_s` 0 is the start of the arterial's block of phases."""

    id: str
    cycle_s: float
    offset_s: float
    greens: Mapping[Movement, tuple[Green, ...]]


@dataclass(frozen=True)
class ProgramTiming:
    """How long each stage of one of a network's programs lasts."""

    id: str
    offset_s: float  # the clock time at which its first stage begins
    durations_s: tuple[float, ...]
    own_logic: bool = False  # with the field's times, the network's own program runs, even actuated
    actuated: bool = False  # stages gap out and are skipped, and these times give each its turn

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)

    @property
    def varies(self) -> bool:
        return self.own_logic or self.actuated


@dataclass(frozen=True)
class BandLink:
    """A band between two stop lines: a parallelogram that repeats every cycle."""

    upstream: Step
    downstream: Step
    start_s: float  # clock time at which its front leaves the upstream stop line
    width_s: float
    travel_s: float  # stop line to stop line, dwell and hold included
    advance_s: float = 0.0  # queue clearance: it goes on from downstream this much earlier
    dwell_s: float = 0.0
    hold_s: float = 0.0
    ends_in_stop: bool = False  # the plan breaks the band at the downstream signal

    @property
    def running_s(self) -> float:
        return self.travel_s - self.dwell_s - self.hold_s


@dataclass(frozen=True)
class Band:
    """One unbroken stretch of progression along a path; a break or a new zone starts another.

    The links' `start_s` follow one vehicle down the path, so they are not reduced modulo the
    cycle. Only the last link may end in a stop.
    """

    name: str  # a direction such as "EB", or a route's name
    cycle_s: float
    links: tuple[BandLink, ...]
    mode: Literal["car", "bus"] = "car"


@dataclass(frozen=True)
class Actuation:
    """Gap-based control: a plan's greens are then maxima, and its offsets mean nothing."""

    max_gap_s: float
    detector_gap_s: float  # driving time from a detector to its stop line
    fixed_signals: tuple[str, ...] = ()  # these run their timing as it stands


@dataclass(frozen=True)
class Rules:
    """How a street is divided into zones and a day into periods."""

    divide_space: bool
    threshold: float  # the least correlation of a coordinated link
    must_threshold: float  # a link with this correlation is coordinated at any flow
    periods: int | None  # None leaves their number to a validity index
    min_period_s: int
    cycle_room: float | None  # the share by which a zone's cycle may exceed what it needs


@dataclass(frozen=True)
class Adaptation:
    """Control that divides and times again from detector counts. The plan is only its start."""

    rules: Rules
    divide_time: bool
    window_cycles: int  # system cycles of counts behind each plan
    min_change: float  # in the flows, as a share, that calls for a new plan
    min_gain: float  # in predicted delay, as a share, for which it replaces the one that runs
    ties: Literal["predicted", "simple"]


@dataclass(frozen=True)
class Control:
    """What runs the lights, by its name among the controls, with its own settings as JSON."""

    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Period:
    """A plan and the clock times between which it is asked for."""

    start_s: int
    end_s: int
    plan: "Plan"


@dataclass(frozen=True)
class Plan:
    """With a schedule or an adaptation, `zones` and `signals` are those at clock time 0.

    With `controllers`, `signals` is what they show when every phase runs its whole split.
    With `programs`, it is what those show.
    """

    scheme: str
    status: Status
    objective: float | None = None
    gap: float | None = None
    solve_s: float | None = None
    zones: tuple[tuple[str, ...], ...] = ()
    signals: tuple[SignalTiming, ...] = ()
    bands: tuple[Band, ...] = ()
    reason: str | None = None  # why there is no plan, in an engineer's words
    actuation: Actuation | None = None
    details: Mapping[str, Any] = field(default_factory=dict)  # the scheme's own figures, as JSON
    schedule: tuple[Period, ...] = ()  # end to end from clock time 0; then it repeats
    adaptation: Adaptation | None = None
    control: Control | None = None
    controllers: tuple[ControllerTiming, ...] = ()
    programs: tuple[ProgramTiming, ...] = ()

    @property
    def control_name(self) -> str | None:
        """The control that runs the lights. None where SUMO runs the plan by itself."""
        if self.control:
            return self.control.name
        if self.adaptation:
            return "space-time"
        if self.controllers:
            return "ring-barrier"
        return "plan-changes" if self.schedule else None

    @property
    def varies(self) -> bool:
        """Whether the lights may show something other than `signals`."""
        return bool(self.actuation or self.control_name or any(p.varies for p in self.programs))

    def keeps_cycle(self, signal_id: str) -> bool:
        """Whether the signal holds the cycle and offset of its timing throughout a run."""
        if self.actuation or self.schedule or self.adaptation or self.control:
            return False
        if any(timing.varies for timing in self.programs):
            return False
        return all(t.keeps_cycle for t in self.controllers if signal_id in t.signals)

    def in_force(self, clock_s: int) -> "Plan":
        if not self.schedule:
            return self
        return next(p.plan for p in self.schedule if clock_s % self.schedule[-1].end_s < p.end_s)

    def timing(self, signal_id: str) -> SignalTiming:
        for timing in self.signals:
            if timing.id == signal_id:
                return timing
        raise KeyError(signal_id)
