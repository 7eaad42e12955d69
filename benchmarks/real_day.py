"""A real day on Shallowford Road: schedules against the best single plan, on the same vehicles.

    python benchmarks/real_day.py DATA [--seeds N] [--cores N] [--schemes a,b] [--trial S]

DATA holds shallowford/shallowford.utdf.csv and shallowford/counts_15min.csv.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import repeat
from math import nan
from multiprocessing import get_context
from pathlib import Path

from greenband.cli.schedule_summary import print_schedule
from greenband.corridor import time_of_day
from greenband.day.periods import busy_bays_vph, peak_vph, typical_vph
from greenband.day.schedule import CLOSE_SHARE, predicted_delays_s
from greenband.evaluation import measure, prepared
from greenband.inputs.counts.profile import read_profile
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.metrics.statistics import estimate, paired_difference
from greenband.schemes.registry import make_plan
from greenband.schemes.trials import tried_delays_s
from greenband.simulation.window import Window


def load(data):
    network = Network(read_utdf(data / "shallowford" / "shallowford.utdf.csv"))
    corridor = import_street(network, "Shallowford Road").corridor
    day, notes = read_profile(corridor, data / "shallowford" / "counts_15min.csv")
    print(*notes, sep="\n")
    return replace(corridor, day=day)


def single_plans(corridor, schedules):
    """The field plan, plans for the day's traffic taken four ways, and every period's plan."""
    day = corridor.day
    plans = {"field plan, as fixed time": make_plan(corridor, "given+fixed")}
    traffic = {
        "mean": day.mean_vph(0, day.length_s),
        "typical": typical_vph(day),
        "peak": peak_vph(day),
        "busy-bay": busy_bays_vph(corridor.with_volumes(peak_vph(day))),
    }
    for name, volumes_vph in traffic.items():
        for scheme in ("min-delay", "maxband"):
            street = corridor.with_volumes(volumes_vph)
            plans[f"{scheme} for {name} traffic"] = make_plan(street, scheme)
    for name, schedule in schedules.items():
        plans |= {f"{name}, plan of {time_of_day(p.start_s)}": p.plan for p in schedule.schedule}
    return plans


def best_single(corridor, plans, trial_s):
    """Chosen as a period's plan is: by prediction, and among the close ones by a trial."""
    predicted = predicted_delays_s(corridor, corridor.day, list(plans.values()))
    delays_s = dict(zip(plans, predicted, strict=True))
    print_ranking("Single plans, predicted delay over the day (s/veh)", delays_s)
    if trial_s:
        close_s = min(predicted) * (1 + CLOSE_SHARE)
        close = {name: plan for name, plan in plans.items() if delays_s[name] <= close_s}
        tried = tried_delays_s(corridor, list(close.values()), trial_s)
        delays_s = dict(zip(close, tried, strict=True))
        print_ranking("With SUMO's delay for the busiest part", delays_s)
    return min(delays_s, key=delays_s.get)


def print_ranking(title, delays_s):
    print(title)
    for name in sorted(delays_s, key=delays_s.get):
        print(f"{delays_s[name]:8.1f}  {name}", flush=True)


def print_comparison(runs, baseline):
    for metric in ("delay_s_per_veh", "stops_per_veh", "mean_queue_m"):
        values = {n: {s: getattr(run, metric) for s, run in by.items()} for n, by in runs.items()}
        for name, by_seed in values.items():
            mean = estimate(by_seed.values())
            change = paired_difference(by_seed, values[baseline]).relative
            print(
                f"{metric}, {name}: {mean.mean:.2f} ± {mean.half_width or nan:.2f}, "
                f"{change.mean:+.1%} ± {change.half_width or nan:.1%}"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=5, help="0 only plans")
    parser.add_argument("--schemes", default="min-delay", help="each times a schedule")
    parser.add_argument("--trial", type=int, default=3600, help="seconds; 0 trusts the model")
    parser.add_argument("--cores", type=int, default=1)
    arguments = parser.parse_args()
    corridor = load(arguments.data)
    schedules = {}
    for scheme in arguments.schemes.split(","):
        schedules[f"{scheme} schedule"] = plan = make_plan(
            corridor, "time-of-day", {"scheme": scheme, "trial_s": arguments.trial}
        )
        print_schedule(plan.schedule, corridor.day.starts_at_s)
    predicted = predicted_delays_s(corridor, corridor.day, list(schedules.values()))
    print_ranking("Schedules, predicted (s/veh)", dict(zip(schedules, predicted, strict=True)))
    singles = single_plans(corridor, schedules)
    single = best_single(corridor, singles, arguments.trial)
    plans = {single: singles[single]} | schedules
    runs = {name: {} for name in plans}
    for seed in range(1, arguments.seeds + 1):
        with (
            prepared(corridor, Window(0, corridor.day.length_s), seed) as inputs,
            ProcessPoolExecutor(arguments.cores, get_context("spawn")) as pool,
        ):
            names = [f"seed {seed}, {name}" for name in plans]
            driven = pool.map(drive, names, repeat(inputs), plans.values())
            for name, run in zip(plans, driven, strict=True):
                runs[name][seed] = run
    if arguments.seeds:
        print_comparison(runs, single)


def drive(name, inputs, plan):
    run = measure(inputs, plan)
    print(
        f"{name}: {run.delay_s_per_veh:.2f} s and {run.stops_per_veh:.3f} stops a vehicle, "
        f"mean queue {run.mean_queue_m:.2f} m, {run.vehicles} vehicles, {run.teleports} teleports, "
        f"{run.unserved} unserved, {run.geh_under_5:.0%} within GEH 5",
        flush=True,
    )
    return run


if __name__ == "__main__":
    main()
