"""Try settings of the closed-loop schemes, to choose one for all streets.

    python benchmarks/rivals.py DATA max-pressure "max-pressure order=cyclic horizon_s=10"
    python benchmarks/rivals.py DATA actuated min-delay --streets huaide --cycles 30 110

A setting is a scheme and its options. Without any, those of the manual's table are run. Each cell
is the delay, the stops and the mean cycle. The score is the geometric mean, over the streets, of
delay plus 15 s a stop. Finished runs are kept in --keep, under a hash of the code.
DATA is laid out as for real_streets.py, and SUMO networks are found as by networks.py.
"""

import argparse
import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean, geometric_mean
from time import process_time

import yaml
from networks import configuration_of
from real_streets import STREETS, imported_scenario

from greenband.evaluation import evaluate
from greenband.inputs.scenario import load_scenario
from greenband.inputs.sumo.importer import read_sumo
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.pipeline.fingerprint import code_hash, digest
from greenband.plugins import scheme_modules
from greenband.schemes.registry import make_plan, split_label
from greenband.simulation.window import Window

SUMO_NETWORKS = ("cologne3", "ingolstadt7", "acosta")
FIGURES = (
    *("delay_s_per_veh", "stops_per_veh", "delay_plus_stops_s_per_veh"),
    *("mean_cycle_s", "unserved", "teleports"),
)
DUAL_RING_OPTIONS = (
    *("", "max_cycle_factor=0.7", "max_cycle_factor=0.5"),
    *("passage_s=1.5 max_cycle_factor=0.7", "cycles=scenario"),
)
SETTINGS = (
    *("max-pressure", "max-pressure cycles=scenario", "actuated"),
    *(f"actuated controller=dual-ring {options}".strip() for options in DUAL_RING_OPTIONS),
)


@cache
def network_of(data, street):
    """NAME:N is the first N signals of that street."""
    name, _, count = street.partition(":")
    if count:
        whole = network_of(data, name)
        path = [
            whole.main_step(signal.id, whole.outbound) for signal in whole.signals[: int(count)]
        ]
        return replace(whole.along(path).within([step.signal for step in path]), stated_links=())
    if street in STREETS:
        file, name = STREETS[street]
        return imported_scenario(Network(read_utdf(data / file)), name).corridor
    if street in SUMO_NETWORKS:
        return read_sumo(configuration_of(street)).network
    return load_scenario(street).corridor


def figures(given, street, setting, seed):
    scheme, *pairs = setting.split()
    options = {key: yaml.safe_load(value) for key, value in (pair.split("=") for pair in pairs)}
    code = code_hash("greenband.evaluation", scheme_modules()[split_label(scheme)[0]])
    case = [code, street, scheme, options, seed, given.warmup, given.duration, given.cycles]
    kept = given.keep / f"{digest(json.dumps(case, sort_keys=True).encode())}.json"
    if not kept.exists():
        network = network_of(given.data, street)
        network = replace(network, cycle_s=tuple(given.cycles or network.cycle_s))
        plan = make_plan(network, scheme, options)
        window = Window(given.warmup, given.duration)
        if network.sumo:
            window = Window(0, network.sumo.demand_s[1])
        run = evaluate(network, plan, window, seed)
        kept.write_text(json.dumps({name: getattr(run, name) or 0 for name in FIGURES}))
    return json.loads(kept.read_text())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("settings", nargs="*", default=SETTINGS)
    parser.add_argument(
        "--streets", nargs="+", default=["huaide:5", "wen2023:5", "shallowford", "cologne3"]
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=[101])
    parser.add_argument("--warmup", type=int, default=200)
    parser.add_argument("--duration", type=int, default=700)
    parser.add_argument("--cycles", nargs=2, type=float, help="in place of each street's range")
    parser.add_argument("--keep", type=Path, default=Path("results", "rivals"))
    given = parser.parse_intermixed_args()
    given.keep.mkdir(parents=True, exist_ok=True)
    print("| Setting |", " | ".join(given.streets), "| Score |")
    for setting in given.settings:
        cells, costs_s = [], []
        for street in given.streets:
            runs = [figures(given, street, setting, seed) for seed in given.seeds]
            delay_s, stops, cost_s, cycle_s, *stuck = (fmean(r[n] for r in runs) for n in FIGURES)
            note = ", {:g} unserved, {:g} teleports".format(*stuck) if any(stuck) else ""
            cells.append(f"{delay_s:.1f}, {stops:.2f}, {cycle_s:.0f}{note}")
            costs_s.append(cost_s)
        print(
            f"| `{setting}` |", " | ".join(cells), f"| {geometric_mean(costs_s):.1f} |", flush=True
        )
    print(f"{process_time():.0f} CPU s")


if __name__ == "__main__":
    main()
