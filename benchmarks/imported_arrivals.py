"""Under given, does each vehicle of an imported scenario arrive when plain sumo says it does?

python benchmarks/imported_arrivals.py [SCENARIO ...] [--seed 1]

A SCENARIO is as for networks.py. It also sets greenband's delay beside SUMO's timeLoss and
departDelay, over the vehicles that plain sumo saw arrive, and its CPU beside that of plain sumo.
"""

import argparse
import os
from math import floor
from pathlib import Path
from statistics import mean

from networks import configuration_of, plain_trips

from greenband.evaluation import prepared
from greenband.inputs.sumo.importer import read_sumo
from greenband.metrics.delay import leg_costs
from greenband.schemes.registry import make_plan
from greenband.simulation.run import simulate
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window


def compare(configuration: Path, seed: int) -> bool:
    network = read_sumo(configuration).network
    assert network.sumo is not None
    ours: dict[str, Trajectory] = {}
    with prepared(network, Window(0, network.sumo.demand_s[1]), seed) as inputs:
        plan, before = make_plan(network, "given"), os.times()
        simulate(inputs, plan, lambda each, _: ours.update({each.name: each}))
    trips = plain_trips(configuration, seed)
    after = os.times()
    arrived = {trip["id"]: trip for trip in trips if float(trip["arrival"]) >= 0}
    same, errors_s = 0, []
    for name, trip in arrived.items():
        if (own := ours.get(name)) and own.finished:
            # A reading is taken at the end of each second, and there is none in the last.
            arrival_s = own.start_s + len(own.odometer_m) - 1
            same += arrival_s == floor(float(trip["arrival"]) - network.sumo.begin_s)
            delay_s = sum(cost.lost_s for cost in leg_costs(own)) + own.start_s - own.due_s
            errors_s.append(delay_s - float(trip["timeLoss"]) - float(trip["departDelay"]))
    theirs_s = mean(float(t["timeLoss"]) + float(t["departDelay"]) for t in arrived.values())
    ratio = (after.user - before.user) / (after.children_user - before.children_user)
    print(
        f"{configuration}: {same} of {len(arrived)} arrivals equal; delay {theirs_s:.2f} s in sumo "
        f"and {theirs_s + mean(errors_s):.2f} here, {max(map(abs, errors_s)):.1f} s apart at most; "
        f"CPU {ratio:.2f} times sumo's"
    )
    return same == len(arrived)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["cologne3", "ingolstadt7", "acosta"])
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    results = [compare(configuration_of(name), arguments.seed) for name in arguments.scenarios]
    raise SystemExit(not all(results))


if __name__ == "__main__":
    main()
