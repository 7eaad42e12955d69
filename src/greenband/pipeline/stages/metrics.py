"""A simulation's totals as a row of the results."""

from pathlib import Path

from greenband.corridor import Corridor
from greenband.metrics.run import run_metrics
from greenband.pipeline.observation import Observation
from greenband.results import Run
from greenband.simulation.window import Window
from greenband.storage.records import read_record, write_record


def run(
    output: Path, corridor: Path, observation: Path, *, window: dict[str, int], seed: int
) -> None:
    observed = read_record(observation, Observation)
    if observed.totals is None:
        write_record(output, Run(seed, "infeasible", reason=observed.reason))
        return
    metrics = run_metrics(read_record(corridor, Corridor), Window(**window), observed.totals)
    write_record(output, Run(seed, "ok", metrics))
