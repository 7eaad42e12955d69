"""The SUMO model that a user brought. Only its lights' programs are ever replaced."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree as ET

from greenband.corridor import Movement, Network, Plan
from greenband.simulation.detectors import write_detectors
from greenband.simulation.drivers import Behaviour, Drivers
from greenband.simulation.fleet import Fleet
from greenband.simulation.imported.courses import RouteCourses
from greenband.simulation.imported.files import arguments, elements, open_xml, require_unchanged
from greenband.simulation.imported.roads import roads_of
from greenband.simulation.imported.run import ImportedRun
from greenband.simulation.imported.survey import survey
from greenband.simulation.model import Run, RunInputs
from greenband.simulation.programs import write_programs
from greenband.simulation.session import started
from greenband.simulation.window import Window
from greenband.storage.atomic import atomic_path

_AS_PLANNED = str.maketrans("OoYus", "Ggyrr")  # as `Program.shown` reads SUMO's other letters


class ImportedModel:
    def __init__(self, network: Network) -> None:
        assert network.sumo is not None
        self._network, self._source = network, network.sumo

    def write_network(self, net_file: Path) -> None:
        require_unchanged(self._source)
        theirs = Path(self._source.files["net-file"][0])
        with atomic_path(net_file) as scratch, open_xml(theirs) as old, scratch.open("wb") as new:
            shutil.copyfileobj(old, new)

    def write_vehicles(self, window: Window, seed: int, routes_file: Path) -> None:
        """The routes that SUMO finds under the network's own programs, if it finds any.

        The vehicles themselves come from the user's files, and depend on the seed alone.
        """
        require_unchanged(self._source)
        limit_s = window.limit_s(self._network)
        with atomic_path(routes_file) as scratch, scratch.open("w", encoding="utf-8") as file:
            file.write("<routes>\n")
            for journey in survey(self._source, seed, limit_s) if self._source.finds_routes else ():
                route = ET.Element("route", id=journey.vehicle, edges=" ".join(journey.edges))
                file.write(ET.tostring(route, encoding="unicode") + "\n")
            file.write("</routes>\n")

    def drivers(self, behaviour: Behaviour) -> Drivers:
        """Nothing is calibrated: the user's vehicle types stay as they are."""
        return Drivers(behaviour, time_headway_s=1.0)

    @property
    def wiring(self) -> "ProgramWiring":
        return ProgramWiring(self._network)

    @contextmanager
    def running(self, inputs: RunInputs, plan: Plan, fleet: Fleet, gui: bool) -> Iterator[Run]:
        require_unchanged(self._source)
        courses = RouteCourses(self._network, roads_of(self._source))
        routes = {
            r.attrib["id"]: tuple(r.attrib["edges"].split()) for r in elements(inputs.vehicles)
        }
        with TemporaryDirectory() as scratch:
            additional = [Path(scratch, "plan.add.xml")]
            write_programs(self._network, plan, additional[0])
            if plan.control_name:
                additional.append(Path(scratch, "detectors.add.xml"))
                write_detectors(self.wiring, inputs.network, additional[1], plan)
            command = arguments(self._source, inputs.seed, Path(scratch), additional)
            with started(command, gui) as api:
                yield ImportedRun(api, self._source, courses, routes, inputs.window, fleet)


class ProgramWiring:
    """A light of the user's may run several signals, and has a letter for each lane's turn."""

    def __init__(self, network: Network) -> None:
        self.corridor = network
        self._heads: dict[str, dict[Movement, list[int]]] = {
            signal.id: {movement: [] for movement in Movement if movement in signal.streams}
            for signal in network.all_signals
        }
        for program in network.programs:
            for head, steps in enumerate(program.heads):
                for signal_id, movement in steps:
                    self._heads.get(signal_id, {}).get(movement, []).append(head)

    def junction(self, signal_id: str) -> str:
        return self.corridor.signal(signal_id).controller or signal_id

    def signal_heads(self, signal_id: str) -> list[Movement]:
        return list(self._heads[signal_id])

    def own_letters(self, signal_id: str, state: str) -> str:
        shown = state.translate(_AS_PLANNED)
        heads = self._heads[signal_id].values()
        return "".join(min((shown[head] for head in own), key="Ggyr".index) for own in heads)
