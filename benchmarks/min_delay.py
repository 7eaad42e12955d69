"""The CPU that min-delay takes, against a simulated hour and against a street ten times as long.

python benchmarks/min_delay.py
"""

from time import process_time

from greenband import evaluation
from greenband.corridor import Corridor, Plan
from greenband.generate import generate_corridor
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window

SEED = 1001


def timed_plan(corridor: Corridor) -> tuple[Plan, float]:
    started_s = process_time()
    plan = make_plan(corridor, "min-delay")
    return plan, process_time() - started_s


def main() -> None:
    _, ready_s = timed_plan(generate_corridor(1, SEED))
    print(f"loading or compiling the kernels: {ready_s:.1f} s")
    wen = load_scenario("wen2023").corridor
    plan, plan_s = timed_plan(wen)
    with evaluation.prepared(wen, Window(0, 3600), SEED) as inputs:
        started_s = process_time()  # SUMO runs in this process
        evaluation.measure(inputs, plan)
        hour_s = process_time() - started_s
    print(f"wen2023: plan {plan_s:.1f} s, one hour {hour_s:.1f} s, ratio {plan_s / hour_s:.2f}")
    short_s, long_s = (timed_plan(generate_corridor(signals, SEED))[1] for signals in (20, 200))
    print(
        f"generated: 20 signals {short_s:.1f} s, 200 {long_s:.1f} s, ratio {long_s / short_s:.1f}"
    )


if __name__ == "__main__":
    main()
