"""A street or a network as a whole: signals, their links, and the limits on coordination."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, chain, pairwise, product
from typing import Literal

from greenband.corridor.controller import ControllerTiming
from greenband.corridor.movement import Direction, DriveOn, Movement, Step
from greenband.corridor.plan import SignalTiming
from greenband.corridor.profile import Profile, Volumes
from greenband.corridor.program import Program
from greenband.corridor.roads import Arterial as Arterial
from greenband.corridor.roads import Branch as Branch
from greenband.corridor.roads import Link as Link
from greenband.corridor.roads import Road as Road
from greenband.corridor.roads import Route as Route
from greenband.corridor.signal import Signal
from greenband.corridor.source import SumoSource
from greenband.corridor.transit import Transit

KMH_PER_MS = 3.6
CAR_LENGTH_M = 5.0
STANDSTILL_GAP_M = 2.5
QUEUED_CAR_M = CAR_LENGTH_M + STANDSTILL_GAP_M


@dataclass(frozen=True)
class Network:
    """Signals and the links between them, in any shape, seen from one main street.

    The main street may be a single signal. `along` sees the same network from another street.
    """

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
    other_signals: tuple[Signal, ...] = ()  # on neither the main street nor a branch
    stated_links: tuple[Link, ...] = ()  # every link, where the roads above are not the whole of it
    arterials: tuple[Arterial, ...] = ()  # its named corridors, the main street first
    places_m: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # east, north
    programs: tuple[Program, ...] = ()  # of signals that run given stages in place of rings
    sumo: SumoSource | None = None  # the files that are simulated, if it was imported from SUMO

    @property
    def is_corridor(self) -> bool:
        """Whether it is one street with at most some branches, and so has no loop."""
        return not (self.other_signals or self.stated_links or self.programs)

    @property
    def inbound(self) -> Direction:
        return self.outbound.opposite

    @property
    def directions(self) -> tuple[Direction, Direction]:
        """The arterial's two ways. They keep these names round its corners, open or not."""
        return (self.outbound, self.inbound)

    @cached_property
    def all_signals(self) -> tuple[Signal, ...]:
        return (*self.signals, *(branch.signal for branch in self.branches), *self.other_signals)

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
        """The arterial's in outbound order, then one to each branch, then all others."""
        steps = (self.main_step(signal.id, self.outbound) for signal in self.signals)
        roads = [
            Road(a.signal, b.signal, a.movement.exit, b.movement.approach, distance_m)
            for (a, b), distance_m in zip(pairwise(steps), self.distances_m, strict=True)
        ]
        for b in self.branches:
            roads.append(Road(b.parent, b.signal.id, b.direction, b.direction, b.distance_m))
        known = {each[:4] for road in roads for each in (road, road.reverse)}
        for link in self.stated_links:
            road = Road(link.upstream, link.downstream, link.exit, link.direction, link.length_m)
            if road[:4] not in known:
                roads.append(road)
                known |= {road[:4], road.reverse[:4]}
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
        both_ways = chain.from_iterable((road, road.reverse) for road in self.roads)
        return self.stated_links or tuple(
            self.link_along(road) for road in both_ways if all(self.open_ends(road))
        )

    def link_along(self, road: Road) -> Link:
        """At the speed limit of the approach that it leads to."""
        start, end, leaving, arriving, length_m = road
        limit = self.signal(end).approaches[arriving].speed_limit_kmh
        low, high = (v * (limit / self.speed_limit_kmh) for v in self.speed_kmh)
        bends_from = None if leaving == arriving else leaving
        return Link(start, end, arriving, length_m, limit, (low, high), bends_from)

    @cached_property
    def _links_by_start(self) -> Mapping[tuple[str, Direction], Link]:
        def flow_vph(link: Link) -> float:
            return (link.share or 0) * self.signal(link.downstream).arriving_vph(link.direction)

        return {(link.upstream, link.exit): link for link in sorted(self.links, key=flow_vph)}

    @cached_property
    def _links_by_end(self) -> Mapping[tuple[str, Direction], tuple[Link, ...]]:
        found: dict[tuple[str, Direction], tuple[Link, ...]] = {}
        for link in sorted(self.links, key=lambda link: -(link.share or 0)):
            end = (link.downstream, link.direction)
            found[end] = (*found.get(end, ()), link)
        return found

    def link_from(self, signal_id: str, direction: Direction) -> Link | None:
        """None where traffic leaves the network. Where the road forks, the busiest."""
        return self._links_by_start.get((signal_id, direction))

    def links_into(self, signal_id: str, direction: Direction) -> tuple[Link, ...]:
        """The busiest first. There are several only where roads merge between signals."""
        return self._links_by_end.get((signal_id, direction), ())

    def link_into(self, signal_id: str, direction: Direction) -> Link | None:
        """None where traffic enters the network. Where roads merge, the busiest."""
        return next(iter(self.links_into(signal_id, direction)), None)

    def link_after(self, step: Step, following: Step | None = None) -> Link:
        """The link that a path takes from any step but its last. `following` settles a fork."""
        link = self.link_between(step, following) if following else None
        return link or self._links_by_start[step.signal, step.movement.exit]

    def link_between(self, first: Step, second: Step) -> Link | None:
        start = (first.signal, first.movement.exit)
        links = self.links_into(second.signal, second.movement.approach)
        return next((link for link in links if (link.upstream, link.exit) == start), None)

    @cached_property
    def _main_roads(self) -> frozenset[tuple[str, str, Direction, Direction]]:
        roads = self.roads[: len(self.distances_m)]
        return frozenset(each[:4] for road in roads for each in (road, road.reverse))

    def is_arterial(self, link: Link) -> bool:
        return (link.upstream, link.downstream, link.exit, link.direction) in self._main_roads

    def steps_along(self, link: Link) -> tuple[Step, Step]:
        """The steps that follow a link's street at its two ends. A signal may lack its own."""
        straight_on = Step(link.downstream, link.direction.through)
        if self.is_arterial(link) and (way := self.way_of(straight_on)):
            return self.main_step(link.upstream, way), self.main_step(link.downstream, way)
        return Step(link.upstream, link.exit.through), straight_on

    def unbroken(self, steps: Iterable[Step]) -> list[tuple[Step, ...]]:
        """The runs of these steps that can be driven: each exists, and a link leads to the next."""
        runs: list[list[Step]] = []
        before = None
        for step in steps:
            if self.has(step):
                if not (before and self.has(before) and self.link_between(before, step)):
                    runs.append([])
                runs[-1].append(step)
            before = step
        return [tuple(run) for run in runs]

    def arterial_path(self, direction: Direction) -> tuple[Step, ...]:
        """The main steps in driving order: the longest run of them, if some signal lacks its own.

        An end signal may (a T junction), and against a one-way street they all do.
        """
        signals = self.signals if direction == self.outbound else self.signals[::-1]
        steps = (self.main_step(signal.id, direction) for signal in signals)
        return max(self.unbroken(steps), key=len, default=())

    @cached_property
    def streets(self) -> Mapping[str, Network]:
        """The network as seen from each of its `arterials`, by name, beginning with itself.

        A main street that is none of them has the name "". It keeps the buses and the routes.
        """
        main = tuple(self.main_step(signal.id, self.outbound) for signal in self.signals)
        name = next((each.name for each in self.arterials if each.path == main), "")
        return {name: self} | {
            each.name: replace(self.along(each.path), transit=None, routes=())
            for each in self.arterials
            if each.path != main
        }

    def along(self, path: Sequence[Step]) -> Network:
        """The same network with this as its main street. A road must join each step to the next."""
        outbound = path[0].movement.approach
        distances_m = []
        for a, b in pairwise(path):
            back = (Step(step.signal, step.movement.reverse) for step in (b, a))
            link = self.link_between(a, b) or self.link_between(*back)
            if link is None:
                raise ValueError(
                    f"no road joins {a.signal} {a.movement} to {b.signal} {b.movement}"
                )
            distances_m.append(link.length_m)
        on_path = {step.signal for step in path}
        return replace(
            self,
            outbound=outbound,
            signals=tuple(self.signal(step.signal) for step in path),
            distances_m=tuple(distances_m),
            course={signal: m for signal, m in path if m != outbound.through},
            branches=(),
            other_signals=tuple(s for s in self.all_signals if s.id not in on_path),
            stated_links=self.links,
        )

    def within(self, signal_ids: Collection[str]) -> Network:
        """These signals and the links between them. They must include the main street's."""
        kept = set(signal_ids)

        def holds(path: Sequence[Step]) -> bool:
            return all(step.signal in kept for step in path)

        links = (link for link in self.stated_links if {link.upstream, link.downstream} <= kept)
        return replace(
            self,
            branches=tuple(b for b in self.branches if {b.parent, b.signal.id} <= kept),
            other_signals=tuple(signal for signal in self.other_signals if signal.id in kept),
            stated_links=tuple(links),
            arterials=tuple(each for each in self.arterials if holds(each.path)),
            routes=tuple(route for route in self.routes if holds(route.path)),
            places_m={name: place for name, place in self.places_m.items() if name in kept},
            programs=tuple(each for each in self.programs if kept & set(each.signals)),
            field_timing=tuple(timing for timing in self.field_timing if timing.id in kept),
            field_controllers=tuple(c for c in self.field_controllers if kept & set(c.signals)),
        )

    def with_signals(self, change: Callable[[Signal], Signal]) -> Network:
        """The same network with every signal changed, wherever it lies."""
        return replace(
            self,
            signals=tuple(map(change, self.signals)),
            branches=tuple(replace(b, signal=change(b.signal)) for b in self.branches),
            other_signals=tuple(map(change, self.other_signals)),
        )

    def scaled(self, multiplier: float) -> Network:
        """The same street with every flow multiplied."""
        return replace(
            self.with_signals(lambda signal: signal.scaled(multiplier)),
            routes=tuple(replace(r, volume_vph=r.volume_vph * multiplier) for r in self.routes),
            sumo=self.sumo and replace(self.sumo, multiplier=self.sumo.multiplier * multiplier),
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

    def with_volumes(self, volumes_vph: Volumes) -> Network:
        """The same street under other, steady traffic.

        A route follows the movement on its path that grows least, so it stays within the counts.
        """

        def loaded(signal: Signal) -> Signal:
            return signal.with_volumes(volumes_vph[signal.id])

        def growth(route: Route) -> float:
            pairs = [(volumes_vph[s][m], self.signal(s).volume_vph(m)) for s, m in route.path]
            return min(after / before if before else 0.0 for after, before in pairs)

        return replace(
            self.with_signals(loaded),
            routes=tuple(replace(r, volume_vph=r.volume_vph * growth(r)) for r in self.routes),
            day=None,
            history=None,
        )

    def at_peak_15_min(self) -> Network:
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
        return self.with_volumes(rates_vph).with_signals(spent)

    def during(self, start_s: int, end_s: int) -> Network:
        """The street under its mean traffic between two clock times."""
        return self.with_volumes(self.day.mean_vph(start_s, end_s)) if self.day else self

    def with_direction_ratio(self, ratio: float) -> Network:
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

    def _with_profiles_scaled(self, factor: Callable[[str, Movement], float]) -> Network:
        day, history = (p.scaled(factor) if p else None for p in (self.day, self.history))
        return replace(self, day=day, history=history)


Corridor = Network
"""A corridor is the network of one street, so whatever takes the one takes the other."""
