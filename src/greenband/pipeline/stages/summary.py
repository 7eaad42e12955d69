"""The archive of a finished study, and from it study.json, runs.csv and the other tables."""

from pathlib import Path

from greenband.pipeline import layout
from greenband.pipeline.archive import write_archive
from greenband.pipeline.collect import load_results
from greenband.pipeline.folder import withdraw_results
from greenband.report.tables import write_tables
from greenband.storage.atomic import write_text


def run(output: Path) -> None:
    out = output.parent
    withdraw_results(out)
    write_archive(out, layout.ASKED)
    write_text(out / layout.STUDY, (out / layout.ASKED).read_text(encoding="utf-8"))
    write_tables(load_results(out, trajectories=False), out)
