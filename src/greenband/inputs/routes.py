"""The routes of scenario.yaml as paths of movements."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from greenband.corridor import Corridor, Direction, Link, Route, Step
from greenband.errors import InputError, did_you_mean
from greenband.inputs.settings import RouteSettings

_ROUNDING_VPH = 1e-6


def build_routes(
    corridor: Corridor, stated: Sequence[RouteSettings], path: Path
) -> tuple[Route, ...]:
    routes: dict[str, Route] = {}
    users: dict[Step, list[Route]] = defaultdict(list)
    for settings in stated:
        place = f"{path}, route '{settings.name}'"
        if settings.name in routes:
            raise InputError(place, "two routes have this name", "Give each its own.")
        route = Route(settings.name, _path(corridor, settings, place), settings.volume_vph)
        for number, step in enumerate(route.path, 1):
            users[step].append(route)
            _check_count(corridor, step, users[step], f"{place}, step {number}")
        routes[route.name] = route
    return tuple(routes.values())


def _path(corridor: Corridor, route: RouteSettings, place: str) -> tuple[Step, ...]:
    known = [signal.id for signal in corridor.all_signals]
    for number, signal_id in enumerate(route.signals, 1):
        if signal_id not in known:
            problem = f"unknown signal '{signal_id}'"
            raise InputError(f"{place}, step {number}", problem, did_you_mean(signal_id, known))
    if len(route.signals) < 2:
        raise InputError(place, "a route needs two signals or more", "List them in driving order.")
    between = [
        _link(corridor, start, end, f"{place}, step {number}")
        for number, (start, end) in enumerate(pairwise(route.signals), 2)
    ]
    first, last = corridor.steps_along(between[0])[0], corridor.steps_along(between[-1])[1]
    arriving = [route.enter or first.movement.approach, *(link.direction for link in between)]
    leaving = [*(link.exit for link in between), route.leave or last.movement.exit]
    return tuple(
        _step(corridor, signal_id, arriving[index], leaving[index], f"{place}, step {index + 1}")
        for index, signal_id in enumerate(route.signals)
    )


def _link(corridor: Corridor, start: str, end: str, place: str) -> Link:
    onward = {link.downstream: link for link in corridor.links if link.upstream == start}
    if end not in onward:
        reached = ", ".join(onward) or "no signal"
        remedy = f"List every signal on the way; from {start} one reaches {reached}."
        raise InputError(place, f"it jumps from {start} to {end}, which is no neighbour", remedy)
    return onward[end]


def _step(
    corridor: Corridor, signal_id: str, arriving: Direction, leaving: Direction, place: str
) -> Step:
    for movement in arriving.movements:
        if movement.exit == leaving and movement in corridor.signal(signal_id).streams:
            return Step(signal_id, movement)
    problem = f"signal {signal_id} has no movement that arrives {arriving} and leaves {leaving}"
    remedy = "Check the signals' order; 'enter' and 'leave' are directions of travel at the ends."
    raise InputError(place, problem, remedy)


def _check_count(corridor: Corridor, step: Step, routes: Sequence[Route], place: str) -> None:
    count_vph = corridor.signal(step.signal).volume_vph(step.movement)
    total_vph = sum(route.volume_vph for route in routes)
    if total_vph > count_vph + _ROUNDING_VPH:
        others = ", ".join(f"'{route.name}'" for route in routes[:-1])
        problem = (
            f"{total_vph:g} veh/h{f' (together with {others})' if others else ''} exceeds "
            f"the count of {count_vph:g} for {step.movement} at signal {step.signal}"
        )
        raise InputError(place, problem, "Routes are part of the counts: lower volume_vph.")
