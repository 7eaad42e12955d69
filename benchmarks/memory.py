"""Peak memory of a whole run, SUMO included, as the simulated time grows.

python benchmarks/memory.py [HOURS ...]
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor

from greenband.evaluation import evaluate
from greenband.generate import generate_corridor
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window


def run(hours):
    corridor = generate_corridor(2, seed=1).scaled(0.4)
    plan = make_plan(corridor, "space-time")
    vehicles = evaluate(corridor, plan, Window(0, 3600 * hours), seed=1).vehicles
    return vehicles, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    for hours in map(int, sys.argv[1:] or (1, 8)):
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
            vehicles, peak_mb = fresh.submit(run, hours).result()
        print(f"{hours:3} h, {vehicles:6} vehicles: {peak_mb:.1f} MB", flush=True)
