"""greenband export-utdf"""

import re
from pathlib import Path
from typing import Annotated

import typer

from greenband.cli import parameters
from greenband.corridor import DriveOn
from greenband.errors import InputError


def command(
    plan: Annotated[Path, typer.Argument(metavar="PLAN.json", help="A plan or a periods.json.")],
    into: Annotated[
        Path, typer.Option(metavar="UTDF.csv", help="The file that the street was imported from.")
    ],
    out: Annotated[Path, typer.Option(metavar="NEW.csv", help="A new file for the copy.")],
    period: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Which period of a schedule, from 1.")
    ] = None,
    skip: Annotated[
        str, typer.Option(metavar="39,43", help="Nodes whose controllers stay as they are.")
    ] = "",
    drive_on: parameters.Side = DriveOn.RIGHT,
) -> None:
    """Write a plan into a copy of a Synchro export."""
    from greenband.exports.utdf.exporter import export_utdf
    from greenband.inputs.plan_file import read_plan

    stated = read_plan(plan)
    if period is not None:
        plans = [each.plan for each in stated.schedule] or [stated]
        if period > len(plans):
            raise InputError("--period", f"{plan} has {len(plans)} period(s)", "Choose among them.")
        stated = plans[period - 1]
    notes = export_utdf(stated, into, out, drive_on, re.findall(r"[^\s,;]+", skip))
    print(*(f"- {note}" for note in notes), f"Wrote {out}", sep="\n")
