"""`min-delay+actuated` against the field plans, fixed time and the closed-loop schemes.

    python benchmarks/against_the_field.py DATA RUNS [--streets ...] [--plans ...] [--demands ...]
                                           [--seeds 1 2 3 4 5] [--cpu-s 200]

Every plan and run is kept in the folder RUNS as soon as it is made, so the benchmark can be run in
pieces, side by side too. `--cpu-s 0` only prints what is there. A plan is made again when its
scheme's code changes, and simulated again only if it then differs. Empty RUNS after a change to the
simulation or to a control. Plans are made for the counts, and held at the other demands.
DATA is laid out as for real_streets.py.
"""

import argparse
import json
import os
from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path

from real_streets import STREETS, imported_scenario

from greenband.analysis.burden import delay_without
from greenband.corridor import Plan
from greenband.evaluation import evaluate
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.metrics.records import RunMetrics
from greenband.metrics.statistics import estimate, paired_difference
from greenband.pipeline.fingerprint import code_hash, digest
from greenband.plugins import scheme_modules
from greenband.schemes.registry import make_plan, split_label
from greenband.simulation.window import Window
from greenband.storage.records import adapter, read_record, write_record

WARMUPS_S = {"grand": 1800, "university": 1200, "shallowford": 600, "wen2023": 1200, "huaide": 1200}
DURATION_S = 1800
UNSERVED_IN_THE_FIELD = {"grand": "13", "university": "43"}  # gains are also shown without these
OURS = "min-delay+actuated"
DUAL_RING, HELD = {"controller": "dual-ring"}, {"cycles": "scenario"}
ANY_CYCLE = " any cycle"  # a label's ending: the scenario's shortest cycle does not bind it
SHORTEST_CYCLE_S = 20

# By label: the scheme and its options, which are the same on every street.
PLANS = {
    OURS: (OURS, {}),
    "given": ("given", {}),
    "min-delay": ("min-delay", {}),
    "actuated": ("actuated", DUAL_RING | HELD),
    "max-pressure": ("max-pressure", HELD),
    OURS + ANY_CYCLE: (OURS, {}),
    "actuated" + ANY_CYCLE: ("actuated", DUAL_RING),
    "max-pressure" + ANY_CYCLE: ("max-pressure", {}),
    "crossings on call": (OURS, {"crossings": "on-call"}),
    "polished": (OURS, {"sumo_runs": 9}),
}
USUAL_PLANS = list(PLANS)[:5]
HELD_AT_OTHER_DEMANDS = (OURS, "given")
MEASURES = {
    "delay": "delay_s_per_veh",
    "stops": "stops_per_veh",
    "delay + 15 s a stop": "delay_plus_stops_s_per_veh",
}


@cache
def street_of(data, name):
    if name not in STREETS:
        return load_scenario(name).corridor
    file, street = STREETS[name]
    return imported_scenario(Network(read_utdf(data / file)), street).corridor


def used_cpu_s():
    return sum(os.times()[:4])


def stored_plan(street, label, folder, may_make):
    scheme, options = PLANS[label]
    modules = scheme_modules()
    code = code_hash(modules[split_label(scheme)[0]], schemes=modules)
    file = folder / label / f"plan-{digest(code.encode(), json.dumps(options).encode())[:12]}.json"
    if not file.exists() and may_make:
        if label.endswith(ANY_CYCLE):
            street = replace(street, cycle_s=(SHORTEST_CYCLE_S, street.cycle_s[1]))
        write_record(file, make_plan(street, scheme, options))
    # With no time to plan, the tables show the plan last made.
    made = sorted(file.parent.glob("plan-*.json"), key=lambda f: (f == file, f.stat().st_mtime))
    return read_record(made[-1], Plan) if made else None


def run_file(folder, label, plan, demand, seed):
    driven = replace(plan, objective=None, gap=None, solve_s=None, details={}, bands=())
    key = digest(adapter(Plan).dump_json(driven, exclude_defaults=True))[:12]
    return folder / label / f"run-{key}-{demand:g}-{seed}.json"


def stored_runs(given, name):
    """By label, demand and seed, after making those for which there is time."""
    street, folder, found = street_of(given.data, name), given.runs / name, {}
    window = Window(WARMUPS_S[name], DURATION_S)
    for label in PLANS:
        if label == "given" and not street.field_timing:
            continue
        asked = label in given.plans
        plan = stored_plan(street, label, folder, asked and used_cpu_s() < given.cpu_s)
        for demand in given.demands if plan else ():
            if demand != 1 and not (label in HELD_AT_OTHER_DEMANDS and street.field_timing):
                continue
            for seed in given.seeds:
                file = run_file(folder, label, plan, demand, seed)
                if not file.exists() and asked and used_cpu_s() < given.cpu_s:
                    write_record(file, evaluate(street.scaled(demand), plan, window, seed))
                if file.exists():
                    found.setdefault((label, demand), {})[seed] = read_record(file, RunMetrics)
                elif asked:
                    given.missing += 1
        given.missing += asked and not plan
    return found


def change(ours, theirs, measure, relative=True):
    values = [{seed: measure(run) for seed, run in runs.items()} for runs in (ours, theirs)]
    if not (found := paired_difference(*values)):
        return ""
    found, form = (found.relative, ".1%") if relative else (found, ".1f")
    interval = "" if found.half_width is None else f" ± {found.half_width:{form}}"
    return f"{found.mean:+{form}}{interval}"


def print_tables(name, found):
    measures = {title: lambda run, key=key: getattr(run, key) for title, key in MEASURES.items()}
    if signal := UNSERVED_IN_THE_FIELD.get(name):
        measures[f"delay without {signal}"] = delay_without([signal]).read
    counts = {"unserved": lambda run: run.unserved, "teleports": lambda run: run.teleports}
    levels = measures | counts | {"cycle": lambda run: run.mean_cycle_s or 0}
    print(
        f"\n| {name} | demand | seeds | {' | '.join(levels)} |\n|---{'|--:' * (len(levels) + 2)}|"
    )
    for (label, demand), runs in found.items():
        means = (estimate(map(level, runs.values())).mean for level in levels.values())
        cells = " | ".join(f"{mean:.{2 if 0 < mean < 10 else 1}f}" for mean in means)
        print(f"| {label} | {demand:g} | {len(runs)} | {cells} |")
    print(f"\n| {name}: change | demand | {' | '.join(measures)} | unserved |")
    print(f"|---{'|--:' * (len(measures) + 2)}|")
    for (label, demand), runs in found.items():
        own = OURS + ANY_CYCLE if label.endswith(ANY_CYCLE) else OURS
        if label == own or not (ours := found.get((own, demand))):
            continue
        title, pair = f"against {label}", (ours, runs)
        if PLANS[label][0] == OURS:
            title, pair = f"{label}, against the default", (runs, ours)
        cells = [change(*pair, measure) for measure in measures.values()]
        cells.append(change(*pair, counts["unserved"], relative=False))
        print(f"| {title} | {demand:g} | {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--streets", nargs="+", choices=WARMUPS_S, default=list(WARMUPS_S))
    parser.add_argument("--plans", nargs="+", choices=PLANS, default=USUAL_PLANS, help="to run")
    parser.add_argument("--demands", nargs="+", type=float, default=[1, 0.8, 1.2])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    parser.add_argument("--cpu-s", type=float, default=inf, help="start nothing after this long")
    given = parser.parse_args(namespace=argparse.Namespace(missing=0))
    for name in given.streets:
        print_tables(name, stored_runs(given, name))
    if given.missing:
        raise SystemExit(f"\n{given.missing} plans or runs are still to be made.")


if __name__ == "__main__":
    main()
