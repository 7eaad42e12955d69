"""Delay against link length: the paper's figures, SUMO's curve and the command's plot."""

from collections.abc import Callable, Mapping, Sequence
from math import nan
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from greenband.link_study.curves import (
    ALPHAS,
    LENGTHS_M,
    MIDDLE_ALPHA,
    Curves,
    SimulatedCurves,
)
from greenband.report.figures import GREY, INK, PAGE_IN, house_style, new_figure, series_style
from greenband.storage.atomic import atomic_path
from greenband.traffic.link_experiment import LinkDelay
from greenband.traffic.link_formulas import Progression, progression_delay_s

_LENGTH, _DELAY, _IMPACT = "Link length (m)", "Delay (s/veh)", "Impact degree (%)"
_ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
_DASHES = ("--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def write_curve_plot(curve: Sequence[LinkDelay], title: str, png_file: Path) -> None:
    with house_style():
        figure = new_figure(PAGE_IN, 3.2)
        axes = figure.subplots()
        axes.plot(
            [p.length_m for p in curve], [p.delay_s for p in curve], color=GREY, linewidth=0.8
        )
        for index, kind in enumerate(Progression):
            own = [point for point in curve if point.progression == kind]
            look: dict[str, Any] = _marked(index, kind) | {"linestyle": ""}
            axes.plot([p.length_m for p in own], [p.delay_s for p in own], **look)
        _finish(axes, title, _DELAY)
        _legend(figure, axes)
        with atomic_path(png_file) as scratch:
            figure.savefig(scratch, format="png", dpi=150)


def delay_by_cycle(by_cycle: Mapping[int, Curves]) -> Figure:
    def draw(axes: Axes, curves: Curves) -> None:
        axes.plot(LENGTHS_M, curves.closed_s, color=INK, linewidth=1.1, label="no dispersion")
        for index, alpha in enumerate(ALPHAS):
            axes.plot(LENGTHS_M, curves.dispersed_s[alpha], **_line(index, f"{_ALPHA} = {alpha}"))

    return _panels(by_cycle, draw, _DELAY)


def impact_by_cycle(by_cycle: Mapping[int, Curves]) -> Figure:
    def draw(axes: Axes, curves: Curves) -> None:
        for index, alpha in enumerate(ALPHAS):
            axes.plot(LENGTHS_M, 100 * curves.impact(alpha), **_line(index, f"{_ALPHA} = {alpha}"))

    return _panels(by_cycle, draw, _IMPACT)


def delay_by_offset(curves: Curves) -> Figure:
    figure = new_figure(PAGE_IN, 3.0)
    axes = figure.subplots()
    experiment = curves.experiment(MIDDLE_ALPHA)
    delays_s = [experiment.delays_s(length_m) for length_m in LENGTHS_M]
    for index in range(4):
        step = index * len(experiment.offsets_s) // 6
        label = f"offset {experiment.offsets_s[step]:g} s"
        axes.plot(LENGTHS_M, [delays[step] for delays in delays_s], **_line(index, label))
    axes.plot(
        LENGTHS_M, curves.dispersed_s[MIDDLE_ALPHA], color=INK, linewidth=0.7, label="best offset"
    )
    _finish(axes, f"Cycle {curves.signals.cycle_s:g} s, {_ALPHA} = {MIDDLE_ALPHA}", _DELAY)
    _legend(figure, axes)
    return figure


def by_left_share(by_share: Mapping[float, Curves]) -> Figure:
    figure = new_figure(PAGE_IN, 3.0)
    delay, impact = figure.subplots(1, 2)
    for index, (share, curves) in enumerate(by_share.items()):
        look = _line(index, f"{share:.0%} left turns")
        delay.plot(LENGTHS_M, curves.dispersed_s[MIDDLE_ALPHA], **look)
        delay.plot(LENGTHS_M, curves.closed_s, color=look["color"], linewidth=0.6)
        impact.plot(LENGTHS_M, 100 * curves.impact(MIDDLE_ALPHA), **look)
    _finish(delay, "Delay; thin lines have no dispersion", _DELAY)
    _finish(impact, "Impact of dispersion", _IMPACT)
    _legend(figure, impact)
    return figure


def in_sumo(simulated: SimulatedCurves, curves: Curves) -> Figure:
    figure = new_figure(PAGE_IN, 3.4)
    axes = figure.subplots()
    for index, (kind, delays) in enumerate(simulated.delays_s.items()):
        look = _marked(index, f"{kind}, SUMO")
        errors = [delay.half_width or nan for delay in delays]
        axes.errorbar(simulated.lengths_m, simulated.means_s(kind), yerr=errors, **look)
        closed_s = [
            progression_delay_s(curves.signals, m / curves.speed_ms, kind) for m in LENGTHS_M
        ]
        axes.plot(LENGTHS_M, closed_s, **_line(index, f"{kind}, closed form"))
    signals = curves.signals
    _finish(axes, f"Cycle {signals.cycle_s:g} s, {signals.left_share:.0%} left turns", _DELAY)
    _legend(figure, axes)
    return figure


def _panels(
    by_cycle: Mapping[int, Curves], draw: Callable[[Axes, Curves], None], y_label: str
) -> Figure:
    figure = new_figure(PAGE_IN, 4.6)
    for axes, (cycle_s, curves) in zip(figure.subplots(2, 2).flat, by_cycle.items(), strict=True):
        draw(axes, curves)
        _finish(axes, f"Cycle {cycle_s} s", y_label)
    _legend(figure, figure.axes[0])
    return figure


def _line(index: int, label: str) -> dict[str, Any]:
    colour = series_style(index)["color"]
    return {"color": colour, "linestyle": _DASHES[index], "linewidth": 1.2, "label": label}


def _marked(index: int, label: str) -> dict[str, Any]:
    return {**series_style(index), "markersize": 3.5, "linewidth": 1.0, "label": label}


def _finish(axes: Axes, title: str, y_label: str) -> None:
    axes.set(title=title, xlabel=_LENGTH, ylabel=y_label)
    axes.set_ylim(bottom=min(0.0, axes.get_ylim()[0]))
    axes.grid(axis="y")


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))
