"""greenband plan"""

import json
from pathlib import Path
from typing import Annotated

import typer

from greenband.cli import parameters
from greenband.cli.out_file import refuse_to_overwrite
from greenband.cli.study_runner import print_notes
from greenband.errors import InputError


def command(
    scenario: parameters.Scenario,
    scheme: parameters.Scheme,
    demand: parameters.Demand = 1.0,
    option: parameters.SchemeOptions = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="plan.json",
            help="Write the plan, and beside it timing sheets and a SUMO additional file.",
        ),
    ] = None,
    peak_15_min: parameters.Peak = False,
) -> None:
    """Time a street with one scheme."""
    from rich.console import Console

    from greenband.cli.plan_summary import print_plan
    from greenband.inputs.scenario import load_scenario
    from greenband.pipeline.plan_files import checked_plan, companions, remove_companions
    from greenband.storage.records import write_record
    from greenband.study.single import resolve_single

    loaded, options = load_scenario(scenario), parameters.parse_scheme_options(option)
    corridor, contender = resolve_single(
        loaded, scheme, options, demand, parameters.flag_of, peak_15_min=peak_15_min
    )
    if out:
        refuse_to_overwrite(
            out, "plan", "plan.json", is_ours=_is_plan, companions=companions, any_suffix=True
        )
        for path in filter(Path.exists, companions(out)):
            if corridor.sumo and any(map(path.samefile, corridor.sumo.digests)):
                problem = "it is one of the scenario's SUMO files"
                raise InputError(str(path), problem, "Give --out another file name.")
    print_notes(loaded.name, loaded.notes)
    with Console(stderr=True).status("Planning"):
        plan = checked_plan(corridor, contender.scheme, contender.options)
    print_plan(corridor, plan)
    if out:
        from greenband.pipeline.stages.sheets import write_companions
        from greenband.simulation.imported.files import plain_command

        remove_companions(out)
        write_record(out, plan)
        for path in (out, *write_companions(corridor, plan, out)):
            print(f"Wrote {path}")
            if plan.control and path.name.endswith(".add.xml"):
                print(f"It holds fixed greens only: plain sumo cannot run {plan.scheme}.")
            elif corridor.sumo and path.name.endswith(".add.xml"):
                print(f"Run it with: {plain_command(corridor.sumo, path)}")


def _is_plan(path: Path) -> bool:
    try:
        content = json.loads(path.read_bytes())
    except ValueError:
        return False
    return isinstance(content, dict) and {"scheme", "status"} <= content.keys()
