"""Yao's multi-route model: a line and a band for each route, through or turning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from greenband.bands.band import Progression, add_link_bands
from greenband.bands.flows import saturation_flow_vph, volume_vph
from greenband.bands.line import Line, Path, add_line, through_paths
from greenband.bands.models import keep_link_ratios, with_buses
from greenband.bands.problem import Level, Problem
from greenband.bands.rates import rate_bound
from greenband.bands.solver import Expr, total
from greenband.bands.speeds import Speeds
from greenband.bands.timing import Timing
from greenband.corridor import Corridor, Step

Objective = Literal["rate", "bandwidth"]
ROUTE_STOPS = "route-stops"


@dataclass(frozen=True)
class BandedRoute:
    name: str
    path: Path
    flows_vph: tuple[float, ...]  # the traffic that its band serves, at the end of each link
    through: bool  # along the whole arterial


def banded_routes(corridor: Corridor, zone: Sequence[str]) -> list[BandedRoute]:
    """Both directions of the arterial, listed as routes or not, and then the other routes.

    A through band serves all the through traffic that does not arrive on another route.
    """
    arterial = _on_arterial(corridor, zone)
    paths = [p for way in corridor.directions for p in through_paths(corridor, arterial, way)]
    listed = [r for r in corridor.routes if all(step.signal in zone for step in r.path)]
    others = [route for route in listed if route.path not in paths]

    def remaining_vph(step: Step) -> float:
        taken_vph = sum(route.volume_vph for route in others if step in route.path[1:])
        return max(0.0, volume_vph(corridor, step) - taken_vph)

    def name(path: Path) -> str:
        return next((r.name for r in listed if r.path == path), str(corridor.way_of(path[0])))

    return [
        *(BandedRoute(name(p), p, tuple(map(remaining_vph, p[1:])), True) for p in paths),
        *(BandedRoute(r.name, r.path, (r.volume_vph,) * len(r.path[1:]), False) for r in others),
    ]


def multiroute(
    timing: Timing,
    zone: Sequence[str],
    objective: Objective,
    power: float,
    min_band_s: float,
    buses: bool,
    fewest_breaks: bool = True,
) -> Problem:
    """The sum of (v / S) ** power times each link's rate (Yao's eq. 17) or width (eq. 15).

    `fewest_breaks` puts a level of our own before it: the least flow stopped at breaks. The
    through bands keep MULTIBAND's ratio rule.
    """
    corridor = timing.corridor
    routes = banded_routes(corridor, zone)
    speeds = Speeds(timing.model, corridor, timing.z)
    least = min([min_band_s, *(_shortest_green_s(timing, s) for r in routes for s in r.path)])
    progressions, stopped, gains = [], [], []
    for route in routes:
        line = add_line(timing, speeds, route.path, queues=True, breakable=True)
        progression = _add_route_band(route.name, line, least * timing.z)
        progressions.append(progression)
        links = zip(line.crossings[1:], _unbroken_widths(progression), route.flows_vph, strict=True)
        for crossing, width, flow_vph in links:
            weight = (flow_vph / saturation_flow_vph(corridor, crossing.step)) ** power
            gain = rate_bound(timing, crossing, width) if objective == "rate" else width
            gains.append(weight * gain)
            stopped.append(max(flow_vph, 1) / 1000 * crossing.broken)
    keep_link_ratios(timing, [p for p, r in zip(progressions, routes, strict=True) if r.through])
    problem = with_buses(timing, _on_arterial(corridor, zone), progressions, total(gains), buses)
    if not fewest_breaks:
        return problem
    return replace(problem, levels=(Level(ROUTE_STOPS, -total(stopped)), *problem.levels))


def _on_arterial(corridor: Corridor, zone: Sequence[str]) -> list[str]:
    return [signal_id for signal_id in zone if signal_id in corridor.positions_m]


def _shortest_green_s(timing: Timing, step: Step) -> float:
    shares = timing.table.window_shares(step, timing.knots_s)
    return min(share * cycle_s for share, cycle_s in zip(shares, timing.knots_s, strict=True))


def _add_route_band(name: str, line: Line, least: Expr) -> Progression:
    """At least `least` wide on each link, and broken only where that much misses the green:

        window - 1 + least / 2 <= position - wait <= -least / 2

    The band that leaves a break starts with the green, as the vehicles that stopped there do.
    """
    model = line.timing.model
    progression = add_link_bands(name, line)
    for width in progression.widths:
        model.require("least band", width - least)
    for crossing, leaving in zip(line.crossings[1:], (*progression.widths[1:], least), strict=True):
        window, arrival = crossing.window, crossing.position - crossing.wait
        free = window.longest * (1 - crossing.broken)
        model.require("starts with the green", crossing.position - 0.5 * leaving)
        model.require("starts with the green", free - (crossing.position - 0.5 * leaving))
        model.require("arrives in red", free - 0.5 * least - arrival)
        model.require("arrives in red", arrival + 1 - window.length - 0.5 * least)
    return progression


def _unbroken_widths(progression: Progression) -> list[Expr]:
    """What each link adds to the objective: its width, or nothing if it ends at a break."""
    model = progression.line.timing.model
    counted = []
    for (a, _, b), width in zip(progression.line.spans, progression.widths, strict=True):
        widest = min(a.window.longest, b.window.longest)
        counted.append(model.continuous("unbroken_width", 0.0, widest))
        model.require("unbroken width", width - counted[-1])
        model.require("unbroken width", widest * (1 - b.broken) - counted[-1])
    return counted
