"""MAXBAND along every named corridor of a network at once, with the loops between them closed."""

from dataclasses import replace

from greenband.bands.corridors import EVERY
from greenband.corridor import Network, Plan
from greenband.schemes import maxband


class Options(maxband.Options):
    corridors: str | tuple[str, ...] | None = EVERY


def plan(corridor: Network, options: Options) -> Plan:
    return replace(maxband.plan(corridor, options), scheme="network-maxband")
