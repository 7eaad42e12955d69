"""The flows of a counted day, signal by signal, with the peak hour marked."""

from collections.abc import Mapping
from math import ceil
from pathlib import Path

import numpy as np
from matplotlib.ticker import FuncFormatter, MultipleLocator

from greenband.corridor import Direction, time_of_day
from greenband.inputs.counts.mean_day import MeanDay
from greenband.report.figures import PAGE_IN, house_style, new_figure, series_style, short
from greenband.storage.atomic import atomic_path

_HOUR_S = 3600
_MOST_PANELS = 60


def write_day_flows(
    street: str, names: Mapping[str, str], day: MeanDay, peak_s: tuple[int, int], png_file: Path
) -> None:
    """A panel for each counted signal, under its name in `names`, and a line for each approach."""
    ids = list(day.flows_vph)[:_MOST_PANELS]
    columns = 1 if len(ids) == 1 else 2 if len(ids) <= 8 else 3
    rows = ceil(len(ids) / columns)
    edges_h = np.arange(0, 24 * _HOUR_S + 1, day.interval_s) / _HOUR_S
    with house_style([street, *names.values()]):
        figure = new_figure(PAGE_IN, 1.1 + (2.2 if rows == 1 else 1.4) * rows)
        panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
        drawn = {}
        for axes, signal in zip(panels, ids, strict=False):
            for number, direction in enumerate(Direction):
                own = [f for m, f in day.flows_vph[signal].items() if m.approach == direction]
                if own:
                    flows_vph = np.where(day.measured[signal], np.sum(own, axis=0), np.nan)
                    colour = series_style(number)["color"]
                    drawn[str(direction)] = axes.stairs(
                        flows_vph, edges_h, baseline=None, color=colour
                    )
            shade = axes.axvspan(*(s / _HOUR_S for s in peak_s), color="#dfe3e6", zorder=0)
            axes.set_title(short(names[signal], 96 // columns - 6))
            axes.grid(axis="y")
        for number, axes in enumerate(panels[len(ids) :], len(ids)):
            axes.set_visible(False)
            panels[number - columns].tick_params(labelbottom=True)
        first = panels[0]
        first.set_xlim(day.blocks_s[0][0] / _HOUR_S, day.blocks_s[-1][1] / _HOUR_S)
        first.set_ylim(bottom=0)
        span_h = (day.blocks_s[-1][1] - day.blocks_s[0][0]) / _HOUR_S
        tick_h = next(h for h in (0.25, 0.5, 1, 2, 3, 6) if span_h / h <= 12 // columns)
        first.xaxis.set_major_locator(MultipleLocator(tick_h))
        first.xaxis.set_major_formatter(FuncFormatter(lambda h, _: time_of_day(h * _HOUR_S)))
        keys = {
            **dict(sorted(drawn.items())),
            "Peak hour, {} to {}".format(*map(time_of_day, peak_s)): shade,
        }
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys))
        figure.supylabel("Flow arriving (veh/h)", fontsize=9)
        part = f", the first {len(ids)} signals" if len(ids) < len(day.flows_vph) else ""
        figure.suptitle(f"{short(street, 60)}: the mean day{part}", fontsize=10, weight="bold")
        with atomic_path(png_file) as scratch:
            figure.savefig(scratch, format="png", dpi=200)
