"""The CPU that min-delay takes, against a simulation and as the network grows.

python benchmarks/min_delay.py [hour] [street] [grid] [actuated]

With `actuated` it times min-delay+actuated.
"""

import sys
from time import process_time

from greenband import evaluation
from greenband.corridor import Network, Plan
from greenband.generate import generate_corridor, generate_grid
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window

SEED = 1001
SCHEME = "min-delay+actuated" if "actuated" in sys.argv else "min-delay"


def timed_plan(network: Network) -> tuple[Plan, float]:
    started_s = process_time()
    plan = make_plan(network, SCHEME)
    return plan, process_time() - started_s


def hour() -> str:
    wen = load_scenario("wen2023").corridor
    plan, plan_s = timed_plan(wen)
    with evaluation.prepared(wen, Window(0, 3600), SEED) as inputs:
        started_s = process_time()  # SUMO runs in this process
        evaluation.measure(inputs, plan)
        hour_s = process_time() - started_s
    return f"wen2023: plan {plan_s:.1f} s, one hour {hour_s:.1f} s, ratio {plan_s / hour_s:.2f}"


def growth(small: Network, large: Network) -> str:
    """The small one is timed before and after, since a busy machine's speed drifts."""
    before_s, large_s, after_s = (timed_plan(each)[1] for each in (small, large, small))
    small_s = (before_s + after_s) / 2
    few, many = len(small.all_signals), len(large.all_signals)
    return f"{few} signals {small_s:.1f} s, {many} {large_s:.1f} s, ratio {large_s / small_s:.1f}"


def street() -> str:
    return "streets: " + growth(generate_corridor(20, SEED), generate_corridor(200, SEED))


def grid() -> str:
    return "grids: " + growth(generate_grid(5, 5, SEED), generate_grid(15, 15, SEED))


def main() -> None:
    parts = {part.__name__: part for part in (hour, street, grid)}
    _, ready_s = timed_plan(generate_corridor(2, SEED))
    print(f"loading or compiling the kernels: {ready_s:.1f} s")
    for name in [name for name in sys.argv[1:] if name != "actuated"] or parts:
        print(parts[name](), flush=True)


if __name__ == "__main__":
    main()
