"""greenband diagram"""

from pathlib import Path
from typing import Annotated

import typer

from greenband.cli import parameters


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="A study's output folder, to draw its vehicles too, or a scenario to plan.",
        ),
    ],
    scheme: parameters.Scheme,
    path: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A corridor, a route, or signals such as A,B,C.  [default: the main street]",
        ),
    ] = None,
    demand: parameters.Demand = 1.0,
    option: parameters.SchemeOptions = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which one, in a study of several.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .png, .svg or .pdf file.")] = Path(
        "time-space.png"
    ),
) -> None:
    """Draw a time-space diagram along any path."""
    from greenband.pipeline.one_case import case_to_draw
    from greenband.report.path_diagram import check_file, path_diagram, write_diagram

    check_file(out)
    options, place = parameters.parse_scheme_options(option), parameters.flag_of
    case = case_to_draw(source, scheme, options, demand, scenario, place)
    write_diagram(path_diagram(case, path, place("path")), case, out)
    print(f"Wrote {out}")
