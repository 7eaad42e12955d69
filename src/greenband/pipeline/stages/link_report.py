"""The report of a link-delay study."""

from pathlib import Path

from greenband.link_study import Measurement, points, write_report
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure
from greenband.storage.records import read_record
from greenband.study.link import LinkStudy


def run(output: Path) -> None:
    out = output.parent
    settings = read_record(out / layout.STUDY, LinkStudy).settings
    files = {name: out / layout.LINK_RUN.format(point=name) for name in points(settings)}
    measurements = {
        name: None if read_failure(file) else read_record(file, Measurement)
        for name, file in files.items()
    }
    write_report(settings, measurements, out)
