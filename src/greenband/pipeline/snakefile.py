"""How the Snakefile comes by its study, whoever started Snakemake."""

import atexit
import gc
import os
import shlex
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.default_folder import output_folder
from greenband.pipeline.folder import default_folder, prepared_folder
from greenband.pipeline.job_client import OFF, SERVER
from greenband.simulation.binaries import require_sumo
from greenband.study.files import DEFAULT_STUDY, AnyStudy, find_study, load_study, read_saved_study
from greenband.study.resolved import Study


def open_study(config: Mapping[str, Any], workflow: Any) -> tuple[AnyStudy, Path]:
    """The study and its output folder, from `--config study=NAME_OR_FILE out=DIR`.

    `greenband run` prepares the folder itself and starts Snakemake in it. A job on a cluster
    reads the Snakefile again, and must see the study as it was then.
    """
    if config.get("prepared"):
        _lighten_snakemake()
        return read_saved_study(Path(layout.ASKED)), Path.cwd()
    name = str(config.get("study", DEFAULT_STUDY))
    out = Path(str(config.get("out", default_folder(Path(name).stem)))).absolute()
    if workflow.overwrite_workdir:  # --directory
        out = Path.cwd()
    if not workflow.is_main_process:
        return read_saved_study(out / layout.ASKED), out
    try:
        path = find_study(name)
        study = load_study(path, shlex.join(["snakemake", *sys.argv[1:]]))
        if isinstance(study, Study) and study.auto_seeds:
            remedy = "Start it with `greenband run`, which starts Snakemake for each round."
            raise InputError(f"{path}, seeds", "auto takes several rounds", remedy)
        require_sumo()
        held = ExitStack()
        atexit.register(held.close)
        named = "out" in config or workflow.overwrite_workdir
        held.enter_context(output_folder(out if named else None, Path(name).stem, path))
        held.enter_context(prepared_folder(out, study))
    except InputError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None
    return study, out


def _lighten_snakemake() -> None:
    gc.freeze()  # the collector need not look through its modules again, nor at exit
    gc.enable()
    if os.environ.get(SERVER, OFF) != OFF:
        # With no executor to need it, pandas is imported only to ask if a setting is a DataFrame.
        sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
