"""The vehicles of one seed, which every scheme meets."""

from pathlib import Path

from greenband.corridor import Corridor
from greenband.simulation.run import model_of
from greenband.simulation.window import Window
from greenband.storage.records import read_record


def run(output: Path, corridor: Path, *, window: dict[str, int], seed: int) -> None:
    model_of(read_record(corridor, Corridor)).write_vehicles(Window(**window), seed, output)
