"""A scenario's street with the traffic of one level."""

from pathlib import Path
from typing import Any

from greenband.storage.records import read_record, write_record
from greenband.study.resolved import Study
from greenband.study.sweep import Level


def run(output: Path, study: Path, *, scenario: str, level: dict[str, Any]) -> None:
    street = next(s for s in read_record(study, Study).streets if s.name == scenario)
    write_record(output, Level(**level).apply(street.corridor))
