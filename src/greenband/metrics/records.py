"""What one simulation measures. None marks a value that does not apply."""

from dataclasses import dataclass

from greenband.corridor import Movement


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


@dataclass(frozen=True)
class RouteMetrics:
    name: str
    vehicles: int
    delay_s_per_veh: float | None
    stops_per_veh: float | None
    speed_kmh: float | None


@dataclass(frozen=True)
class RunMetrics:
    """Every field but `movements` and `routes` is a column of runs.csv."""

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
