"""Which of a network's named corridors get bands."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from greenband.corridor import Arterial, Network
from greenband.errors import InputError, did_you_mean
from greenband.traffic.programs import stage_blocks

EVERY = "all"
_PLACE = "scheme option corridors"


def along_corridors(network: Network, names: str | Sequence[str] | None) -> Network:
    """The network with only these as its `arterials`, and seen from the first of them.

    None means the main street. A program that cannot be retimed cuts a corridor into parts.
    """
    streets = network.streets
    known = [name for name in streets if name]
    if names is None:
        names = list(streets)[:1]
    elif isinstance(names, str):
        names = list(streets) if names == EVERY and names not in known else [names]
    if not names:
        raise InputError(_PLACE, "the list is empty", f"Name some corridors, or give {EVERY}.")
    for name in (name for name in names if name not in streets):
        remedy = did_you_mean(name, known) if known else "Remove the option: it is one street."
        raise InputError(_PLACE, f"{network.name} has no corridor '{name}'", remedy)
    if network.is_corridor:
        return network
    parts = [part for name in dict.fromkeys(names) for part in _parts(name, streets[name])]
    first = streets[names[0]]
    if parts and tuple(step.signal for step in parts[0].path) != tuple(first.positions_m):
        first = replace(first.along(parts[0].path), transit=None)
    return replace(
        first, arterials=tuple(part for part in parts if part.name), routes=network.routes
    )


def _parts(name: str, street: Network) -> Iterator[Arterial]:
    kept = {signal for each in street.programs if not stage_blocks(each) for signal in each.signals}
    steps = (street.main_step(signal.id, street.outbound) for signal in street.signals)
    runs = [tuple(run) for held, run in groupby(steps, lambda s: s.signal in kept) if not held]
    for number, run in enumerate(runs, start=1):
        yield Arterial(f"{name or 'the main street'}, part {number}" if runs[1:] else name, run)
