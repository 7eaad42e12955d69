"""A scenario's journeys, counted along the edges that they drive."""

import json
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version
from itertools import pairwise
from math import ceil, floor, inf
from pathlib import Path

from greenband.corridor import SumoSource
from greenband.errors import InputError
from greenband.inputs.sumo.configuration import refusal, require_loadable
from greenband.simulation.imported.files import ROAD_CLASSES
from greenband.simulation.imported.survey import VehicleType, survey
from greenband.storage.records import read_record, write_record

_COUNTING_SEED = 0  # random flows and distributions are counted in one draw


@dataclass(frozen=True)
class Census:
    """What one run of SUMO tells of the demand. It is the costly part of reading a scenario."""

    of: str  # a hash of the files, the options and SUMO's version
    vehicles: int  # of every kind
    first_s: float
    last_s: float
    kinds: tuple[VehicleType, ...]
    journeys: tuple[tuple[str, int, int], ...]  # a route's edges, a kind's place, and how many


def census_of(source: SumoSource, kept_in: Path | None = None) -> Census:
    """`kept_in` spares counting again until something changes. It need not be writable."""
    decisive = [version("eclipse-sumo"), source.options, list(source.digests.values())]
    key = sha256(json.dumps(decisive).encode()).hexdigest()
    with suppress(InputError):
        if kept_in and (kept := read_record(kept_in, Census)).of == key:
            return kept
    census = _count(source, key)
    with suppress(InputError):
        if kept_in:
            write_record(kept_in, census)
    return census


def _count(source: SumoSource, key: str) -> Census:
    require_loadable(source)
    alike: Counter[tuple[tuple[str, ...], VehicleType]] = Counter()
    first_s, last_s = inf, 0.0
    try:
        for journey in survey(source, _COUNTING_SEED, source.demand_s[1] or inf):
            first_s, last_s = min(first_s, journey.due_s), max(last_s, journey.due_s)
            alike[journey.edges, journey.kind] += 1
    except Exception as error:
        if type(error).__name__ not in ("TraCIException", "FatalTraCIError"):
            raise
        raise refusal(source, str(error)) from error
    if not alike:
        remedy = "Name route files with vehicles, trips or flows, or correct begin and end."
        raise InputError(source.configuration, "no vehicle departs while it runs", remedy)
    kinds = {kind: n for n, kind in enumerate(dict.fromkeys(kind for _, kind in alike))}
    journeys = tuple((" ".join(edges), kinds[kind], n) for (edges, kind), n in alike.items())
    return Census(key, alike.total(), first_s, last_s, tuple(kinds), journeys)


class Traffic:
    """Road vehicles only: a bicycle or a tram takes no green from the cars."""

    def __init__(self, census: Census) -> None:
        self._census = census
        self.routes: Counter[tuple[str, ...]] = Counter()
        self.turns: dict[tuple[str, str], Counter[VehicleType]] = defaultdict(Counter)
        self.edges: Counter[str] = Counter()
        for route, place, number in census.journeys:
            edges, kind = tuple(route.split()), census.kinds[place]
            if kind.vehicle_class in ROAD_CLASSES:
                self.routes[edges] += number
                for turn in pairwise(edges):
                    self.turns[turn][kind] += number
                    self.edges[turn[0]] += number

    def demand_s(self, until_s: float) -> tuple[int, int]:
        """From the first departure to the last, in whole minutes where that changes little."""
        census = self._census
        start_s, end_s = 60 * max(0, floor(census.first_s / 60)), floor(census.last_s) + 1
        whole_s = 60 * ceil(end_s / 60)
        near = whole_s - end_s <= max(0.01, 3 / census.vehicles) * (end_s - start_s)
        return start_s, int(min(until_s, whole_s if near else end_s))


def headway_s(kind: VehicleType, limit_ms: float, step_s: float) -> float:
    """Between such vehicles as a queue drives off, fitted to SUMO's default model of following."""
    speed_ms = min(limit_ms, kind.top_speed_ms)
    return 0.92 * kind.tau_s + 1.1 * kind.spacing_m / speed_ms + 0.82 * kind.sigma * step_s
