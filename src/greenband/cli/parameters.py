"""Arguments that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from greenband.corridor import DriveOn
from greenband.errors import InputError

Scenario = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A bundled name, a scenario folder, a CSV or XLSX of signals, or a .sumocfg.",
    ),
]
Side = Annotated[DriveOn, typer.Option(case_sensitive=False, help="The side traffic keeps to.")]
Scheme = Annotated[str, typer.Option(metavar="NAME", help="A scheme's name, or a plan.json.")]
Schemes = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help="Scheme names or plan.json files.  "
        "[default: isolated, maxbandlam, partitioned-multiband, pm-band, min-delay]",
    ),
]
SchemeOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="An option of the scheme; may be repeated."),
]
Demand = Annotated[float, typer.Option(metavar="X", help="Multiplies every flow.")]
Demands = Annotated[
    str | None, typer.Option(metavar="X,Y", help="Multipliers of every flow.  [default: 1]")
]
Peak = Annotated[
    bool, typer.Option("--peak-15-min", help="Divide each volume by its peak-hour factor.")
]
Warmup = Annotated[
    str | None,
    typer.Option(
        metavar="S",
        help="Seconds before measuring starts, or auto: until the street is full.  "
        "[default: 600; none on a SUMO network]",
    ),
]
Duration = Annotated[
    int | None,
    typer.Option(metavar="S", help="Seconds measured.  [default: 1800; all on a SUMO network]"),
]
Drivers = Annotated[
    str | None, typer.Option(metavar="KIND", help="own-speed (default) or plan-speed.")
]
OutFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where results go.  [default: results/NAME]")
]
Cores = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Jobs at a time.  [default: all cores]")
]


def flag_of(key: str) -> str:
    """The place on the command line of a study's key."""
    return "SCENARIO" if key == "scenarios" else f"--{key.removesuffix('_s').replace('_', '-')}"


def comma_list(text: str | None) -> list[str] | None:
    return None if text is None else [item.strip() for item in text.split(",") if item.strip()]


def parse_scheme_options(pairs: Sequence[str] | None) -> dict[str, Any]:
    from greenband.inputs.yaml_file import parse_yaml

    options = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        problem = InputError("--option", f"cannot read '{pair}'", "Write it like power=2.")
        if not equals:
            raise problem
        try:
            options[key.strip()] = parse_yaml(value, "--option")
        except InputError as error:
            raise problem from error
    return options
