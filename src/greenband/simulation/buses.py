"""Run the bus line through TraCI: dispatch into the band, keep its pace, hold at stations."""

from dataclasses import dataclass
from itertools import accumulate
from math import ceil

import numpy as np

from greenband.corridor import KMH_PER_MS, BandLink, Direction, Plan, Step
from greenband.simulation.busway import BusEdge, busway
from greenband.simulation.demand import INSERTION_S
from greenband.simulation.layout import JOINT_M, Layout
from greenband.simulation.session import Api
from greenband.simulation.trajectory import Course, Leg

_ACCELERATION_MS2 = 1.2
_BRAKING_MS2 = 2.5
_LENGTH_M = 12.0


@dataclass
class _Bus:
    direction: Direction
    edge: int = 0  # its place in the busway
    target_s: float | None = None  # when the band's middle reaches the next stop line


class BusLine:
    """Every plan gets the same timetable, and dispatches a bus to meet its first green."""

    def __init__(self, layout: Layout, plan: Plan, seed: int, end_s: int) -> None:
        assert layout.corridor.transit is not None
        self._transit = layout.corridor.transit
        self._plan = plan
        self._edges = {d: way for d in layout.corridor.directions if (way := busway(layout, d))}
        self._courses = {d: _course(edges) for d, edges in self._edges.items()}
        self._running: dict[str, _Bus] = {}
        rng = np.random.default_rng([seed, 1])
        headway_s = self._transit.headway_s
        self._timetable = sorted(
            (
                (self._dispatch_s(direction, float(due_s)), ceil(due_s), direction)
                for direction in self._edges
                for due_s in np.arange(rng.random() * headway_s, end_s, headway_s)
            ),
            reverse=True,
        )

    def prepare(self, api: Api) -> None:
        kind = api.vehicletype
        kind.copy("DEFAULT_VEHTYPE", "bus")
        kind.setVehicleClass("bus", "bus")
        kind.setShapeClass("bus", "bus")
        kind.setLength("bus", _LENGTH_M)
        kind.setAccel("bus", _ACCELERATION_MS2)
        kind.setDecel("bus", _BRAKING_MS2)
        kind.setImperfection("bus", 0)
        kind.setSpeedDeviation("bus", 0)
        for direction, edges in self._edges.items():
            api.route.add(f"bus.{direction}", [edge.edge for edge in edges])

    def dispatch(self, api: Api, now_s: int) -> list[tuple[str, int, Course]]:
        """Send off the buses due in the next step: their id, timetabled time and course."""
        sent = []
        while self._timetable and self._timetable[-1][0] <= now_s + INSERTION_S:
            _, timetabled_s, direction = self._timetable.pop()
            name = f"bus.{direction}.{timetabled_s}"
            api.vehicle.add(name, f"bus.{direction}", "bus", departPos="0", departSpeed="max")
            self._running[name] = _Bus(direction)
            sent.append((name, timetabled_s, self._courses[direction]))
        return sent

    def last_dispatch_s(self, timetabled_by_s: int) -> int:
        """When the last bus timetabled by then leaves, so that a run can wait for it."""
        return max(
            (at_s for at_s, due_s, _ in self._timetable if due_s <= timetabled_by_s), default=0
        )

    def drive(self, api: Api, now_s: int) -> None:
        for name in api.simulation.getArrivedIDList():
            self._running.pop(name, None)
        for name, bus in self._running.items():
            odometer_m = api.vehicle.getDistance(name)
            legs = self._courses[bus.direction].legs
            if bus.edge + 1 < len(legs) and odometer_m > legs[bus.edge].end_m:
                bus.edge += 1
                self._start_link(api, name, bus, now_s, odometer_m)
            if bus.target_s is not None and not api.vehicle.getStops(name, 1):
                pace_ms = self._pace_ms(legs[bus.edge].end_m - odometer_m, bus.target_s - now_s)
                api.vehicle.setMaxSpeed(name, pace_ms)

    def _pace_ms(self, distance_m: float, time_s: float) -> float:
        low, high = (speed / KMH_PER_MS for speed in self._transit.speed_kmh)
        return min(high, max(low, distance_m / max(time_s, 1e-3)))

    def _start_link(self, api: Api, name: str, bus: _Bus, now_s: int, odometer_m: float) -> None:
        edge, before = (
            self._edges[bus.direction][bus.edge],
            self._edges[bus.direction][bus.edge - 1],
        )
        leg = self._courses[bus.direction].legs[bus.edge]
        speed_ms, hold_s, bus.target_s = edge.speed_ms, 0.0, None
        if found := _bus_band(self._plan.in_force(now_s), before.step):
            band, cycle_s = found
            middle_s = _middle_s(band)
            passage = round((now_s - middle_s) / cycle_s)
            bus.target_s = middle_s + passage * cycle_s + band.travel_s
            moving_s = bus.target_s - now_s - band.dwell_s - band.hold_s
            speed_ms = self._pace_ms(leg.end_m - odometer_m, moving_s)
            spare_s = moving_s - (leg.end_m - odometer_m) / speed_ms
            hold_s = min(self._transit.max_hold_s, max(0.0, band.hold_s + spare_s))
        api.vehicle.setMaxSpeed(name, speed_ms)
        if edge.station:
            # A station's dwell includes braking and pulling away, which SUMO adds by itself.
            moving_loss_s = speed_ms / (2 * _ACCELERATION_MS2) + speed_ms / (2 * _BRAKING_MS2)
            standing_s = max(1, round(edge.station.dwell_s + hold_s - moving_loss_s))
            reachable_m = odometer_m - leg.start_m + speed_ms**2 / (2 * _BRAKING_MS2) + speed_ms
            position_m = min(edge.length_m, max(edge.station.distance_m - JOINT_M, reachable_m))
            api.vehicle.setStop(name, edge.edge, pos=position_m, duration=standing_s)

    def _dispatch_s(self, direction: Direction, due_s: float) -> int:
        entry = self._edges[direction][0]
        assert entry.step is not None
        approach_s = entry.length_m / entry.speed_ms
        arrival_s = earliest_s = due_s + INSERTION_S + approach_s
        for _ in range(len(self._plan.schedule) + 1):
            plan = self._plan.in_force(int(earliest_s))
            aim_s, cycle_s = _first_aim(plan, entry.step)
            arrival_s = earliest_s + (aim_s - earliest_s) % cycle_s
            if self._plan.in_force(int(arrival_s)) is plan:
                break
            seconds = range(int(earliest_s), int(arrival_s) + 1)
            earliest_s = next(at_s for at_s in seconds if self._plan.in_force(at_s) is not plan)
        return round(arrival_s - approach_s)


def _first_aim(plan: Plan, step: Step) -> tuple[float, float]:
    if found := _bus_band(plan, step):
        return _middle_s(found[0]), found[1]
    timing = plan.timing(step.signal)
    green = timing.greens[step.movement][0]
    return timing.offset_s + green.start_s + min(5.0, green.green_s / 2), timing.cycle_s


def _bus_band(plan: Plan, step: Step | None) -> tuple[BandLink, float] | None:
    """The link of the bus band that leaves this stop line, and its cycle."""
    bands = (band for band in plan.bands if band.mode == "bus")
    found = [(link, b.cycle_s) for b in bands for link in b.links if link.upstream == step]
    return found[-1] if found else None


def _middle_s(band: BandLink) -> float:
    return band.start_s + band.width_s / 2


def _course(edges: list[BusEdge]) -> Course:
    """Free flow is the bus's top speed, plus the dwell at each station."""
    ends_m = list(accumulate((e.length_m + JOINT_M for e in edges[1:]), initial=edges[0].length_m))
    legs, stations_m = [], []
    marks_m, marks_s, dwelt_s = [0.0], [0.0], 0.0
    for edge, start_m, end_m in zip(edges, [0.0, *ends_m], ends_m, strict=False):
        legs.append(Leg(start_m, end_m, edge.link, edge.step))
        if edge.station:
            stations_m.append(start_m + edge.station.distance_m)
            dwelt_s += edge.station.dwell_s
        marks_m.append(end_m)
        marks_s.append(end_m / edge.speed_ms + dwelt_s)
    return Course(tuple(legs), tuple(marks_m), tuple(marks_s), tuple(stations_m))
