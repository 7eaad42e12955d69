"""The geometry of a time-space diagram along any path. The printed and the live one share it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import Band, BandLink, Corridor, Green, Plan, Step
from greenband.metrics.records import SampledTrack, TrajectorySample
from greenband.results import Case

_CYCLES_WITHOUT_SAMPLE = 3
_NEVER_S = 1e9


@dataclass(frozen=True)
class Path:
    name: str
    steps: tuple[Step, ...]
    positions_m: tuple[float, ...]  # of each stop line; they fall on the inbound arterial
    is_route: bool = False
    street: str = ""  # in a network, the corridor of which it is one direction
    lengths_m: tuple[float, ...] = ()  # of its links, where they differ from the outbound ones

    @property
    def sign(self) -> int:
        return 1 if self.positions_m[-1] > self.positions_m[0] else -1

    @property
    def scales(self) -> list[float]:
        """For each link, the change of position with each metre driven."""
        gaps_m = np.diff(self.positions_m)
        scales: list[float] = (gaps_m / (self.lengths_m or np.abs(gaps_m))).tolist()
        return scales


@dataclass(frozen=True)
class StopLine:
    step: Step
    position_m: float
    cycle_s: float
    greens: tuple[Green, ...] | None  # in clock time; None where traffic decides them
    zone: int | None
    as_run: bool = False  # the greens are those of one run, and do not repeat
    keeps_cycle: bool = True

    @property
    def repeat_s(self) -> float:
        return _NEVER_S if self.as_run else self.cycle_s


@dataclass(frozen=True)
class Strip:
    """A band on one link: its front, as (time, position) corners, moved right by its width."""

    front: tuple[tuple[float, float], ...]
    width_s: float
    cycle_s: float
    bus: bool
    ends_in_stop: bool


@dataclass(frozen=True)
class Trail:
    """One vehicle's unbroken drive along the path, a point a second."""

    vehicle: int
    start_s: int
    positions_m: NDArray[np.float64]
    in_band: NDArray[np.bool_]
    bus: bool


@dataclass(frozen=True)
class Course:
    """All that is drawn along one path."""

    path: Path
    stop_lines: tuple[StopLine, ...]
    strips: tuple[Strip, ...]
    trails: tuple[Trail, ...]


def paths(corridor: Corridor, streets: Sequence[str] | None = None) -> list[Path]:
    """Both directions of each named corridor, or of those in `streets`, then every route."""
    found = []
    for name in corridor.streets if streets is None else streets:
        street = corridor.streets[name]
        for direction in street.directions:
            steps = street.arterial_path(direction)
            positions = tuple(street.positions_m[step.signal] for step in steps)
            label = f"{name} {direction}".lstrip()
            found.append(Path(label, steps, positions, False, name, _lengths_m(street, steps)))
    found += [route_path(corridor, route.name, route.path) for route in corridor.routes]
    return [path for path in found if len(path.steps) > 1]


def route_path(corridor: Corridor, name: str, steps: tuple[Step, ...]) -> Path:
    return Path(name, steps, tuple(np.cumsum([0, *_lengths_m(corridor, steps)]).tolist()), True)


def _lengths_m(corridor: Corridor, steps: Sequence[Step]) -> tuple[float, ...]:
    return tuple(corridor.link_after(*ends).length_m for ends in pairwise(steps))


def courses(case: Case, along: Sequence[Path] | None = None) -> list[Course]:
    """Along every path, unless some are given. Empty where there is no plan to draw."""
    plan = case.plan
    if plan is None or not plan.signals:
        return []
    return [
        Course(
            path,
            tuple(_stop_lines(plan, path, case.trajectories)),
            tuple(_strips(case.corridor, plan, path)),
            tuple(_trails(case.trajectories, path)) if case.trajectories else (),
        )
        for path in (paths(case.corridor) if along is None else along)
    ]


def time_span_s(case: Case) -> tuple[float, float]:
    if case.trajectories:
        return (case.trajectories.start_s, case.trajectories.end_s)
    timings = case.plan.signals if case.plan else ()
    return (0, _CYCLES_WITHOUT_SAMPLE * max((timing.cycle_s for timing in timings), default=60))


def thinned(course: Course, keep_every: int) -> list[Trail]:
    """Every bus, and one car in `keep_every` by order of appearance, whatever became of it."""
    cars = dict.fromkeys(trail.vehicle for trail in course.trails if not trail.bus)
    kept = set(list(cars)[::keep_every])
    return [trail for trail in course.trails if trail.bus or trail.vehicle in kept]


def point_count(course: Course) -> int:
    return sum(len(trail.positions_m) for trail in course.trails)


def zone_groups(course: Course) -> list[tuple[float, float, str]]:
    """Each run of signals in one zone: its lowest and highest position, and cycle."""
    groups = []
    fixed = [line for line in course.stop_lines if line.greens is not None and line.keeps_cycle]
    for _, run in groupby(fixed, lambda line: (line.zone, line.zone is None and line.cycle_s)):
        lines = list(run)
        positions_m = [line.position_m for line in lines]
        cycles_s = sorted({line.cycle_s for line in lines}, reverse=True)
        shown = cycles_s if len(cycles_s) <= 2 else [cycles_s[0], cycles_s[-1]]
        label = "/".join(f"{cycle_s:.4g}" for cycle_s in shown)
        groups.append((min(positions_m), max(positions_m), f"{label} s"))
    return groups


def _stop_lines(plan: Plan, path: Path, sample: TrajectorySample | None) -> Iterator[StopLine]:
    timings = {timing.id: timing for timing in plan.signals}
    zones = {signal: index for index, zone in enumerate(plan.zones) for signal in zone}
    for step, position_m in zip(path.steps, path.positions_m, strict=True):
        timing = timings[step.signal]
        greens = tuple(
            Green(timing.offset_s + g.start_s, g.green_s, g.yellow_s, g.all_red_s, g.protected)
            for g in timing.greens.get(step.movement, ())
        )
        line = StopLine(step, position_m, timing.cycle_s, greens, zones.get(step.signal))
        if plan.varies:
            ran = tuple(_greens_run(sample, step)) if sample and sample.lights else None
            line = replace(line, greens=ran, as_run=True, keeps_cycle=plan.keeps_cycle(step.signal))
        yield line


def _greens_run(sample: TrajectorySample, step: Step) -> Iterator[Green]:
    for light in (light for light in sample.lights if (light.signal, light.movement) == step):
        shown_s = light.end_s - light.start_s
        green_s, yellow_s = (0, shown_s) if light.aspect == "y" else (shown_s, 0)
        yield Green(light.start_s, green_s, yellow_s, 0, light.aspect == "G")


def _strips(corridor: Corridor, plan: Plan, path: Path) -> Iterator[Strip]:
    """The path's own bands or, if the plan has none for it, those that share a link with it."""
    ends_m = dict(zip(pairwise(path.steps), pairwise(path.positions_m), strict=True))
    for mode in ("car", "bus"):
        bands = [band for band in plan.bands if band.mode == mode]
        for band in [band for band in bands if band.name == path.name] or bands:
            for link in band.links:
                if ends := ends_m.get((link.upstream, link.downstream)):
                    front = _front(corridor, band, link, *ends)
                    yield Strip(front, link.width_s, band.cycle_s, mode == "bus", link.ends_in_stop)


def _front(
    corridor: Corridor, band: Band, link: BandLink, from_m: float, to_m: float
) -> tuple[tuple[float, float], ...]:
    """A bus band runs level at its station, for the dwell and the hold."""
    start, end = (link.start_s, from_m), (link.start_s + link.travel_s, to_m)
    station = None
    if band.mode == "bus" and corridor.transit:
        station = corridor.transit.station_after(link.upstream.signal, link.upstream.movement.exit)
    if station is None:
        return (start, end)
    share = station.distance_m / abs(to_m - from_m)
    arrives_s, at_m = link.start_s + share * link.running_s, from_m + share * (to_m - from_m)
    return (start, (arrives_s, at_m), (arrives_s + link.dwell_s + link.hold_s, at_m), end)


def _trails(sample: TrajectorySample, path: Path) -> Iterator[Trail]:
    signals = [step.signal for step in path.steps]
    origins_m = dict(
        zip(pairwise(signals), zip(path.positions_m, path.scales, strict=False), strict=True)
    )
    drives: dict[int, list[list[SampledTrack]]] = defaultdict(list)
    on_path = [t for t in sample.tracks if (t.upstream, t.downstream) in origins_m and t.distance_m]
    for track in sorted(on_path, key=lambda track: track.start_s):
        earlier = drives[track.vehicle]
        if earlier and _follows(earlier[-1][-1], track):
            earlier[-1].append(track)
        else:
            earlier.append([track])
    for chains in drives.values():
        yield from (_joined(chain, origins_m) for chain in chains)


def _follows(before: SampledTrack, track: SampledTrack) -> bool:
    next_second = before.start_s + len(before.distance_m)
    return before.downstream == track.upstream and track.start_s == next_second


def _joined(
    chain: list[SampledTrack], origins_m: Mapping[tuple[str, str], tuple[float, float]]
) -> Trail:
    """`origins_m` has each link's first position, and its scale."""
    links = [origins_m[track.upstream, track.downstream] for track in chain]
    positions_m = np.concatenate(
        [
            at_m + scale * np.array(t.distance_m, float)
            for t, (at_m, scale) in zip(chain, links, strict=True)
        ]
    )
    in_band = np.array([inside for track in chain for inside in track.in_band], bool)
    return Trail(chain[0].vehicle, chain[0].start_s, positions_m, in_band, chain[0].bus)
