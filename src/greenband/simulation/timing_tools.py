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
_Program = list[tuple[float, str]]  # duration, and a letter for each movement

# The tools count vehicles one by one, slowly. They get one in four, each standing for four.
_THINNING = 4
_CLEARANCE_S = 4


class TimingTools:
    def __init__(self, corridor: Corridor, folder: Path) -> None:
        corridor = replace(corridor, transit=None)
        self._layout, self._folder = Layout(corridor), folder
        build_network(corridor, folder / "net.xml")
        self._network = ET.parse(folder / "net.xml").getroot()
        self._heads = self._separate_heads()
        trips = draw_trips(corridor.scaled(1 / _THINNING), 0, HOUR_S, np.random.default_rng(0))
        write_trips(corridor, trips, folder / "routes.xml")
        self._with_traffic = {step.signal for trip in trips for step in trip.path}

    def adapt_splits(
        self, stages: Mapping[str, Sequence[StageLetters]], cycle_s: int, min_green_s: int
    ) -> dict[str, list[float]]:
        """Each stage's duration, clearance included, for the signals that have traffic."""
        programs: dict[str, _Program] = {}
        for signal_id, letters in stages.items():
            heads = self._layout.signal_heads(signal_id)
            greens = ["".join(stage.get(head, "r") for head in heads) for stage in letters]
            programs[signal_id] = [
                phase
                for green in greens
                for phase in ((20, green), (_CLEARANCE_S, green.lower().replace("g", "y")))
            ]
        headway_s = _THINNING * HOUR_S / self._layout.corridor.saturation_flow_vphpl
        logics = self._run(
            "tlsCycleAdaptation.py",
            programs,
            f"--begin 0 --unified-cycle --min-cycle {cycle_s} --max-cycle {cycle_s} "
            f"--min-green {min_green_s} --saturation-headway {headway_s} "
            f"--yellow-time {_CLEARANCE_S} --lost-time {_CLEARANCE_S}",
            expected=self._with_traffic,
        )
        durations_s = {}
        for signal_id, logic in logics.items():
            times_s = [float(phase.attrib["duration"]) for phase in logic.iter("phase")]
            if len(times_s) != 2 * len(stages[signal_id]) or sum(times_s) != cycle_s:
                raise SumoError(f"tlsCycleAdaptation.py mistimed signal {signal_id}: {times_s}")
            durations_s[signal_id] = [green_s + _CLEARANCE_S for green_s in times_s[::2]]
        return durations_s

    def coordinate(self, timings: Sequence[SignalTiming], speed_factor: float) -> dict[str, float]:
        """Offsets, for the signals that share traffic with a neighbour."""
        programs = {
            timing.id: [(p.duration_s, p.state) for p in phases(self._layout, timing)]
            for timing in timings
        }
        corridor = self._layout.corridor
        busy = [
            link.downstream
            for link in corridor.links
            if corridor.signal(link.upstream).leaving_vph(link.exit) > 100
            and corridor.signal(link.downstream).arriving_vph(link.direction) > 100
        ]
        logics = self._run("tlsCoordinator.py", programs, f"--speed-factor {speed_factor}", busy)
        return {signal_id: float(logic.attrib["offset"]) for signal_id, logic in logics.items()}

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
        self, tool: str, programs: Mapping[str, _Program], options: str, expected: Collection[str]
    ) -> dict[str, ET.Element]:
        signal_ids = {self._layout.junction(signal_id): signal_id for signal_id in programs}
        for logic in self._network.findall("tlLogic"):
            del logic[:]
            heads = self._heads[logic.attrib["id"]]
            for duration_s, state in programs[signal_ids[logic.attrib["id"]]]:
                add(logic, "phase", duration=duration_s, state="".join(state[h] for h in heads))
        write_xml(self._network, self._folder / "net.xml")
        output = self._folder / "out.xml"
        output.unlink(missing_ok=True)
        command = [sys.executable, str(SUMO_HOME / "tools" / tool), *options.split()]
        said = run_program(
            [*command, "-n", "net.xml", "-r", "routes.xml", "-o", output.name], self._folder
        )
        written = ET.parse(output).iter("tlLogic") if output.exists() else ()
        logics = {signal_ids[logic.attrib["id"]]: logic for logic in written}
        if missing := sorted(set(expected) - set(logics)):
            raise SumoError(f"{tool} left out signal {missing[0]}: {said.strip()}")
        return logics
