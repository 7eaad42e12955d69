"""A real day on Shallowford Road: schedules against the best single plan, on the same vehicles.

    python benchmarks/real_day.py DATA [--seeds N] [--cores N] [--schemes a,b] [--trial S]

DATA holds shallowford/shallowford.utdf.csv and shallowford/counts_15min.csv.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import repeat
from multiprocessing import get_context
from pathlib import Path

from greenband.cli.schedule_summary import print_schedule
from greenband.corridor import time_of_day
from greenband.day.periods import peak_vph, typical_vph
from greenband.day.schedule import best_plan, predicted_delays_s
from greenband.evaluation import measure, prepared
from greenband.inputs.counts.profile import read_profile
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.schemes.registry import make_plan
from greenband.schemes.trials import best_in_trial
from greenband.simulation.window import Window


def load(data):
    network = Network(read_utdf(data / "shallowford" / "shallowford.utdf.csv"))
    corridor = import_street(network, "Shallowford Road").corridor
    day, notes = read_profile(corridor, data / "shallowford" / "counts_15min.csv")
    print(*notes, sep="\n")
    return replace(corridor, day=day)


def single_plans(corridor, schedules):
    """The field plan, plans for the day's traffic taken three ways, and every period's plan."""
    day = corridor.day
    plans = {"field plan": make_plan(corridor, "given")}
    traffic = {
        "mean": day.mean_vph(0, day.length_s),
        "typical": typical_vph(day),
        "peak": peak_vph(day),
    }
    for name, volumes_vph in traffic.items():
        for scheme in ("min-delay", "maxband"):
            street = corridor.with_volumes(volumes_vph)
            plans[f"{scheme} for {name} traffic"] = make_plan(street, scheme)
    for name, schedule in schedules.items():
        plans |= {f"{name}, plan of {time_of_day(p.start_s)}": p.plan for p in schedule.schedule}
    return plans


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=1, help="0 only predicts")
    parser.add_argument("--schemes", default="min-delay", help="each times a schedule")
    parser.add_argument("--trial", type=int, default=900, help="seconds; 0 trusts the model")
    parser.add_argument("--cores", type=int, default=1)
    arguments = parser.parse_args()
    corridor = load(arguments.data)
    schedules = {}
    for scheme in arguments.schemes.split(","):
        schedules[f"{scheme} schedule"] = plan = make_plan(
            corridor, "time-of-day", {"scheme": scheme, "trial_s": arguments.trial}
        )
        print_schedule(plan.schedule, corridor.day.starts_at_s)
    singles = single_plans(corridor, schedules)
    plans = singles | schedules
    delays_s = predicted_delays_s(corridor, corridor.day, list(plans.values()))
    predicted = dict(zip(plans, delays_s, strict=True))
    print("Predicted delay over the day (s/veh)")
    for name in sorted(plans, key=predicted.get):
        print(f"{predicted[name]:8.1f}  {name}", flush=True)
    judge = partial(best_in_trial, duration_s=arguments.trial) if arguments.trial else None
    single = best_plan(corridor, corridor.day, list(singles.values()), judge)
    best = [next(name for name in singles if singles[name] is single)]
    best.append(min(schedules, key=predicted.get))
    for seed in range(1, arguments.seeds + 1):
        with (
            prepared(corridor, Window(0, corridor.day.length_s), seed) as inputs,
            ProcessPoolExecutor(arguments.cores, get_context("spawn")) as pool,
        ):
            names = [f"seed {seed}, {name}" for name in best]
            list(pool.map(drive, names, repeat(inputs), map(plans.get, best)))


def drive(name, inputs, plan):
    run = measure(inputs, plan)
    print(
        f"{name}: {run.delay_s_per_veh:.2f} s and {run.stops_per_veh:.3f} stops a vehicle, "
        f"mean queue {run.mean_queue_m:.2f} m, {run.vehicles} vehicles, {run.teleports} teleports, "
        f"{run.unserved} unserved, {run.geh_under_5:.0%} within GEH 5",
        flush=True,
    )


if __name__ == "__main__":
    main()
