"""Write the scenario folder that stands for a user's SUMO files."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from greenband.exports.scenario_folder import require_empty
from greenband.inputs.sumo.configuration import read_configuration
from greenband.inputs.sumo.importer import MIN_GREEN_S, derive
from greenband.inputs.sumo.scenario import CENSUS_FILE
from greenband.inputs.sumo.traffic import census_of
from greenband.storage.atomic import write_text
from greenband.storage.records import FORMAT, write_record


def write_sumo_scenario(folder: Path, files: Sequence[Path], options: Mapping[str, str]) -> Path:
    """Nothing is written unless the files can be imported. Returns the scenario.yaml."""
    require_empty(folder)
    source, contents = read_configuration(files, options)
    census = census_of(source)
    network = derive(source, contents, census, MIN_GREEN_S).network
    lines = [
        f"format: {FORMAT}",
        f"name: {_quoted(folder.resolve().name)}",
        "sumo:",
        "  # They are read anew by every command, and never written to.",
        f"  files: {_quoted([_path_from(folder, file) for file in files])}",
        f"  options: {_quoted(options)}  # SUMO's own, in place of the configuration's",
        f"cycle_s: [{network.cycle_s[0]:g}, {network.cycle_s[1]:g}]",
        f"min_green_s: {MIN_GREEN_S:g}  # of a stage that states no minDur",
    ]
    if network.arterials:
        lines += ["# The corridors that were found. To state others, edit these and remove the #."]
        lines += ["# corridors:"]
        lines += [
            f"#   {each.name}: {_quoted([step.signal for step in each.path])}"
            for each in network.arterials
        ]
    write_record(folder / CENSUS_FILE, census)
    write_text(folder / "scenario.yaml", "\n".join(lines) + "\n")
    return folder / "scenario.yaml"


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _path_from(folder: Path, file: Path) -> str:
    """Relative if the two lie in one project, which may then be moved whole."""
    folder, file = folder.resolve(), file.parent.resolve() / file.name
    together = any(map(file.is_relative_to, folder.parents[:2][: len(folder.parents) - 1]))
    return os.path.relpath(file, folder) if together else str(file)
