"""Charts of estimates with their 95% intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, nan
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from greenband.metrics.statistics import Estimate
from greenband.report.figures import COLUMN_IN, INK, PAGE_IN, new_figure, series_style, short
from greenband.report.wording import DASH, number

_MOST_TICKS = 30
_LEGEND_ROW_IN = 0.17


@dataclass(frozen=True)
class Series:
    label: str
    style: int  # a scheme keeps one through the whole report
    values: Sequence[Estimate | None]
    scale: float = 1.0
    hollow: Sequence[bool] = ()  # points to doubt

    @property
    def means(self) -> list[float]:
        return [value.mean * self.scale if value else nan for value in self.values]

    @property
    def errors(self) -> list[float]:
        return [(value.half_width or nan) * self.scale if value else nan for value in self.values]


def bars(series: Sequence[Series], axis_label: str, decimals: int, signed: bool = False) -> Figure:
    """A bar from zero for the one value of each series, with the value written beside it."""
    figure = new_figure(COLUMN_IN, 0.6 + 0.26 * len(series))
    axes = figure.subplots()
    for row, item in enumerate(series):
        error = item.errors[0] if item.errors[0] > 0 else None
        colour = series_style(item.style)["color"]
        axes.barh(row, item.means[0], 0.62, color=colour, alpha=0.75)
        axes.errorbar(item.means[0], row, xerr=error, color=INK, linewidth=0.9, capsize=2)
        axes.annotate(
            number(item.means[0], decimals, signed) if item.values[0] else DASH,
            (1, row),
            xycoords=("axes fraction", "data"),
            xytext=(28, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            fontsize=8,
        )
    _name_rows(axes, [item.label for item in series], axis_label)
    axes.axvline(0, color=INK, linewidth=0.8)
    return figure


def dots(categories: Sequence[str], series: Sequence[Series], axis_label: str) -> Figure:
    """A row for each category, in which every series has a dot."""
    row_in = max(0.26, 0.1 + 0.065 * len(series))
    rows_in = min(row_in * len(categories), 8.0)
    figure = new_figure(COLUMN_IN, 0.65 + rows_in)
    axes = figure.subplots()
    for index, item in enumerate(series):
        shift = 0.8 * (index + 0.5) / len(series) - 0.4
        rows = [row + shift for row in range(len(categories))]
        axes.errorbar(item.means, rows, xerr=item.errors, **_look(item, joined=False))
    for row in range(1, len(categories), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f6", linewidth=0, zorder=0)
    _name_rows(axes, categories, axis_label)
    axes.axvline(0, color=INK, linewidth=0.8)
    _legend(figure, series, columns=2, joined=False)
    return figure


def curves(xs: Sequence[float], series: Sequence[Series], x_label: str, y_label: str) -> Figure:
    figure = new_figure(COLUMN_IN, 2.4)
    _draw_curves(figure.subplots(), xs, series).set(xlabel=x_label, ylabel=y_label)
    _legend(figure, series, columns=2)
    return figure


def profile(places: Sequence[str], series: Sequence[Series], x_label: str, y_label: str) -> Figure:
    """Curves along a row of named places."""
    figure = new_figure(PAGE_IN, 2.7)
    axes = _draw_curves(figure.subplots(), range(len(places)), series, spread=0.45)
    ticks = range(0, len(places), ceil(len(places) / _MOST_TICKS))
    labels = [short(places[tick], 18) for tick in ticks]
    crowded = max(map(len, labels)) * len(labels) > 90
    axes.set_xticks(ticks, labels, rotation=90 if crowded else 0)
    axes.set(xlabel=x_label, ylabel=y_label)
    _legend(figure, series, columns=4)
    return figure


def _draw_curves(
    axes: Axes, xs: Sequence[float], series: Sequence[Series], spread: float = 0
) -> Axes:
    """`spread` sets the series side by side, so that one's whiskers do not hide another's."""
    for index, item in enumerate(series):
        look = _look(item)
        shifted = [x + spread * ((index + 0.5) / len(series) - 0.5) for x in xs]
        axes.errorbar(shifted, item.means, yerr=item.errors, elinewidth=0.6, **look)
        doubted = [at for at, hollow in enumerate(item.hollow) if hollow]
        if doubted:
            look |= {"linestyle": "", "markerfacecolor": "white", "markersize": 5, "zorder": 4}
            axes.plot([xs[at] for at in doubted], [item.means[at] for at in doubted], **look)
    axes.set_ylim(bottom=0)
    axes.grid(axis="y")
    return axes


def _look(item: Series, joined: bool = True) -> dict[str, Any]:
    look = {**series_style(item.style), "markersize": 3.8, "linewidth": 1.0}
    return look if joined else look | {"linestyle": ""}


def _name_rows(axes: Axes, labels: Sequence[str], axis_label: str) -> None:
    axes.set_yticks(range(len(labels)), [short(label) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    axes.set_xlabel(short(axis_label, 46), loc="right")


def _legend(figure: Figure, series: Sequence[Series], columns: int, joined: bool = True) -> None:
    """Make room for a key under the plot, in fewer columns if long names would run off the page."""
    handles = [Line2D([], [], **_look(item, joined)) for item in series]
    labels = [short(item.label) for item in series]
    look: dict[str, Any] = {"loc": "outside lower center", "handlelength": 2 if joined else 1}
    for across in range(columns, 0, -1):
        key = figure.legend(handles, labels, ncols=across, **look)
        if across == 1 or key.get_window_extent().width <= figure.bbox.width:
            break
        key.remove()
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * ceil(len(series) / across))
