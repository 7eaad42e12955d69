"""The street as a whole: signals, the links between them, and the limits on coordination."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, chain, groupby, pairwise, product
from typing import Literal, NamedTuple

from greenband.corridor.controller import ControllerTiming
from greenband.corridor.movement import Direction, DriveOn, Movement, Step
from greenband.corridor.plan import SignalTiming
from greenband.corridor.profile import Profile, Volumes
from greenband.corridor.signal import Signal
from greenband.corridor.transit import Transit

KMH_PER_MS = 3.6
CAR_LENGTH_M = 5.0
STANDSTILL_GAP_M = 2.5
QUEUED_CAR_M = CAR_LENGTH_M + STANDSTILL_GAP_M


@dataclass(frozen=True)
class Link:
    """The road from one signal's stop line to the next one's, in one direction."""

    upstream: str
    downstream: str
    direction: Direction  # of travel on arriving
    length_m: float
    speed_limit_kmh: float
    speed_kmh: tuple[float, float]  # the slowest and fastest a band may run here
    bends_from: Direction | None = None  # the direction on leaving, where that is another

    @property
    def exit(self) -> Direction:
        """The direction of travel on leaving the upstream signal."""
        return self.bends_from or self.direction


class Road(NamedTuple):
    """What joins two signals, as driven from `start`. It has a link for each way that is open."""

    start: str
    end: str
    leaving: Direction
    arriving: Direction
    length_m: float

    @property
    def reverse(self) -> Road:
        back = (self.arriving.opposite, self.leaving.opposite)
        return Road(self.end, self.start, *back, self.length_m)


@dataclass(frozen=True)
class Branch:
    """A signal off the main street, reached by leaving `parent` in `direction`."""

    signal: Signal
    parent: str
    direction: Direction
    distance_m: float


@dataclass(frozen=True)
class Route:
    """Vehicles that follow one path. They are part of the turning counts."""

    name: str
    path: tuple[Step, ...]
    volume_vph: float


@dataclass(frozen=True)
class Corridor:
    name: str
    outbound: Direction
    signals: tuple[Signal, ...]  # the arterial's, in outbound order
    distances_m: tuple[float, ...]  # from each to the next
    cycle_s: tuple[float, float]
    speed_kmh: tuple[float, float]  # band speeds at `speed_limit_kmh`; other limits scale them
    speed_limit_kmh: float
    saturation_flow_vphpl: float
    band_window: Literal["green", "split"] = "green"
    left_turn_order: Literal["optimize", "lead", "lag"] = "optimize"
    equal_speeds: bool = False  # a link's bands run at one speed both ways
    max_pace_change_s_per_m: float | None = None  # on 1/speed, between neighbouring links
    branches: tuple[Branch, ...] = ()
    routes: tuple[Route, ...] = ()
    transit: Transit | None = None
    field_timing: tuple[SignalTiming, ...] = ()  # what runs today, if known
    day: Profile | None = None  # the traffic to simulate; without it, the signals' steady volumes
    history: Profile | None = None  # the mean of earlier days, which a scheme may learn from
    # Where the arterial bends or turns a corner: the movement that follows it outbound, by signal.
    course: Mapping[str, Movement] = field(default_factory=dict)
    field_controllers: tuple[ControllerTiming, ...] = ()  # what runs `field_timing`, if known
    drive_on: DriveOn = DriveOn.RIGHT  # on the left, `left_turn_order` is that of the right turns
    mirrored: bool = False  # it stands in for a street where traffic keeps left

    @property
    def inbound(self) -> Direction:
        return self.outbound.opposite

    @property
    def directions(self) -> tuple[Direction, Direction]:
        """The arterial's two ways. They keep these names round its corners, open or not."""
        return (self.outbound, self.inbound)

    @cached_property
    def all_signals(self) -> tuple[Signal, ...]:
        return self.signals + tuple(branch.signal for branch in self.branches)

    @cached_property
    def _signals_by_id(self) -> Mapping[str, Signal]:
        return {signal.id: signal for signal in self.all_signals}

    def signal(self, signal_id: str) -> Signal:
        return self._signals_by_id[signal_id]

    @cached_property
    def positions_m(self) -> Mapping[str, float]:
        """Each arterial signal's distance from the first."""
        positions = accumulate(self.distances_m, initial=0.0)
        return {signal.id: at for signal, at in zip(self.signals, positions, strict=True)}

    def main_step(self, signal_id: str, way: Direction) -> Step:
        """What follows the arterial in one of its `directions`: the through, or a corner's turn.

        The signal may lack that movement, as at a T or on a one-way street.
        """
        movement = self.course.get(signal_id)
        if movement is None:
            return Step(signal_id, way.through)
        return Step(signal_id, movement if way == self.outbound else movement.reverse)

    def way_of(self, step: Step) -> Direction | None:
        """Which of `directions` the step's traffic arrives by. None for a side street."""
        for way in self.directions if step.signal in self.positions_m else ():
            if self.main_step(step.signal, way).movement.approach == step.movement.approach:
                return way
        return None

    def has(self, step: Step) -> bool:
        return step.movement in self.signal(step.signal).streams

    @cached_property
    def roads(self) -> tuple[Road, ...]:
        """The arterial's in outbound order, then one to each branch."""
        steps = (self.main_step(signal.id, self.outbound) for signal in self.signals)
        roads = [
            Road(a.signal, b.signal, a.movement.exit, b.movement.approach, distance_m)
            for (a, b), distance_m in zip(pairwise(steps), self.distances_m, strict=True)
        ]
        for b in self.branches:
            roads.append(Road(b.parent, b.signal.id, b.direction, b.direction, b.distance_m))
        return tuple(roads)

    def open_ends(self, road: Road) -> tuple[bool, bool]:
        """Whether some lane leads onto the road, and whether some lane leads off its end."""
        start, end = self.signal(road.start), self.signal(road.end)
        return any(
            m in start.streams for m in road.leaving.feeders
        ), road.arriving in end.approaches

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Every direction of every road between two signals that traffic may use."""
        links = []
        for road in chain.from_iterable((each, each.reverse) for each in self.roads):
            if all(self.open_ends(road)):
                start, end, leaving, arriving, length_m = road
                limit = self.signal(end).approaches[arriving].speed_limit_kmh
                low, high = (v * (limit / self.speed_limit_kmh) for v in self.speed_kmh)
                bends_from = None if leaving == arriving else leaving
                links.append(Link(start, end, arriving, length_m, limit, (low, high), bends_from))
        return tuple(links)

    @cached_property
    def _links_by_start(self) -> Mapping[tuple[str, Direction], Link]:
        return {(link.upstream, link.exit): link for link in self.links}

    @cached_property
    def _links_by_end(self) -> Mapping[tuple[str, Direction], Link]:
        return {(link.downstream, link.direction): link for link in self.links}

    def link_from(self, signal_id: str, direction: Direction) -> Link | None:
        """None where traffic leaves the network."""
        return self._links_by_start.get((signal_id, direction))

    def link_into(self, signal_id: str, direction: Direction) -> Link | None:
        """None where traffic enters the network."""
        return self._links_by_end.get((signal_id, direction))

    def link_after(self, step: Step) -> Link:
        """The link that a path takes from any step but its last."""
        return self._links_by_start[step.signal, step.movement.exit]

    def is_arterial(self, link: Link) -> bool:
        return link.upstream in self.positions_m and link.downstream in self.positions_m

    def steps_along(self, link: Link) -> tuple[Step, Step]:
        """The steps that follow a link's street at its two ends. A signal may lack its own."""
        straight_on = Step(link.downstream, link.direction.through)
        if self.is_arterial(link) and (way := self.way_of(straight_on)):
            return self.main_step(link.upstream, way), self.main_step(link.downstream, way)
        return Step(link.upstream, link.exit.through), straight_on

    def arterial_path(self, direction: Direction) -> tuple[Step, ...]:
        """The main steps in driving order: the longest run of them, if some signal lacks its own.

        An end signal may (a T junction), and against a one-way street they all do.
        """
        signals = self.signals if direction == self.outbound else self.signals[::-1]
        steps = (self.main_step(signal.id, direction) for signal in signals)
        runs = [tuple(run) for present, run in groupby(steps, self.has) if present]
        return max(runs, key=len, default=())

    def scaled(self, multiplier: float) -> Corridor:
        """The same street with every flow multiplied."""
        return replace(
            self,
            signals=tuple(signal.scaled(multiplier) for signal in self.signals),
            branches=tuple(replace(b, signal=b.signal.scaled(multiplier)) for b in self.branches),
            routes=tuple(replace(r, volume_vph=r.volume_vph * multiplier) for r in self.routes),
        )._with_profiles_scaled(lambda *_: multiplier)

    @property
    def is_counted(self) -> bool:
        """Whether it has any traffic. A model's geometry and timing may come before its counts."""
        return any(s.volume_vph for signal in self.all_signals for s in signal.streams.values())

    @property
    def volumes_vph(self) -> Volumes:
        return {s.id: {m: s.volume_vph(m) for m in s.streams} for s in self.all_signals}

    @property
    def has_heavy_vehicles(self) -> bool:
        return any(s.heavy_share for signal in self.all_signals for s in signal.streams.values())

    def with_volumes(self, volumes_vph: Volumes) -> Corridor:
        """The same street under other, steady traffic.

        A route follows the movement on its path that grows least, so it stays within the counts.
        """

        def loaded(signal: Signal) -> Signal:
            return signal.with_volumes(volumes_vph[signal.id])

        def growth(route: Route) -> float:
            pairs = [(volumes_vph[s][m], self.signal(s).volume_vph(m)) for s, m in route.path]
            return min(after / before if before else 0.0 for after, before in pairs)

        return replace(
            self,
            signals=tuple(map(loaded, self.signals)),
            branches=tuple(replace(b, signal=loaded(b.signal)) for b in self.branches),
            routes=tuple(replace(r, volume_vph=r.volume_vph * growth(r)) for r in self.routes),
            day=None,
            history=None,
        )

    def at_peak_15_min(self) -> Corridor:
        """The street under the steady flow of its busiest 15 minutes: volume over peak-hour factor.

        The factors become 1, so doing it again changes nothing.
        """

        def spent(signal: Signal) -> Signal:
            streams = {m: replace(s, peak_hour_factor=1.0) for m, s in signal.streams.items()}
            return replace(signal, streams=streams)

        rates_vph = {
            signal.id: {m: s.volume_vph / s.peak_hour_factor for m, s in signal.streams.items()}
            for signal in self.all_signals
        }
        peak = self.with_volumes(rates_vph)
        branches = tuple(replace(b, signal=spent(b.signal)) for b in peak.branches)
        return replace(peak, signals=tuple(map(spent, peak.signals)), branches=branches)

    def during(self, start_s: int, end_s: int) -> Corridor:
        """The street under its mean traffic between two clock times."""
        return self.with_volumes(self.day.mean_vph(start_s, end_s)) if self.day else self

    def with_direction_ratio(self, ratio: float) -> Corridor:
        """Inbound traffic becomes `ratio` times outbound, and their sum stays.

        A direction's traffic is every movement that arrives or leaves that way on the arterial.
        """
        ways: dict[Step, Direction] = {}
        for signal, way in product(self.signals, self.directions):
            main = self.main_step(signal.id, way).movement
            ways |= {Step(signal.id, m): way for m in main.approach.movements}
            for movement in main.exit.feeders:
                ways.setdefault(Step(signal.id, movement), way)
        before_vph = {
            d: sum(self.signal(s).volume_vph(m) for (s, m), way in ways.items() if way == d)
            for d in self.directions
        }
        outbound_vph = sum(before_vph.values()) / (1 + ratio)
        after_vph = {self.outbound: outbound_vph, self.inbound: ratio * outbound_vph}

        def factor(signal_id: str, movement: Movement) -> float:
            way = ways.get(Step(signal_id, movement))
            return after_vph[way] / before_vph[way] if way and before_vph[way] else 1.0

        volumes_vph = {
            signal_id: {m: volume * factor(signal_id, m) for m, volume in volumes.items()}
            for signal_id, volumes in self.volumes_vph.items()
        }
        tilted = replace(self.with_volumes(volumes_vph), day=self.day, history=self.history)
        return tilted._with_profiles_scaled(factor)

    def _with_profiles_scaled(self, factor: Callable[[str, Movement], float]) -> Corridor:
        day, history = (p.scaled(factor) if p else None for p in (self.day, self.history))
        return replace(self, day=day, history=history)
