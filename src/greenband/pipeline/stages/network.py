"""The street as a SUMO network."""

from pathlib import Path

from greenband.corridor import Corridor
from greenband.simulation.run import model_of
from greenband.storage.records import read_record


def run(output: Path, corridor: Path) -> None:
    model_of(read_record(corridor, Corridor)).write_network(output)
