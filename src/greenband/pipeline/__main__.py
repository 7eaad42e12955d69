"""One job of the workflow: python -m greenband.pipeline STAGE SETTINGS OUTPUT INPUT..."""

import faulthandler
import json
import sys
import traceback
from importlib import import_module
from pathlib import Path

from greenband.errors import InputError, TimeLimitError
from greenband.pipeline.failure import PipelineError, read_failure, write_failure, write_mistake
from greenband.pipeline.locks import job_running

# No later job can report a failure of these, so it stops the workflow.
_FINAL_STAGES = ("summary", "report", "link_report")


def run_job(stage: str, settings: str, output: Path, inputs: list[Path]) -> None:
    if reason := next(filter(None, map(read_failure, inputs)), None):
        write_failure(output, reason)
        return
    try:
        module = import_module(f"greenband.pipeline.stages.{stage}")
        module.run(output, *inputs, **json.loads(settings)["arguments"])
    except Exception as error:
        if stage in _FINAL_STAGES:
            raise
        traceback.print_exc()
        if isinstance(error, InputError):
            write_mistake(Path(), error)
        kind = (
            ""
            if isinstance(error, PipelineError | InputError | TimeLimitError)
            else f"{type(error).__name__}: "
        )
        write_failure(output, f"{stage}: {kind}{' '.join(str(error).split())}")


if __name__ == "__main__":
    faulthandler.enable()
    target, *sources = map(Path, sys.argv[3:])
    with job_running(Path()):
        run_job(sys.argv[1], sys.argv[2], target, sources)
