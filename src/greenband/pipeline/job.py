"""One job of the workflow: it runs its stage, or leaves the reason why it could not."""

import atexit
import faulthandler
import gc
import json
import traceback
from importlib import import_module
from itertools import groupby
from pathlib import Path

from greenband.errors import InputError, TimeLimitError
from greenband.pipeline.failure import (
    PipelineError,
    raise_any_mistake,
    read_failure,
    write_failure,
    write_mistake,
)
from greenband.pipeline.job_client import THEN
from greenband.pipeline.locks import job_running
from greenband.pipeline.receipts import State, note_end, note_start, require_unchanged, state_of

# No later job can report a failure of these, so it stops the workflow.
_FINAL_STAGES = ("summary", "report", "link_report")
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_KILLED = "ended from outside, as a cluster ends a job that is over its time or memory"


def run_job(stage: str, settings: str, output: Path, inputs: list[Path]) -> None:
    out, name = Path(), output.as_posix()
    if stage in _FINAL_STAGES:
        _run_stage(stage, settings, output, inputs)
    elif state_of(out, name) == State.KILLED:
        write_failure(output, f"{stage}: {_KILLED}")
    else:
        note_start(out, name)
        if reason := next(filter(None, map(read_failure, inputs)), None):
            write_failure(output, reason)
        else:
            _run_or_record(stage, settings, output, inputs)
        if stage == "plan" and read_failure(output):
            from greenband.pipeline.plan_files import remove_companions

            remove_companions(output)
        note_end(out, name)


def _run_or_record(stage: str, settings: str, output: Path, inputs: list[Path]) -> None:
    try:
        _run_stage(stage, settings, output, inputs)
    except Exception as error:
        traceback.print_exc()
        plain = isinstance(error, PipelineError | InputError | TimeLimitError)
        kind = "" if plain else f"{type(error).__name__}: "
        write_failure(output, f"{stage}: {kind}{' '.join(str(error).split())}")


def _run_stage(stage: str, settings: str, output: Path, inputs: list[Path]) -> None:
    raise_any_mistake(Path())  # Snakemake may start jobs before it is told to stop
    try:
        for path in inputs:
            require_unchanged(Path(), path.as_posix())
        module = import_module(f"greenband.pipeline.stages.{stage}")
        module.run(output, *inputs, **json.loads(settings)["arguments"])
    except InputError as error:
        write_mistake(Path(), error)
        raise


def main(arguments: list[str]) -> None:
    faulthandler.enable()
    atexit.register(gc.freeze)  # spares a last collection of every module
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    stages = (words for parting, words in groupby(arguments, THEN.__eq__) if not parting)
    with job_running(Path()):
        for stage, settings, output, *inputs in stages:
            run_job(stage, settings, Path(output), list(map(Path, inputs)))
