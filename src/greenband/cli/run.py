"""greenband run"""

from pathlib import Path
from typing import Annotated

import typer

from greenband.cli import parameters
from greenband.cli.study_runner import run_and_report


def command(
    context: typer.Context,
    study: Annotated[
        str, typer.Argument(metavar="[STUDY]", help="A bundled name or a YAML file.")
    ] = "quickstart",
    out: parameters.OutFolder = None,
    cores: parameters.Cores = None,
    publish: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also copy the Markdown report and its figures here."),
    ] = None,
) -> None:
    """Run a study.

    Options after -- go to Snakemake.
    """
    from greenband.pipeline.default_folder import output_folder
    from greenband.study.files import find_study, load_study

    path = find_study(study)
    loaded = load_study(path, str(context.obj))
    with output_folder(out, path.stem, path) as folder:
        reported = run_and_report(loaded, folder, cores, context.obj)
    if reported and publish:
        from greenband.report.publish import publish as copy_report

        copy_report(folder, publish)
