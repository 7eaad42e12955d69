"""greenband periods"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from greenband.cli import count_flags, parameters
from greenband.cli.out_file import refuse_to_overwrite
from greenband.cli.study_runner import print_notes
from greenband.errors import InputError

if TYPE_CHECKING:
    from greenband.corridor import Profile
    from greenband.inputs.counts.options import CountOptions
    from greenband.inputs.scenario import Scenario

_SCHEME = "time-of-day"


def command(
    scenario: parameters.Scenario,
    counts: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE_OR_FOLDER",
            help="Interval counts; may be repeated.  [default: the scenario's]",
        ),
    ] = None,
    scheme: Annotated[
        str | None, typer.Option(metavar="NAME", help="What times each zone.  [default: maxband]")
    ] = None,
    periods: Annotated[
        int | None, typer.Option(metavar="N", help="How many.  [default: as the counts suggest]")
    ] = None,
    min_period: Annotated[
        int | None, typer.Option(metavar="MINUTES", help="The shortest period.  [default: 60]")
    ] = None,
    date_order: count_flags.DateOrder = None,
    days: count_flags.Days = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="An option of time-of-day; may be repeated."),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="FILE.json", help="A heat map and timing sheets go beside it.")
    ] = Path("periods.json"),
    match: count_flags.Match = None,
    clock: count_flags.Clock = None,
    compass: count_flags.Compass = None,
    approach: count_flags.Approach = None,
) -> None:
    """Divide a day of counts into periods and zones, and time each."""
    from rich.console import Console

    from greenband.cli.schedule_summary import print_schedule
    from greenband.corridor import Period, Status
    from greenband.exports.schedule_file import is_schedule, write_schedule
    from greenband.inputs.scenario import load_scenario
    from greenband.pipeline.plan_files import checked_plan

    loaded = load_scenario(scenario)
    flags = {"scheme": scheme, "periods": periods, "min_period_min": min_period}
    options = {**loaded.scheme_options.get(_SCHEME, {}), **parameters.parse_scheme_options(option)}
    options |= {key: value for key, value in flags.items() if value is not None}
    timer = str(options.get("scheme", "maxband"))
    options.setdefault("scheme_options", loaded.scheme_options.get(timer, {}))
    refuse_to_overwrite(out, "periods", "periods.json", is_ours=is_schedule, companions=_companions)
    reading = count_flags.count_options(date_order, days, match, approach, clock, compass)
    profile, notes = _profile(loaded, counts, reading)
    print_notes(loaded.name, notes)
    corridor = replace(loaded.corridor, day=profile, history=None)
    with Console(stderr=True).status("Planning"):
        plan = checked_plan(corridor, _SCHEME, options)
    schedule = tuple(
        replace(period, end_s=profile.counted_until_s(period.end_s))
        for period in plan.schedule or (Period(0, profile.length_s, plan),)
    )
    if plan.status == Status.INFEASIBLE:
        print(f"There is no feasible plan. {plan.reason}")
    else:
        print_schedule(schedule, profile.starts_at_s)
    write_schedule(schedule, profile.starts_at_s, notes, out)

    from greenband.exports.timing_sheet import write_timing_csv, write_timing_xlsx
    from greenband.report.heat_map import write_heat_map

    heat_map, *sheets = _companions(out)
    write_heat_map(corridor, profile, schedule if plan.signals else (), heat_map)
    for write, sheet in zip((write_timing_csv, write_timing_xlsx), sheets, strict=True):
        if plan.signals:
            write(corridor, replace(plan, schedule=schedule), sheet)
        else:
            sheet.unlink(missing_ok=True)  # or an earlier schedule's would pass for this one's
    for path in filter(Path.exists, (out, *_companions(out))):
        print(f"Wrote {path}")


def _companions(out: Path) -> list[Path]:
    from greenband.pipeline.plan_files import timing_sheets

    return [out.with_suffix(".png"), *timing_sheets(out)]


def _profile(
    scenario: "Scenario", counts: list[Path] | None, options: "CountOptions"
) -> tuple["Profile", list[str]]:
    from greenband.inputs.counts.options import CountOptions
    from greenband.inputs.counts.profile import read_profile

    if not counts:
        if scenario.corridor.day is None or options != CountOptions():
            raise InputError("--counts", "no file of interval counts is given", "Name one.")
        return scenario.corridor.day, list(scenario.notes)
    profile, notes = read_profile(scenario.corridor, counts, options=options)
    return profile, [*scenario.notes, *notes]
