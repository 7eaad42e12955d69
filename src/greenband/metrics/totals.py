"""Running sums over a simulation's trajectories. They stay the same size however long it runs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from greenband.corridor import Corridor, Direction, Movement, Plan, Step
from greenband.metrics.bands import BandMap, BandUse
from greenband.metrics.cycles import cycles_run_s
from greenband.metrics.delay import LegCost, halted_s, leg_costs, standing_points
from greenband.metrics.stop_line import QUEUE_PERCENTILE, StopLine
from greenband.simulation.lights_shown import Greens, LightsShown
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window


@dataclass
class Sum:
    vehicles: int = 0
    lost_s: float = 0.0
    stops: int = 0
    driven_m: float = 0.0
    driven_s: float = 0.0

    def add(self, costs: list[LegCost], waited_s: float = 0.0) -> None:
        self.vehicles += 1
        self.lost_s += waited_s
        for cost in costs:
            self.lost_s += cost.lost_s
            self.stops += cost.stops
            self.driven_m += cost.driven_m
            self.driven_s += cost.driven_s


@dataclass
class MovementSum(Sum):
    crossings: int = 0  # by any vehicle, while the clock is in the window
    green_share: float | None = None
    permitted_share: float | None = None  # the part of `green_share` in which it gives way
    cycle_s: float | None = None  # the mean time from one of its reds to the next
    queue_95_m: float | None = None
    arrivals: int = 0  # measured cars that reached its queue or its stop line
    arrivals_on_green: int = 0
    crossed_on_red: int = 0
    due: int = 0  # on an imported network: the measured vehicles, buses too, whose route takes it


@dataclass
class SignalSum:
    cycles: int = 0
    cycles_s: int = 0  # their total length
    shortest_cycle_s: int | None = None
    longest_cycle_s: int | None = None
    pedestrians: int = 0  # who pressed a button during the window
    pedestrians_waited_s: float = 0.0


@dataclass
class Totals:
    cars: Sum = field(default_factory=Sum)
    arterial: Sum = field(default_factory=Sum)
    buses: Sum = field(default_factory=Sum)
    movements: dict[str, dict[Movement, MovementSum]] = field(default_factory=dict)
    routes: dict[str, Sum] = field(default_factory=dict)
    entry_wait_s: float = 0.0
    halted_s: int = 0
    unserved: int = 0
    teleports: int = 0
    has_bands: bool = False
    arterial_points: int = 0
    points_in_band: int = 0
    entered_band: int = 0
    dropped_out: int = 0
    nonstop_buses: int | None = None  # None if the plan has no bus band
    advised_loss_s: float = 0.0  # the part of the arterial's lost time that band speeds ask for
    seen_in_band: int = 0
    strayed: int = 0
    # Cars that follow the street over a link, by its way and by the signal at its end.
    along: dict[Direction, dict[str, Sum]] = field(default_factory=dict)
    signals: dict[str, SignalSum] = field(default_factory=dict)
    coordinated_points: int = 0  # those of `arterial_points` on links with an unbroken band
    coordinated_points_in_band: int = 0


class Tally:
    """Adds trajectories to `totals`. Queues and arrivals need the `greens` of the run."""

    def __init__(
        self,
        corridor: Corridor,
        plan: Plan,
        window: Window,
        greens: Mapping[Step, Greens] | None = None,
    ) -> None:
        self._stop_lines = {step: StopLine(own, window) for step, own in (greens or {}).items()}
        self._corridor = corridor
        self._window = window
        self._bands = BandMap(corridor, plan)
        # Coverage is over every named corridor, so that it compares plans with bands on any.
        streets = corridor.streets.values()
        self._corridor_links = {k for k in corridor.links if any(s.is_arterial(k) for s in streets)}
        bus_links = [link for band in plan.bands if band.mode == "bus" for link in band.links]
        self._promised_to_buses = {link.downstream for link in bus_links if not link.ends_in_stop}
        self.totals = Totals(
            movements={s.id: {m: MovementSum() for m in s.streams} for s in corridor.all_signals},
            routes={route.name: Sum() for route in corridor.routes},
            has_bands=self._bands.has_bands,
            nonstop_buses=0 if bus_links else None,
        )
        self._along: dict[tuple[Step | None, Step | None], Sum] = {}
        for way in corridor.directions:
            steps = list(pairwise(corridor.arterial_path(way)))
            self.totals.along[way] = {end.signal: Sum() for _, end in steps}
            self._along |= {pair: self.totals.along[way][pair[1].signal] for pair in steps}

    def add(self, trajectory: Trajectory, measured: bool) -> None:
        costs = leg_costs(trajectory)
        if not trajectory.bus or self._corridor.sumo:  # imported counts include buses
            standing = standing_points(trajectory)
            self._add_flow(trajectory, costs, standing)
            self._add_stop_lines(trajectory, costs, standing, measured)
        if not measured:
            return
        for leg in trajectory.course.legs if self._corridor.sumo else ():
            if leg.step:
                self._movement(leg.step).due += 1
        self.totals.unserved += not trajectory.finished
        waited_s = trajectory.start_s - trajectory.due_s
        if trajectory.bus:
            self._add_bus(trajectory, costs, waited_s)
            return
        self.totals.cars.add(costs, waited_s)
        self.totals.entry_wait_s += waited_s
        self._add_movements(costs, waited_s)
        self._add_routes(trajectory, costs, waited_s)
        for before, cost in pairwise(costs):
            if cost.crossed_s and (along := self._along.get((before.leg.step, cost.leg.step))):
                along.add([cost])
        self._add_arterial(costs, self._bands.use_by(trajectory, costs))

    def add_lights(self, lights: LightsShown) -> None:
        for signal_id, movements in self.totals.movements.items():
            for movement, share in lights.green_shares(signal_id).items():
                movements[movement].green_share = share
            for movement, share in lights.green_shares(signal_id, "g").items():
                movements[movement].permitted_share = share
            greens = ((lights.greens[Step(signal_id, m)], t.vehicles) for m, t in movements.items())
            cycles_s = cycles_run_s(greens, self._window)
            extremes_s = (min(cycles_s, default=None), max(cycles_s, default=None))
            self.totals.signals[signal_id] = SignalSum(len(cycles_s), sum(cycles_s), *extremes_s)
        self.add_queues()

    def add_pedestrians(self, waits: Iterable[tuple[str, float, float]]) -> None:
        """After the lights. Each is a signal, the time of a call, and the wait for its walk."""
        for signal_id, called_s, waited_s in waits:
            if self._window.holds(called_s):
                self.totals.signals[signal_id].pedestrians += 1
                self.totals.signals[signal_id].pedestrians_waited_s += waited_s

    def add_queues(self) -> None:
        """Once every trajectory is in."""
        for step, stop_line in self._stop_lines.items():
            backs_m, total = stop_line.backs_m(), self._movement(step)
            total.queue_95_m = float(np.percentile(backs_m, QUEUE_PERCENTILE))
            total.cycle_s = self._window.duration_s / (len(backs_m) - 1) if backs_m[1:] else None

    def _add_stop_lines(
        self, trajectory: Trajectory, costs: list[LegCost], standing: list[int], measured: bool
    ) -> None:
        for cost in costs:
            if (step := cost.leg.step) and step in self._stop_lines:
                passage = self._stop_lines[step].add(trajectory, cost, standing)
                if passage and measured:
                    total = self._movement(step)
                    total.arrivals += 1
                    total.arrivals_on_green += passage.on_green
                    total.crossed_on_red += passage.on_red

    def _movement(self, step: Step) -> MovementSum:
        return self.totals.movements[step.signal][step.movement]

    def _add_flow(self, trajectory: Trajectory, costs: list[LegCost], standing: list[int]) -> None:
        window = self._window
        self.totals.halted_s += halted_s(trajectory, window.warmup_s, window.end_s, standing)
        for cost in costs:
            if cost.leg.step and cost.crossed_s and self._window.holds(cost.crossed_s):
                self._movement(cost.leg.step).crossings += 1

    def _add_bus(self, trajectory: Trajectory, costs: list[LegCost], waited_s: float) -> None:
        self.totals.buses.add(costs, waited_s)
        if self.totals.nonstop_buses is not None and trajectory.finished:
            # The first leg counts too: a bus is dispatched to meet its first green.
            judged = [costs[0], *(c for c in costs if c.leg.step in self._promised_to_buses)]
            self.totals.nonstop_buses += not any(cost.stops for cost in judged)

    def _add_movements(self, costs: list[LegCost], waited_s: float) -> None:
        """The last movement also takes what follows it, so that movements add up to the whole."""
        for number, cost in enumerate(costs):
            if cost.leg.step:
                leaving = [c for c in costs[number + 1 : number + 2] if c.leg.step is None]
                self._movement(cost.leg.step).add([cost, *leaving], 0 if number else waited_s)

    def _add_routes(self, trajectory: Trajectory, costs: list[LegCost], waited_s: float) -> None:
        path = tuple(leg.step for leg in trajectory.course.legs)
        for route in self._corridor.routes:
            if route.path[0] not in path[: len(costs)]:
                continue
            first = path.index(route.path[0])
            stretch = slice(first, first + len(route.path))
            if path[stretch] == route.path:
                self.totals.routes[route.name].add(costs[stretch], 0 if first else waited_s)

    def _add_arterial(self, costs: list[LegCost], use: BandUse) -> None:
        self.totals.entered_band += use.entered
        self.totals.dropped_out += use.dropped_out
        on_arterial, covered, in_band = [], [], 0
        for cost, inside in zip(costs, use.inside, strict=True):
            if cost.leg.link and self._corridor.is_arterial(cost.leg.link):
                on_arterial.append(cost)
                covered.append(inside)
                self.totals.advised_loss_s += self._bands.advised_loss_s(cost)
            if cost.leg.link in self._corridor_links:
                self.totals.arterial_points += len(inside)
                in_band += (count := int(np.count_nonzero(inside)))
                if cost.leg.link in self._bands.coordinated_links:
                    self.totals.coordinated_points += len(inside)
                    self.totals.coordinated_points_in_band += count
        self.totals.points_in_band += in_band
        if on_arterial:
            self.totals.arterial.add(on_arterial)
        if in_band:
            self.totals.seen_in_band += 1
            self.totals.strayed += self._bands.strays(on_arterial, covered)
