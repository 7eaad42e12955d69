"""A scenario's journeys, counted along the edges that they drive."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from math import ceil, floor, inf

from greenband.simulation.imported.files import ROAD_CLASSES
from greenband.simulation.imported.survey import Journey, VehicleType


class Traffic:
    """Road vehicles only: a bicycle or a tram takes no green from the cars."""

    def __init__(self, journeys: Iterable[Journey]) -> None:
        self.vehicles = 0  # of every kind
        self._first_s, self._last_s = inf, 0.0
        self.routes: Counter[tuple[str, ...]] = Counter()
        self.turns: dict[tuple[str, str], Counter[VehicleType]] = defaultdict(Counter)
        self.edges: Counter[str] = Counter()
        alike: Counter[tuple[tuple[str, ...], VehicleType]] = Counter()
        for journey in journeys:
            self.vehicles += 1
            self._first_s = min(self._first_s, journey.due_s)
            self._last_s = max(self._last_s, journey.due_s)
            if journey.kind.vehicle_class in ROAD_CLASSES:
                alike[journey.edges, journey.kind] += 1
        for (edges, kind), number in alike.items():
            self.routes[edges] += number
            for turn in pairwise(edges):
                self.turns[turn][kind] += number
                self.edges[turn[0]] += number

    def demand_s(self, until_s: float) -> tuple[int, int]:
        """From the first departure to the last, in whole minutes where that changes little."""
        start_s, end_s = 60 * max(0, floor(self._first_s / 60)), floor(self._last_s) + 1
        whole_s = 60 * ceil(end_s / 60)
        near = whole_s - end_s <= max(0.01, 3 / self.vehicles) * (end_s - start_s)
        return start_s, int(min(until_s, whole_s if near else end_s))


def headway_s(kind: VehicleType, limit_ms: float, step_s: float) -> float:
    """Between such vehicles as a queue drives off, fitted to SUMO's default model of following."""
    speed_ms = min(limit_ms, kind.top_speed_ms)
    return 0.92 * kind.tau_s + 1.1 * kind.spacing_m / speed_ms + 0.82 * kind.sigma * step_s
