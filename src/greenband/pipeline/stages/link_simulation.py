"""One length and seed of a link-delay study."""

from pathlib import Path
from typing import Any

from greenband.link_study.simulated import measure
from greenband.storage.records import write_record


def run(output: Path, **point: Any) -> None:
    write_record(output, measure(**point))
