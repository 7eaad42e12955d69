"""Turn turning counts into vehicles with a departure time and a path."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from greenband.corridor import Corridor, Direction, Link, Step, Volumes

HOUR_S = 3600
_EXCHANGE_TRIES = 100
_ApproachKey = tuple[str, Direction]


class Trip(NamedTuple):
    """A driveway's place runs from 0 to 1 along the stretch of a link that has driveways."""

    due_s: int  # when it would be on the road if nothing were in its way
    path: tuple[Step, ...]
    joins_at: float | None = None  # a driveway before the first step, or the network's edge
    leaves_at: float | None = None  # a driveway after the last step, or the network's edge
    heavy: bool = False


@dataclass
class _Draft:
    due_s: int
    joins_at: float | None
    path: list[Step] = field(default_factory=list)
    bound_for: list[Step] = field(default_factory=list)  # what remains of its route
    leaves_at: float | None = None
    routed: int = 0  # the steps up to the end of its last route


def draw_trips(
    corridor: Corridor, start_s: int, end_s: int, rng: np.random.Generator
) -> list[Trip]:
    """The vehicles due after `start_s` and up to `end_s`, in order of time.

    Vehicles are handed from approach to approach. Each approach deals its arrivals out to its
    movements in the counted proportions, and a difference between neighbouring counts joins or
    leaves mid-block. So totals match the counts, while times and pairings are random.
    Cars and heavy vehicles are dealt apart, so that each movement has its own share of them.
    Where streets form loops, no vehicle passes a signal twice unless the counts leave no choice.
    """
    if not corridor.has_heavy_vehicles:
        return _draw(corridor, start_s, end_s, rng)
    cars, heavy = (
        _draw(corridor.with_volumes(_volumes_vph(corridor, kind)), start_s, end_s, rng)
        for kind in (False, True)
    )
    trips = cars + [trip._replace(heavy=True) for trip in heavy]
    return sorted(trips, key=lambda trip: trip.due_s)


def _volumes_vph(corridor: Corridor, heavy: bool) -> Volumes:
    return {
        signal.id: {
            m: s.volume_vph * (s.heavy_share if heavy else 1 - s.heavy_share)
            for m, s in signal.streams.items()
        }
        for signal in corridor.all_signals
    }


def _draw(corridor: Corridor, start_s: int, end_s: int, rng: np.random.Generator) -> list[Trip]:
    drafts: list[_Draft] = []
    arriving: dict[_ApproachKey, list[_Draft]] = {}

    def hand_on(signal_id: str, direction: Direction, with_newcomers: bool) -> None:
        counted_vph = corridor.signal(signal_id).arriving_vph(direction)
        link = corridor.link_into(signal_id, direction)
        fed_vph = corridor.signal(link.upstream).leaving_vph(link.exit) if link else 0.0
        vehicles = arriving.pop((signal_id, direction), [])
        if link and fed_vph > counted_vph:
            share = (fed_vph - counted_vph) / (fed_vph - _on_routes_vph(corridor, link))
            vehicles = _thin(vehicles, share, rng)
        if with_newcomers:
            expected = max(0.0, counted_vph - fed_vph) * (end_s - start_s) / HOUR_S
            joining = [
                _Draft(int(due_s), float(rng.random()) if link else None)
                for due_s in rng.integers(start_s + 1, end_s + 1, int(expected + rng.random()))
            ]
            drafts.extend(joining)
            vehicles += joining
        _assign_paths(corridor, signal_id, direction, vehicles, rng)
        for vehicle in vehicles:
            vehicle.path.append(vehicle.bound_for.pop(0))
            if onward := corridor.link_from(signal_id, vehicle.path[-1].movement.exit):
                arriving.setdefault((onward.downstream, onward.direction), []).append(vehicle)

    for approach in _approaches_upstream_first(corridor):
        hand_on(*approach, with_newcomers=True)
    while arriving:  # only loops leave any; the largest batch is dealt with the least rounding
        hand_on(*max(arriving, key=lambda key: len(arriving[key])), with_newcomers=False)
    _undo_circles(drafts, rng)
    drafts.sort(key=lambda draft: draft.due_s)
    return [Trip(d.due_s, tuple(d.path), d.joins_at, d.leaves_at) for d in drafts]


def _approaches_upstream_first(corridor: Corridor) -> list[_ApproachKey]:
    """Round a loop nothing comes first, and any order will do."""
    order: TopologicalSorter[_ApproachKey] = TopologicalSorter()
    for signal in corridor.all_signals:
        for direction in Direction:
            if direction in signal.approaches:
                order.add((signal.id, direction))
    for link in corridor.links:
        for feeder in link.exit.feeders:
            if feeder in corridor.signal(link.upstream).streams:
                order.add((link.downstream, link.direction), (link.upstream, feeder.approach))
    try:
        return list(order.static_order())
    except CycleError:
        return [(s.id, d) for s in corridor.all_signals for d in Direction if d in s.approaches]


def _on_routes_vph(corridor: Corridor, link: Link) -> float:
    return sum(
        route.volume_vph
        for route in corridor.routes
        for step in route.path[:-1]
        if corridor.link_after(step) == link
    )


def _thin(vehicles: list[_Draft], share: float, rng: np.random.Generator) -> list[_Draft]:
    """Send a share of the vehicles that are on no route into driveways; give the rest."""
    free = [vehicle for vehicle in vehicles if not vehicle.bound_for]
    for vehicle, choice in zip(free, _deal(len(free), [share, 1 - share], rng), strict=True):
        if choice == 0:
            vehicle.leaves_at = float(rng.random())
    return [vehicle for vehicle in vehicles if vehicle.leaves_at is None]


def _assign_paths(
    corridor: Corridor,
    signal_id: str,
    direction: Direction,
    vehicles: list[_Draft],
    rng: np.random.Generator,
) -> None:
    """Give each vehicle that is on no route a route that starts here, or one movement."""
    paths: list[tuple[Step, ...]] = []
    volumes_vph: list[float] = []
    for movement in direction.movements:
        step = Step(signal_id, movement)
        routes = [route for route in corridor.routes if step in route.path]
        starting = [route for route in routes if route.path[0] == step]
        counted_vph = corridor.signal(signal_id).volume_vph(movement)
        paths += [(step,), *(route.path for route in starting)]
        volumes_vph += [counted_vph - sum(route.volume_vph for route in routes)]
        volumes_vph += [route.volume_vph for route in starting]
    free = [vehicle for vehicle in vehicles if not vehicle.bound_for]
    for vehicle, choice in zip(free, _deal(len(free), volumes_vph, rng), strict=True):
        vehicle.bound_for = list(paths[choice])
        if len(paths[choice]) > 1:
            vehicle.routed = len(vehicle.path) + len(paths[choice])


def _undo_circles(drafts: Sequence[_Draft], rng: np.random.Generator) -> None:
    """A vehicle that would come back to a signal exchanges the rest of its trip with another.

    They do so on an approach that both use, so every count stays as it is.
    """
    circling = [draft for draft in drafts if _first_circle(draft.path)]
    users: dict[_ApproachKey, list[_Draft]] = {}
    for draft in drafts if circling else ():
        for step in draft.path:
            users.setdefault(_approach(step), []).append(draft)
    for one in circling:  # it grows, but every exchange lessens the tangle
        for _ in range(_EXCHANGE_TRIES):
            cuts = [index for index in _first_circle(one.path) if index >= one.routed]
            if not cuts:
                break
            cut = cuts[rng.integers(len(cuts))]
            approach = _approach(one.path[cut])
            other = users[approach][rng.integers(len(users[approach]))]
            own = range(other.routed, len(other.path))
            its_cut = next((i for i in own if _approach(other.path[i]) == approach), None)
            if other is one or its_cut is None:
                continue
            paths = one.path[:cut] + other.path[its_cut:], other.path[:its_cut] + one.path[cut:]
            if _tangle(*paths) < _tangle(one.path, other.path):
                one.path, other.path = paths
                one.leaves_at, other.leaves_at = other.leaves_at, one.leaves_at
                for draft, start in ((one, cut), (other, its_cut)):
                    for step in draft.path[start:]:
                        users[_approach(step)].append(draft)
                circling += (one, other)
                break


def _approach(step: Step) -> _ApproachKey:
    return step.signal, step.movement.approach


def _first_circle(path: Sequence[Step]) -> range:
    """The steps between the first signal that it comes back to and that return."""
    passed: dict[str, int] = {}
    for index, step in enumerate(path):
        if passed.setdefault(step.signal, index) < index:
            return range(passed[step.signal] + 1, index)
    return range(0)


def _tangle(*paths: Sequence[Step]) -> tuple[int, int]:
    """How often they come back to a signal, and then the longest, which is the hardest to mend."""
    returns = sum(len(path) - len({step.signal for step in path}) for path in paths)
    return returns, max(map(len, paths))


def _deal(count: int, weights: Sequence[float], rng: np.random.Generator) -> list[int]:
    """Choices in random order, each within one of its share of `count` (systematic sampling)."""
    if count == 0:
        return []
    bounds = np.cumsum(np.maximum(weights, 0.0))
    marks = (np.arange(count) + rng.random()) / count * bounds[-1]
    return [int(i) for i in rng.permutation(np.searchsorted(bounds, marks, side="right"))]
