"""greenband predict"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from greenband.cli import parameters
from greenband.cli.out_file import first_line, refuse_to_overwrite
from greenband.cli.parameters import comma_list
from greenband.cli.study_runner import print_notes

if TYPE_CHECKING:
    from greenband.pipeline.predicted import PredictedRow


def command(
    scenario: parameters.Scenario,
    schemes: parameters.Schemes = None,
    demand: parameters.Demands = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Also write the table here.")
    ] = None,
    peak_15_min: parameters.Peak = False,
) -> None:
    """Rank fixed-time schemes by the flow model alone, with no simulation."""
    from rich.console import Console

    from greenband.exports.cells import write_csv
    from greenband.inputs.scenario import load_scenario
    from greenband.pipeline.predicted import CAUTION, PredictedRow, predict_study
    from greenband.study.resolve import resolve_study
    from greenband.study.spec import spec_of

    spec = spec_of(
        parameters.flag_of,
        scenarios=scenario,
        schemes=comma_list(schemes),
        demand=comma_list(demand),
        peak_15_min=peak_15_min,
    )
    study = resolve_study(spec, parameters.flag_of, "", scenarios=[load_scenario(scenario)])
    if out:
        refuse_to_overwrite(
            out,
            "predict",
            "prediction.csv",
            is_ours=lambda path: first_line(path) == ",".join(PredictedRow._fields),
            any_suffix=True,
        )
    print_notes(study.streets[0].name, study.streets[0].notes)
    with Console(stderr=True).status("Planning"):
        rows = predict_study(study)
    for level in study.levels:
        title = f"Predicted for {study.streets[0].corridor.name} at demand {level.demand:g}"
        _print(title, [row for row in rows if row.demand == level.demand])
    print(CAUTION)
    if out:
        write_csv(out, [PredictedRow._fields, *rows])
        print(f"Wrote {out}")


def _print(title: str, rows: Sequence["PredictedRow"]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, highlight=False, emoji=False)
    console.out(f"{title}, least delay first")
    table = Table(box=box.SIMPLE_HEAD)
    table.add_column("Scheme", overflow="fold")
    baseline = rows[0].baseline
    against = [f"Against\n{baseline}"] if baseline else []
    for heading in ("Rank", "Predicted\ndelay (s/veh)", "Predicted\nstops", *against):
        table.add_column(heading, justify="right")
    for row in (row for row in rows if row.rank):
        change = row.predicted_delay_change
        changes = ["" if change is None or row.scheme == baseline else f"{change:+.0%}"]
        losses = (f"{row.predicted_delay_s_per_veh:.1f}", f"{row.predicted_stops_per_veh:.2f}")
        table.add_row(row.scheme, str(row.rank), *losses, *changes[: len(against)])
    console.print(table)
    for row in (row for row in rows if not row.rank):
        console.out(f"No prediction for {row.scheme}: {(row.reason or '').rstrip('.')}.")
