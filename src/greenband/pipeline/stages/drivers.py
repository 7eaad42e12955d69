"""Drivers calibrated to the scenario's saturation flow, unless it brings its own."""

from pathlib import Path
from typing import Literal

from greenband.corridor import Corridor
from greenband.simulation.run import model_of
from greenband.storage.records import read_record, write_record


def run(output: Path, corridor: Path, *, kind: Literal["own-speed", "plan-speed"]) -> None:
    write_record(output, model_of(read_record(corridor, Corridor)).drivers(kind))
