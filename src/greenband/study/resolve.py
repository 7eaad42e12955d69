"""Read and check everything that a study names, so that no mistake waits for a simulation."""

import platform
from collections.abc import Sequence
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from greenband.errors import InputError, did_you_mean
from greenband.inputs.scenario import Scenario, at_peak_15_min, bundled_scenarios, load_scenario
from greenband.inputs.text_file import named_path
from greenband.locations import bundled_root
from greenband.metrics.selection import FIRST_SEEDS
from greenband.results import Provenance
from greenband.study.contenders import GIVEN, hash_file, resolve_contender
from greenband.study.resolved import Street, Study
from greenband.study.spec import Place, SchemeSpec, StudySpec, check_run_count, repeated
from greenband.study.sweep import Level
from greenband.study.window import require_own_traffic, window_of

_REPORTED_PACKAGES = ("greenband", "eclipse-sumo", "highspy", "pulp", "numpy", "snakemake")


def resolve_study(
    spec: StudySpec,
    place: Place,
    command: str,
    study_file: Path | None = None,
    scenarios: Sequence[Scenario] | None = None,
) -> Study:
    """`scenarios`, if given, stand for the ones that the spec names."""
    folder = study_file.parent if study_file else Path()
    ratios = spec.direction_ratio or (None,)
    cases = len(spec.scenarios) * len(spec.schemes) * len(spec.demand) * len(ratios)
    check_run_count(cases * (len(spec.seeds) or spec.max_seeds), place("seeds"))
    if spec.seeds and (unused := sorted(spec.model_fields_set & {"tolerance", "max_seeds"})):
        raise InputError(
            place(unused[0]), "it needs seeds to be auto", "Set them so, or remove it."
        )
    if spec.paper:
        from greenband.papers.registry import require_paper

        require_paper(spec.paper, place("paper"))
    scenarios = scenarios or [_find_scenario(name, folder) for name in spec.scenarios]
    if spec.peak_15_min:
        scenarios = [at_peak_15_min(scenario, place("peak_15_min")) for scenario in scenarios]
    if twice := repeated(scenario.name for scenario in scenarios):
        problem = f"two scenarios are named '{twice}'"
        raise InputError(place("scenarios"), problem, "Rename or remove one.")
    for scenario in scenarios:
        require_own_traffic(spec, scenario.corridor, place)
    warmup_s, duration_s = window_of(spec, [each.corridor for each in scenarios], place)
    schemes = _with_field_plan(spec, scenarios)
    streets = tuple(_street(each, schemes, folder, place("schemes")) for each in scenarios)
    return Study(
        title=spec.title or ", ".join(dict.fromkeys(street.corridor.name for street in streets)),
        description=spec.description,
        paper=spec.paper,
        baseline=_baseline(spec, streets[0], place("baseline")),
        levels=tuple(Level(demand, ratio) for demand in spec.demand for ratio in ratios),
        held_level=Level() if spec.plans == "hold" else None,
        seeds=spec.seeds or tuple(range(1, FIRST_SEEDS + 1)),
        warmup_s=warmup_s,
        duration_s=duration_s,
        drivers=spec.drivers,
        provenance=_provenance(command, study_file, scenarios, streets),
        streets=streets,
        auto_seeds=spec.auto_seeds,
        plan_limit_s=spec.plan_limit_s,
    )


def _find_scenario(name: str, folder: Path) -> Scenario:
    """Paths count from `folder`, where a scenario of the user's hides a bundled namesake."""
    path = named_path(name, folder)
    if name in bundled_scenarios() and not (path.is_file() or any(path.glob("[Ss]ignals.*"))):
        return load_scenario(bundled_root() / "scenarios" / name)
    if not path.exists():
        remedy = "Give a scenario folder, a table of signals or a bundled name."
        raise InputError(
            str(path), "no such scenario", f"{remedy} {did_you_mean(name, bundled_scenarios())}"
        )
    return load_scenario(path)


def _is_field_plan(entry: SchemeSpec) -> bool:
    return entry.scheme == GIVEN and "plan" not in entry.options


def _with_field_plan(spec: StudySpec, scenarios: Sequence[Scenario]) -> tuple[SchemeSpec, ...]:
    """What runs today joins the comparison, unless another baseline was chosen."""
    known = all(
        scenario.corridor.field_timing or scenario.scheme_options.get(GIVEN, {}).get("plan")
        for scenario in scenarios
    )
    listed = any(_is_field_plan(e) or (e.label or e.scheme) == GIVEN for e in spec.schemes)
    if known and not listed and spec.baseline in (None, GIVEN):
        return (SchemeSpec(scheme=GIVEN), *spec.schemes)
    return spec.schemes


def _street(scenario: Scenario, schemes: Sequence[SchemeSpec], folder: Path, place: str) -> Street:
    contenders = tuple(resolve_contender(entry, scenario, folder, place) for entry in schemes)
    if twice := repeated(contender.label for contender in contenders):
        remedy = "Remove one or, in a study file, give each its own label."
        raise InputError(place, f"'{twice}' stands twice", remedy)
    return Street(
        scenario.name, scenario.corridor, contenders, tuple(scenario.notes), scenario.defaults
    )


def _baseline(spec: StudySpec, street: Street, place: str) -> str | None:
    labels = [contender.label for contender in street.contenders]
    if spec.baseline is None:
        renamed = [entry.label for entry in spec.schemes if _is_field_plan(entry)]
        return next((label for label in (GIVEN, *renamed, "isolated") if label in labels), None)
    if spec.baseline not in labels:
        problem = f"'{spec.baseline}' is not among the schemes compared"
        raise InputError(place, problem, did_you_mean(spec.baseline, labels))
    return spec.baseline


def _provenance(
    command: str, study_file: Path | None, scenarios: Sequence[Scenario], streets: Sequence[Street]
) -> Provenance:
    hashes = {study_file.name: hash_file(study_file)} if study_file else {}
    for scenario, street in zip(scenarios, streets, strict=True):
        hashes |= {f"{scenario.name}/{path.name}": hash_file(path) for path in scenario.files}
        for contender in street.contenders:
            hashes |= {f"{contender.label}/{k}": v for k, v in contender.file_hashes.items()}
    versions = {name: version(name) for name in _REPORTED_PACKAGES}
    versions |= {"python": platform.python_version(), "greenband source": _source_hash()}
    return Provenance(command, versions, hashes)


def _source_hash() -> str:
    """A version's number does not tell one checkout from another."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    own = (path for path in files if not path.is_relative_to(bundled_root() / "scenarios"))
    return sha256("".join(map(hash_file, own)).encode()).hexdigest()[:12]
