"""One scheme's plan."""

from pathlib import Path
from typing import Any

from greenband.corridor import Corridor
from greenband.pipeline.plan_files import checked_plan, remove_companions
from greenband.storage.records import read_record, write_record


def run(output: Path, corridor: Path, *, scheme: str, options: dict[str, Any]) -> None:
    remove_companions(output)
    write_record(output, checked_plan(read_record(corridor, Corridor), scheme, options))
