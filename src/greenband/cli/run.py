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
    from greenband.pipeline.launch import check_options
    from greenband.report.publish import check_target
    from greenband.report.publish import publish as copy_report
    from greenband.study.files import find_study, load_study

    path = find_study(study)
    loaded = load_study(path, str(context.obj))
    check_options(cores, context.obj.snakemake_options)
    if publish:
        check_target(publish)
    with output_folder(out, path.stem, path) as folder:
        if run_and_report(loaded, folder, cores, context.obj) and publish:
            copy_report(folder, publish)
