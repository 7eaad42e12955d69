"""One plan from a division in space: each zone timed on its own cycle, then joined to the last."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from math import floor

from greenband.bands.partition import Zone
from greenband.corridor import Arterial, Corridor, Network, Plan, Route, SignalTiming, Status, Step
from greenband.day.overlap import overlap_by_shift
from greenband.day.zones import natural_cycles_s
from greenband.traffic.splits import NoTimingError
from greenband.traffic.webster import isolated_plan

Timer = Callable[[Corridor], Plan]
Waiting = Callable[[SignalTiming], float]  # what it costs a running signal to reach a timing

# Webster's cycle for the busiest signal is too long for the others, which must run it too.
_SHORTER_SHARE = 0.875


def time_zones(
    corridor: Corridor,
    zones: Sequence[Zone],
    timer: Timer,
    cycle_room: float | None,
    waiting: Waiting = lambda timing: 0.0,
    webster_share: float = 1.0,
) -> Plan:
    """Raises NoTimingError if a zone has no plan. `waiting` settles ties between offsets.

    A zone's cycles start at `webster_share` of its busiest signal's, if that carries the traffic.
    """

    def soonest(plan: Plan, shifts_s: Iterable[int]) -> Plan:
        shifted = (_shifted(plan, by_s) for by_s in shifts_s)
        return min(shifted, key=lambda each: sum(map(waiting, each.signals)))

    parts: list[Plan] = []
    placed: dict[str, SignalTiming] = {}
    for zone in zones:
        part = _time_zone(_street_of(corridor, zone), timer, cycle_room, webster_share)
        cycle_s = round(max(timing.cycle_s for timing in part.signals))
        overlap = overlap_by_shift(corridor, placed, {t.id: t for t in part.signals}, cycle_s)
        parts.append(soonest(part, (s for s in range(cycle_s) if overlap[s] == overlap.max())))
        placed |= {timing.id: timing for timing in parts[-1].signals}
    whole = Plan(
        max(parts, key=lambda part: len(part.signals)).scheme,
        Status.HEURISTIC,
        zones=tuple(zone for part in parts for zone in part.zones),
        signals=tuple(placed[signal.id] for signal in corridor.all_signals),
        bands=tuple(band for part in parts for band in part.bands),
    )
    # A signal can only fall back, so one that is a second late would wait almost a cycle.
    longest_s = round(max(timing.cycle_s for timing in whole.signals))
    return soonest(whole, range(longest_s))


def short_cycle_plans(
    corridor: Corridor, zones: Sequence[Zone], timer: Timer, waiting: Waiting = lambda timing: 0.0
) -> list[Plan]:
    """With no room above each zone's cycle and, where capacity allows it, on a shorter one."""
    usual_s, shorter_s = natural_cycles_s(corridor), natural_cycles_s(corridor, _SHORTER_SHARE)
    shortens = any(
        max(shorter_s[i] for i in zone) < max(usual_s[i] for i in zone)
        for zone in zones
        if zone[1:]
    )
    shares = (1.0, _SHORTER_SHARE) if shortens else (1.0,)
    return [time_zones(corridor, zones, timer, 0, waiting, share) for share in shares]


def _time_zone(street: Corridor, timer: Timer, cycle_room: float | None, share: float) -> Plan:
    """A band widens with the cycle, whatever the traffic. So the traffic bounds the cycle."""
    ranges_s = [street.cycle_s]
    if cycle_room is not None:
        needed_s = max(natural_cycles_s(street, share).values())
        ranges_s.insert(0, (needed_s, min(floor(needed_s * (1 + cycle_room)), street.cycle_s[1])))
    if len(street.signals) + len(street.other_signals) == 1:
        ranges_s, timer = [street.cycle_s], isolated_plan
    for cycle_s in ranges_s:
        plan = timer(replace(street, cycle_s=cycle_s))
        if plan.status != Status.INFEASIBLE:
            return plan
    raise NoTimingError(plan.reason)


def _street_of(corridor: Corridor, zone: Zone) -> Corridor:
    """The zone as a network of its own, with its branches and its part of each route."""
    street = _stretch(corridor, zone) if corridor.is_corridor else _district(corridor, zone)
    ids = {signal.id for signal in street.all_signals}
    routes = [
        Route(route.name, path, route.volume_vph)
        for route in corridor.routes
        for path in _pieces(route.path, ids)
    ]
    on_bus_line = all(signal.id in corridor.positions_m for signal in street.signals)
    transit = corridor.transit if on_bus_line else None
    if transit:
        starts = {(k.upstream, k.exit) for k in street.links if street.is_arterial(k)}
        stations = (s for s in transit.stations if (s.after_signal, s.direction) in starts)
        transit = replace(transit, stations=tuple(stations))
    return replace(
        street, routes=tuple(routes), transit=transit, field_timing=(), field_controllers=()
    )


def _stretch(corridor: Corridor, zone: Zone) -> Corridor:
    first = [signal.id for signal in corridor.signals].index(zone[0])
    return replace(
        corridor,
        signals=corridor.signals[first : first + len(zone)],
        distances_m=corridor.distances_m[first : first + len(zone) - 1],
        branches=tuple(branch for branch in corridor.branches if branch.parent in zone),
    )


def _district(grid: Network, zone: Zone) -> Network:
    """It has the longest piece of each corridor, and the first of them is its main street."""
    arterials = [
        Arterial(arterial.name, max(pieces, key=len))
        for arterial in grid.arterials
        if (pieces := _pieces(arterial.path, zone))
    ]
    main = arterials[0].path if arterials else (grid.main_step(zone[0], grid.outbound),)
    return replace(grid.along(main).within(zone), arterials=tuple(arterials))


def _pieces(path: Sequence[Step], ids: Collection[str]) -> list[tuple[Step, ...]]:
    """Its runs of two steps or more among these signals."""
    runs = (tuple(run) for inside, run in groupby(path, lambda step: step.signal in ids) if inside)
    return [run for run in runs if len(run) > 1]


def _shifted(plan: Plan, by_s: int) -> Plan:
    signals = (replace(t, offset_s=(t.offset_s + by_s) % t.cycle_s) for t in plan.signals)
    bands = (
        replace(band, links=tuple(replace(k, start_s=k.start_s + by_s) for k in band.links))
        for band in plan.bands
    )
    return replace(plan, signals=tuple(signals), bands=tuple(bands))
