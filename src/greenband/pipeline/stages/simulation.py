"""One plan driven in SUMO, on the vehicles of one seed."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from greenband.corridor import Corridor, Plan, Status
from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.fingerprint import code_hash, digest
from greenband.pipeline.locks import one_at_a_time
from greenband.pipeline.observation import Observation
from greenband.pipeline.receipts import State, state_of
from greenband.plugins import control_modules
from greenband.simulation.drivers import Drivers
from greenband.simulation.watchdog import watchdog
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
    just before Snakemake was killed. Schemes whose plans drive alike share one run.
    """
    timings = replace(read_record(plan, Plan), solve_s=None)
    if timings.status == Status.INFEASIBLE:
        write_record(output, Observation(None, reason=timings.reason))
        return
    control = timings.control_name and code_hash(control_modules()[timings.control_name])
    all_but_plan = digest(
        json.dumps([code, control, window, seed, sample]).encode(),
        *(path.read_bytes() for path in (corridor, drivers, vehicles)),
        _XML_COMMENT.sub(b"", network.read_bytes()),
    )

    def kept_as(one: Plan) -> Path:
        key = digest(all_but_plan.encode(), to_json(one).encode())
        return Path(layout.FINISHED_SIMULATIONS, f"{key}.json")

    if not kept_as(timings).exists():
        from greenband.evaluation import as_driven, observe_alike

        street, driving = read_record(corridor, Corridor), read_record(drivers, Drivers)
        driven = as_driven(street, timings, driving)
        with one_at_a_time(kept_as(driven).with_suffix(".lock")):
            if not kept_as(timings).exists():
                twins = (p for p in _plans_beside(plan) if as_driven(street, p, driving) == driven)
                wanted = {kept_as(one): one for one in (timings, *twins)}
                wanted = {path: one for path, one in wanted.items() if not path.exists()}
                inputs = (network.absolute(), vehicles.absolute(), driving, Window(**window), seed)
                with watchdog():
                    observed = observe_alike(street, tuple(wanted.values()), *inputs, sample=sample)
                for path, parts in zip(wanted, observed, strict=True):
                    write_record(path, Observation(*parts))
    with atomic_path(output) as scratch:
        shutil.copyfile(kept_as(timings), scratch)


def _plans_beside(plan: Path) -> Iterator[Plan]:
    """The other schemes' plans that are ready. Their own jobs will find their runs finished."""
    for path in sorted(plan.parents[1].glob(f"*/{plan.name}")):
        if path != plan and state_of(Path(), path.as_posix()) == State.INTACT:
            with suppress(InputError):  # a failure stands in its place
                yield replace(read_record(path, Plan), solve_s=None)
