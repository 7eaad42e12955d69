"""The band models against their papers' formulations, in CPU time, side by side in one run.

    python benchmarks/solvers.py [--limit SECONDS] [--only NAME ...]

Each time covers building the model and proving its optimum; ties are not settled. Every
baseline runs twice, on HiGHS's default settings and on greenband's, and the faster run counts.
A baseline that reaches the limit unproved gives a ratio that is only a lower bound.
"""

import argparse
from dataclasses import replace
from functools import partial
from statistics import median
from time import process_time

import plain_models

from greenband.bands import models
from greenband.bands.flows import platoon_vph
from greenband.bands.planner import solve_zones
from greenband.bands.shares import SplitTable
from greenband.bands.single_milp import solve_single_milp
from greenband.bands.solver import SETTINGS
from greenband.generate import generate_corridor
from greenband.inputs.scenario import load_scenario
from greenband.schemes import maxbandlam, pm_band
from greenband.traffic.splits import NoTimingError

HIGHS_DEFAULTS = {key: SETTINGS[key] for key in ("output_flag", "threads", "mip_rel_gap")}
SEEDS = range(3)


def timed(solve):
    """CPU seconds, each level's value, and whether all were proved."""
    started_s = process_time()
    values, proved = solve()
    return process_time() - started_s, values, proved


def summary(solution):
    outcomes = solution.levels.values()
    return [outcome.value for outcome in outcomes], all(outcome.proved for outcome in outcomes)


def decomposed(corridor):
    return summary(maxbandlam.optimise(SplitTable(corridor), maxbandlam.Options()))


def whole_street(corridor, model, limit_s):
    zones = [tuple(corridor.positions_m)]
    return summary(solve_zones(SplitTable(corridor), zones, model, "", limit_s))


def single_milp(corridor, limit_s, settings):
    try:
        outcome, _ = solve_single_milp(SplitTable(corridor), 2, (3, 6), limit_s, settings)
    except NoTimingError:
        return [], False
    return [outcome.value], outcome.proved


def plain(formulate, limit_s, settings):
    model, levels = formulate()
    return model.solve(levels, settings, limit_s)


def compare(name, ours, baseline):
    ours_s, values, proved = timed(ours)
    if not proved:
        raise SystemExit(f"{name}: greenband did not prove its optimum; raise --limit")
    runs = [timed(partial(baseline, settings)) for settings in (HIGHS_DEFAULTS, SETTINGS)]
    for _, others, finished in runs:
        if finished and any(abs(a - b) > 5e-4 for a, b in zip(values, others, strict=True)):
            raise SystemExit(f"{name}: the optima differ: {values} and {others}")
    fastest_s, _, finished = min(runs, key=lambda run: run[0])
    times = ", ".join(f"{s:.2f} s{'' if done else ' (unproved)'}" for s, _, done in runs)
    ratio = f"{'' if finished else 'over '}{fastest_s / ours_s:.1f}"
    print(f"{name}: {ours_s:.2f} s against {times}: {ratio} times faster", flush=True)


def run_maxbandlam(limit_s):
    wen = load_scenario("wen2023").corridor
    compare("maxbandlam, wen2023", partial(decomposed, wen), partial(single_milp, wen, limit_s))


def run_scaling(_):
    ratios = []
    for seed in SEEDS:
        long = generate_corridor(200, seed, given_splits=True, queues=True)
        # One short street may be easy or hard by chance, so they are the long one's ten parts.
        shorts = [
            replace(
                long, signals=long.signals[at : at + 20], distances_m=long.distances_m[at : at + 19]
            )
            for at in range(0, 200, 20)
        ]
        short_s = sum(timed(partial(decomposed, short))[0] for short in shorts) / len(shorts)
        long_s = timed(partial(decomposed, long))[0]
        ratios.append(long_s / short_s)
        print(f"maxbandlam, seed {seed}: 20 signals {short_s:.2f} s, 200 signals {long_s:.2f} s")
    print(f"maxbandlam, 200 signals: {median(ratios):.1f} times the time of 20", flush=True)


def free_street(name):
    """Huaide Road with a speed for each link and any order of left turns: the larger model."""
    corridor = load_scenario(name).corridor
    if name.startswith("huaide"):
        return replace(corridor, left_turn_order="optimize", max_pace_change_s_per_m=None)
    return corridor


def run_multiband(limit_s):
    model = partial(models.multiband, power=1, buses=False)
    for name in ("wen2023", "huaide"):
        corridor = free_street(name)
        compare(
            f"multiband, {name}",
            partial(whole_street, corridor, model, limit_s),
            partial(plain, partial(plain_models.multiband, corridor, 1), limit_s),
        )


def run_pm_band(limit_s):
    corridor = free_street("huaide-brt")
    model = partial(models.pm_band, order=pm_band.Options().priority, zeta=1, buses=True)
    compare(
        "pm-band, huaide-brt",
        partial(whole_street, corridor, model, limit_s),
        partial(plain, partial(plain_models.pm_band, corridor, platoon_vph), limit_s),
    )


RUNS = {
    "maxbandlam": run_maxbandlam,
    "scaling": run_scaling,
    "multiband": run_multiband,
    "pm-band": run_pm_band,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--limit", type=float, default=120, help="seconds for each solve")
    parser.add_argument("--only", nargs="+", choices=RUNS, default=list(RUNS))
    arguments = parser.parse_args()
    for run in arguments.only:
        RUNS[run](arguments.limit)
