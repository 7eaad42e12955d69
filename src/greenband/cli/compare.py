"""greenband compare"""

from typing import Annotated

import typer

from greenband.cli import parameters
from greenband.cli.parameters import comma_list
from greenband.cli.study_runner import run_and_report


def command(
    context: typer.Context,
    scenario: parameters.Scenario,
    schemes: parameters.Schemes = None,
    demand: parameters.Demands = None,
    direction_ratio: Annotated[
        str | None,
        typer.Option(metavar="X,Y", help="Inbound over outbound traffic.  [default: as counted]"),
    ] = None,
    seeds: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Seeds 1 to N, or auto: until the best is clear.  [default: 3]"
        ),
    ] = None,
    warmup: parameters.Warmup = None,
    duration: parameters.Duration = None,
    drivers: parameters.Drivers = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What changes are measured against.  [default: the field plan, else isolated]",
        ),
    ] = None,
    hold_plans: Annotated[
        bool, typer.Option("--hold-plans", help="Run the plans for demand 1 at every demand.")
    ] = False,
    out: parameters.OutFolder = None,
    cores: parameters.Cores = None,
    peak_15_min: parameters.Peak = False,
    plan_limit: Annotated[
        int | None,
        typer.Option(
            metavar="S",
            help="Seconds after which a planner is stopped.  [default: 3600 for an added scheme]",
        ),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="With auto seeds, the share of delay that is a tie.  [default: 0.01]"
        ),
    ] = None,
    max_seeds: Annotated[
        int | None, typer.Option(metavar="N", help="With auto seeds, the most.  [default: 20]")
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="An option of every scheme that has it; may be repeated."
        ),
    ] = None,
) -> None:
    """Compare schemes on one street.

    Options after -- go to Snakemake.
    """
    from greenband.inputs.scenario import load_scenario
    from greenband.pipeline import layout
    from greenband.pipeline.default_folder import output_folder, table_of
    from greenband.pipeline.launch import check_options
    from greenband.study.contenders import with_shared_options
    from greenband.study.resolve import resolve_study
    from greenband.study.spec import spec_of

    spec = spec_of(
        parameters.flag_of,
        scenarios=scenario,
        schemes=comma_list(schemes),
        demand=comma_list(demand),
        direction_ratio=comma_list(direction_ratio),
        peak_15_min=peak_15_min,
        seeds=seeds,
        tolerance=tolerance,
        max_seeds=max_seeds,
        warmup_s=warmup,
        duration_s=duration,
        drivers=drivers,
        baseline=baseline,
        plan_limit_s=plan_limit,
        plans="hold" if hold_plans else None,
    )
    spec = with_shared_options(spec, parameters.parse_scheme_options(option), "--option")
    loaded = load_scenario(scenario)
    study = resolve_study(spec, parameters.flag_of, str(context.obj), scenarios=[loaded])
    check_options(cores, context.obj.snakemake_options)
    with output_folder(out, layout.slug(loaded.name), table_of(loaded)) as folder:
        run_and_report(study, folder, cores, context.obj)
