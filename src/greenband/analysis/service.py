"""An engineer's measures for each movement, approach and signal, over a case's seeds."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from greenband.corridor import Movement, Step
from greenband.metrics.records import ApproachMetrics, MovementMetrics
from greenband.metrics.service import level_of_service, storage_m
from greenband.results import Case

Place = tuple[str, str]  # a signal, and a movement, an approach or ALL_APPROACHES


@dataclass(frozen=True)
class Service:
    count_vph: float
    delays_s: dict[int, float]  # by seed
    v_c: float | None
    queue_95_m: float | None
    storage_m: float | None
    arrivals_on_green: float | None
    level: str | None

    @property
    def overflows(self) -> bool:
        return self.storage_m is not None and (self.queue_95_m or 0) > self.storage_m


def service_by_place(case: Case) -> dict[Place, Service]:
    """Every movement first, and then every approach and signal."""
    rows: dict[Place, dict[int, MovementMetrics | ApproachMetrics]] = defaultdict(dict)
    for run in case.runs:
        for row in run.metrics.movements if run.metrics else ():
            rows[row.signal, row.movement][run.seed] = row
        for whole in run.metrics.approaches if run.metrics else ():
            rows[whole.signal, whole.approach][run.seed] = whole
    return {place: _service(case, place, by_seed) for place, by_seed in rows.items()}


def _service(
    case: Case, place: Place, rows: dict[int, MovementMetrics | ApproachMetrics]
) -> Service:
    def mean(quantity: str) -> float | None:
        values = [value for row in rows.values() if (value := getattr(row, quantity)) is not None]
        return fmean(values) if values else None

    signal, part = place
    v_c, room_m = mean("v_c"), None
    if isinstance(part, Movement):
        room_m = storage_m(case.corridor, Step(signal, part))
    return Service(
        mean("count_vph") or 0,
        {
            seed: row.delay_s_per_veh
            for seed, row in rows.items()
            if row.delay_s_per_veh is not None
        },
        v_c,
        mean("queue_95_m"),
        room_m,
        mean("arrivals_on_green"),
        level_of_service(mean("delay_s_per_veh"), v_c if isinstance(part, Movement) else None),
    )
