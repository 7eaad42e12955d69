"""The vehicles of one seed, which every scheme meets."""

from pathlib import Path

from greenband.corridor import Corridor
from greenband.simulation.demand import write_demand
from greenband.simulation.window import Window
from greenband.storage.records import read_record


def run(output: Path, corridor: Path, *, window: dict[str, int], seed: int) -> None:
    write_demand(read_record(corridor, Corridor), Window(**window), seed, output)
