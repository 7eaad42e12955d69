"""A schematic map of the signals, with each route drawn beside the roads it uses."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from greenband.corridor import Corridor, DriveOn, Route
from greenband.corridor.geometry import HEADINGS, link_line, signal_points
from greenband.report.figures import INK, PAGE_IN, new_figure, series_style, short

Point = NDArray[np.float64]

_HEADINGS = {direction: np.array([at.real, at.imag]) for direction, at in HEADINGS.items()}
_RIGHT_OF = np.array([[0.0, 1.0], [-1.0, 0.0]])
_STARTS = "osDPX*h"  # no triangles, which would read as arrows
_ROAD = "#d3d8dc"


def signal_places(corridor: Corridor) -> dict[str, Point]:
    """Metres east and north of the first signal."""
    return {signal: np.array([at.real, at.imag]) for signal, at in signal_points(corridor).items()}


def network_map(corridor: Corridor) -> Figure:
    places = signal_places(corridor)
    extent_m = np.ptp(np.array(list(places.values())), axis=0)
    stub_m = 0.055 * max(float(extent_m.max()), 100.0)
    east_m, north_m = extent_m + 3 * stub_m
    figure = new_figure(PAGE_IN, 0.7 + min(7.0, PAGE_IN * north_m / east_m))
    axes = figure.subplots()
    _draw_streets(axes, corridor, places, stub_m)
    lane_m = stub_m * min(0.11, 0.55 / max(1, len(corridor.routes)))
    for index, route in enumerate(corridor.routes):
        points = _route_line(corridor, route, stub_m, 0.14 * stub_m + lane_m * index)
        look = series_style(index)
        axes.plot(*points.T, color=look["color"], linestyle=look["linestyle"], linewidth=1.6)
        axes.lines[-1].set(marker=_STARTS[index % len(_STARTS)], markevery=[0], markersize=5)
        arrow = {"arrowstyle": "-|>", "color": look["color"], "shrinkA": 0, "shrinkB": 0}
        tip = points[-1] + 0.15 * (points[-1] - points[-2])
        axes.annotate("", tuple(tip), tuple(points[-1]), arrowprops=arrow, annotation_clip=False)
    if corridor.routes:
        labels = [f"{short(r.name)} ({r.volume_vph:.0f} veh/h)" for r in corridor.routes]
        handles = list(axes.lines)[-len(labels) :]
        figure.legend(handles, labels, loc="outside lower center", ncols=3)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return figure


def _draw_streets(axes: Axes, corridor: Corridor, places: dict[str, Point], stub_m: float) -> None:
    points = signal_points(corridor)
    lines = (np.array(link_line(points, link)) for link in corridor.links)
    roads = [tuple(np.column_stack([line.real, line.imag])) for line in lines]
    for signal in corridor.all_signals:
        at = places[signal.id]
        legs = {d.opposite for d in signal.approaches} | {m.exit for m in signal.streams}
        roads += [(at, at + _HEADINGS[leg] * stub_m) for leg in sorted(legs)]
        box = {"boxstyle": "round,pad=0.22", "facecolor": "white", "edgecolor": INK, "lw": 0.8}
        axes.text(at[0], at[1], short(signal.id, 12), ha="center", va="center", size=8, bbox=box)
    gap = np.full(2, np.nan)
    line = np.array([point for road in roads for point in (*road, gap)])
    axes.plot(*line.T, color=_ROAD, linewidth=4, solid_capstyle="butt")


def _route_line(corridor: Corridor, route: Route, stub_m: float, aside_m: float) -> Point:
    """Kept `aside_m` to one side of the centre line, as traffic is."""
    aside_m *= 1 if corridor.drive_on == DriveOn.RIGHT else -1
    places, junctions, points = signal_places(corridor), signal_points(corridor), []
    for step in route.path:
        arriving, leaving = _HEADINGS[step.movement.approach], _HEADINGS[step.movement.exit]
        straight = step.movement.approach == step.movement.exit
        aside = _RIGHT_OF @ (arriving if straight else arriving + leaving)
        points.append(places[step.signal] + aside_m * aside)
        if step is not route.path[-1] and (link := corridor.link_after(step)).bends_from:
            aside = _RIGHT_OF @ (leaving + _HEADINGS[link.direction])
            bends = link_line(junctions, link)[1:-1]
            points += [np.array([at.real, at.imag]) + aside_m * aside for at in bends]
    entering = _HEADINGS[route.path[0].movement.approach]
    leaving = _HEADINGS[route.path[-1].movement.exit]
    return np.array([points[0] - stub_m * entering, *points, points[-1] + stub_m * leaving])
