"""Run SUMO's tlsCycleAdaptation.py and tlsCoordinator.py, and verify what they write.

Both exit 0 when they fail, and both need a signal head for each lane-to-lane connection and the
programs inside the network file, so they get a copy of the network made that way.
"""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree as ET

import numpy as np

from greenband.corridor import Corridor, Movement, SignalTiming
from greenband.simulation.binaries import SUMO_HOME, SumoError, run_program
from greenband.simulation.demand import write_trips
from greenband.simulation.layout import Layout
from greenband.simulation.network import build_network
from greenband.simulation.phases import phases
from greenband.simulation.trips import HOUR_S, draw_trips
from greenband.simulation.xml_files import add, write_xml

StageLetters = Mapping[Movement, str]
Phases = Sequence[tuple[float, str]]  # duration, and a letter for each head

# The tools count vehicles one by one, slowly. They get one in four, each standing for four.
_THINNING = 4
_CLEARANCE_S = 4


class Tools:
    """On any network. The folder holds an hour's vehicles as routes.xml, and lights go by id.

    `headway_s` is the time that each of those vehicles takes from a lane's green.
    """

    def __init__(self, network: ET.Element, folder: Path, headway_s: float) -> None:
        self._network, self._folder, self._headway_s = network, folder, headway_s
        self._heads = self._separate_heads()

    def greens_s(
        self,
        stages: Mapping[str, Sequence[str]],
        cycle_s: int,
        min_green_s: int,
        expected: Collection[str] = (),
    ) -> dict[str, list[float]]:
        """For the lights that have traffic. The tool clears after each stage for the same time."""
        programs = {
            light: [
                phase
                for green in greens
                for phase in ((20, green), (_CLEARANCE_S, green.lower().replace("g", "y")))
            ]
            for light, greens in stages.items()
        }
        most_stages = max(map(len, stages.values()))
        fitting_s = min(min_green_s, max(1, cycle_s // most_stages - 5))  # or the tool breaks
        logics = self._run(
            "tlsCycleAdaptation.py",
            programs,
            f"--begin 0 --unified-cycle --min-cycle {cycle_s} --max-cycle {cycle_s} "
            f"--min-green {fitting_s} --saturation-headway {self._headway_s} "
            f"--yellow-time {_CLEARANCE_S} --lost-time {_CLEARANCE_S}",
            expected,
        )
        greens_s = {}
        for light, logic in logics.items():
            times_s = [float(phase.attrib["duration"]) for phase in logic.iter("phase")]
            if len(times_s) != 2 * len(stages[light]) or sum(times_s) != cycle_s:
                raise SumoError(f"tlsCycleAdaptation.py mistimed light {light}: {times_s}")
            greens_s[light] = times_s[::2]
        return greens_s

    def offsets_s(
        self, programs: Mapping[str, Phases], speed_factor: float, expected: Collection[str] = ()
    ) -> dict[str, float]:
        """For the lights that share traffic with a neighbour."""
        options = f"--speed-factor {speed_factor}"
        logics = self._run("tlsCoordinator.py", programs, options, expected)
        return {light: float(logic.attrib["offset"]) for light, logic in logics.items()}

    def _separate_heads(self) -> dict[str, list[int]]:
        """Number each light's connections one by one; give the head that each had before."""
        heads: dict[str, list[int]] = {}
        controlled = [c for c in self._network.findall("connection") if "tl" in c.attrib]
        for connection in sorted(controlled, key=lambda c: int(c.attrib["linkIndex"])):
            before = heads.setdefault(connection.attrib["tl"], [])
            before.append(int(connection.attrib["linkIndex"]))
            connection.set("linkIndex", str(len(before) - 1))
        return heads

    def _run(
        self, tool: str, programs: Mapping[str, Phases], options: str, expected: Collection[str]
    ) -> dict[str, ET.Element]:
        for logic in self._network.findall("tlLogic"):
            del logic[:]
            heads = self._heads[logic.attrib["id"]]
            for duration_s, state in programs[logic.attrib["id"]]:
                add(logic, "phase", duration=duration_s, state="".join(state[h] for h in heads))
        write_xml(self._network, self._folder / "net.xml")
        output = self._folder / "out.xml"
        output.unlink(missing_ok=True)
        command = [sys.executable, str(SUMO_HOME / "tools" / tool), *options.split()]
        said = run_program(
            [*command, "-n", "net.xml", "-r", "routes.xml", "-o", output.name], self._folder
        )
        if not output.exists():
            raise SumoError(f"{tool} wrote nothing: {said.strip()}")
        logics = {logic.attrib["id"]: logic for logic in ET.parse(output).iter("tlLogic")}
        if missing := sorted(set(expected) - set(logics)):
            raise SumoError(f"{tool} left out light {missing[0]}: {said.strip()}")
        return logics


class TimingTools:
    """The tools on a generated network, where signals and movements stand for lights and heads."""

    def __init__(self, corridor: Corridor, folder: Path) -> None:
        corridor = replace(corridor, transit=None)
        self._layout = Layout(corridor)
        self._lights = {s.id: self._layout.junction(s.id) for s in corridor.all_signals}
        build_network(corridor, folder / "net.xml")
        trips = draw_trips(corridor.scaled(1 / _THINNING), 0, HOUR_S, np.random.default_rng(0))
        write_trips(corridor, trips, folder / "routes.xml")
        self._with_traffic = {self._lights[step.signal] for trip in trips for step in trip.path}
        headway_s = _THINNING * HOUR_S / corridor.saturation_flow_vphpl
        self._tools = Tools(ET.parse(folder / "net.xml").getroot(), folder, headway_s)

    def adapt_splits(
        self, stages: Mapping[str, Sequence[StageLetters]], cycle_s: int, min_green_s: int
    ) -> dict[str, list[float]]:
        """Each stage's duration, clearance included, for the signals that have traffic."""
        states = {
            self._lights[signal_id]: [
                "".join(stage.get(head, "r") for head in self._layout.signal_heads(signal_id))
                for stage in letters
            ]
            for signal_id, letters in stages.items()
        }
        greens_s = self._tools.greens_s(states, cycle_s, min_green_s, self._with_traffic)
        return {
            signal_id: [green_s + _CLEARANCE_S for green_s in greens_s[light]]
            for signal_id, light in self._lights.items()
            if light in greens_s
        }

    def coordinate(self, timings: Sequence[SignalTiming], speed_factor: float) -> dict[str, float]:
        """Offsets, for the signals that share traffic with a neighbour."""
        programs = {
            self._lights[timing.id]: [(p.duration_s, p.state) for p in phases(self._layout, timing)]
            for timing in timings
        }
        corridor = self._layout.corridor
        busy = [
            self._lights[link.downstream]
            for link in corridor.links
            if corridor.signal(link.upstream).leaving_vph(link.exit) > 100
            and corridor.signal(link.downstream).arriving_vph(link.direction) > 100
        ]
        offsets_s = self._tools.offsets_s(programs, speed_factor, busy)
        return {s: offsets_s[light] for s, light in self._lights.items() if light in offsets_s}
