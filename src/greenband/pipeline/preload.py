"""What the job server loads ahead of a job, so that the jobs after it need not."""

import json
import sys
from dataclasses import is_dataclass
from functools import cache
from importlib import import_module
from typing import Any

# What stages import only once they run.
_LATE_IMPORTS = {
    "simulation": ("greenband.evaluation", "libsumo"),
    "drivers": ("libsumo",),
    "sheets": ("greenband.exports.worksheets",),
    "summary": ("scipy.special",),
}


def preload(stage: str, settings: str) -> None:
    _load_stage(stage)
    if stage == "simulation":
        _load_stage("metrics")
    if stage == "plan":
        arguments = json.loads(settings)["arguments"]
        _load_scheme(arguments["scheme"], arguments["options"])


@cache
def _load_stage(stage: str) -> None:
    from greenband.storage.records import adapter

    for name in ("greenband.pipeline.job", *_LATE_IMPORTS.get(stage, ())):
        import_module(name)
    for kind in vars(import_module(f"greenband.pipeline.stages.{stage}")).values():
        if isinstance(kind, type) and is_dataclass(kind):
            adapter(kind)  # building a record's validator takes longer than reading its file


def _load_scheme(label: str, options: dict[str, Any]) -> None:
    from greenband.corridor import Plan
    from greenband.schemes.registry import BUILT_IN, parse_options, split_label
    from greenband.storage.records import adapter

    adapter(Plan)
    if split_label(label)[0] not in BUILT_IN:
        return  # its import may do anything, such as start a thread
    if getattr(parse_options(label, options), "ties", None) == "predicted":
        import_module("greenband.bands.predicted")
    if "numba" in sys.modules:
        _start_numba()


@cache
def _start_numba() -> None:
    """numba does this at a process's first kernel. It takes longer than most plans."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
