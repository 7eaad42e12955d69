"""The report of a link-delay study."""

from pathlib import Path

from greenband.link_study import Measurement, points, write_report
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure
from greenband.pipeline.folder import withdraw_results
from greenband.pipeline.receipts import require_unchanged
from greenband.storage.atomic import write_text
from greenband.storage.records import read_record
from greenband.study.link import LinkStudy


def run(output: Path) -> None:
    out = output.parent
    settings = read_record(out / layout.ASKED, LinkStudy).settings
    files = {name: out / layout.LINK_RUN.format(point=name) for name in points(settings)}
    for file in files.values():
        require_unchanged(out, file.relative_to(out).as_posix())
    measurements = {
        name: None if read_failure(file) else read_record(file, Measurement)
        for name, file in files.items()
    }
    withdraw_results(out)
    write_text(out / layout.STUDY, (out / layout.ASKED).read_text(encoding="utf-8"))
    write_report(settings, measurements, out)
