"""Tiny studies, and ways to run the command line on them."""

import csv
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from greenband.cli import main

CHECKOUT = Path(__file__).parents[1]
EXAMPLE_PACKAGE = CHECKOUT / "examples" / "one-way-wave"
SHORT_WINDOW = ("--warmup", "30", "--duration", "60")
TWO_SIGNALS = """\
signal,distance_m,EBL,EBT,EBR,WBL,WBT,WBR,NBL,NBT,NBR,SBL,SBT,SBR
A,300,40,600,40,40,300,40,30,100,30,30,100,30
B,,40,580,40,40,300,40,30,100,30,30,100,30
"""


def write_scenario(folder, settings="", signals=TWO_SIGNALS):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "signals.csv").write_text(signals, encoding="utf-8")
    (folder / "scenario.yaml").write_text(f"format: 1\n{settings}", encoding="utf-8")
    return folder


def install_schemes(site, name, schemes, group="greenband.schemes"):
    """Leave in `site` the record that pip would for a package with these entry points."""
    record = site / f"{name}-1.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
    lines = [f"{scheme} = {module}" for scheme, module in schemes.items()]
    (record / "entry_points.txt").write_text("\n".join([f"[{group}]", *lines]))


def install_example(site):
    project = tomllib.loads((EXAMPLE_PACKAGE / "pyproject.toml").read_text())["project"]
    install_schemes(site, "one_way_wave", project["entry-points"]["greenband.schemes"])
    (site / "one_way_wave.py").write_bytes((EXAMPLE_PACKAGE / "one_way_wave.py").read_bytes())


def start(*arguments, site, **options):
    """greenband in a process of its own, with the packages in `site` installed."""
    return subprocess.Popen(
        [sys.executable, "-m", "greenband", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(site)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


def finish(*arguments, site, code=0):
    process = start(*arguments, site=site)
    said, _ = process.communicate(timeout=600)
    assert process.returncode == code, said
    return said


def invoke(capsys, *arguments, code=0):
    """greenband in this process. Gives all that it printed."""
    with pytest.raises(SystemExit) as exit_:
        main(list(map(str, arguments)))
    said = "".join(capsys.readouterr())
    assert exit_.value.code == code, said
    return said


def read_runs(out):
    with (out / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
