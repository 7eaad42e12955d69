"""The quantities that schemes are compared on, and their statistics over a case's seeds."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

from greenband.metrics.records import STOP_COST_S, RunMetrics
from greenband.metrics.statistics import Difference, Estimate, estimate, paired_difference
from greenband.results import Case

Reader = Callable[[RunMetrics], float | None]


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: str  # "%" marks a share, which is held as 0 to 1
    decimals: int
    read: Reader

    @property
    def heading(self) -> str:
        unit = self.unit if self.unit.startswith("per ") else f"({self.unit})"
        return f"{self.label} {unit}"

    @property
    def scale(self) -> int:
        """From the stored value to the unit shown."""
        return 100 if self.unit == "%" else 1

    def by_seed(self, case: Case) -> dict[int, float]:
        values = {run.seed: self.read(run.metrics) for run in case.runs if run.metrics}
        return {seed: value for seed, value in values.items() if value is not None}

    def estimate(self, case: Case) -> Estimate | None:
        return estimate(self.by_seed(case).values())

    def difference(self, case: Case, reference: Case) -> Difference | None:
        return paired_difference(self.by_seed(case), self.by_seed(reference))


def column(key: str, label: str, unit: str = "", decimals: int = 1) -> Measure:
    """The measure held in one field of `RunMetrics`."""
    return Measure(key, label, unit, decimals, attrgetter(key))


DELAY = column("delay_s_per_veh", "Delay", "s/veh")
STOPS = column("stops_per_veh", "Stops", "per veh", 2)
DELAY_PLUS_STOPS = column(
    "delay_plus_stops_s_per_veh", f"Delay plus {STOP_COST_S:g} s a stop", "s/veh"
)
CYCLE = column("mean_cycle_s", "Mean cycle", "s", 0)
PEDESTRIAN_WAIT = column("pedestrian_wait_s", "Pedestrians' wait", "s", 0)
ARTERIAL_DELAY = column("arterial_delay_s_per_km", "Arterial delay", "s/km")
ARTERIAL_STOPS = column("arterial_stops_per_km", "Arterial stops", "per km", 2)
ARTERIAL_SPEED = column("arterial_speed_kmh", "Arterial speed", "km/h")
BAND_COVERAGE = column("band_coverage", "Band coverage", "%")
COORDINATED_COVERAGE = column("coordinated_link_coverage", "Coverage of coordinated links", "%")
DROP_OUT = column("drop_out_rate", "Drop-out rate", "%")
BAND_SPEED_DELAY = column("band_speed_delay_s_per_km", "Delay against band speed", "s/km")
STRICT_DROP_OUT = column("strict_drop_out_rate", "Strict drop-out rate", "%")
QUEUE = column("mean_queue_m", "Mean queue", "m")
ENTRY_WAIT = column("entry_wait_s_per_veh", "Wait to enter", "s/veh")
GEH_UNDER_5 = column("geh_under_5", "Movements within GEH 5", "%")
BUS_DELAY = column("bus_delay_s_per_veh", "Bus delay", "s/bus")
BUS_STOPS = column("bus_stops_per_veh", "Bus stops", "per bus", 2)
BUS_NONSTOP = column("bus_nonstop_share", "Buses with no unplanned stop", "%")
PERSON_DELAY = column("delay_s_per_person", "Delay", "s/person")


def route_measures(name: str) -> tuple[Measure, Measure, Measure]:
    """Delay, stops and speed of the vehicles on one route."""

    def measure(key: str, label: str, unit: str, decimals: int) -> Measure:
        def read(metrics: RunMetrics) -> float | None:
            return next((getattr(r, key) for r in metrics.routes if r.name == name), None)

        return Measure(key, label, unit, decimals, read)

    return (
        measure("delay_s_per_veh", "Delay", "s/veh", 1),
        measure("stops_per_veh", "Stops", "per veh", 2),
        measure("speed_kmh", "Speed", "km/h", 1),
    )
