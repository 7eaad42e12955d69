"""Follow the vehicles of a user's scenario, which SUMO alone creates, routes and stops."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import ceil

from greenband.corridor import SumoSource
from greenband.simulation.fleet import Fleet, Vehicle
from greenband.simulation.imported.courses import Drive, RouteCourses
from greenband.simulation.imported.files import PUBLIC_TRANSPORT, ROAD_CLASSES
from greenband.simulation.model import Controller
from greenband.simulation.session import Api
from greenband.simulation.window import Window

_LOOK_EVERY_S = 4
_OFF_COURSE_M = 0.25
_INSTANT_S = 1e-4  # SUMO counts milliseconds


@dataclass
class _Followed:
    vehicle: Vehicle
    drive: Drive
    route_id: str = ""
    stands_at_m: float = 0.0
    seen_on: int = -1  # the place in its route of the edge


class ImportedRun:
    """`routes` are those on which vehicles are to set out, where SUMO would choose them."""

    def __init__(
        self,
        api: Api,
        source: SumoSource,
        courses: RouteCourses,
        routes: Mapping[str, tuple[str, ...]],
        window: Window,
        fleet: Fleet,
    ) -> None:
        self.api, self._begin_s, self._courses, self._routes = api, source.begin_s, courses, routes
        self._window, self._fleet = window, fleet
        self.all_due_s, self.teleports = window.end_s + 1, 0
        self._waiting: dict[str, _Followed] = {}
        self._driving: dict[str, _Followed] = {}
        self._stopping: dict[str, bool] = {}  # those with stops of their own, and whether at one

    def advance(self, now_s: int, controllers: Sequence[Controller]) -> None:
        api, simulation = self.api, self.api.simulation
        for controller in controllers:
            controller(api, now_s)
        departed: list[str] = []
        arrived: list[str] = []
        while (step_s := simulation.getTime() - self._begin_s) < now_s + 1 - _INSTANT_S:
            api.simulationStep()
            self.teleports += simulation.getStartingTeleportNumber()
            gone = simulation.getArrivedIDList()
            for name in simulation.getDepartedIDList():
                if name not in gone:
                    self._enter(name, step_s)
                    departed.append(name)
            arrived += gone
        self._note_waiting(step_s)
        for name in arrived:
            if self._stopping.pop(name, False):
                self._update(self._driving[name])
            self._driving.pop(name, None)
        for name in departed:
            if name in self._driving and (at_m := api.vehicle.getDistance(name)) > 0:
                self._driving[name].drive.first_reading_m = at_m  # with steps under a second
                self._update(self._driving[name])
        self._fleet.record(api, now_s + 1, departed, arrived)
        self._note_dwells()
        if now_s % _LOOK_EVERY_S == 0:
            for name, followed in self._driving.items():
                self._look_at(name, followed)

    def close(self) -> None:
        for name in self._stopping:
            self._update(self._driving[name])

    def _follow(self, name: str, now_s: float) -> _Followed:
        """It is due in the step that would have put it on an empty road."""
        vehicles = self.api.vehicle
        wanted_s = now_s - vehicles.getDepartDelay(name)
        kind = vehicles.getVehicleClass(name)
        drive = Drive(
            self._routes.get(name) or vehicles.getRoute(name),
            kind in ROAD_CLASSES,
            vehicles.getSpeedFactor(name),
            vehicles.getMaxSpeed(name),
            {0: 0.0},
        )
        step_s = self.api.simulation.getDeltaT()
        due_s = int(step_s * ceil(wanted_s / step_s - _INSTANT_S) + _INSTANT_S) + 1
        measured = self._window.warmup_s <= wanted_s + _INSTANT_S < self._window.end_s
        vehicle = Vehicle(self._courses.course(drive), due_s, measured, kind in PUBLIC_TRANSPORT)
        self._fleet.expect(name, vehicle)
        return _Followed(vehicle, drive)

    def _note_waiting(self, now_s: float) -> None:
        """Those that found no room to enter. SUMO may be set to give up on them."""
        pending = self.api.simulation.getPendingVehicles()
        for name in pending:
            if name not in self._waiting:
                self._waiting[name] = self._follow(name, now_s)
        if len(pending) < len(self._waiting):
            for name in self._waiting.keys() - set(pending):
                del self._waiting[name]
                self._fleet.drop(name, round(now_s))

    def _enter(self, name: str, now_s: float) -> None:
        vehicles = self.api.vehicle
        followed = self._waiting.pop(name, None) or self._follow(name, now_s)
        route, own = self._routes.get(name), vehicles.getRoute(name)
        if route and route != own and route[0] == own[0]:
            with suppress(self.api.TraCIException):
                vehicles.setRoute(name, route)
        drive = followed.drive
        drive.edges, followed.route_id = vehicles.getRoute(name), vehicles.getRouteID(name)
        followed.seen_on = vehicles.getRouteIndex(name)
        drive.starts_m = {followed.seen_on: -vehicles.getLanePosition(name)}
        if lane := vehicles.getLaneID(name):
            wanted_ms = vehicles.getAllowedSpeed(name)
            if wanted_ms < 0.99 * drive.speed_factor * self.api.lane.getMaxSpeed(lane):
                drive.top_speed_ms = wanted_ms  # a cyclist wants less than the bicycle can
        self._driving[name] = followed
        if vehicles.getStops(name, 1):
            self._stopping[name] = False
        self._update(followed)

    def _note_dwells(self) -> None:
        for name, was_stopped in self._stopping.items():
            self._stopping[name] = stopped = self.api.vehicle.isStopped(name)
            followed = self._driving[name]
            if stopped and was_stopped:
                at_m = followed.stands_at_m
                followed.drive.dwells_s[at_m] = followed.drive.dwells_s.get(at_m, 0) + 1
            elif stopped:  # a parked vehicle has no reading, so the last good one stands
                followed.stands_at_m = max((0.0, *followed.vehicle.odometer_m))
            elif was_stopped:
                self._update(followed)

    def _look_at(self, name: str, followed: _Followed) -> None:
        """Keep its course true to the route and the lanes that it really takes."""
        vehicles, drive = self.api.vehicle, followed.drive
        if (index := vehicles.getRouteIndex(name)) == followed.seen_on:
            return
        changed = (route_id := vehicles.getRouteID(name)) != followed.route_id
        if changed:
            drive.edges, followed.route_id = vehicles.getRoute(name), route_id
            drive.starts_m = {n: m for n, m in drive.starts_m.items() if n <= index} or {index: 0.0}
        if vehicles.getRoadID(name) == drive.edges[index] and index >= min(drive.starts_m):
            at_m, followed.seen_on = vehicles.getDistance(name), index
            start_m = at_m - vehicles.getLanePosition(name)
            if at_m >= 0 and abs(start_m - self._courses.start_m(drive, index)) > _OFF_COURSE_M:
                drive.starts_m[index], changed = start_m, True
        if changed:
            self._update(followed)

    def _update(self, followed: _Followed) -> None:
        followed.vehicle.course = self._courses.course(followed.drive)
