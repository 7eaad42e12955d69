"""What one simulation measures. None marks a value that does not apply."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from greenband.corridor import Movement

ALL_APPROACHES = "all"
STOP_COST_S = 15.0


@dataclass(frozen=True)
class MovementMetrics:
    """Delay and stops are those met on the way from the stop line before to this one."""

    signal: str
    movement: Movement
    count_vph: float
    simulated_vph: float
    geh: float
    vehicles: int
    delay_s_per_veh: float | None
    stops_per_veh: float | None
    green_share: float | None = None  # of the measured time
    v_c: float | None = None
    queue_95_m: float | None = None
    arrivals_on_green: float | None = None


@dataclass(frozen=True)
class ApproachMetrics:
    """Means over the cars of its movements, and the greatest of their v/c and queues."""

    signal: str
    approach: str  # or ALL_APPROACHES, for the whole signal
    count_vph: float
    vehicles: int
    delay_s_per_veh: float | None
    stops_per_veh: float | None
    v_c: float | None
    queue_95_m: float | None
    arrivals_on_green: float | None


def weighted_mean(rows: Sequence[MovementMetrics], quantity: str) -> float | None:
    known = [(row.vehicles, value) for row in rows if (value := getattr(row, quantity)) is not None]
    vehicles = sum(count for count, _ in known)
    return sum(count * value for count, value in known) / vehicles if vehicles else None


def _approach_metrics(approach: str, rows: Sequence[MovementMetrics]) -> ApproachMetrics:
    return ApproachMetrics(
        rows[0].signal,
        approach,
        sum(row.count_vph for row in rows),
        sum(row.vehicles for row in rows),
        weighted_mean(rows, "delay_s_per_veh"),
        weighted_mean(rows, "stops_per_veh"),
        max((row.v_c for row in rows if row.v_c is not None), default=None),
        max((row.queue_95_m for row in rows if row.queue_95_m is not None), default=None),
        weighted_mean(rows, "arrivals_on_green"),
    )


@dataclass(frozen=True)
class RouteMetrics:
    name: str
    vehicles: int
    delay_s_per_veh: float | None
    stops_per_veh: float | None
    speed_kmh: float | None


@dataclass(frozen=True)
class SignalMetrics:
    """The cycles that it really ran, and the waits of those who pressed its buttons."""

    signal: str
    mean_cycle_s: float | None
    shortest_cycle_s: int | None
    longest_cycle_s: int | None
    pedestrians: int
    pedestrian_wait_s: float | None


@dataclass(frozen=True)
class RunMetrics:
    """`RUN_COLUMNS` names those of its figures that are the columns of runs.csv."""

    delay_s_per_veh: float | None
    stops_per_veh: float | None
    arterial_delay_s_per_km: float | None
    arterial_stops_per_km: float | None
    band_coverage: float | None
    drop_out_rate: float | None
    teleports: int
    unserved: int
    geh_under_5: float | None
    vehicles: int
    entry_wait_s_per_veh: float | None = None
    arterial_speed_kmh: float | None = None
    mean_queue_m: float | None = None
    bus_delay_s_per_veh: float | None = None
    bus_stops_per_veh: float | None = None
    bus_nonstop_share: float | None = None
    delay_s_per_person: float | None = None
    movements: tuple[MovementMetrics, ...] = ()
    routes: tuple[RouteMetrics, ...] = ()
    band_speed_delay_s_per_km: float | None = None
    strict_drop_out_rate: float | None = None
    outbound_travel_s: float | None = None
    inbound_travel_s: float | None = None
    delay_veh_h_per_h: float | None = None
    mean_cycle_s: float | None = None
    pedestrian_wait_s: float | None = None
    signals: tuple[SignalMetrics, ...] = ()
    coordinated_link_coverage: float | None = None

    @property
    def delay_plus_stops_s_per_veh(self) -> float | None:
        """Delay plus `STOP_COST_S` a stop."""
        if self.delay_s_per_veh is None or self.stops_per_veh is None:
            return None
        return self.delay_s_per_veh + STOP_COST_S * self.stops_per_veh

    @property
    def approaches(self) -> list[ApproachMetrics]:
        """Each signal's approaches, and then the whole signal."""
        by_signal: dict[str, dict[str, list[MovementMetrics]]] = {}
        for row in self.movements:
            by_signal.setdefault(row.signal, {}).setdefault(row.movement.approach, []).append(row)
        return [
            _approach_metrics(str(approach), rows)
            for own in by_signal.values()
            for approach, rows in (
                own | {ALL_APPROACHES: [r for rs in own.values() for r in rs]}
            ).items()
        ]


RUN_COLUMNS = (
    *(f.name for f in fields(RunMetrics) if f.name not in ("movements", "routes", "signals")),
    "delay_plus_stops_s_per_veh",
)


@dataclass(frozen=True)
class SampledTrack:
    """One vehicle's drive along one link, a point a second, for time-space diagrams."""

    vehicle: int
    upstream: str
    downstream: str
    start_s: int  # clock time of the first point
    distance_m: tuple[float, ...]  # from the upstream stop line
    in_band: tuple[bool, ...]
    bus: bool = False


@dataclass(frozen=True)
class SampledLight:
    """A green or a yellow as it really ran."""

    signal: str
    movement: Movement
    aspect: str  # "G" protected, "g" permitted, "y" yellow
    start_s: int
    end_s: int


@dataclass(frozen=True)
class TrajectorySample:
    """Every vehicle on the links between signals, over the first minutes of the measured window."""

    start_s: int
    end_s: int
    tracks: tuple[SampledTrack, ...]
    lights: tuple[SampledLight, ...] = ()
