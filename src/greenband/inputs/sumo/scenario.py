"""An imported scenario: a scenario.yaml that names SUMO files in place of tables."""

from dataclasses import replace
from pathlib import Path

from greenband.errors import InputError
from greenband.inputs.corridors import stated_corridors
from greenband.inputs.settings import Settings
from greenband.inputs.sumo.configuration import read_configuration
from greenband.inputs.sumo.importer import Imported, derive
from greenband.inputs.sumo.traffic import census_of
from greenband.inputs.text_file import named_path

CENSUS_FILE = "traffic.json"
_KEYS = (
    *("format", "name", "sumo", "cycle_s", "min_green_s", "band_window", "equal_speeds"),
    *("max_pace_change_s_per_m", "corridors", "schemes", "notes"),
)


def read_imported(settings: Settings, path: Path) -> Imported:
    """The files are read as they are now, so an edit to them shows in the next command."""
    assert settings.sumo is not None
    for key in sorted(settings.model_fields_set - set(_KEYS)):
        remedy = f"Remove it. Beside sumo, these keys apply: {', '.join(_KEYS[3:])}."
        raise InputError(f"{path}, {key}", "the SUMO files decide this", remedy)
    files = [named_path(name, path.parent) for name in settings.sumo.files]
    source, contents = read_configuration(files, settings.sumo.options, f"{path}, sumo, files")
    census = census_of(source, path.with_name(CENSUS_FILE))
    imported = derive(source, contents, census, settings.min_green_s)
    stated = {"name", "cycle_s", "band_window", "equal_speeds", "max_pace_change_s_per_m"}
    changes = {key: getattr(settings, key) for key in stated & settings.model_fields_set}
    network = replace(imported.network, **changes)
    if arterials := stated_corridors(settings.corridors, network.roads, str(path)):
        network = replace(network.along(arterials[0].path), arterials=arterials)
    return Imported(network, (*settings.notes, *imported.notes))
