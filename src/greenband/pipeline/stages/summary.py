"""runs.csv, summary.csv and the other tables."""

from pathlib import Path

from greenband.pipeline.collect import load_results
from greenband.report.tables import write_tables


def run(output: Path) -> None:
    write_tables(load_results(output.parent, trajectories=False), output.parent)
