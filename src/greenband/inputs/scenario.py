"""Find a scenario by name or path, and load it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from greenband.corridor import Corridor
from greenband.errors import InputError, did_you_mean
from greenband.inputs.controllers import with_controllers
from greenband.inputs.defaults import defaults_in_use
from greenband.inputs.extra_columns import with_extras_folded
from greenband.inputs.field_timing import FIELD_TIMING_TABLE, build_field_timing
from greenband.inputs.keys import fold_key, validate
from greenband.inputs.links import LINKS_TABLE
from greenband.inputs.network import build_network
from greenband.inputs.routes import build_routes
from greenband.inputs.settings import Settings
from greenband.inputs.signal_columns import (
    GRID_TABLE,
    SIGNALS_TABLE,
    UNCOUNTED_GRID_TABLE,
    UNCOUNTED_TABLE,
)
from greenband.inputs.street import build_corridor
from greenband.inputs.tables.header import Layout
from greenband.inputs.tables.table import Table, read_table
from greenband.inputs.text_file import named_path
from greenband.inputs.transit import build_transit
from greenband.inputs.yaml_file import read_yaml_with_notes
from greenband.locations import bundled_root

NO_COUNTS = "The street has no counts yet. Add them with greenband import-counts, or by hand."
_YAML_SUFFIXES = (".yaml", ".yml")
_TABLE_SUFFIXES = (".csv", ".xlsx", ".tsv", ".txt")


@dataclass(frozen=True)
class Scenario:
    name: str  # of its folder or file; the corridor has the name to show
    corridor: Corridor
    scheme_options: Mapping[str, Mapping[str, Any]]
    notes: tuple[str, ...]  # assumptions, for reports
    files: tuple[Path, ...]  # all that was read
    defaults: tuple[str, ...] = ()  # each value that was left to its default
    peak_15_min: bool = False  # the volumes are the flow rates of the busiest 15 minutes


@dataclass(frozen=True)
class ScenarioFiles:
    name: str
    signals: Path
    settings: Path | None = None
    field_timing: Path | None = None
    controllers: Path | None = None
    detectors: Path | None = None
    links: Path | None = None

    @cached_property
    def is_grid(self) -> bool:
        """Whether a table of links joins its signals, in place of their own distances."""
        rows = read_table(self.signals, UNCOUNTED_GRID_TABLE).rows if self.links else ()
        return bool(self.links) and not any("distance_m" in row.numbers for row in rows)

    @property
    def uncounted_layout(self) -> Layout:
        """That of its table of signals, before counts are imported."""
        return UNCOUNTED_GRID_TABLE if self.is_grid else UNCOUNTED_TABLE


def bundled_scenarios() -> tuple[str, ...]:
    found = (bundled_root() / "scenarios").glob("*/scenario.yaml")
    return tuple(sorted(path.parent.name for path in found))


def load_scenario(name_or_path: str | Path) -> Scenario:
    """A bundled name, a scenario's folder or YAML file, a bare table of signals, or a .sumocfg."""
    if imported := _imported(named_path(name_or_path)):
        return imported
    files = locate_scenario(name_or_path)
    settings, guesses = Settings(), tuple[str, ...]()
    if files.settings:
        values, guesses = read_yaml_with_notes(files.settings)
        settings = validate(Settings, values, files.settings)
    layout = GRID_TABLE if files.is_grid else SIGNALS_TABLE
    table = with_extras_folded(read_table(files.signals, layout), settings.drive_on)
    corridor, link_notes = _network(files, table, settings)
    notes = [*settings.notes, *guesses, *table.notes, *link_notes]
    options = dict(settings.schemes)
    read = [files.settings, files.signals, files.field_timing, files.controllers, files.detectors]
    read.append(files.links if files.is_grid else None)
    if files.settings:
        routes = build_routes(corridor, settings.routes, files.settings)
        corridor = replace(corridor, routes=routes)
        if settings.transit:
            transit = build_transit(corridor, settings.transit, files.settings)
            corridor = replace(corridor, transit=transit)
        options, plan_files = _scheme_options(settings, files.settings)
        read += plan_files
    elif not files.is_grid:
        notes.append(
            f"{files.signals.name} was read alone, with the default for every key of "
            f"scenario.yaml. Its rows are taken to run {corridor.outbound}."
        )
    if files.field_timing:
        timing_table = read_table(files.field_timing, FIELD_TIMING_TABLE)
        corridor = replace(corridor, field_timing=build_field_timing(corridor, timing_table))
        notes += timing_table.notes
    if files.controllers:
        corridor, controller_notes = with_controllers(corridor, files.controllers, files.detectors)
        notes += controller_notes
    if files.settings and (settings.counts or settings.history):
        from greenband.inputs.counts.scenario_days import with_days  # it needs numpy

        corridor, count_files, count_notes = with_days(corridor, settings, files.settings)
        read += count_files
        notes += count_notes
    if not corridor.is_counted:
        notes.insert(0, f"Warning: {NO_COUNTS}")
    paths = tuple(path.resolve() for path in read if path)
    defaults = defaults_in_use(corridor, table, settings)
    scenario = Scenario(files.name, corridor, options, tuple(notes), paths, defaults)
    if settings.peak_15_min:
        return at_peak_15_min(scenario, f"{files.settings}, peak_15_min")
    return scenario


def _imported(path: Path) -> Scenario | None:
    """The scenario, if SUMO's files stand in the place of its tables."""
    own: list[Path] = []
    options: dict[str, dict[str, Any]] = {}
    if path.suffix.lower() == ".sumocfg" and path.is_file():
        from greenband.inputs.sumo.importer import read_sumo  # it needs SUMO and numpy

        name, imported = path.stem, read_sumo(path)
    else:
        if not (found := _naming_sumo_files(path)):
            return None
        from greenband.inputs.sumo.scenario import read_imported

        settings = validate(Settings, read_yaml_with_notes(found)[0], found)
        name = found.resolve().parent.name if found.stem.lower() == "scenario" else found.stem
        imported = read_imported(settings, found)
        options, plan_files = _scheme_options(settings, found)
        own = [found.resolve(), *plan_files]
    source = imported.network.sumo
    assert source is not None
    read = dict.fromkeys((*own[:1], *map(Path, (source.configuration, *source.digests)), *own[1:]))
    return Scenario(name, imported.network, options, imported.notes, tuple(read))


def _naming_sumo_files(path: Path) -> Path | None:
    """This YAML file, or this folder's scenario.yaml, if it has the key sumo."""
    found = _find(path, "scenario", _YAML_SUFFIXES) if path.is_dir() else path
    if not (found and found.is_file() and found.suffix.lower() in _YAML_SUFFIXES):
        return None
    values, _ = read_yaml_with_notes(found)
    return found if any(fold_key(key) == "sumo" and own for key, own in values.items()) else None


def _scheme_options(settings: Settings, path: Path) -> tuple[dict[str, dict[str, Any]], list[Path]]:
    """With the plan that they name for given, whose path counts from the scenario's folder."""
    options = dict(settings.schemes)
    if not (plan := options.get("given", {}).get("plan")):
        return options, []
    plan_file = named_path(str(plan), path.parent).resolve()
    options["given"] = {**options["given"], "plan": str(plan_file)}
    return options, [plan_file] if plan_file.is_file() else []


def _network(
    files: ScenarioFiles, table: Table, settings: Settings
) -> tuple[Corridor, tuple[str, ...]]:
    name = settings.name or files.name
    if files.links and files.is_grid:
        links = read_table(files.links, LINKS_TABLE)
        return build_network(name, table, links, settings, str(files.settings)), links.notes
    unread = f"{files.signals.name} gives the distances along one street"
    if settings.corridors:
        remedy = "Remove this key, or describe the roads in links.csv in place of distance_m."
        raise InputError(f"{files.settings}, corridors", unread, remedy)
    notes = (f"Warning: {files.links.name} is not read, since {unread}.",) if files.links else ()
    return build_corridor(name, table, settings), notes


def at_peak_15_min(scenario: Scenario, place: str) -> Scenario:
    """The scenario with each volume divided by its peak-hour factor. `place` asked for it."""
    if scenario.peak_15_min:
        return scenario
    if scenario.corridor.day:
        problem = f"{scenario.name} follows interval counts, which hold their own peak"
        raise InputError(place, problem, "Leave this out, or remove counts from the scenario.")
    peak = scenario.corridor.at_peak_15_min()
    if peak.volumes_vph == scenario.corridor.volumes_vph:
        remedy = "Add a PHF column to its signals, or peak_hour_factor to its scenario.yaml."
        raise InputError(place, f"{scenario.name} gives no peak-hour factor under 1", remedy)
    note = "Flows are those of the peak 15 minutes: each volume is divided by its peak-hour factor."
    return replace(scenario, corridor=peak, notes=(*scenario.notes, note), peak_15_min=True)


def locate_scenario(name_or_path: str | Path) -> ScenarioFiles:
    path = named_path(name_or_path)
    if path.is_file():
        if path.suffix.lower() not in _YAML_SUFFIXES:
            named_by_folder = path.stem.lower() == "signals" and path.resolve().parent.name
            linked = named_by_folder and _find(path.parent, "links")
            if linked and (grid := _in_folder(path.parent)).is_grid:
                return grid  # its table means nothing alone
            return ScenarioFiles(named_by_folder or path.stem, path)
        files = _in_folder(path.parent, path)
        return files if path.stem.lower() == "scenario" else replace(files, name=path.stem)
    bundled = bundled_scenarios()
    # A folder of results may well be named after a bundled scenario.
    if str(name_or_path) in bundled and not (path.is_dir() and _find(path, "signals")):
        return _in_folder(bundled_root() / "scenarios" / path)
    if path.is_dir():
        return _in_folder(path)
    remedy = "Give a scenario folder, or a CSV or XLSX table of signals."
    if bundled:
        remedy += f" Or name a bundled scenario. {did_you_mean(str(name_or_path), bundled)}"
    raise InputError(str(name_or_path), "there is no such scenario, folder or file", remedy)


def _in_folder(folder: Path, settings: Path | None = None) -> ScenarioFiles:
    signals = _find(folder, "signals")
    if signals is None and _naming_sumo_files(settings or folder):
        problem = "this scenario has SUMO files in place of tables"
        raise InputError(str(folder), problem, "Change its traffic in those files.")
    if signals is None:
        problem = "the folder has no signals.csv or signals.xlsx"
        raise InputError(str(folder), problem, "Add one, or give the path of the table itself.")
    settings = settings or _find(folder, "scenario", _YAML_SUFFIXES)
    field = (_find(folder, stem) for stem in ("field_timing", "controllers", "detectors", "links"))
    return ScenarioFiles(folder.resolve().name, signals, settings, *field)


def _find(folder: Path, stem: str, suffixes: Sequence[str] = _TABLE_SUFFIXES) -> Path | None:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        problem = f"cannot read ({error.strerror})"
        raise InputError(str(folder), problem, "Check its permissions.") from error
    found = [p for p in paths if p.stem.lower() == stem and p.suffix.lower() in suffixes]
    if len(found) > 1:
        problem = f"it holds both {found[0].name} and {found[1].name}"
        raise InputError(str(folder), problem, "Rename the one that should not be read.")
    return found[0] if found else None
