"""greenband link-delay"""

from pathlib import Path
from typing import Annotated

import typer

from greenband.cli.out_file import first_line, refuse_to_overwrite
from greenband.errors import InputError

_LENGTHS_M = range(100, 1001, 10)
_HEADER = "length_m,delay_s,progression,offset_s"
_SHORTEST_CYCLE_S, _LONGEST_CYCLE_S = 20, 600


def command(
    cycle: Annotated[float, typer.Option(metavar="S", help="The cycle of both signals.")],
    left_share: Annotated[
        float, typer.Option(metavar="P", help="The share of traffic that turns left, such as 0.15.")
    ],
    speed_kmh: Annotated[float, typer.Option(metavar="V", help="The mean running speed.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE.csv", help="The table. A plot goes beside it, as PNG.")
    ],
    dispersion: Annotated[
        float | None,
        typer.Option(metavar="A", help="Robertson's alpha, such as 0.25.  [default: closed form]"),
    ] = None,
) -> None:
    """Delay against link length for two coordinated signals (Cui et al. 2021)."""
    _check("--cycle", cycle, _SHORTEST_CYCLE_S, _LONGEST_CYCLE_S, "a cycle in seconds")
    _check("--left-share", left_share, 0, 0.99, "a share (0.15 for 15%)")
    _check("--speed-kmh", speed_kmh, 5, 200, "a speed in km/h")
    if dispersion is not None:
        _check("--dispersion", dispersion, 0, 1, "a dispersion factor")
    refuse_to_overwrite(
        out,
        "link-delay",
        "link-delay.csv",
        is_ours=lambda path: _HEADER in first_line(path),
        companions=lambda path: [path.with_suffix(".png")],
    )

    from greenband.corridor import KMH_PER_MS
    from greenband.link_study.figures import write_curve_plot
    from greenband.storage.atomic import write_text
    from greenband.traffic.link_experiment import Experiment, closed_form
    from greenband.traffic.link_formulas import FourPhase, critical_lengths_m

    signals, speed_ms = FourPhase(cycle, left_share), speed_kmh / KMH_PER_MS
    title = f"Cycle {cycle:g} s, {100 * left_share:g}% left turns, {speed_kmh:g} km/h"
    if dispersion is None:
        curve = [closed_form(signals, speed_ms, length_m) for length_m in _LENGTHS_M]
        critical_m = critical_lengths_m(signals, speed_ms, _LENGTHS_M[-1])
    else:
        experiment = Experiment(signals, speed_ms, dispersion)
        curve = [experiment.best(length_m) for length_m in _LENGTHS_M]
        critical_m = experiment.critical_lengths_m(_LENGTHS_M[-1])
        title += f", dispersion {dispersion:g}"
    rows = [f"{p.length_m},{p.delay_s:.4f},{p.progression},{p.offset_s:.4g}" for p in curve]
    write_text(out, "\n".join([_HEADER, *rows, ""]))
    write_curve_plot(curve, title, out.with_suffix(".png"))
    lengths = ", ".join(f"{length_m:.0f} m" for length_m in critical_m)
    print(f"Critical lengths, where coordination gains least: {lengths or 'none up to 1000 m'}")
    print(f"Wrote {out}\nWrote {out.with_suffix('.png')}")


def _check(flag: str, value: float, low: float, high: float, meaning: str) -> None:
    if not low <= value <= high:
        raise InputError(flag, f"{value:g} is out of range", f"Give {meaning}, {low} to {high}.")
