"""One scheme's plan."""

import faulthandler
import json
import signal
from pathlib import Path
from typing import Any

from greenband.corridor import Corridor
from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.plan_files import checked_plan, remove_companions
from greenband.schemes.registry import BUILT_IN
from greenband.storage.atomic import content_hash
from greenband.storage.records import read_record, write_record

_ADDED_SCHEME_LIMIT_S = 3600  # the built-in ones have limits of their own


def run(
    output: Path, corridor: Path, *, scheme: str, options: dict[str, Any], files: dict[str, str]
) -> None:
    """`files` gives the hash of each file that the options name, as the study recorded it."""
    remove_companions(output)
    _limit_time(scheme)
    plan = checked_plan(read_record(corridor, Corridor), scheme, options)
    signal.alarm(0)
    for name, recorded in files.items():
        if content_hash(Path(name)) != recorded:
            raise InputError(name, "it changed while the study ran", "Give the same command again.")
    write_record(output, plan)


def _limit_time(scheme: str) -> None:
    """The alarm ends even compiled code, and the log shows where the planner was.

    The limit is not among the job's settings, so that raising it repeats no finished plan.
    """
    limit_s = json.loads(Path(layout.ASKED).read_bytes())["plan_limit_s"]
    faulthandler.register(signal.SIGALRM, chain=True)
    signal.alarm(limit_s or (0 if scheme in BUILT_IN else _ADDED_SCHEME_LIMIT_S))
