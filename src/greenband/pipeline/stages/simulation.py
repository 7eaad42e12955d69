"""One plan driven in SUMO, on the vehicles of one seed."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

from greenband.corridor import Corridor, Plan, Status
from greenband.pipeline import layout
from greenband.pipeline.fingerprint import code_hash, digest
from greenband.pipeline.observation import Observation
from greenband.plugins import control_modules
from greenband.simulation.drivers import Drivers
from greenband.simulation.window import Window
from greenband.storage.atomic import atomic_path
from greenband.storage.records import read_record, to_json, write_record

_XML_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)  # netconvert notes the time in one


def run(
    output: Path,
    corridor: Path,
    network: Path,
    drivers: Path,
    vehicles: Path,
    plan: Path,
    *,
    window: dict[str, int],
    seed: int,
    sample: bool,
    code: str,
) -> None:
    """A finished simulation is kept under a hash of all that decides it, and never repeated.

    Snakemake would repeat one whose plan was solved again to the same timings, or that ended
    just before Snakemake was killed.
    """
    timings = replace(read_record(plan, Plan), solve_s=None)
    if timings.status == Status.INFEASIBLE:
        write_record(output, Observation(None, reason=timings.reason))
        return
    control = timings.control_name and code_hash(control_modules()[timings.control_name])
    key = digest(
        json.dumps([code, control, window, seed, sample]).encode(),
        to_json(timings).encode(),
        *(path.read_bytes() for path in (corridor, drivers, vehicles)),
        _XML_COMMENT.sub(b"", network.read_bytes()),
    )
    finished = Path(layout.FINISHED_SIMULATIONS, f"{key}.json")
    if not finished.exists():
        from greenband.evaluation import observe

        observed = observe(
            read_record(corridor, Corridor),
            timings,
            network=network.absolute(),
            vehicles=vehicles.absolute(),
            drivers=read_record(drivers, Drivers),
            window=Window(**window),
            seed=seed,
            sample=sample,
        )
        write_record(finished, Observation(*observed))
    with atomic_path(output) as scratch:
        shutil.copyfile(finished, scratch)
