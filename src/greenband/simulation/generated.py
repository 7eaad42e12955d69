"""The SUMO model that greenband builds from a network's lanes and counts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

from greenband.corridor import Corridor, Plan
from greenband.simulation.buses import BusLine
from greenband.simulation.demand import INSERTION_S, read_trips, write_demand
from greenband.simulation.detectors import write_detectors
from greenband.simulation.drivers import Behaviour, Drivers, calibrate, write_drivers
from greenband.simulation.fleet import Fleet, Vehicle
from greenband.simulation.layout import Layout
from greenband.simulation.model import Controller, Run, RunInputs
from greenband.simulation.network import build_network
from greenband.simulation.programs import write_programs
from greenband.simulation.session import TELEPORT_AFTER_S, Api, SumoFiles, sumo_session
from greenband.simulation.speed_advice import BandSpeeds
from greenband.simulation.trajectory import Courses
from greenband.simulation.window import Window

_TELEPORT_AFTER_CYCLES = 3


class GeneratedModel:
    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor

    def write_network(self, net_file: Path) -> None:
        build_network(self._corridor, net_file)

    def write_vehicles(self, window: Window, seed: int, routes_file: Path) -> None:
        write_demand(self._corridor, window, seed, routes_file)

    def drivers(self, behaviour: Behaviour) -> Drivers:
        return calibrate(self._corridor, behaviour)

    @cached_property
    def wiring(self) -> Layout:
        return Layout(self._corridor)

    @contextmanager
    def running(self, inputs: RunInputs, plan: Plan, fleet: Fleet, gui: bool) -> Iterator[Run]:
        with TemporaryDirectory() as scratch:
            additional = [Path(scratch, "drivers.add.xml"), Path(scratch, "plan.add.xml")]
            write_drivers(inputs.drivers, additional[0], self.wiring)
            write_programs(inputs.corridor, plan, additional[1])
            if plan.control_name:
                additional.append(Path(scratch, "detectors.add.xml"))
                write_detectors(self.wiring, inputs.network, additional[2], plan)
            files = SumoFiles(inputs.network, inputs.vehicles, additional)
            patience_s = teleport_after_s(inputs.corridor, plan)
            with sumo_session(files, inputs.seed, gui, teleport_after_s=patience_s) as api:
                yield _Run(api, self.wiring, inputs, plan, fleet)


def teleport_after_s(corridor: Corridor, plan: Plan) -> int:
    """How long a vehicle stands before SUMO takes it for stuck. No red lasts as long.

    An actuated phase may be passed over for a cycle, and a change of plan stretches one.
    """
    plans = (plan, *(period.plan for period in plan.schedule))
    cycles_s = [corridor.cycle_s[1], *(timing.cycle_s for p in plans for timing in p.signals)]
    return max(TELEPORT_AFTER_S, ceil(_TELEPORT_AFTER_CYCLES * max(cycles_s)))


class _Run:
    def __init__(
        self, api: Api, layout: Layout, inputs: RunInputs, plan: Plan, fleet: Fleet
    ) -> None:
        self.api, self._fleet, self._window = api, fleet, inputs.window
        self.all_due_s, self.teleports = inputs.window.end_s, 0
        advised = inputs.drivers.behaviour == "plan-speed"
        self._advice = BandSpeeds(layout, plan) if advised else None
        self._buses = None
        if inputs.corridor.transit:
            self._buses = BusLine(layout, plan, inputs.seed, inputs.window.limit_s(inputs.corridor))
            self._buses.prepare(api)
            self.all_due_s = max(self.all_due_s, self._buses.last_dispatch_s(self.all_due_s))
        self._trips, self._course_of = read_trips(layout, inputs.vehicles), Courses(layout)
        self._upcoming = next(self._trips, None)

    def advance(self, now_s: int, controllers: Sequence[Controller]) -> None:
        api, fleet, holds = self.api, self._fleet, self._window.holds
        due_s = now_s + INSERTION_S
        while self._upcoming and self._upcoming[1].due_s <= due_s <= fleet.until_s:
            name, trip = self._upcoming
            fleet.expect(name, Vehicle(self._course_of(trip), due_s, holds(due_s)))
            self._upcoming = next(self._trips, None)
        for name, timetabled_s, course in self._buses.dispatch(api, now_s) if self._buses else ():
            fleet.expect(name, Vehicle(course, due_s, holds(timetabled_s), bus=True))
        if self._advice:
            self._advice(api, now_s)
        for controller in controllers:
            controller(api, now_s)
        api.simulationStep()
        simulation = api.simulation
        self.teleports += simulation.getStartingTeleportNumber()
        fleet.record(api, now_s + 1, simulation.getDepartedIDList(), simulation.getArrivedIDList())
        if self._buses:
            self._buses.drive(api, now_s + 1)

    def close(self) -> None:
        """Every course was known from the start."""
