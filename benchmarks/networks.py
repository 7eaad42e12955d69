"""Judge signal programs on a SUMO scenario with plain sumo, as the published benchmarks do.

python benchmarks/networks.py SCENARIO [PLAN ...] [--schemes a,b --out DIR] [--seeds 2 3 4]

SCENARIO is a .sumocfg, or the name of a folder under $GREENBAND_DATA/networks. A PLAN is an
.add.xml or a plan.json. --schemes first makes those plans in DIR, unless they are there. Without
either, the scenario's own programs are judged.

Delay is the mean of timeLoss and departDelay over every vehicle that falls due, finished or not,
with no warm-up and no teleports. Plain sumo cannot run a control that is written in Python, so such
a plan is driven by greenband, and judged by the same output of SUMO.
"""

import argparse
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from xml.etree import ElementTree as ET

from greenband.cli.parameters import parse_scheme_options
from greenband.corridor import Network, Plan
from greenband.evaluation import controllers_of, prepared
from greenband.inputs.sumo.importer import read_sumo
from greenband.pipeline.plan_files import checked_plan
from greenband.pipeline.stages.sheets import write_companions
from greenband.simulation.binaries import binary, run_program
from greenband.simulation.run import simulate
from greenband.simulation.session import Api
from greenband.simulation.window import Window
from greenband.storage.records import read_record, write_record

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


class _EndOfRunError(Exception):
    pass


def controlled_trips(configuration: Path, seed: int, plan: Plan) -> list[dict[str, str]]:
    network = _network(configuration)
    assert network.sumo is not None
    window = Window(0, network.sumo.demand_s[1] if "end" in network.sumo.options else GIVE_UP_S)

    def stop(api: Api, now_s: int) -> None:
        if now_s == window.end_s or (now_s and not api.simulation.getMinExpectedNumber()):
            raise _EndOfRunError

    with TemporaryDirectory() as scratch, prepared(network, window, seed) as inputs:
        options = {"time-to-teleport": "-1", "tripinfo-output": f"{scratch}/trips.xml"}
        options |= {f"tripinfo-output.write-{who}": "true" for who in ("unfinished", "undeparted")}
        source = replace(network.sumo, options={**network.sumo.options, **options})
        inputs = replace(inputs, corridor=replace(network, sumo=source))
        with suppress(_EndOfRunError):
            simulate(inputs, plan, lambda *_: None, [stop, *controllers_of(inputs, plan)])
        return [trip.attrib for trip in ET.parse(f"{scratch}/trips.xml").iter("tripinfo")]


def judged_trips(configuration: Path, seed: int, plan: Path | None) -> list[dict[str, str]]:
    if plan and plan.suffix == ".json":
        if (stated := read_record(plan, Plan)).control_name:
            return controlled_trips(configuration, seed, stated)
        plan = plan.with_suffix(".add.xml")
    return plain_trips(configuration, seed, plan, ["--time-to-teleport", "-1"])


def delay_s(configuration: Path, seed: int, plan: Path | None = None) -> float:
    return _mean_delay_s(judged_trips(configuration, seed, plan))


def _mean_delay_s(trips: Sequence[dict[str, str]]) -> float:
    return mean(float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips)


@cache
def _network(configuration: Path) -> Network:
    return read_sumo(configuration).network


def _cpu_s() -> float:
    """Of this process and those that it has run."""
    return sum(os.times()[:4])


def planned(configuration: Path, scheme: str, folder: Path) -> Path:
    """A scheme may be followed by options, as in sumo-tools:cycle_s=90."""
    path = folder / f"{scheme.replace(':', '-')}.json"
    if not path.exists():
        name, *pairs = scheme.split(":")
        network, started_s = _network(configuration), _cpu_s()
        plan = checked_plan(network, name, parse_scheme_options(pairs))
        print(f"{path}: planned in {_cpu_s() - started_s:.0f} CPU s", flush=True)
        write_companions(network, plan, path)
        write_record(path, plan)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("plans", nargs="*", type=Path)
    parser.add_argument("--schemes", type=lambda text: text.split(","), default=[])
    parser.add_argument("--out", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=SEEDS)
    arguments = parser.parse_args()
    configuration = configuration_of(arguments.scenario)
    folder = arguments.out or Path("results", "networks", configuration.parent.name)
    made = [planned(configuration, scheme, folder) for scheme in arguments.schemes]
    for plan in [*arguments.plans, *made] or [None]:
        if plan and plan.suffix == ".json" and (reason := read_record(plan, Plan).reason):
            print(f"{plan}: no plan. {reason}")
            continue
        started_s = _cpu_s()
        runs = [judged_trips(configuration, seed, plan) for seed in arguments.seeds]
        run_s = (_cpu_s() - started_s) / len(runs)
        delays_s = list(map(_mean_delay_s, runs))
        each = ", ".join(f"{delay:.1f}" for delay in delays_s)
        left = mean(sum(float(trip["arrival"]) < 0 for trip in trips) for trips in runs)
        print(
            f"{plan or 'own programs'}: {mean(delays_s):.1f} s/veh ({each}); "
            f"{left:.0f} of {len(runs[0])} vehicles unfinished; {run_s:.1f} CPU s a run",
            flush=True,
        )


if __name__ == "__main__":
    main()
