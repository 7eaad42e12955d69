"""A schedule as periods.json, with times of day."""

import json
from collections.abc import Sequence
from pathlib import Path

from greenband.corridor import Period, time_of_day
from greenband.storage.atomic import write_text
from greenband.storage.records import FORMAT, to_json


def write_schedule(
    schedule: Sequence[Period], starts_at_s: int, notes: Sequence[str], path: Path
) -> None:
    """Each period's `plan` is a whole plan.json."""
    periods = [
        {
            "start": time_of_day(starts_at_s + period.start_s),
            "end": time_of_day(starts_at_s + period.end_s),
            "zones": period.plan.zones,
            "plan": json.loads(to_json(period.plan)),
        }
        for period in schedule
    ]
    content = {"format": FORMAT, "notes": list(notes), "periods": periods}
    write_text(path, json.dumps(content, ensure_ascii=False, indent=1) + "\n")


def is_schedule(path: Path) -> bool:
    try:
        content = json.loads(path.read_bytes())
    except ValueError:
        return False
    return isinstance(content, dict) and {"format", "periods"} <= content.keys()
