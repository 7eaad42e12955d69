"""Time a grid of a Synchro file as a whole, against its field plan and against street by street.

    python benchmarks/city_grid.py UTDF.csv FOLDER [--schemes ...] [--seeds 1 2 3 4 5]

The grid is chosen from the file alone, by `tightest_grid`, unless --nodes lists one. FOLDER keeps
the scenario, the plans and every run, so the same command goes on where it stopped. Use a new
folder after a change to greenband.
"""

import argparse
import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from math import ceil
from pathlib import Path
from statistics import fmean

from greenband.analysis.burden import delay_without
from greenband.analysis.shortfalls import shortfalls
from greenband.checker import check_plan
from greenband.corridor import Plan, Status, Turn
from greenband.evaluation import evaluate
from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.grid import import_grid
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.metrics.records import RunMetrics
from greenband.metrics.service import LEVEL_LIMITS_S
from greenband.metrics.statistics import estimate, paired_difference
from greenband.pipeline.plan_files import checked_plan
from greenband.results import Case, Run
from greenband.search.bench import Bench
from greenband.search.least_delay import least_delay_plan
from greenband.simulation.window import Window
from greenband.storage.records import read_record, write_record
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import NoTimingError
from greenband.traffic.warmup import filling_s

BY_STREET = "street-by-street"
SCHEMES = ("given", BY_STREET, "min-delay", "min-delay+actuated")
LEAST_SIGNALS = 25
CYCLE_STEP_S = 10


def blocks(city):
    """The roads round each block, found by always turning as far right as the roads allow."""
    onward = {(way.start, way.leaving): way for road in city.roads for way in (road, road.reverse)}
    left = dict.fromkeys(onward.values())
    while left:
        way, walked, rights = next(iter(left)), [], 0
        while way in left:
            del left[way]
            walked.append(way)
            ahead = way.arriving
            exits = (ahead.after(Turn.RIGHT), ahead, ahead.after(Turn.LEFT), ahead.opposite)
            turn = next(n for n, exit in enumerate(exits) if (way.end, exit) in onward)
            way, rights = onward[way.end, exits[turn]], rights + 1 - turn
        loop = {min(way, way.reverse) for way in walked if way.reverse not in walked}
        if loop and rights > 0:  # the walk round the outside turns left
            yield loop


def signals_of(roads):
    return {signal for road in roads for signal in road[:2]}


def length_m(roads):
    return sum(road.length_m for road in roads)


def tightest_grid(network):
    """Whole blocks that hold `LEAST_SIGNALS` on little road.

    From each block, add the adjoining one that brings the least road until there are enough
    signals, and keep the shortest of these grids. A block is left out if the import warns of one
    of its signals, as for a tram's phase that new plans would lack, unless only for missing counts.
    """
    whole = import_grid(network, network.signals)
    warned = {
        node
        for note in whole.notes
        if (found := re.match(r"Warning: nodes? ([^:]+): (?!the file has no volumes)", note))
        for node in found[1].split(", ")
    }
    usable = [block for block in blocks(whole.corridor) if warned.isdisjoint(signals_of(block))]
    grids = []
    for roads in usable:
        while len(signals_of(roads)) < LEAST_SIGNALS:
            adjoining = [roads | block for block in usable if block & roads and block - roads]
            if not adjoining:
                break
            roads = min(adjoining, key=length_m)
        else:
            grids.append(roads)
    if not grids:
        raise SystemExit(f"No blocks hold {LEAST_SIGNALS} signals. List a grid with --nodes.")
    return sorted(signals_of(min(grids, key=length_m)), key=network.signals.index)


def streets_in_turn(grid):
    """The busiest first, and then always the busiest that meets those before it."""

    def traffic_vph(street):
        return sum(
            grid.signal(signal).volume_vph(way)
            for signal, movement in street.path
            for way in (movement, movement.reverse)
        )

    left, met = sorted(grid.arterials, key=traffic_vph, reverse=True), set()
    while left:
        street = next((s for s in left if any(step.signal in met for step in s.path)), left[0])
        left.remove(street)
        met |= {step.signal for step in street.path}
        yield street


def timed_in_turn(grid):
    """Each street gets the search of `min-delay`, and sees all that is timed so far, held."""
    timings = ()
    for street in streets_in_turn(grid):
        ids = {step.signal for step in street.path} | {timing.id for timing in timings}
        controllers = {grid.signal(signal_id).controller for signal_id in ids} - {None}
        ids |= {signal.id for signal in grid.all_signals if signal.controller in controllers}
        if len(ids) > len(timings):
            bench = Bench(FlowModel(grid.along(street.path).within(ids)), 0, timings)
            best = least_delay_plan(bench, effort=1.0, zones=True, half_cycles=True)
            timings = bench.controllers.timings(best)
    by_id = {timing.id: timing for timing in timings}
    return tuple(by_id[signal.id] for signal in grid.all_signals)


def street_by_street(grid):
    """The best for the whole grid of several tries: with free cycles, and on each common one."""
    model, (low_s, high_s), tries = FlowModel(grid), grid.cycle_s, []
    common_s = range(CYCLE_STEP_S * ceil(low_s / CYCLE_STEP_S), int(high_s) + 1, CYCLE_STEP_S)
    for cycle_s in (grid.cycle_s, *((each_s, each_s) for each_s in common_s)):
        try:
            timings = timed_in_turn(replace(grid, cycle_s=cycle_s))
        except NoTimingError:
            continue
        tries.append((model.predict(timings).cost, timings))
        cycles = sorted({timing.cycle_s for timing in timings})
        print(f"{BY_STREET} on cycles of {cycles} s: a predicted cost of {tries[-1][0]:.1f} s")
    cost, timings = min(tries, key=lambda found: found[0])
    plan = Plan(BY_STREET, Status.HEURISTIC, objective=round(cost, 4), signals=timings)
    if faults := check_plan(grid, plan):
        raise SystemExit(f"{BY_STREET} has a fault. {faults[0]}")
    return plan


def kept(path, kind, make, *arguments):
    if not path.exists():
        write_record(path, make(*arguments))
    return read_record(path, kind)


def plan_of(grid, scheme):
    return street_by_street(grid) if scheme == BY_STREET else checked_plan(grid, scheme, {})


def case_of(grid, scheme, folder, window, seeds, demand):
    """Every plan is made for the counts, as the field's was, whatever the demand."""
    plan = kept(folder / f"{scheme}.json", Plan, plan_of, grid, scheme)
    loaded, runs = grid.scaled(demand), []
    for seed in seeds:
        path = folder / f"{scheme}, x{demand:g}, {window.duration_s} s, seed {seed}.json"
        runs.append(Run(seed, "ok", kept(path, RunMetrics, evaluate, loaded, plan, window, seed)))
    return Case(grid.name, scheme, demand, loaded, plan, tuple(runs))


def failing_signals(case, window):
    """Those with a movement short of its count at level of service F, and not merely starved."""
    short = {found.step for found in shortfalls(case, window.duration_s)}
    delays_s = defaultdict(list)
    for found in (found for run in case.runs for found in run.metrics.movements):
        delays_s[found.signal, found.movement].append(found.delay_s_per_veh or 0)
    return sorted({step.signal for step in short if fmean(delays_s[step]) > LEVEL_LIMITS_S[-1]})


def by_seed(case, quantity):
    return {run.seed: getattr(run.metrics, quantity) for run in case.runs}


def spread(found, form):
    interval = "" if found.half_width is None else f" ± {found.half_width:{form}}"
    return f"{found.mean:{form}}{interval}"


def print_measure(title, form, values_of, case, baselines):
    own = values_of(case)
    changes = [
        f"{spread(paired_difference(own, values_of(other)).relative, '.1%')} against {other.scheme}"
        for other in baselines
    ]
    print(f"  {title} {spread(estimate(own.values()), form)}", *changes, sep="; ")


def print_case(case, baselines, window):
    cycles = ", ".join(f"{s:g}" for s in sorted({timing.cycle_s for timing in case.plan.signals}))
    print(f"{case.scheme}: cycles of {cycles} s")
    if not case.runs:
        return
    for quantity, form in (("delay_s_per_veh", ".1f"), ("stops_per_veh", ".2f")):
        print_measure(quantity, form, partial(by_seed, quantity=quantity), case, baselines)
    first = (*baselines, case)[0]
    if failing := failing_signals(first, window):
        title = f"delay without nodes {','.join(failing)}, where {first.scheme} fails its counts:"
        print_measure(title, ".1f", delay_without(failing).by_seed, case, baselines)
    teleports, unserved = (sum(by_seed(case, key).values()) for key in ("teleports", "unserved"))
    matched = min(by_seed(case, "geh_under_5").values())
    print(f"  {teleports} teleports, {unserved} unserved, GEH under 5 on {matched:.1%} or more")
    for (signal, movement), count_vph, simulated_vph in shortfalls(case, window.duration_s):
        print(f"  node {signal} {movement} serves {simulated_vph:.0f} of {count_vph:.0f} veh/h")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--nodes", type=lambda text: text.split(","))
    parser.add_argument("--schemes", nargs="+", default=SCHEMES)
    parser.add_argument("--seeds", nargs="*", type=int, default=range(1, 6), help="none only plans")
    parser.add_argument("--duration", type=int, default=1800, help="seconds")
    parser.add_argument("--demand", type=float, default=1.0, help="multiplies the counts")
    given = parser.parse_args()
    scenario = given.folder / "scenario"
    if not scenario.exists():
        network = Network(read_utdf(given.file))
        imported = import_grid(network, given.nodes or tightest_grid(network))
        write_scenario(scenario, imported.corridor, imported.notes)
    grid = load_scenario(scenario).corridor
    ids = [signal.id for signal in grid.all_signals]
    if given.nodes and set(given.nodes) != set(ids):
        raise SystemExit(f"{given.folder} holds another grid. Name a new folder.")
    window = Window(filling_s(grid), given.duration)
    print(
        f"{len(ids)} signals, {len(grid.roads) - len(ids) + 1} blocks, "
        f"{length_m(grid.roads) / 1000:.1f} km of road, a warm-up of {window.warmup_s} s: "
        f"{','.join(ids)}"
    )
    baselines = []
    for scheme in given.schemes:
        case = case_of(grid, scheme, given.folder, window, given.seeds, given.demand)
        print_case(case, baselines, window)
        baselines += [case] if scheme in ("given", BY_STREET) else []


if __name__ == "__main__":
    main()
