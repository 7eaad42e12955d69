"""A job that fails leaves its reason in place of its output, so that the rest go on.

Jobs downstream pass the reason along until it is a row of the results. The next invocation
removes these files, which makes Snakemake try again. Run as a module, this records a job that
died without a word: python -m greenband.pipeline.failure STAGE EXIT_CODE OUTPUT... LOG
"""

import json
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.receipts import note_end
from greenband.storage.atomic import write_text

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

_OPENING = b'{"format": 1, "status": "failed"'


class PipelineError(Exception):
    """A failure whose message says it all."""


def write_failure(output: Path, reason: str) -> None:
    record = {"format": 1, "status": "failed", "reason": reason}
    write_text(output, json.dumps(record) + "\n")


def read_failure(path: "Traversable") -> str | None:
    """The reason, if the file stands for a failure."""
    with path.open("rb") as file:
        if file.read(len(_OPENING)) != _OPENING:
            return None
        return str(json.loads(_OPENING + file.read())["reason"])


def write_mistake(out: Path, error: InputError) -> None:
    write_text(out / layout.MISTAKE, json.dumps({"format": 1, "error": error.args}))


def raise_any_mistake(out: Path) -> None:
    if (path := out / layout.MISTAKE).exists():
        raise InputError(*json.loads(path.read_bytes())["error"])


def describe_death(exit_code: int, log: Path, stage: str = "plan") -> str:
    by_code = {128 + number: number.name for number in signal.Signals}
    if by_code.get(exit_code) == "SIGALRM" and stage == "simulation":
        return (
            "its controller hung, and the log shows where. If it is only slow, raise step_limit_s"
        )
    if by_code.get(exit_code) == "SIGALRM":
        return "stopped at its time limit. Raise plan_limit_s, or --plan-limit"
    if exit_code in by_code:
        hint = " (out of memory?)" if by_code[exit_code] == "SIGKILL" else ""
        return f"ended by {by_code[exit_code]}{hint}"
    last_words = log.read_text(errors="replace").strip().splitlines()[-1:]
    return ": ".join([f"exited with code {exit_code} and no result", *last_words])


if __name__ == "__main__":
    stage, code, *targets, log_file = sys.argv[1:]
    for target in targets:
        write_failure(Path(target), f"{stage}: {describe_death(int(code), Path(log_file), stage)}")
        note_end(Path(), target)
