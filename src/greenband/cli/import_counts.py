"""greenband import-counts"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from greenband.cli import count_flags, parameters
from greenband.errors import InputError

if TYPE_CHECKING:
    from greenband.inputs.counts.importer import CountedStreet


def command(
    scenario: parameters.Scenario,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER...", help="Interval counts: CSV, XLS or XLSX."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder for the scenario.")],
    peak: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="The hour's start, a span like 06:00-09:00, or am, midday or pm.  "
            "[default: the busiest]",
        ),
    ] = None,
    match: count_flags.Match = None,
    days: count_flags.Days = None,
    date_order: count_flags.DateOrder = None,
    clock: count_flags.Clock = None,
    compass: count_flags.Compass = None,
    approach: count_flags.Approach = None,
) -> None:
    """Put the peak hour of turning counts into a copy of a scenario."""
    from greenband.exports.counted_scenario import FLOWS_FIGURE, write_counted_scenario
    from greenband.exports.scenario_folder import require_empty
    from greenband.inputs.counts.importer import import_counts
    from greenband.inputs.scenario import load_scenario
    from greenband.report.day_flows import write_day_flows

    options = count_flags.count_options(date_order, days, match, approach, clock, compass)
    require_empty(out)
    street = import_counts(scenario, files, options, peak)
    paths = write_counted_scenario(out, street, files)
    names = {
        signal: ": ".join(dict.fromkeys([signal, row.texts.get("name", signal)]))
        for signal, row in street.rows.items()
    }
    write_day_flows(street.name, names, street.day, street.peak_s, out / FLOWS_FIGURE)
    _print_street(street)
    print(*(f"Wrote {path}" for path in (*paths, out / FLOWS_FIGURE)), sep="\n")
    try:
        load_scenario(out)
    except InputError as error:
        print(f"Warning: the scenario does not run yet. {error}")
    else:
        folder, intervals = (shlex.quote(str(path)) for path in (out, paths[1]))
        print(f"Next: greenband check {folder}")
        print(f"For a whole day: greenband periods {folder} --counts {intervals}")


def _print_street(street: "CountedStreet") -> None:
    from greenband.cli.plain_text import print_list, print_table
    from greenband.corridor import time_of_day

    start, end = map(time_of_day, street.peak_s)
    counted = f"{len(street.hours)} of {len(street.rows)} signals are counted"
    print(f"{street.name}: {counted}, and the peak hour is {start} to {end}.")
    sources = street.survey.sources
    print_list("Matched", (f"{s}: {source}" for s in sources for source in sources[s]))
    rows = []
    for signal, hour in street.hours.items():
        arriving_vph = {
            d: sum(hour.volumes_vph.get(m, 0) for m in d.movements) for d in hour.heavy_pct
        }
        heavy = sum(hour.heavy_pct[d] * vph for d, vph in arriving_vph.items())
        rows.append(
            (
                signal,
                f"{sum(map(round, hour.volumes_vph.values()))}",
                f"{hour.peak_hour_factor:.2f}" if hour.peak_hour_factor else "-",
                f"{heavy / (sum(arriving_vph.values()) or 1):.1f}" if arriving_vph else "-",
                f"{sum(hour.pedestrians_ph.values()):.0f}" if hour.pedestrians_ph else "-",
            )
        )
    print_table("In the peak hour", ("Signal", "Vehicles", "PHF", "Heavy %", "Pedestrians"), rows)
    print_list("Notes", street.notes)
    print()
