"""Does the flow model rank plans as SUMO does? Varied plans on the first signals of one street.

python benchmarks/prediction.py [SCENARIO] [--signals 4] [--plans 24]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from random import Random

from scipy.stats import spearmanr

from greenband import evaluation
from greenband.corridor import Corridor, Plan, Status
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from greenband.traffic.phasing import controller_groups
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import (
    cycle_range_s,
    equal_saturation_splits,
    whole_seconds,
    without_given_splits,
)

WINDOW, SEED = Window(300, 1800), 2001
SCHEMES = ("min-delay", "isolated", "maxband", "multiband")


def random_plan(corridor: Corridor, cycle_s: int, random: Random) -> Plan:
    """Splits from the counts; orders and offsets by chance."""
    timings = []
    for group in map(without_given_splits, controller_groups(corridor)):
        splits = whole_seconds(group, equal_saturation_splits(corridor, group, cycle_s))
        offset_s = random.randrange(cycle_s)
        for phasing, own in zip(group, splits, strict=True):
            lagging = [key for key in phasing.reversible if random.random() < 0.5]
            timings.append(phasing.timing(own, lagging, offset_s))
    return Plan("random", Status.HEURISTIC, signals=tuple(timings))


def varied_plans(corridor: Corridor) -> Iterator[Plan]:
    """The schemes' own, then random ones and optimised ones with blurred offsets in turn."""
    for scheme in SCHEMES:
        if (plan := make_plan(corridor, scheme)).signals:
            yield plan
    random = Random(SEED)
    shortest_s = max(cycle_range_s(corridor, group)[0] for group in controller_groups(corridor))
    while True:
        cycle_s = random.randint(round(shortest_s), int(corridor.cycle_s[1]))
        yield random_plan(corridor, cycle_s, random)
        tuned = make_plan(
            replace(corridor, cycle_s=(cycle_s, cycle_s)), "min-delay", {"effort": 0.2}
        )
        blur_s = random.randint(0, 15)
        timings = [
            replace(t, offset_s=(t.offset_s + random.randint(-blur_s, blur_s)) % t.cycle_s)
            for t in tuned.signals
        ]
        yield Plan("blurred", Status.HEURISTIC, signals=tuple(timings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="wen2023")
    parser.add_argument("--signals", type=int, default=4)
    parser.add_argument("--plans", type=int, default=24)
    arguments = parser.parse_args()
    whole, count = load_scenario(arguments.scenario).corridor, arguments.signals
    corridor = replace(
        whole,
        signals=whole.signals[:count],
        distances_m=whole.distances_m[: count - 1],
        branches=(),
        routes=(),
        transit=None,
    )
    model, rows = FlowModel(corridor), []
    print("plan       cycle  delay: SUMO  model  stops: SUMO  model")
    with evaluation.prepared(corridor, WINDOW, SEED) as inputs:
        for _, plan in zip(range(arguments.plans), varied_plans(corridor), strict=False):
            seen, own = evaluation.measure(inputs, plan), model.predict(plan.signals)
            row = (seen.delay_s_per_veh, own.delay_s_per_veh, seen.stops_per_veh, own.stops_per_veh)
            rows.append(row)
            label = f"{plan.scheme:10} {plan.signals[0].cycle_s:5g}"
            print(label, "{:12.1f} {:6.1f} {:12.2f} {:6.2f}".format(*row), flush=True)
    columns = list(zip(*rows, strict=True))
    print(f"rank correlation of delay: {spearmanr(*columns[:2]).statistic:.3f}")
    print(f"rank correlation of stops: {spearmanr(*columns[2:]).statistic:.3f}")


if __name__ == "__main__":
    main()
