"""Judge signal programs on a SUMO scenario with plain sumo, as the published benchmarks do.

python benchmarks/networks.py SCENARIO [PLAN.add.xml ...] [--seeds 2 3 4]

SCENARIO is a .sumocfg, or the name of a folder under $GREENBAND_DATA/networks. Without a plan, the
scenario's own programs are judged. Delay is the mean of timeLoss and departDelay over every vehicle
that falls due, finished or not, with no warm-up and no teleports.
"""

import argparse
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from xml.etree import ElementTree as ET

from greenband.simulation.binaries import binary, run_program

DATA = Path(os.environ.get("GREENBAND_DATA", Path(__file__).parents[2] / "shared" / "data"))
SEEDS = (2, 3, 4)
GIVE_UP_S = 4 * 3600  # a scenario with no end runs until it is empty, unless it locks up


def configuration_of(scenario: str) -> Path:
    path = Path(scenario)
    return path if path.is_file() else next((DATA / "networks" / scenario).glob("*.sumocfg"))


def plain_trips(
    configuration: Path, seed: int, plan: Path | None = None, options: Sequence[str] = ()
) -> list[dict[str, str]]:
    """Each vehicle's tripinfo. The run is made in a copy, since a scenario may write outputs."""
    stated = {each.tag: each.get("value") for each in ET.parse(configuration).iter()}
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "copy")
        shutil.copytree(configuration.parent, folder, copy_function=shutil.copyfile)
        folder.chmod(0o700)
        command = [binary("sumo"), "-c", configuration.name, "--seed", str(seed), *options]
        command += ["--tripinfo-output", "trips.out.xml", "--no-warnings"]
        command += ["--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted"]
        if plan:
            shutil.copyfile(plan, folder / "judged.add.xml")
            command += [
                "-a",
                ",".join(filter(None, [stated.get("additional-files"), "judged.add.xml"])),
            ]
        if "end" not in stated:
            command += ["--end", str(GIVE_UP_S)]
        run_program(command, folder)
        return [trip.attrib for trip in ET.parse(folder / "trips.out.xml").iter("tripinfo")]


def delay_s(configuration: Path, seed: int, plan: Path | None = None) -> float:
    trips = plain_trips(configuration, seed, plan, ["--time-to-teleport", "-1"])
    return mean(float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("plans", nargs="*", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=SEEDS)
    arguments = parser.parse_args()
    for plan in arguments.plans or [None]:
        delays_s = [delay_s(configuration_of(arguments.scenario), s, plan) for s in arguments.seeds]
        each = ", ".join(f"{delay:.1f}" for delay in delays_s)
        print(f"{plan or 'own programs'}: {mean(delays_s):.1f} s/veh ({each})")


if __name__ == "__main__":
    main()
