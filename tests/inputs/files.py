"""Small input files that tests write and vary."""

from pathlib import Path

import yaml

from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf

ELM_STREET = Path(__file__).parent / "utdf" / "elm_street.csv"  # invented for these tests
COUNTS = {
    **{"EBL": 40, "EBT": 1100, "EBR": 50, "WBL": 30, "WBT": 800, "WBR": 60},
    **{"NBL": 20, "NBT": 90, "NBR": 25, "SBL": 35, "SBT": 80, "SBR": 45},
}


def signal_rows(**changes):
    """Signals A, B and C. `B={"EBL": 0}` changes cells, and a new id adds a row."""
    distances_m = {"A": 1250.5, "B": 400, "C": ""}
    return [
        {"signal": name, "distance_m": distances_m.get(name), **COUNTS, **changes.get(name, {})}
        for name in {**distances_m, **changes}
    ]


def grid(rows):
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return [keys, *([row.get(key, "") for key in keys] for row in rows)]


def as_text(cells, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in cells)


def write_folder(folder, settings=None, **changes):
    folder.mkdir(exist_ok=True)
    (folder / "signals.csv").write_text(as_text(grid(signal_rows(**changes))), encoding="utf-8")
    (folder / "scenario.yaml").write_text(yaml.safe_dump(settings or {}))
    return folder


def corridor_of(folder, settings=None, **changes):
    return load_scenario(write_folder(folder, settings, **changes)).corridor


def import_folder(folder, file=ELM_STREET, street="Elm Street"):
    imported = import_street(Network(read_utdf(file)), street)
    write_scenario(folder, imported.corridor, imported.notes)
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
