"""greenband import-sumo"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from greenband.cli.plain_text import print_corridors, print_list
from greenband.errors import InputError


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="A .sumocfg, or a network with its route and additional files."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder for the scenario.")],
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="An option of SUMO, as end=3600; may be repeated."),
    ] = None,
) -> None:
    """Turn your own SUMO network and its traffic into a scenario."""
    from greenband.exports.sumo_scenario import write_sumo_scenario
    from greenband.inputs.scenario import load_scenario

    options = {}
    for pair in option or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError("--option", f"cannot read '{pair}'", "Write it like end=3600.")
        options[key.strip().lstrip("-")] = value.strip()
    written = write_sumo_scenario(out, files, options)
    scenario = load_scenario(written)
    network = scenario.corridor
    assert network.sumo is not None
    start_s, end_s = (network.sumo.begin_s + each for each in network.sumo.demand_s)
    print(
        f"{network.name}: {len(network.all_signals)} signal(s) on {len(network.programs)} "
        f"program(s), {len(network.links)} link(s), and traffic from {start_s:g} to {end_s:g} s"
    )
    print_corridors(network)
    print_list("Notes", scenario.notes)
    print(f"\nWrote {written}")
    print(f"Next: greenband compare {shlex.quote(str(out))} --schemes given,min-delay")
