"""Does the flow model predict what SUMO measures? Varied fixed-time plans on one street.

    python benchmarks/prediction.py SCENARIO [--plans 20] [--warmup 600] [--duration 1800]
        [--seeds 1] [--runs FOLDER]

With --runs, each plan and each simulation is kept as soon as it is made. An interrupted benchmark
then goes on where it stopped, and a changed model is judged again in seconds. Exits 1 unless all
runs are in, the mean error in delay is within 10%, and the rank correlation is 0.9 or more.
"""

import argparse
import sys
from dataclasses import replace
from math import ceil, inf
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
from scipy.stats import spearmanr

from greenband import evaluation
from greenband.corridor import Corridor, Plan, Status
from greenband.inputs.scenario import load_scenario
from greenband.meso.model import QueueModel
from greenband.metrics.records import RunMetrics
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from greenband.storage.records import read_record, write_record
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.phasing import controller_groups
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import (
    cycle_range_s,
    equal_saturation_splits,
    whole_seconds,
    without_given_splits,
)

FIRST_SEED = 2001
MOST_ERROR, LEAST_CORRELATION = 0.1, 0.9
QUICK = {"effort": 0.2}
SCHEMES = {
    "given+fixed": {},
    "min-delay": {},
    "isolated": {},
    "maxband": {"ties": "simple", "time_limit_s": 20},
}


def random_plan(corridor: Corridor, random: Random) -> Plan:
    """Splits from the counts; orders and offsets by chance."""
    cycle_s, timings = int(corridor.cycle_s[0]), []
    for group in map(without_given_splits, controller_groups(corridor)):
        splits = whole_seconds(group, equal_saturation_splits(corridor, group, cycle_s))
        offset_s = random.randrange(cycle_s)
        for phasing, own in zip(group, splits, strict=True):
            lagging = [key for key in phasing.reversible if random.random() < 0.5]
            timings.append(phasing.timing(own, lagging, offset_s))
    return Plan("random", Status.HEURISTIC, signals=tuple(timings))


def blurred_plan(corridor: Corridor, random: Random) -> Plan:
    """An optimised plan whose controllers' clocks have drifted."""
    plan, blur_s, timings = make_plan(corridor, "min-delay", QUICK), random.randint(0, 15), []
    for group in controller_groups(corridor):
        drift_s = random.randint(-blur_s, blur_s)
        for timing in (plan.timing(phasing.signal.id) for phasing in group):
            timings.append(replace(timing, offset_s=(timing.offset_s + drift_s) % timing.cycle_s))
    return Plan("blurred", Status.HEURISTIC, signals=tuple(timings))


def outdated_plan(corridor: Corridor, random: Random) -> Plan:
    """Optimised for counts that are each wrong by up to 30%."""
    volumes_vph = {
        signal.id: {m: s.volume_vph * random.uniform(0.7, 1.3) for m, s in signal.streams.items()}
        for signal in corridor.all_signals
    }
    plan = make_plan(corridor.with_volumes(volumes_vph), "min-delay", QUICK)
    return Plan("outdated", Status.HEURISTIC, signals=plan.signals)


def varied_plan(corridor: Corridor, number: int) -> Plan:
    """The schemes' own, and then the three kinds in turn, each with a cycle drawn at random."""
    schemes = [name for name in SCHEMES if corridor.field_timing or name != "given+fixed"]
    if number < len(schemes):
        return make_plan(corridor, schemes[number], SCHEMES[schemes[number]])
    random = Random(f"plan {number}")
    shortest_s = max(cycle_range_s(corridor, group)[0] for group in controller_groups(corridor))
    cycle_s = random.randint(ceil(shortest_s), int(corridor.cycle_s[1]))
    kind = (outdated_plan, random_plan, blurred_plan)[number % 3]
    return kind(replace(corridor, cycle_s=(cycle_s, cycle_s)), random)


def stored_runs(
    corridor: Corridor, window: Window, folder: Path, arguments: argparse.Namespace
) -> list[tuple[Plan, list[RunMetrics]]]:
    """The plans that have all their runs, after making those for which there is time."""
    found = []
    for number in range(arguments.plans):
        plan_file = folder / f"plan-{number}.json"
        seeds = range(FIRST_SEED, FIRST_SEED + arguments.seeds)
        name = f"run-{number}-{window.warmup_s}-{window.duration_s}"
        files = {seed: folder / f"{name}-{seed}.json" for seed in seeds}
        for seed, file in files.items():
            if not file.exists() and process_time() < arguments.cpu_s:
                if not plan_file.exists():
                    write_record(plan_file, varied_plan(corridor, number))
                plan = read_record(plan_file, Plan)
                write_record(file, evaluation.evaluate(corridor, plan, window, seed))
        if all(file.exists() for file in files.values()):
            runs = [read_record(file, RunMetrics) for file in files.values()]
            found.append((read_record(plan_file, Plan), runs))
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--plans", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--warmup", type=int, default=600, help="seconds")
    parser.add_argument("--duration", type=int, default=1800, help="seconds")
    parser.add_argument("--runs", type=Path, help="a folder for this street alone")
    parser.add_argument("--cpu-s", type=float, default=inf, help="start no run after this long")
    parser.add_argument("--queue-model", action="store_true", help="judge that one instead")
    arguments = parser.parse_args()
    corridor = load_scenario(arguments.scenario).corridor
    window = Window(arguments.warmup, arguments.duration)
    with TemporaryDirectory() as scratch:
        found = stored_runs(corridor, window, arguments.runs or Path(scratch), arguments)
    # A queue that grows steadily has its mean length in the middle of the measured window.
    behaviour = Behaviour(horizon_s=2 * window.warmup_s + window.duration_s)
    model, rows = FlowModel(corridor, behaviour=behaviour), []
    print("plan         cycle  delay: SUMO  model  error  stops: SUMO  model")
    for plan, runs in found:
        own = model.predict(plan.signals)
        if arguments.queue_model:
            own = QueueModel(corridor).predict(plan, window.warmup_s, window.duration_s)
        delay_s, stops = np.mean([(r.delay_s_per_veh, r.stops_per_veh) for r in runs], axis=0)
        error = own.delay_s_per_veh / delay_s - 1
        rows.append((delay_s, own.delay_s_per_veh, error, stops, own.stops_per_veh))
        label = f"{plan.scheme:12} {max(timing.cycle_s for timing in plan.signals):5g}"
        print(label, "{:12.1f} {:6.1f} {:+6.0%} {:12.2f} {:6.2f}".format(*rows[-1]))
    if len(rows) < arguments.plans:
        print(f"Only {len(rows)} of {arguments.plans} plans have been simulated.")
    if len(rows) < 3:
        return 1
    seen_s, predicted_s, errors, seen_stops, predicted_stops = np.array(rows).T
    correlation = spearmanr(seen_s, predicted_s).statistic
    print(
        f"delay: mean error {abs(errors).mean():.1%}, bias {errors.mean():+.1%}, "
        f"{(abs(errors) <= MOST_ERROR).sum()} of {len(rows)} within {MOST_ERROR:.0%}, "
        f"rank correlation {correlation:.3f}\n"
        f"stops: mean error {abs(predicted_stops / seen_stops - 1).mean():.1%}, "
        f"rank correlation {spearmanr(seen_stops, predicted_stops).statistic:.3f}"
    )
    accurate = abs(errors).mean() <= MOST_ERROR and correlation >= LEAST_CORRELATION
    return 0 if accurate and len(rows) == arguments.plans else 1


if __name__ == "__main__":
    sys.exit(main())
