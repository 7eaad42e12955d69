"""The street as a SUMO network."""

from pathlib import Path

from greenband.corridor import Corridor
from greenband.simulation.network import build_network
from greenband.storage.records import read_record


def run(output: Path, corridor: Path) -> None:
    build_network(read_record(corridor, Corridor), output)
