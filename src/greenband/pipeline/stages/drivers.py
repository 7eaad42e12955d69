"""Drivers calibrated to the scenario's saturation flow."""

from pathlib import Path
from typing import Literal

from greenband.corridor import Corridor
from greenband.simulation.drivers import calibrate
from greenband.storage.records import read_record, write_record


def run(output: Path, corridor: Path, *, kind: Literal["own-speed", "plan-speed"]) -> None:
    write_record(output, calibrate(read_record(corridor, Corridor), kind))
