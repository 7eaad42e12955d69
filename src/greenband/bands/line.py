"""The progression line block: one vehicle's times along a path of steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from greenband.bands.solver import Expr
from greenband.bands.speeds import Mode, Speeds
from greenband.bands.timing import Timing, Window
from greenband.corridor import Corridor, Direction, Link, Step

Path = tuple[Step, ...]


@dataclass(frozen=True)
class Crossing:
    """Where a line passes a stop line. Times are in cycles."""

    step: Step
    window: Window
    position: Expr  # from the start of the window
    advance: float = 0.0  # queue clearance: the line goes on this much earlier than it arrived
    broken: Expr = 0  # 1 if the line stops here
    wait: Expr = 0.0


@dataclass(frozen=True)
class Leg:
    """A line between two stop lines."""

    link: Link
    running: Expr
    dwell_s: float = 0.0
    hold: Expr = 0.0


@dataclass(frozen=True)
class Line:
    timing: Timing
    mode: Mode
    crossings: tuple[Crossing, ...]
    legs: tuple[Leg, ...]

    @property
    def spans(self) -> list[tuple[Crossing, Leg, Crossing]]:
        return list(zip(self.crossings[:-1], self.legs, self.crossings[1:], strict=True))


def through_paths(corridor: Corridor, signal_ids: Sequence[str], heading: Direction) -> list[Path]:
    """The runs of main steps over neighbouring signals, given in outbound order."""
    ordered = signal_ids if heading == corridor.outbound else reversed(signal_ids)
    runs = corridor.unbroken(corridor.main_step(signal_id, heading) for signal_id in ordered)
    return [run for run in runs if len(run) > 1]


def add_line(
    timing: Timing, speeds: Speeds, path: Path, *, queues: bool = False, breakable: bool = False
) -> Line:
    """Along each link from a to b, with every position inside its window:

        start[a] + position[a] + travel + wait[b] - advance[b] = start[b] + position[b] + integer

    `queues` applies the approaches' queue clearance times. A `breakable` line may wait at any
    signal but its first; `add_breaking_band` says when.
    """
    crossings = tuple(
        _crossing(timing, step, queues and index > 0, breakable and index > 0)
        for index, step in enumerate(path)
    )
    legs = tuple(_leg(timing, speeds, timing.corridor.link_after(*ends)) for ends in pairwise(path))
    leads = []
    for (a, b), leg in zip(pairwise(crossings), legs, strict=True):
        travel = leg.running + leg.dwell_s * timing.z + leg.hold
        arrival = a.window.start + a.position + travel + b.wait - b.advance
        leads.append(arrival - b.window.start - b.position)
    timing.offsets.connect([step.signal for step in path], leads, waits=breakable)
    return Line(timing, speeds.mode, crossings, legs)


def _crossing(timing: Timing, step: Step, queues: bool, breakable: bool) -> Crossing:
    model, window = timing.model, timing.window(step)
    position = model.continuous("position", 0.0, window.longest)
    approach = timing.corridor.signal(step.signal).approaches[step.movement.approach]
    advance = approach.queue_clearance_cycles if queues else 0.0
    if not breakable:
        return Crossing(step, window, position, advance)
    broken, wait = model.binary("broken"), model.continuous("wait")
    model.require("wait only at a break", broken - wait)
    return Crossing(step, window, position, advance, broken, wait)


def _leg(timing: Timing, speeds: Speeds, link: Link) -> Leg:
    transit = timing.corridor.transit
    running = speeds.running(link)
    if speeds.mode == "car" or transit is None:
        return Leg(link, running)
    station = transit.station_after(link.upstream, link.exit)
    if station is None:
        return Leg(link, running)
    if transit.max_hold_s == 0:
        return Leg(link, running, station.dwell_s)
    hold = timing.model.continuous("hold", 0.0, transit.max_hold_s / timing.knots_s[0])
    timing.model.require("longest hold", transit.max_hold_s * timing.z - hold)
    return Leg(link, running, station.dwell_s, hold)
