"""The size and cost of a report as its study grows.

    python benchmarks/report.py FINISHED_STUDY_FOLDER

The larger study repeats the real one's cases under new names and demands.
"""

import sys
import time
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path
from tempfile import TemporaryDirectory

from greenband.pipeline.collect import load_results
from greenband.report.page import write_report

SCHEMES = 14
DEMANDS = 16


def grown(results):
    cells = product(range(1, DEMANDS + 1), range(SCHEMES))
    cases = tuple(
        replace(case, scenario="grown", scheme=f"scheme-{scheme}", demand=demand / 10)
        for (demand, scheme), case in zip(cells, cycle(results.cases), strict=False)
    )
    return replace(results, cases=cases, baseline="scheme-0", paper=None)


def main(folder):
    results = load_results(Path(folder))
    first_s = None
    for study in (results, grown(results)):
        with TemporaryDirectory() as out:
            started_s = time.process_time()
            write_report(study, Path(out))
            cpu_s = time.process_time() - started_s
            megabytes = (Path(out) / "report.html").stat().st_size / 1e6
        first_s = first_s or cpu_s
        cost = f"{cpu_s:.1f} CPU s ({cpu_s / first_s:.1f} times the first)"
        print(f"{len(study.cases):4} plans: {megabytes:.1f} MB, {cost}")


if __name__ == "__main__":
    main(sys.argv[1])
