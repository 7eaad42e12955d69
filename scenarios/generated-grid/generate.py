"""Write this scenario's tables again: python scenarios/generated-grid/generate.py"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from greenband.exports.scenario_folder import write_scenario
from greenband.generate import generate_grid

NOTE = "Warning: the grid and all its counts are generated. It is no real place."


def files():
    grid = replace(generate_grid(3, 4, seed=1, one_way=True), name="A grid of 12 (generated)")
    with TemporaryDirectory() as scratch:
        return {p.name: p.read_bytes() for p in write_scenario(Path(scratch), grid, [NOTE])}


if __name__ == "__main__":
    for name, content in files().items():
        Path(__file__).with_name(name).write_bytes(content)
