"""greenband watch"""

import os
import sys
from typing import Annotated

import typer

from greenband.cli import parameters
from greenband.errors import InputError


def command(
    scenario: parameters.Scenario,
    scheme: parameters.Scheme,
    demand: parameters.Demand = 1.0,
    option: parameters.SchemeOptions = None,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="The draw of vehicles.")
    ] = 1,
    warmup: parameters.Warmup = None,
    duration: parameters.Duration = None,
    drivers: parameters.Drivers = None,
    peak_15_min: parameters.Peak = False,
) -> None:
    """Watch one plan in sumo-gui."""
    from greenband.corridor import Status
    from greenband.evaluation import observe, prepared
    from greenband.inputs.scenario import load_scenario
    from greenband.pipeline.plan_files import checked_plan
    from greenband.simulation.binaries import require_sumo
    from greenband.simulation.window import Window
    from greenband.study.single import resolve_single
    from greenband.study.spec import spec_of
    from greenband.study.window import require_own_traffic, window_of

    place = parameters.flag_of
    spec = spec_of(place, scenarios=scenario, warmup_s=warmup, duration_s=duration, drivers=drivers)
    loaded, options = load_scenario(scenario), parameters.parse_scheme_options(option)
    corridor, contender = resolve_single(
        loaded, scheme, options, demand, place, peak_15_min=peak_15_min
    )
    require_own_traffic(spec, corridor, place)
    window = Window(*window_of(spec, [corridor], place))
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise InputError("watch", "sumo-gui needs a screen", "Run it on a desktop, or set DISPLAY.")
    require_sumo()
    plan = checked_plan(corridor, contender.scheme, contender.options)
    if plan.status == Status.INFEASIBLE:
        print(f"There is no plan to watch. {plan.reason}")
        return
    with prepared(corridor, window, seed, spec.drivers) as inputs:
        from traci.connection import FatalTraCIError

        try:
            observe(plan=plan, sample=False, gui=True, **vars(inputs))
        except FatalTraCIError as error:  # closing the window is the usual way out
            print(f"sumo-gui has ended: {error}")
