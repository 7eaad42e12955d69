"""report.html and its figures."""

from pathlib import Path

from greenband.pipeline.collect import load_results
from greenband.report.page import write_report


def run(output: Path) -> None:
    write_report(load_results(output.parent), output.parent)
