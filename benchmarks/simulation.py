"""What measuring costs: one run with all its metrics against bare `sumo` on the same files.

    python benchmarks/simulation.py [SCENARIO] [--duration S] [--repeats N]

Each side is a fresh process, so greenband's side pays for starting Python too.
"""

import argparse
import resource
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from greenband.evaluation import prepared
from greenband.inputs.scenario import load_scenario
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
import sys
from pathlib import Path
from greenband.corridor import Plan
from greenband.metrics.run import run_metrics
from greenband.metrics.totals import Tally
from greenband.simulation.run import RunInputs, simulate
from greenband.storage.records import read_record

inputs, plan = read_record(Path(sys.argv[1]), RunInputs), read_record(Path(sys.argv[2]), Plan)
tally = Tally(inputs.corridor, plan, inputs.window)
ending = simulate(inputs, plan, tally.add)
run_metrics(inputs.corridor, inputs.window, tally.totals)
print(ending.end_s)
"""


def cpu_s_and_output(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed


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
        ratios = []
        for _ in range(arguments.repeats):
            ours_s, end_s = cpu_s_and_output([sys.executable, "-c", MEASURED_RUN, *records])
            bare_s, _ = cpu_s_and_output([*bare, "--end", end_s.split()[-1]])
            ratios.append(ours_s / bare_s)
            print(
                f"{end_s.split()[-1]} s simulated: greenband {ours_s:.1f}, sumo {bare_s:.1f} CPU s"
            )
    print(f"ratio {median(ratios):.2f}")


if __name__ == "__main__":
    main()
