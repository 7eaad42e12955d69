"""greenband import-utdf"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from greenband.cli import parameters
from greenband.cli.plain_text import print_corridors
from greenband.corridor import DriveOn
from greenband.errors import InputError


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A combined UTDF 8 file (CSV).")],
    street: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A street to import. Repeat it for crossing streets."),
    ] = None,
    nodes: Annotated[
        str | None,
        typer.Option(
            metavar="1,9,7", help="Or signals: a street's in driving order, or any connected set."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new folder for the scenario.")
    ] = None,
    drive_on: parameters.Side = DriveOn.RIGHT,
) -> None:
    """Turn a street or a grid of a Synchro export into a scenario, or list its streets."""
    from greenband.exports.scenario_folder import write_scenario
    from greenband.inputs.utdf.grid import import_nodes, import_streets
    from greenband.inputs.utdf.network import Network
    from greenband.inputs.utdf.sections import read_utdf

    if street is None and nodes is None:
        _list_streets(file)
        return
    if street is not None and nodes is not None:
        raise InputError("--street", "it cannot go with --nodes", "Give one of the two.")
    if out is None:
        raise InputError("--out", "no folder is given", "Name a new folder for the scenario.")
    network = Network(read_utdf(file))
    if street:
        imported = import_streets(network, street, drive_on)
    else:
        imported = import_nodes(network, nodes or "", drive_on)
    corridor = imported.corridor
    paths = write_scenario(out, corridor, imported.notes)
    if corridor.is_corridor:
        print(
            f"{corridor.name}: {len(corridor.signals)} signals over "
            f"{sum(corridor.distances_m) / 1000:.1f} km, {corridor.outbound}: "
            f"{','.join(signal.id for signal in corridor.signals)}"
        )
    else:
        print(f"{corridor.name}: {len(corridor.all_signals)} signals, {len(corridor.links)} links")
        print_corridors(corridor)
        print()
    print(*(f"- {note}" for note in imported.notes), sep="\n")
    print(*(f"Wrote {path}" for path in paths), sep="\n")
    if not corridor.is_counted:
        print("The file has no volumes for this street, so it has geometry and timing only.")
        print(f"Next: greenband import-counts {shlex.quote(str(out))} FILES --out DIR")
        return
    print(f"Next: greenband check {shlex.quote(str(out))}")


def _list_streets(file: Path) -> None:
    from greenband.inputs.utdf.network import Network
    from greenband.inputs.utdf.sections import read_utdf
    from greenband.inputs.utdf.streets import list_streets

    network = Network(read_utdf(file))
    streets = list_streets(network)
    if not streets:
        print(f"No named street joins two signals. The signals are {','.join(network.signals)}.")
        return
    width = max(len("Street"), *(len(street.name) for street in streets))
    print(f"{'Street':{width}}  Signals  Nodes")
    for street in streets:
        for stretch in street.stretches:
            print(f"{street.name:{width}}  {len(stretch):7}  {','.join(stretch)}")
    print("Import one with --street NAME or --nodes LIST, and --out DIR.")
    print("For a grid, repeat --street, or list any connected signals.")
