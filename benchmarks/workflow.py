"""What the workflow itself costs: python benchmarks/workflow.py dry-run|cores|overhead

dry-run  times `greenband run -- --dry-run` on a study of 2,000 simulations
cores    runs one study on one core and on two, and compares the times and the numbers
overhead sets the CPU of `compare` on three signals against its plans and runs in one process,
         and the CPU of `predict` against that of `compare`
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from side_by_side import side_by_side

LARGE_STUDY = """\
scenarios: [huaide, wen2023]
schemes: [isolated, maxbandlam, partitioned-multiband, pm-band]
demand: [0.6, 0.8, 1, 1.2, 1.4]
seeds: 50
"""


THREE_SIGNALS = Path(__file__).parents[1] / "examples" / "main-street" / "signals.csv"


def timed_run(study: str | Path, out: Path, *options: str) -> tuple[float, float, str]:
    return timed("-m", "greenband", "run", study, "--out", out, *options)


def timed(*arguments: str | Path) -> tuple[float, float, str]:
    """Wall seconds, CPU seconds, and what Python printed."""
    command = [sys.executable, *map(str, arguments)]
    before, started_s = os.times(), time.perf_counter()
    said = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    wall_s, after = time.perf_counter() - started_s, os.times()
    user_s = after.children_user - before.children_user
    return wall_s, user_s + after.children_system - before.children_system, said


def dry_run(scratch: Path) -> None:
    study = scratch / "large.yaml"
    study.write_text(LARGE_STUDY)
    wall_s, cpu_s, said = timed_run(study, scratch / "out", "--", "--dry-run")
    jobs = dict(re.findall(r"^(\w+) +(\d+)$", said, re.MULTILINE))
    print(
        f"dry run of {jobs['simulation']} simulations in {jobs['total']} jobs: "
        f"{wall_s:.1f} s ({cpu_s:.1f} s of CPU)"
    )


def one_core_against_two(scratch: Path, study: str) -> None:
    walls_s, tables = [], []
    for cores in ("1", "2"):
        wall_s, cpu_s, _ = timed_run(study, scratch / cores, "--cores", cores)
        print(f"{study} with --cores {cores}: {wall_s:.1f} s ({cpu_s:.1f} s of CPU)", flush=True)
        walls_s.append(wall_s)
        tables.append((scratch / cores / "runs.csv").read_bytes())
    print(f"two cores are {walls_s[0] / walls_s[1]:.2f} times as fast")
    if tables[0] != tables[1]:
        sys.exit("runs.csv differs between them")
    print("runs.csv is the same")


def in_one_process() -> None:
    """The least that the default comparison needs: no files of results, and no report."""
    from greenband.evaluation import as_driven, observe_alike, prepared
    from greenband.inputs.scenario import load_scenario
    from greenband.metrics.run import run_metrics
    from greenband.schemes.registry import make_plan
    from greenband.simulation.window import Window
    from greenband.study.spec import spec_of

    corridor, spec = load_scenario(THREE_SIGNALS).corridor, spec_of(str, scenarios="street")
    plans = [make_plan(corridor, entry.scheme) for entry in spec.schemes]
    window = Window(spec.warmup_s, spec.duration_s)
    for seed in spec.seeds:
        with prepared(corridor, window, seed) as inputs:
            alike: dict[str, list] = {}
            for plan in plans:
                alike.setdefault(repr(as_driven(corridor, plan, inputs.drivers)), []).append(plan)
            for group in alike.values():
                for totals, _ in observe_alike(plans=group, sample=False, **vars(inputs)):
                    run_metrics(corridor, window, totals)
    print(f"{len(plans)} plans, of which {len(alike)} differ, on {len(spec.seeds)} seeds")


def overhead(scratch: Path) -> None:
    from greenband.pipeline.job_server import MALLOC

    timed("-m", "greenband", "plan", THREE_SIGNALS, "--scheme", "min-delay")  # compiles kernels
    greenband = (sys.executable, "-m", "greenband")
    as_jobs = ("env", *(f"{name}={value}" for name, value in MALLOC.items()))
    (least_s, said), (compare_s, _), (predict_s, _) = side_by_side(
        (*as_jobs, sys.executable, __file__, "one-process"),
        (*greenband, "compare", THREE_SIGNALS, "--cores", "1", "--out", scratch),
        (*greenband, "predict", THREE_SIGNALS),
    )
    print(said.splitlines()[-1])
    print(f"compare: {compare_s:.1f} s of CPU, {compare_s / least_s:.2f} times {least_s:.1f} s")
    print(f"predict: {predict_s:.1f} s of CPU, {predict_s / compare_s:.2f} times compare")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("benchmark", choices=["dry-run", "cores", "overhead", "one-process"])
    parser.add_argument("--study", default="quickstart", help="for cores: a name or a YAML file")
    arguments = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with TemporaryDirectory() as scratch:
        if arguments.benchmark == "dry-run":
            dry_run(Path(scratch))
        elif arguments.benchmark == "overhead":
            overhead(Path(scratch))
        elif arguments.benchmark == "one-process":
            in_one_process()
        else:
            one_core_against_two(Path(scratch), arguments.study)


if __name__ == "__main__":
    main()
