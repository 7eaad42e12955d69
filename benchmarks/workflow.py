"""What the workflow itself costs: python benchmarks/workflow.py dry-run|cores

dry-run  times `greenband run -- --dry-run` on a study of 2,000 simulations
cores    runs one study on one core and on two, and compares the times and the numbers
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

LARGE_STUDY = """\
scenarios: [huaide, wen2023]
schemes: [isolated, maxbandlam, partitioned-multiband, pm-band]
demand: [0.6, 0.8, 1, 1.2, 1.4]
seeds: 50
"""


def timed_run(study: str | Path, out: Path, *options: str) -> tuple[float, float, str]:
    """Wall seconds, CPU seconds, and what was printed."""
    command = [sys.executable, "-m", "greenband", "run", str(study), "--out", str(out), *options]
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


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("benchmark", choices=["dry-run", "cores"])
    parser.add_argument("--study", default="quickstart", help="for cores: a name or a YAML file")
    arguments = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with TemporaryDirectory() as scratch:
        if arguments.benchmark == "dry-run":
            dry_run(Path(scratch))
        else:
            one_core_against_two(Path(scratch), arguments.study)


if __name__ == "__main__":
    main()
