"""Flow over space and time, with a schedule's periods and zones drawn on it."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from greenband.corridor import Corridor, Period, Profile, time_of_day
from greenband.report.figures import INK, PAGE_IN, house_style, new_figure, short
from greenband.storage.atomic import atomic_path

_HOUR_S = 3600
_MOST_LABELS = 40


def write_heat_map(
    corridor: Corridor, profile: Profile, schedule: Sequence[Period], png_file: Path
) -> None:
    ids, order = list(corridor.positions_m), corridor.outbound.value
    if not corridor.is_corridor:
        ids += [step.signal for arterial in corridor.arterials for step in arterial.path]
        ids = list(dict.fromkeys((*ids, *(signal.id for signal in corridor.all_signals))))
        order = "street by street"
    edges_h = (
        profile.starts_at_s + profile.interval_s * np.arange(profile.intervals + 1)
    ) / _HOUR_S
    flows_vph = np.array([profile.signal_vph(signal_id) for signal_id in ids])
    for start_s, end_s in profile.uncounted_s:
        flows_vph[:, start_s // profile.interval_s : end_s // profile.interval_s] = np.nan
    with house_style([corridor.name, *ids]):
        figure = new_figure(PAGE_IN, 2.0 + 0.24 * min(len(ids), _MOST_LABELS))
        axes = figure.subplots()
        rows = np.arange(len(ids) + 1) - 0.5
        mesh = axes.pcolormesh(edges_h, rows, flows_vph, cmap="YlOrRd", vmin=0)
        figure.colorbar(mesh, label="Flow into the signal (veh/h)", pad=0.02)
        for gap_s in profile.uncounted_s:
            middle = ((profile.starts_at_s + sum(gap_s) / 2) / _HOUR_S, (len(ids) - 1) / 2)
            axes.annotate("not counted", middle, ha="center", va="center", rotation=90, fontsize=7)
        _draw_divisions(axes, ids, profile.starts_at_s, schedule)
        labelled = range(0, len(ids), 1 + (len(ids) - 1) // _MOST_LABELS)
        axes.set_yticks(labelled, [short(ids[row], 14) for row in labelled])
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2.5, 3, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda h, _: time_of_day(h * _HOUR_S)))
        axes.set_ylabel(f"Signal, {order} upwards")
        axes.set_xlabel("Upright lines part periods and level ones zones. Labels are cycles (s).")
        with rc_context({"axes.titley": None}):  # above the periods' times
            axes.set_title(f"{short(corridor.name, 60)}: periods and zones")
        with atomic_path(png_file) as scratch:
            figure.savefig(scratch, format="png", dpi=200)


def _draw_divisions(
    axes: Axes, ids: list[str], starts_at_s: int, schedule: Sequence[Period]
) -> None:
    starts_s = [starts_at_s + period.start_s for period in schedule]
    axes.secondary_xaxis("top").set_xticks(
        [s / _HOUR_S for s in starts_s[1:]], map(time_of_day, starts_s[1:]), rotation=90
    )
    for period in schedule:
        start_h, end_h = ((starts_at_s + s) / _HOUR_S for s in (period.start_s, period.end_s))
        if period.start_s:
            axes.axvline(start_h, color=INK, linewidth=1.2)
        zone_of = {s: number for number, zone in enumerate(period.plan.zones) for s in zone}
        cuts = [row for row, (a, b) in enumerate(pairwise(ids), 1) if zone_of[a] != zone_of[b]]
        axes.hlines(np.array(cuts) - 0.5, start_h, end_h, color=INK, linewidth=1.2)
        for first, stop in pairwise([0, *cuts, len(ids)]):
            cycle_s = max(period.plan.timing(signal_id).cycle_s for signal_id in ids[first:stop])
            axes.annotate(
                f"{cycle_s:g}",
                ((start_h + end_h) / 2, (first + stop - 1) / 2),
                ha="center",
                va="center",
                fontsize=7,
                bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0},
            )
