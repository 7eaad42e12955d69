"""Time-space diagrams for print: one panel a path."""

from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from greenband.report.figures import GREY, INK, PAGE_IN, new_figure, short
from greenband.report.timespace import Course, StopLine, Strip, Trail, thinned, zone_groups

Span = tuple[float, float]

# Light and dark differ as well as hue, so the diagram reads in grey and to colour-blind eyes.
COLOURS = {
    "red": "#6e1413",
    "yellow": "#f0c419",
    "green": "#8fd9b6",
    "band": "#cfe7f7",
    "bandEdge": "#7db9e0",
    "busBand": "#cc79a7",
    "inBand": "#00558c",
    "outOfBand": "#e08a00",
    "car": "#55616a",
    "bus": INK,
}
_MOST_LABELS = 32
_TITLE_LETTERS = 38  # on one line over a panel


def diagram(title: str, courses: Sequence[Course], span_s: Span, keep_every: int) -> Figure:
    columns = min(2, len(courses))
    rows = ceil(len(courses) / columns)
    signals = max(len(course.stop_lines) for course in courses)
    figure = new_figure(PAGE_IN, 0.4 + rows * min(5.0, max(2.6, 1.2 + 0.2 * signals)))
    key: dict[str, Artist] = {}
    for index, course in enumerate(courses):
        axes = figure.add_subplot(rows, columns, index + 1)
        key |= _draw_bands(axes, course.strips, span_s)
        key |= _draw_trails(axes, thinned(course, keep_every), banded=bool(course.strips))
        key |= _draw_signals(axes, course, span_s)
        _label(axes, title, course, span_s)
    if key:
        figure.legend(
            key.values(),
            key,
            loc="outside lower center",
            ncols=len(key),
            handlelength=1.2,
            handletextpad=0.5,
        )
    return figure


def _repeats(start_s: float, end_s: float, cycle_s: float, span_s: Span) -> Iterator[float]:
    """The whole cycles by which an interval can be moved and still touch the span."""
    first, last = ceil((span_s[0] - end_s) / cycle_s), floor((span_s[1] - start_s) / cycle_s)
    return (turn * cycle_s for turn in range(first, last + 1))


def _draw_bands(axes: Axes, strips: Sequence[Strip], span_s: Span) -> dict[str, Artist]:
    looks: dict[str, dict[str, Any]] = {
        "Band": {"facecolor": COLOURS["band"], "edgecolor": COLOURS["bandEdge"]},
        "Bus band": {"facecolor": COLOURS["busBand"] + "80", "edgecolor": COLOURS["busBand"]},
    }
    shapes: dict[str, list[list[tuple[float, float]]]] = {label: [] for label in looks}
    breaks = []
    for strip in strips:
        (start_s, _), (end_s, end_m) = strip.front[0], strip.front[-1]
        outline = [*strip.front, *((t + strip.width_s, y) for t, y in reversed(strip.front))]
        for shift_s in _repeats(start_s, end_s + strip.width_s, strip.cycle_s, span_s):
            shapes["Bus band" if strip.bus else "Band"].append(
                [(t + shift_s, y) for t, y in outline]
            )
            if strip.ends_in_stop:
                breaks.append((end_s + shift_s, end_m))
    key: dict[str, Artist] = {}
    for label, look in looks.items():
        if shapes[label]:
            axes.add_collection(PolyCollection(shapes[label], linewidth=0.4, zorder=1, **look))
            key[label] = Patch(**look)
    if breaks:
        (key["Planned stop"],) = axes.plot(
            *zip(*breaks, strict=True), "X", color=INK, mec="white", mew=0.6, ms=6.5, zorder=6
        )
    return key


def _draw_trails(axes: Axes, trails: Sequence[Trail], banded: bool) -> dict[str, Artist]:
    cars = [trail for trail in trails if not trail.bus]
    layers = [("Car", "car", 0.4, _polyline(cars, None))]
    if banded:
        layers = [
            ("Out of band", "outOfBand", 0.4, _polyline(cars, False)),
            ("In band", "inBand", 0.45, _polyline(cars, True)),
        ]
    layers.append(("Bus", "bus", 1.3, _polyline([t for t in trails if t.bus], None)))
    key: dict[str, Artist] = {}
    for label, colour, width, points in layers:
        if len(points):
            axes.plot(points[:, 0], points[:, 1], color=COLOURS[colour], linewidth=width, zorder=2)
            key[label] = Line2D([], [], color=COLOURS[colour], linewidth=width + 0.8)
    return key


def _polyline(trails: Sequence[Trail], in_band: bool | None) -> NDArray[np.float64]:
    """The seconds that begin in band, out of band or either, as one line with gaps."""
    pieces = [np.empty((0, 2))]
    for trail in trails:
        times_s = trail.start_s + np.arange(len(trail.positions_m))
        points = np.column_stack([times_s, trail.positions_m])
        changes = [] if in_band is None else (np.flatnonzero(np.diff(trail.in_band)) + 1).tolist()
        for start, end in zip([0, *changes], [*changes, len(points)], strict=True):
            if in_band is None or trail.in_band[start] == in_band:
                pieces += [points[start : end + 1], np.full((1, 2), np.nan)]
    return np.concatenate(pieces)


def _draw_signals(axes: Axes, course: Course, span_s: Span) -> dict[str, Artist]:
    """Each bar lies just past its stop line, so that it does not hide the queue."""
    lines = course.stop_lines
    bars: dict[str, list[tuple[float, float]]] = {"red": [], "yellow": [], "green": []}

    def add(colour: str, start_s: float, length_s: float, at_m: float) -> None:
        bars[colour] += [(start_s, at_m), (start_s + length_s, at_m), (np.nan, np.nan)]

    for line in lines:
        if line.greens is None:
            axes.axhline(line.position_m, color=GREY, linewidth=0.6, zorder=3)
            continue
        add("red", span_s[0], span_s[1] - span_s[0], line.position_m)
        for green in line.greens:
            end_s = green.start_s + green.green_s
            for shift_s in _repeats(green.start_s, end_s + green.yellow_s, line.repeat_s, span_s):
                add("yellow", end_s + shift_s, green.yellow_s, line.position_m)
                add("green", green.start_s + shift_s, green.green_s, line.position_m)
    width = 2.2 if len(lines) <= _MOST_LABELS else 1.0
    inches = ScaledTranslation(0, course.path.sign * width / 144, axes.figure.dpi_scale_trans)
    past = axes.transData + inches
    key: dict[str, Artist] = {}
    for colour, points in bars.items():
        if points:
            (key[colour.title()],) = axes.plot(
                *zip(*points, strict=True),
                color=COLOURS[colour],
                lw=width,
                solid_capstyle="butt",
                transform=past,
            )
    return key


def _label(axes: Axes, title: str, course: Course, span_s: Span) -> None:
    path = course.path
    low_m, high_m = min(path.positions_m), max(path.positions_m)
    margin_m = 0.025 * (high_m - low_m)
    named: list[StopLine] = []
    for line in sorted(course.stop_lines, key=lambda line: line.position_m):
        if not named or line.position_m - named[-1].position_m >= (high_m - low_m) / _MOST_LABELS:
            named.append(line)
    labels = [
        short(line.step.signal, 14) + (f" {line.step.movement}" if path.is_route else "")
        for line in named
    ]
    axes.set_yticks([line.position_m for line in named], labels)
    axes.tick_params(axis="y", length=0)
    axes.set(xlim=span_s, ylim=(low_m - margin_m, high_m + margin_m), xlabel="Time (s)")
    arrow = "\N{UPWARDS ARROW}" if path.sign > 0 else "\N{DOWNWARDS ARROW}"
    name = f"{short(path.name, 26)} {arrow} {(high_m - low_m) / 1000:.1f} km"
    fits = len(short(title, 22)) + len(name) <= _TITLE_LETTERS
    axes.set_title((", " if fits else "\n").join([short(title, 22), name]))
    _label_zones(axes, course, margin_m / 2)


def _label_zones(axes: Axes, course: Course, margin_m: float) -> None:
    """A bracket down the right edge for each run of signals in one zone, with its cycle."""
    groups = zone_groups(course)
    right_edge = axes.get_yaxis_transform()
    for low_m, high_m, label in groups:
        ends_m = [low_m - margin_m, high_m + margin_m]
        axes.plot([1.012] * 2, ends_m, color=GREY, lw=1, transform=right_edge, clip_on=False)
        if len(groups) <= _MOST_LABELS:
            middle_m = (low_m + high_m) / 2
            axes.text(1.025, middle_m, label, transform=right_edge, va="center", size=7, color=GREY)
