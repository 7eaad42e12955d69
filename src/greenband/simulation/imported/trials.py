"""A run of plain `sumo` that tells only where time was lost, for a fraction of a study's cost."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from greenband.corridor import Network, Plan, ProgramTiming, Status, Step
from greenband.simulation.binaries import binary, run_program
from greenband.simulation.imported.files import arguments, elements, require_unchanged
from greenband.simulation.imported.roads import roads_of
from greenband.simulation.programs import write_programs
from greenband.traffic.observed import Observed

_OUTPUTS = (
    *("--tripinfo-output=trips.xml", "--tripinfo-output.write-unfinished"),
    *("--tripinfo-output.write-undeparted", "--vehroute-output=routes.xml"),
    *("--vehroute-output.exit-times", "--vehroute-output.last-route"),
    "--vehroute-output.write-unfinished",
)
_CRUISE_SHARE = 0.9  # of the speed limit
_PULL_AWAY_S = 2.0  # lost in starting from rest
_CLEARING_S = 1800


class _Leg(NamedTuple):
    """The part of a route that ends at a stop line. The last goes on to the route's end."""

    step: Step
    last_edge: int  # its place in the route
    free_s: float
    to_line_s: float  # from the start of the route, at the speed limit


class TrialRuns:
    """Nobody is teleported out of a jam. With no end in the scenario, queues get time to clear."""

    def __init__(self, network: Network) -> None:
        assert network.sumo is not None
        self._network, self._source = network, network.sumo
        self._steps = {(turn.from_edge, turn.to_edge): turn.step for turn in network.sumo.turns}
        self._legs: dict[str, list[_Leg]] = {}
        clearing_s = 0 if "end" in self._source.options else _CLEARING_S
        self._end_s = self._source.begin_s + self._source.demand_s[1] + clearing_s

    def run(self, programs: Sequence[ProgramTiming], seed: int) -> Observed:
        """Waiting to enter counts at a vehicle's first signal, and a loss beyond its last there."""
        require_unchanged(self._source)
        with TemporaryDirectory() as scratch:
            folder, plan = Path(scratch), Plan("", Status.HEURISTIC, programs=tuple(programs))
            write_programs(self._network, plan, folder / "plan.add.xml")
            own = {
                "end": str(self._end_s),
                "time-to-teleport": "-1",
                "human-readable-time": "false",
            }
            source = replace(self._source, options={**self._source.options, **own})
            command = arguments(source, seed, folder, [folder / "plan.add.xml"])
            run_program([binary("sumo"), *command, *_OUTPUTS], folder)
            return self._read(folder)

    def _read(self, folder: Path) -> Observed:
        trips = {
            trip.get("id"): (float(trip.attrib["timeLoss"]), float(trip.attrib["departDelay"]))
            for trip in elements(folder / "trips.xml")
            if trip.tag == "tripinfo"
        }
        vehicles = len(trips)
        lost_s: dict[Step | None, float] = defaultdict(float)
        entering_s: dict[Step | None, float] = defaultdict(float)
        due_s: dict[Step, list[float]] = defaultdict(list)
        for vehicle in elements(folder / "routes.xml"):
            route = vehicle.find("route")
            if route is None or vehicle.get("id") not in trips:
                continue
            driving_s, waiting_s = trips.pop(vehicle.get("id"))
            entered_s, legs = float(vehicle.attrib["depart"]), self._legs_of(route.attrib["edges"])
            if legs:
                run_s = legs[0].to_line_s / _CRUISE_SHARE + _PULL_AWAY_S
                due_s[legs[0].step].append(entered_s - waiting_s - self._source.begin_s + run_s)
            shares = self._shares(legs, entered_s, route.get("exitTimes", ""))
            entering_s[shares[0][0]] += waiting_s
            for step, share in shares:
                lost_s[step] += share * driving_s
        # Those that never entered have no route yet. They wait where others had to.
        outside_s, inside_s = sum(each_s for _, each_s in trips.values()), sum(entering_s.values())
        for step, waiting_s in entering_s.items():
            lost_s[step] += waiting_s * (1 + outside_s / (inside_s or 1))
        elsewhere_s = lost_s.pop(None, 0.0) + (0.0 if inside_s else outside_s)
        at_signals_s = {step: each_s for step, each_s in lost_s.items() if step}
        start_s, end_s = self._source.demand_s
        return Observed(end_s - start_s, vehicles, at_signals_s, elsewhere_s, dict(due_s))

    def _shares(
        self, legs: Sequence[_Leg], entered_s: float, exits: str
    ) -> list[tuple[Step | None, float]]:
        """How a vehicle's lost time divides among its legs, from when it left each edge."""
        if not legs:
            return [(None, 1.0)]
        exits_s = [float(each) for each in exits.split() if float(each) >= 0]
        exits_s += [self._end_s] * (legs[-1].last_edge + 1 - len(exits_s))
        marks_s = pairwise([entered_s, *(exits_s[leg.last_edge] for leg in legs)])
        over_s = [max(1e-3, b - a - leg.free_s) for leg, (a, b) in zip(legs, marks_s, strict=True)]
        total_s = sum(over_s)
        return [(leg.step, each_s / total_s) for leg, each_s in zip(legs, over_s, strict=True)]

    def _legs_of(self, route: str) -> list[_Leg]:
        if route not in self._legs:
            roads, edges = roads_of(self._source), route.split()
            turns = list(pairwise(edges))
            stretches = [[roads.edge(edges[0])]]
            stretches += [[*roads.crossing(a, b), roads.edge(b)] for a, b in turns]
            at_s = list(accumulate(sum(m / ms for m, ms in each) for each in stretches))
            lines = [(n, self._steps[turn]) for n, turn in enumerate(turns) if turn in self._steps]
            ends = [*(n for n, _ in lines[:-1]), len(edges) - 1] if lines else []
            marks_s = pairwise([0.0, *(at_s[n] for n in ends)])
            self._legs[route] = [
                _Leg(step, n, b - a, at_s[line])
                for (line, step), n, (a, b) in zip(lines, ends, marks_s, strict=True)
            ]
        return self._legs[route]
