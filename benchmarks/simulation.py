"""What measuring costs: one run with all its metrics against bare `sumo` on the same files.

    python benchmarks/simulation.py [SCENARIO] [--duration S] [--repeats N]

Each side is a fresh process, so greenband's side pays for starting Python too. A first run finds
how long bare `sumo` must go on. greenband runs with the settings of malloc that a study gives its
jobs, and `sumo` runs both without and with them.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from side_by_side import side_by_side

from greenband.evaluation import prepared
from greenband.inputs.scenario import load_scenario
from greenband.pipeline.job_server import MALLOC
from greenband.schemes.registry import make_plan
from greenband.simulation.binaries import binary
from greenband.simulation.drivers import write_drivers
from greenband.simulation.layout import Layout
from greenband.simulation.programs import write_programs
from greenband.simulation.session import SumoFiles, sumo_arguments
from greenband.simulation.window import Window
from greenband.storage.records import write_record

# Reads the inputs, runs, computes every metric, and prints the simulated time it needed.
MEASURED_RUN = """
import gc, sys
gc.disable()  # as in a study's jobs
from pathlib import Path
from greenband import evaluation
from greenband.corridor import Plan
from greenband.simulation.run import RunInputs
from greenband.storage.records import read_record

inputs, plan = read_record(Path(sys.argv[1]), RunInputs), read_record(Path(sys.argv[2]), Plan)
simulate = evaluation.simulate

def simulate_and_tell(*arguments, **options):
    ending = simulate(*arguments, **options)
    print(ending.end_s)
    return ending

evaluation.simulate = simulate_and_tell
gc.freeze()
gc.enable()
evaluation.measure(inputs, plan)
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="wen2023")
    parser.add_argument("--duration", type=int, default=900)
    parser.add_argument("--repeats", type=int, default=1)
    arguments = parser.parse_args()
    scenario = load_scenario(arguments.scenario)
    corridor = scenario.corridor
    plan = make_plan(corridor, "maxbandlam", scenario.scheme_options.get("maxbandlam"))
    window = Window(300, arguments.duration)
    with prepared(corridor, window, seed=1) as inputs, TemporaryDirectory() as scratch:
        records = [Path(scratch, name) for name in ("inputs.json", "plan.json")]
        additional = [Path(scratch, name) for name in ("drivers.add.xml", "plan.add.xml")]
        write_record(records[0], inputs)
        write_record(records[1], plan)
        write_drivers(inputs.drivers, additional[0], Layout(inputs.corridor))
        write_programs(corridor, plan, additional[1])
        bare = [
            binary("sumo"),
            *sumo_arguments(SumoFiles(inputs.network, inputs.vehicles, additional), 1),
        ]
        tuned = ["env", *(f"{name}={value}" for name, value in MALLOC.items())]
        ours = [*tuned, sys.executable, "-c", MEASURED_RUN, *records]
        end_s = side_by_side(ours)[0].printed.split()[-1]
        ratios = []
        for _ in range(arguments.repeats):
            costs = side_by_side(ours, [*bare, "--end", end_s], [*tuned, *bare, "--end", end_s])
            ours_s, bare_s, tuned_s = (cost.cpu_s for cost in costs)
            ratios.append((ours_s / bare_s, ours_s / tuned_s))
            print(
                f"{end_s} s simulated: greenband {ours_s:.1f} CPU s, sumo {bare_s:.1f}, "
                f"and sumo with the same malloc {tuned_s:.1f}"
            )
    to_bare, to_tuned = map(median, zip(*ratios, strict=True))
    print(f"ratio {to_bare:.2f}, or {to_tuned:.2f} with the same malloc")


if __name__ == "__main__":
    main()
