"""Learn who drives where in a user's scenario, with SUMO itself as the reader of its demand.

So flows, distributions, zones and includes mean just what they mean in a plain run.
"""

from collections.abc import Iterator
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from greenband.corridor import DAY_S, SumoSource
from greenband.simulation.imported.files import arguments
from greenband.simulation.session import Api, started

_LONGEST_S = 7 * DAY_S


class VehicleType(NamedTuple):
    vehicle_class: str
    spacing_m: float  # in a queue
    tau_s: float
    sigma: float
    top_speed_ms: float


class Journey(NamedTuple):
    vehicle: str
    due_s: float  # on the run's clock
    edges: tuple[str, ...]
    kind: VehicleType


def survey(source: SumoSource, seed: int, until_s: float = inf) -> Iterator[Journey]:
    """Each vehicle due before `until_s`, with the route that it sets out on.

    Where SUMO finds routes, they depend on the traffic, so the scenario is driven under its own
    programs. Otherwise each vehicle is taken off as it enters, which costs next to nothing.
    """
    with TemporaryDirectory() as scratch, started(arguments(source, seed, Path(scratch))) as api:
        kinds: dict[str, VehicleType] = {}

        def journey(name: str, now_s: float) -> Journey:
            type_id = api.vehicle.getTypeID(name)
            kind = kinds.get(type_id) or kinds.setdefault(type_id, _vehicle_type(api, type_id))
            due_s = now_s - api.vehicle.getDepartDelay(name) - source.begin_s
            return Journey(name, round(due_s, 3), api.vehicle.getRoute(name), kind)

        last_entry_s = now_s = source.begin_s
        end_s = source.begin_s + min(until_s, _LONGEST_S)
        while now_s < end_s and api.simulation.getMinExpectedNumber():
            api.simulationStep()
            for name in api.simulation.getDepartedIDList():
                last_entry_s = now_s
                yield journey(name, now_s)
                if not source.finds_routes:
                    api.vehicle.remove(name)
            now_s = api.simulation.getTime()
            if until_s == inf and now_s > last_entry_s + DAY_S:
                break  # someone waits for a ride that never comes
        for name in api.simulation.getPendingVehicles():
            yield journey(name, now_s)


def _vehicle_type(api: Api, type_id: str) -> VehicleType:
    types = api.vehicletype
    return VehicleType(
        types.getVehicleClass(type_id),
        types.getLength(type_id) + types.getMinGap(type_id),
        types.getTau(type_id),
        max(types.getImperfection(type_id), 0.0),  # a model without it reports -1
        types.getMaxSpeed(type_id),
    )
