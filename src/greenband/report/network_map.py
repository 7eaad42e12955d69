"""Maps of the signals: with their routes and corridors, or coloured by the change in delay."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from greenband.analysis.service import Place
from greenband.corridor import Corridor, Network, Step
from greenband.corridor.geometry import HEADINGS, signal_points
from greenband.metrics.records import ALL_APPROACHES
from greenband.metrics.statistics import Difference
from greenband.report.figures import COLUMN_IN, GREY, INK, PAGE_IN, series_style, short
from greenband.report.map_sheet import POINTS_PER_IN, MapSheet
from greenband.report.wording import MINUS

Point = NDArray[np.float64]
Changes = Mapping[Place, Difference]  # in delay, at approaches and whole signals

# Blue and orange, which colour-blind readers can tell apart. A signal's shape says the same again.
CHANGE_COLOURS = ("#08458a", "#3d8fcb", "#a9d0ea", "#c9c9c9", "#fbc98b", "#ee8120", "#9c3503")
MOST_NAMED = 40  # on a larger network, a map of changes names only the signals that change most
_NAMED_OF_MANY = 10
_LIMITS_S = (0.5, 1, 2, 5, 10, 20, 50, 100, 200)
_STARTS = "osDPX*h"  # no triangles, which would read as arrows
_MOST_IN_KEY = 12  # more corridors than this are named on the map itself
_MOST_IN_COLUMN = 8
_MOST_BOXES = 100  # beyond this, the corridors' names must do


def signal_places(corridor: Corridor) -> dict[str, Point]:
    """Metres east and north of the first signal."""
    return {signal: np.array([at.real, at.imag]) for signal, at in signal_points(corridor).items()}


def network_map(corridor: Corridor) -> Figure:
    """Each route and named corridor runs beside its roads, from a mark to an arrow."""
    paths = [(f"{short(r.name)} ({r.volume_vph:.0f} veh/h)", r.path) for r in corridor.routes]
    in_key = len(paths) + len(corridor.arterials) <= _MOST_IN_KEY
    paths += [(short(each.name), each.path) for each in corridor.arterials if in_key]
    sheet = MapSheet(corridor, PAGE_IN, 0.1 + 0.19 * ceil(len(paths) / 3))
    sheet.draw_roads(min(4, 60 * sheet.radius_in))
    lane_in = sheet.stub_in * min(0.11, 0.55 / max(1, len(corridor.routes)))
    for index, (_, path) in enumerate(paths):
        lane = index if index < len(corridor.routes) else 0
        _draw_path(sheet, path, 0.14 * sheet.stub_in + lane_in * lane, index)
    for arterial in () if in_key else corridor.arterials:
        _name_at_start(sheet, arterial.name, arterial.path[0])
    if paths:
        sheet.axes.legend(
            sheet.axes.lines,
            [label for label, _ in paths],
            loc="lower center",
            ncols=3,
            borderaxespad=0,
        )
    _draw_signals(sheet, list(sheet.points), "o", 0.6, c="white", edgecolors=INK)
    sheet.name_signals(sheet.points if in_key or len(sheet.points) <= _MOST_BOXES else (), True)
    sheet.draw_scale()
    return sheet.figure


def change_limits_s(maps: Sequence[Changes]) -> Sequence[float]:
    """The edges of the colours' classes, the same for all these maps."""
    sizes_s = [abs(change.mean) for changes in maps for change in changes.values()]
    end = max(3, bisect(_LIMITS_S, 1.5 * float(np.percentile(sizes_s or [0], 90))))
    rising_s = _LIMITS_S[end - 3 : end]
    return [*(-limit_s for limit_s in reversed(rising_s)), *rising_s]


def change_map(network: Network, title: str, changes: Changes, limits_s: Sequence[float]) -> Figure:
    """A road has the colour of the approach that it leads to. What may be chance is fainter."""
    small = len(network.all_signals) <= _MOST_IN_COLUMN
    sheet = MapSheet(network, COLUMN_IN if small else PAGE_IN, 0.7)
    width_pt = 0.62 * sheet.radius_in * POINTS_PER_IN
    sheet.draw_roads(0.6)
    lines, colours, widths_pt = [], [], []
    marks: dict[tuple[int, bool], list[str]] = {}
    for signal in network.all_signals:
        at = sheet.points[signal.id]
        for direction in (d for d in signal.approaches if (signal.id, d) in changes):
            change, link = changes[signal.id, direction], network.link_into(signal.id, direction)
            line = sheet.road(link) if link else [at - HEADINGS[direction] * sheet.stub_in, at]
            lines.append(sheet.aside(line, 0.7 * width_pt / POINTS_PER_IN))
            colours.append(CHANGE_COLOURS[bisect(limits_s, change.mean)])
            widths_pt.append(width_pt if _is_firm(change) else 0.4 * width_pt)
        if whole := changes.get((signal.id, ALL_APPROACHES)):
            marks.setdefault((bisect(limits_s, whole.mean), _is_firm(whole)), []).append(signal.id)
    sheet.draw(lines, colors=colours, linewidths=widths_pt, zorder=2)
    _draw_signals(sheet, list(sheet.points), "o", 1.25, c="white", linewidths=0)
    for (grade, firm), ids in marks.items():
        edge = INK if firm else "none"
        _draw_signals(sheet, ids, _marker(grade), 1, c=CHANGE_COLOURS[grade], edgecolors=edge)
    sizes_s = {i: abs(c.mean) for (i, part), c in changes.items() if part == ALL_APPROACHES}
    named = sorted(sheet.points, key=lambda signal_id: -sizes_s.get(signal_id, 0))
    sheet.name_signals(named if len(named) <= MOST_NAMED else named[:_NAMED_OF_MANY])
    sheet.draw_scale()
    _draw_key(sheet, limits_s)
    top_in = sheet.axes.get_ylim()[1]
    sheet.axes.text(0.05, top_in - 0.03, short(title, 44), weight="bold", va="top")
    return sheet.figure


def _is_firm(change: Difference) -> bool:
    """One seed has no intervals, and then the caption says so for the whole map."""
    return change.clear or change.half_width is None


def _marker(grade: int) -> str:
    return "vvvo^^^"[grade]


def _draw_signals(sheet: MapSheet, ids: list[str], marker: str, size: float, **look: Any) -> None:
    at = np.array([sheet.points[signal_id] for signal_id in ids])
    area_pt2 = (2 * size * sheet.radius_in * POINTS_PER_IN) ** 2
    look.setdefault("linewidths", 0.6)
    sheet.axes.scatter(at.real, at.imag, area_pt2, marker=marker, zorder=4, **look)


def _draw_key(sheet: MapSheet, limits_s: Sequence[float]) -> None:
    box_in, axes = 0.4, sheet.axes
    left_in = (sheet.width_in - box_in * len(CHANGE_COLOURS)) / 2
    for grade, colour in enumerate(CHANGE_COLOURS):
        axes.add_patch(Rectangle((left_in + grade * box_in, -0.32), box_in, 0.11, color=colour))
    for edge, limit_s in enumerate(limits_s, start=1):
        label = f"{limit_s:+g}".replace("-", MINUS)
        axes.text(left_in + edge * box_in, -0.36, label, size=7.5, ha="center", va="top")
    for at_in, grade in ((left_in - 0.12, 0), (sheet.width_in - left_in + 0.12, -1)):
        axes.plot(at_in, -0.265, _marker(grade), color=CHANGE_COLOURS[grade], markersize=6)
    axes.text(sheet.width_in / 2, -0.52, "Change in delay (s/veh)", size=8, ha="center", va="top")


def _draw_path(sheet: MapSheet, path: Sequence[Step], aside_in: float, index: int) -> None:
    first, last = (sheet.points[step.signal] for step in (path[0], path[-1]))
    line = [first - sheet.stub_in * HEADINGS[path[0].movement.approach], first]
    for a, b in pairwise(path):
        link = sheet.network.link_between(a, b)
        line += sheet.road(link)[1:] if link else [sheet.points[b.signal]]
    line.append(last + sheet.stub_in * HEADINGS[path[-1].movement.exit])
    at, look = np.array(sheet.aside(line, aside_in)), series_style(index)
    look |= {"marker": _STARTS[index % len(_STARTS)], "markevery": [0], "markersize": 5}
    sheet.axes.plot(at.real, at.imag, linewidth=1.6, **look)
    tip = at[-1] + 0.06 * (at[-1] - at[-2]) / abs(at[-1] - at[-2])
    arrow = {"arrowstyle": "-|>", "color": look["color"], "shrinkA": 0, "shrinkB": 0}
    sheet.axes.annotate("", (tip.real, tip.imag), (at[-1].real, at[-1].imag), arrowprops=arrow)


def _name_at_start(sheet: MapSheet, name: str, first: Step) -> None:
    heading = HEADINGS[first.movement.approach]
    at = sheet.points[first.signal] - heading * 0.27
    look: dict[str, Any] = {"ha": "center", "va": "bottom", "rotation_mode": "anchor"}
    turned = 90 if heading.imag else 0
    sheet.axes.text(
        at.real, at.imag, short(name, 11), size=5.5, color=GREY, rotation=turned, **look
    )
