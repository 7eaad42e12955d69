"""Drive one plan in SUMO and hand over each vehicle's trajectory as it finishes."""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil, inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Protocol

import numpy as np

from greenband.corridor import Corridor, Plan
from greenband.simulation.buses import BusLine
from greenband.simulation.cabinet import Cabinet
from greenband.simulation.demand import INSERTION_S, read_trips
from greenband.simulation.detectors import write_detectors
from greenband.simulation.drivers import Drivers, write_drivers
from greenband.simulation.layout import Layout
from greenband.simulation.programs import write_programs
from greenband.simulation.queues import Traffic
from greenband.simulation.session import TELEPORT_AFTER_S, Api, SumoFiles, sumo_session
from greenband.simulation.speed_advice import BandSpeeds
from greenband.simulation.trajectory import Course, Courses, Trajectory
from greenband.simulation.window import Window

_TELEPORT_AFTER_CYCLES = 3


class Controller(Protocol):
    """Acts on the running simulation before every step."""

    def __call__(self, api: Api, now_s: int) -> None: ...


@dataclass(frozen=True)
class RunInputs:
    """All that a run needs but the plan, so the same for every scheme."""

    corridor: Corridor
    network: Path
    vehicles: Path
    drivers: Drivers
    window: Window
    seed: int


class Ending(NamedTuple):
    end_s: int
    teleports: int


def simulate(
    inputs: RunInputs,
    plan: Plan,
    receive: Callable[[Trajectory, bool], None],
    controllers: Sequence[Controller] = (),
    gui: bool = False,
    window_only: bool = False,
) -> Ending:
    """`receive` gets every vehicle that was due, and whether it is one of the measured.

    With `window_only`, a vehicle that is not measured is of interest only during the window. It
    is left out if it was gone before or due after, and its readings end just after the window.

    Without controllers, the plan's first timings run throughout: see `evaluation.controllers_of`.
    """
    layout = Layout(inputs.corridor)
    with TemporaryDirectory() as scratch:
        additional = [Path(scratch, "drivers.add.xml"), Path(scratch, "plan.add.xml")]
        write_drivers(inputs.drivers, additional[0], layout)
        write_programs(inputs.corridor, plan, additional[1])
        if plan.control_name:
            additional.append(Path(scratch, "detectors.add.xml"))
            write_detectors(layout, inputs.network, additional[2], plan)
        files = SumoFiles(inputs.network, inputs.vehicles, additional)
        patience_s = teleport_after_s(inputs.corridor, plan)
        with sumo_session(files, inputs.seed, gui, teleport_after_s=patience_s) as api:
            if inputs.drivers.behaviour == "plan-speed":
                controllers = [BandSpeeds(layout, plan), *controllers]
            watching = [c for c in controllers if isinstance(c, Cabinet) and c.may_read_queues]
            window_s = (inputs.window.warmup_s, inputs.window.end_s)
            fleet = _Fleet(receive, *(window_s if window_only and not watching else (0, inf)))
            for cabinet in watching:
                cabinet.watch(fleet.traffic)
            return _drive(api, layout, inputs, plan, fleet, controllers)


def teleport_after_s(corridor: Corridor, plan: Plan) -> int:
    """How long a vehicle stands before SUMO takes it for stuck. No red lasts as long.

    An actuated phase may be passed over for a cycle, and a change of plan stretches one.
    """
    plans = (plan, *(period.plan for period in plan.schedule))
    cycles_s = [corridor.cycle_s[1], *(timing.cycle_s for p in plans for timing in p.signals)]
    return max(TELEPORT_AFTER_S, ceil(_TELEPORT_AFTER_CYCLES * max(cycles_s)))


def _drive(
    api: Api,
    layout: Layout,
    inputs: RunInputs,
    plan: Plan,
    fleet: "_Fleet",
    controllers: Sequence[Controller],
) -> Ending:
    window, limit_s = inputs.window, inputs.window.limit_s(inputs.corridor)
    all_due_s = window.end_s
    buses = BusLine(layout, plan, inputs.seed, limit_s) if inputs.corridor.transit else None
    if buses:
        buses.prepare(api)
        all_due_s = max(all_due_s, buses.last_dispatch_s(window.end_s))
    trips, course_of = read_trips(layout, inputs.vehicles), Courses(layout)
    upcoming = next(trips, None)
    now_s = teleports = 0
    while now_s < limit_s and (now_s < all_due_s or fleet.measured_left):
        due_s = now_s + INSERTION_S
        while upcoming and upcoming[1].due_s <= due_s <= fleet.until_s:
            name, trip = upcoming
            fleet.expect(name, _Vehicle(course_of(trip), due_s, window.holds(due_s)))
            upcoming = next(trips, None)
        if buses:
            for name, timetabled_s, course in buses.dispatch(api, now_s):
                fleet.expect(name, _Vehicle(course, due_s, window.holds(timetabled_s), bus=True))
        for controller in controllers:
            controller(api, now_s)
        api.simulationStep()
        now_s += 1
        teleports += api.simulation.getStartingTeleportNumber()
        fleet.record(api, now_s)
        if buses:
            buses.drive(api, now_s)
    fleet.give_up(now_s)
    return Ending(now_s, teleports)


@dataclass
class _Vehicle:
    course: Course
    due_s: int
    measured: bool
    bus: bool = False
    start_s: int = 0
    odometer_m: "array[float]" = field(default_factory=lambda: array("d"))


class _Fleet:
    """The vehicles that are due and have not left. One getter a vehicle keeps the run cheap.

    Those that are not measured matter only between two clock times.
    """

    def __init__(
        self, receive: Callable[[Trajectory, bool], None], from_s: float, until_s: float
    ) -> None:
        self._receive, self._from_s, self.until_s = receive, from_s, until_s
        self._vehicles: dict[str, _Vehicle] = {}
        self._recorders: dict[str, Callable[[float], None]] = {}
        self.measured_left = 0

    def expect(self, name: str, vehicle: _Vehicle) -> None:
        self._vehicles[name] = vehicle
        self.measured_left += vehicle.measured

    def traffic(self) -> Traffic:
        return ((vehicle.course, vehicle.odometer_m) for vehicle in self._vehicles.values())

    def record(self, api: Api, now_s: int) -> None:
        for name in api.simulation.getDepartedIDList():
            if vehicle := self._vehicles.get(name):
                vehicle.start_s = now_s
                self._recorders[name] = vehicle.odometer_m.append
        for name in api.simulation.getArrivedIDList():
            self._recorders.pop(name, None)
            vehicle = self._vehicles.pop(name, None)
            if vehicle and (vehicle.measured or now_s > self._from_s):
                self._hand_over(vehicle, now_s, finished=True)
        distance = api.vehicle.getDistance
        for name, record in self._recorders.items():
            record(distance(name))
        if now_s == self.until_s + 1:  # the reading that gives the speed in the last second
            measured = (name for name in self._recorders if self._vehicles[name].measured)
            self._recorders = {name: self._recorders[name] for name in measured}

    def give_up(self, now_s: int) -> None:
        for vehicle in self._vehicles.values():
            self._hand_over(vehicle, now_s, finished=False)

    def _hand_over(self, vehicle: _Vehicle, now_s: int, finished: bool) -> None:
        self.measured_left -= vehicle.measured
        if not vehicle.odometer_m:
            vehicle.start_s = now_s
            vehicle.odometer_m.append(0.0)
        # SUMO reports a large negative distance while it teleports a vehicle.
        odometer_m = np.maximum.accumulate(np.frombuffer(vehicle.odometer_m))
        trajectory = Trajectory(
            vehicle.course, vehicle.due_s, vehicle.start_s, odometer_m, finished, vehicle.bus
        )
        self._receive(trajectory, vehicle.measured)
