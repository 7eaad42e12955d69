"""The vehicles of a run, from when they fall due until their trajectories are handed over."""

from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from greenband.simulation.queues import Traffic
from greenband.simulation.session import Api, odometer_getter
from greenband.simulation.trajectory import Course, Trajectory


@dataclass
class Vehicle:
    course: Course
    due_s: int
    measured: bool
    bus: bool = False
    start_s: int = 0
    odometer_m: "array[float]" = field(default_factory=lambda: array("d"))


class Fleet:
    """The vehicles that are due and have not left. One getter a vehicle keeps the run cheap.

    Those that are not measured matter only between two clock times.
    """

    def __init__(
        self, receive: Callable[[Trajectory, bool], None], from_s: float, until_s: float
    ) -> None:
        self._receive, self._from_s, self.until_s = receive, from_s, until_s
        self._vehicles: dict[str, Vehicle] = {}
        self._recorders: dict[str, Callable[[float], None]] = {}
        self.measured_left = 0

    def expect(self, name: str, vehicle: Vehicle) -> None:
        self._vehicles[name] = vehicle
        self.measured_left += vehicle.measured

    def traffic(self) -> Traffic:
        return ((vehicle.course, vehicle.odometer_m) for vehicle in self._vehicles.values())

    def record(self, api: Api, now_s: int, departed: Iterable[str], arrived: Iterable[str]) -> None:
        for name in departed:
            if vehicle := self._vehicles.get(name):
                vehicle.start_s = now_s
                self._recorders[name] = vehicle.odometer_m.append
        for name in arrived:
            self._recorders.pop(name, None)
            vehicle = self._vehicles.pop(name, None)
            if vehicle and (vehicle.measured or now_s > self._from_s):
                self._hand_over(name, vehicle, now_s, finished=True)
        distance = odometer_getter(api)
        for name, record in self._recorders.items():
            record(distance(name))
        if now_s == self.until_s + 1:  # the reading that gives the speed in the last second
            measured = (name for name in self._recorders if self._vehicles[name].measured)
            self._recorders = {name: self._recorders[name] for name in measured}

    def drop(self, name: str, now_s: int) -> None:
        """One that will never enter."""
        self._hand_over(name, self._vehicles.pop(name), now_s, finished=False)

    def give_up(self, now_s: int) -> None:
        for name, vehicle in self._vehicles.items():
            self._hand_over(name, vehicle, now_s, finished=False)

    def _hand_over(self, name: str, vehicle: Vehicle, now_s: int, finished: bool) -> None:
        self.measured_left -= vehicle.measured
        if not vehicle.odometer_m:
            vehicle.start_s = now_s
            vehicle.odometer_m.append(0.0)
        # SUMO reports a large negative distance while it teleports a vehicle.
        odometer_m = np.maximum.accumulate(np.frombuffer(vehicle.odometer_m))
        trajectory = Trajectory(
            vehicle.course, vehicle.due_s, vehicle.start_s, odometer_m, finished, vehicle.bus, name
        )
        self._receive(trajectory, vehicle.measured)
