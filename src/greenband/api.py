"""greenband from Python: load a street, plan, simulate and compare, with DataFrames back."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas

from greenband.corridor import Corridor, DriveOn, Plan, Status
from greenband.errors import InputError
from greenband.evaluation import evaluate
from greenband.exports.scenario_folder import write_scenario
from greenband.exports.sumo_scenario import write_sumo_scenario
from greenband.inputs.scenario import Scenario, at_peak_15_min, load_scenario
from greenband.inputs.utdf.grid import import_nodes, import_streets
from greenband.inputs.utdf.network import Network as UtdfNetwork
from greenband.inputs.utdf.sections import read_utdf
from greenband.metrics.records import RUN_COLUMNS
from greenband.pipeline import layout
from greenband.pipeline.archive import archive_stamp
from greenband.pipeline.collect import load_results
from greenband.pipeline.default_folder import output_folder, table_of
from greenband.pipeline.launch import check_options, run_workflow
from greenband.pipeline.one_case import case_to_draw
from greenband.pipeline.outcome import failures_of
from greenband.pipeline.plan_files import checked_plan
from greenband.pipeline.predicted import predict_study
from greenband.report.tables import frame
from greenband.results import StudyResults
from greenband.schemes.given import check_fit
from greenband.simulation.binaries import require_sumo
from greenband.simulation.window import Window
from greenband.study.files import find_study, load_study
from greenband.study.resolve import resolve_study
from greenband.study.resolved import Study
from greenband.study.single import resolve_single
from greenband.study.spec import spec_of
from greenband.study.sweep import Level
from greenband.study.window import require_own_traffic, window_of
from greenband.traffic.warmup import warmup_warnings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Source = str | Path | Scenario | Corridor


@dataclass(frozen=True)
class Comparison:
    """A finished study, held in memory: a later study in `folder` does not change it.

    Each table is the CSV file of the same name.

    Attributes:
        folder: The study's output folder.
        results: Every corridor, plan and run, as records.
    """

    folder: Path
    results: StudyResults = field(init=False, repr=False, compare=False)
    _stamp: str | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_stamp", archive_stamp(self.folder))
        object.__setattr__(self, "results", load_results(self.folder, trajectories=False))

    @property
    def report(self) -> Path:
        """The path of report.html. It is an error to ask once a later study has replaced it."""
        if archive_stamp(self.folder) != self._stamp:
            problem = "a later study has replaced this one's report"
            raise InputError(str(self.folder), problem, "Give each study its own folder with out=.")
        return self.folder / layout.REPORT

    @property
    def runs(self) -> pandas.DataFrame:
        """A row for each simulation, with its status and every metric."""
        return frame(self.results, "runs")

    @property
    def summary(self) -> pandas.DataFrame:
        """A row for each scheme, with its rank, means and 95% intervals."""
        return frame(self.results, "summary")

    @property
    def differences(self) -> pandas.DataFrame:
        """A row for each scheme, reference and metric, with the paired difference."""
        return frame(self.results, "differences")

    @property
    def movements(self) -> pandas.DataFrame:
        """A row for each scheme, signal and movement, with delay, v/c and queues."""
        return frame(self.results, "movements")

    @property
    def approaches(self) -> pandas.DataFrame:
        """A row for each scheme, signal and approach, and one for each whole signal."""
        return frame(self.results, "approaches")

    @property
    def routes(self) -> pandas.DataFrame:
        """A row for each scheme and route, with delay, stops and speed."""
        return frame(self.results, "routes")

    @property
    def cycles(self) -> pandas.DataFrame:
        """A row for each scheme and signal, with the cycles that it ran and pedestrians' waits."""
        return frame(self.results, "cycles")

    @property
    def plans(self) -> pandas.DataFrame:
        """A row for each plan, with its status, objective, zones and cycles."""
        return frame(self.results, "plans")

    @property
    def coordination(self) -> pandas.DataFrame:
        """A row for each fixed-time plan, route and link, with its coordination rates."""
        return frame(self.results, "coordination")


def load(scenario: Source) -> Scenario:
    """Read a street.

    Args:
        scenario: A bundled name, a folder, a table of signals, a `Scenario` or a `Corridor`.

    Returns:
        The scenario, with its `corridor`, `scheme_options` and `notes`.

    Raises:
        InputError: A file has a mistake in it. The message names the place and the remedy.
    """
    if isinstance(scenario, Corridor):
        return Scenario(scenario.name, scenario, {}, (), ())
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def import_sumo(
    files: str | Path | Iterable[str | Path],
    out: str | Path,
    options: Mapping[str, object] | None = None,
) -> Scenario:
    """Make a scenario of your own SUMO files, which are never written to.

    Args:
        files: A `.sumocfg`, or a network with its route files and additional files.
        out: A new folder for the scenario.
        options: SUMO's options, such as `{"end": 3600}`. They override the configuration's.

    Returns:
        The scenario, as `load(out)` gives it from then on.

    Raises:
        InputError: A file is missing or SUMO refuses it, or the folder is not empty.
    """
    paths = [Path(each) for each in ([files] if isinstance(files, str | Path) else files)]
    stated = {
        k: str(v).lower() if isinstance(v, bool) else str(v) for k, v in (options or {}).items()
    }
    return load_scenario(write_sumo_scenario(Path(out), paths, stated))


def import_utdf(
    file: str | Path,
    out: str | Path,
    *,
    streets: str | Iterable[str] | None = None,
    nodes: str | Iterable[str | int] | None = None,
    drive_on: Literal["right", "left"] = "right",
) -> Scenario:
    """Make a scenario of a street or a grid in a Synchro export.

    Args:
        file: A combined UTDF 8 file (CSV).
        out: A new folder for the scenario.
        streets: One street's name, or those of several that cross. The first is the main street.
        nodes: In place of `streets`, a street's signals in driving order, or any connected set.
        drive_on: The side of the road that traffic keeps to, which the file does not say.

    Returns:
        The scenario, as `load(out)` gives it from then on. Its `notes` say what was assumed.

    Raises:
        InputError: The file lacks these signals or roads that join them, or the folder is not
            empty. Also if a count is impossible; the folder is then kept, to be corrected.
    """
    if drive_on not in tuple(DriveOn):
        raise InputError("argument drive_on", f"{drive_on!r} is no side", "Give right or left.")
    names = [streets] if isinstance(streets, str) else list(streets or ())
    if bool(names) == (nodes is not None):
        problem = "both are given" if names else "neither is given"
        raise InputError("arguments streets and nodes", problem, "Give one of the two.")
    network, side = UtdfNetwork(read_utdf(Path(file))), DriveOn(drive_on)
    if nodes is None:
        imported = import_streets(network, names, side)
    else:
        listed = nodes if isinstance(nodes, str) else [str(node) for node in nodes]
        imported = import_nodes(network, listed, side)
    write_scenario(Path(out), imported.corridor, imported.notes)
    return load_scenario(Path(out).absolute())


def plan(
    scenario: Source,
    scheme: str | Path,
    *,
    demand: float = 1.0,
    direction_ratio: float | None = None,
    peak_15_min: bool = False,
    **options: Any,
) -> Plan:
    """Time a street with one scheme.

    Args:
        scenario: A bundled name, a folder, a table of signals, a `Scenario` or a `Corridor`.
        scheme: A scheme's name, such as `"maxband"`, or the path of a `plan.json`.
        demand: A multiplier of every flow.
        direction_ratio: Inbound over outbound traffic. The default is as counted.
        peak_15_min: Whether to divide each count by its peak-hour factor.
        **options: The scheme's options, such as `power=2`. They override the scenario's.

    Returns:
        The checked plan. If its `status` is infeasible, it has a `reason` and no signals.

    Raises:
        InputError: The scenario, the scheme or an option is wrong.
        TimeLimitError: The solver found no plan within the option `time_limit_s`.
    """
    corridor, contender = resolve_single(
        load(scenario), str(scheme), options, demand, _argument, direction_ratio, peak_15_min
    )
    return checked_plan(corridor, contender.scheme, contender.options)


def timings(plan: Plan) -> pandas.DataFrame:
    """List the greens of a plan.

    Args:
        plan: A plan, as the function `plan` returns it.

    Returns:
        A row for each green of each movement. A schedule has these rows for each period,
            with `from_s` and `to_s`.
    """
    parts = [({"from_s": p.start_s, "to_s": p.end_s}, p.plan) for p in plan.schedule]
    return pandas.DataFrame(
        {"signal": timing.id, "cycle_s": timing.cycle_s, "offset_s": timing.offset_s}
        | {"movement": str(movement), **asdict(green), **period}
        for period, part in parts or [({}, plan)]
        for timing in part.signals
        for movement, greens in timing.greens.items()
        for green in greens
    )


def simulate(
    scenario: Source,
    plan: Plan,
    *,
    demand: float | Iterable[float] | None = None,
    direction_ratio: float | Iterable[float] | None = None,
    seeds: int | Iterable[int] | None = None,
    warmup_s: int | Literal["auto"] | None = None,
    duration_s: int | None = None,
    drivers: str | None = None,
    peak_15_min: bool = False,
) -> pandas.DataFrame:
    """Drive one plan in SUMO, in this process and one run after another. No files are kept.

    Args:
        scenario: A bundled name, a folder, a table of signals, a `Scenario` or a `Corridor`.
        plan: A feasible plan for that street. It runs unchanged at every demand.
        demand: One or more multipliers of every flow. The default is 1.
        direction_ratio: One or more ratios of inbound to outbound traffic. The default is
            as counted.
        seeds: A count N, meaning the seeds 1 to N, or the seeds themselves. The default is 3.
        warmup_s: The simulated seconds before measuring starts, or `"auto"` for as long as the
            street takes to fill. The default is 600, and none on an imported SUMO network.
        duration_s: The simulated seconds whose vehicles are measured. The default is 1800, and
            all of an imported SUMO network's traffic.
        drivers: `"own-speed"`, the default, or `"plan-speed"` for drivers who follow the bands.
        peak_15_min: Whether to divide each count by its peak-hour factor.

    Returns:
        A row for each run, with the numbers that a study would give.

    Raises:
        InputError: An argument is wrong, or the plan is infeasible or does not fit the street.
    """
    loaded = load(scenario)
    if peak_15_min:
        loaded = at_peak_15_min(loaded, _argument("peak_15_min"))
    window = {"warmup_s": warmup_s, "duration_s": duration_s}
    traffic = {"demand": demand, "direction_ratio": direction_ratio, "drivers": drivers}
    spec = spec_of(_argument, scenarios=loaded.name, seeds=seeds, **traffic, **window)
    if spec.auto_seeds:
        raise InputError("argument seeds", "auto needs schemes to choose among", "Give a number.")
    if plan.status == Status.INFEASIBLE:
        raise InputError("argument plan", f"it is infeasible: {plan.reason}", "Plan again.")
    for violation in check_fit(loaded.corridor, plan, "argument plan"):
        warnings.warn(str(violation), RuntimeWarning, stacklevel=2)
    require_own_traffic(spec, loaded.corridor, _argument)
    span = Window(*window_of(spec, [loaded.corridor], _argument))
    for warning in warmup_warnings(loaded.corridor, span.warmup_s, span.duration_s):
        warnings.warn(warning.removeprefix("Warning: "), RuntimeWarning, stacklevel=2)
    require_sumo()
    rows = []
    for multiplier, ratio in product(spec.demand, spec.direction_ratio or [None]):
        corridor = Level(multiplier, ratio).apply(loaded.corridor)
        swept = {"demand": multiplier} | ({"direction_ratio": ratio} if ratio else {})
        for seed in spec.seeds:
            measured = evaluate(corridor, plan, span, seed, spec.drivers)
            metrics = {key: getattr(measured, key) for key in RUN_COLUMNS}
            case = {"scenario": loaded.name, "scheme": plan.scheme, **swept}
            values = {key: math.nan if value is None else value for key, value in metrics.items()}
            rows.append(case | {"seed": seed} | values)
    return pandas.DataFrame(rows)


def predict(
    scenario: Source,
    schemes: str | Iterable[str | Mapping[str, Any]] | None = None,
    *,
    demand: float | Iterable[float] | None = None,
    peak_15_min: bool = False,
) -> pandas.DataFrame:
    """Rank fixed-time schemes by the flow model alone. This is a prediction, not a simulation.

    Args:
        scenario: A bundled name, a folder, a table of signals, a `Scenario` or a `Corridor`.
        schemes: The schemes, as for `compare`, and with the same default.
        demand: One or more multipliers of every flow. The default is 1.
        peak_15_min: Whether to divide each count by its peak-hour factor.

    Returns:
        A row for each demand and scheme, least predicted delay first. A plan that is not
            fixed-time has a `reason` and no figures.

    Raises:
        InputError: The scenario, a scheme or an argument is wrong.
    """
    loaded = load(scenario)
    asked = {"schemes": schemes, "demand": demand, "peak_15_min": peak_15_min}
    spec = spec_of(_argument, scenarios=loaded.name, **asked)
    return pandas.DataFrame(predict_study(resolve_study(spec, _argument, "", scenarios=[loaded])))


def compare(
    scenario: Source,
    schemes: str | Iterable[str | Mapping[str, Any]] | None = None,
    *,
    out: str | Path | None = None,
    cores: int | None = None,
    progress: bool = True,
    **study: Any,
) -> Comparison:
    """Compare schemes on one street, and write a report.

    Args:
        scenario: A bundled name, a folder, a table of signals, a `Scenario` or a `Corridor`.
        schemes: Scheme names, paths of `plan.json` files, or mappings with the keys `label`,
            `scheme` and `options`. The default is that of a study file.
        out: The output folder, by default `results/NAME`. Finished work in it is kept.
        cores: How many jobs run at a time. The default is all cores.
        progress: Whether to print progress.
        **study: Other keys of a study file, such as `seeds=5` or `demand=[1, 1.2]`.

    Returns:
        The results. A run that crashed is a `failed` row, and gives a `RuntimeWarning`.

    Raises:
        InputError: The scenario or an argument is wrong.
    """
    loaded = load(scenario)
    spec = spec_of(_argument, **study | {"scenarios": loaded.name, "schemes": schemes})
    resolved = resolve_study(spec, _argument, "greenband.compare(...)", scenarios=[loaded])
    check_options(cores)
    with output_folder(out, layout.slug(loaded.name), table_of(loaded)) as folder:
        return _finish(resolved, folder, cores, progress)


def run(
    study: str | Path,
    *,
    out: str | Path | None = None,
    cores: int | None = None,
    progress: bool = True,
) -> Comparison:
    """Run a study that compares schemes, and write its report.

    Args:
        study: The name of a bundled study, or the path of a study file.
        out: The output folder, by default `results/NAME`. Finished work in it is kept.
        cores: How many jobs run at a time. The default is all cores.
        progress: Whether to print progress.

    Returns:
        The results. A run that crashed is a `failed` row, and gives a `RuntimeWarning`.

    Raises:
        InputError: The study or one of its scenarios has a mistake in it.
    """
    path = find_study(study)
    resolved = load_study(path, f"greenband.run({str(study)!r})")
    if not isinstance(resolved, Study):
        raise InputError(str(study), "it compares no schemes", "Run it with `greenband run`.")
    check_options(cores)
    with output_folder(out, path.stem, path) as folder:
        return _finish(resolved, folder, cores, progress)


def read(folder: str | Path) -> Comparison:
    """Open stored results, without running anything.

    Args:
        folder: The output folder of a study, run from Python or from the command line.

    Returns:
        The results of the last study that finished there.
    """
    return Comparison(Path(folder).absolute())


def diagram(
    source: Source | Comparison,
    scheme: str | Path | Plan,
    path: str | Iterable[str] | None = None,
    *,
    demand: float = 1.0,
    scenario: str | None = None,
    out: str | Path | None = None,
    **options: Any,
) -> "Figure":
    """Draw a time-space diagram along any path.

    Args:
        source: A `Comparison` or its folder, whose first seed's vehicles are drawn too. Or else
            a scenario, as for `plan`.
        scheme: In a study, a scheme's label. For a scenario, a scheme's name, the path of a
            `plan.json`, or a `Plan`.
        path: The name of a corridor, of one of its directions or of a route, or else signals in
            driving order. The default is the main street.
        demand: A multiplier of every flow. In a study, one of those that it ran.
        scenario: In a study of several scenarios, the name of one. The default is the first.
        out: A .png, .svg or .pdf file to write. Only an earlier diagram is replaced.
        **options: For a scenario, the scheme's options.

    Returns:
        The matplotlib figure, with a panel for each direction.

    Raises:
        InputError: The source has no such scheme or path, or the scheme has no feasible plan.
    """
    from greenband.report.path_diagram import path_diagram, write_diagram

    if isinstance(source, Comparison):
        source = source.report.parent
    case = case_to_draw(
        load(source) if isinstance(source, Corridor) else source,
        scheme if isinstance(scheme, Plan) else str(scheme),
        *(options, demand, scenario, _argument),
    )
    name = path if path is None or isinstance(path, str) else ",".join(map(str, path))
    figure = path_diagram(case, name, _argument("path"))
    if out is not None:
        write_diagram(figure, case, Path(out))
    return figure


def _finish(study: Study, folder: Path, cores: int | None, progress: bool) -> Comparison:
    as_run = run_workflow(study, folder, cores, progress=progress)
    for failure in failures_of(as_run, folder):
        warnings.warn(failure, RuntimeWarning, stacklevel=3)
    return read(folder)


def _argument(key: str) -> str:
    return f"argument {key}"
