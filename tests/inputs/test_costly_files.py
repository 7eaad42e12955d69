"""Small files that stand for a great deal. Each is read in a process with little memory."""

import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from greenband.errors import InputError
from greenband.inputs.scenario import load_scenario
from greenband.inputs.yaml_file import read_yaml
from tests.inputs.files import as_text, grid, signal_rows

FAULTS = Path(__file__).parent / "faults"
CLEAN = as_text(grid(signal_rows()))
PLAN = """
import sys, greenband.errors
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import parse_options
try:
    scenario = load_scenario(sys.argv[1])
    for scheme, options in scenario.scheme_options.items():
        parse_options(scheme, options)
    print(len(scenario.corridor.signals), "signals")
except greenband.errors.InputError as error:
    print(error)
"""


def read_in_300_mb(path):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (300_000_000, 300_000_000))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    command = ["env", "OPENBLAS_NUM_THREADS=1", sys.executable, "-c", PLAN, path]
    return subprocess.check_output(command, preexec_fn=cap, text=True)


def test_aliases_of_aliases_are_refused():
    assert "with its aliases expanded" in read_in_300_mb(FAULTS / "nested-aliases")


def test_formatted_empty_cells_are_not_read():
    assert read_in_300_mb(FAULTS / "wide-formatting.xlsx").endswith(" signals\n")


def test_a_row_of_millions_of_commas_is_refused(tmp_path):
    (tmp_path / "street.csv").write_text(CLEAN + "," * 19_000_000)
    assert "line 5: the table is over the limit" in read_in_300_mb(tmp_path / "street.csv")


def test_empty_cells_up_to_a_spreadsheets_last_column_are_ignored(tmp_path):
    (tmp_path / "street.csv").write_text(CLEAN.replace("\n", "," * 16_370 + "\n"))
    assert len(load_scenario(tmp_path / "street.csv").corridor.signals) == 3


def test_a_guess_at_the_encoding_of_yaml_is_stated(tmp_path):
    shutil.copy(FAULTS / "cp949-scenario.yaml", tmp_path / "scenario.yaml")
    table = CLEAN.replace("\nA,", "\nFirst,").replace("\nB,", "\nSecond,")
    (tmp_path / "signals.csv").write_text(table.replace("\nC,", "\nThird,"))
    assert any("scenario.yaml is not Unicode" in note for note in load_scenario(tmp_path).notes)


def test_an_alias_still_repeats_a_value(tmp_path):
    (tmp_path / "a.yaml").write_text("a: &x {power: 2}\nb: *x\nc: {<<: *x, ties: simple}")
    values = read_yaml(tmp_path / "a.yaml")
    assert (values["b"], values["c"]) == ({"power": 2}, {"power": 2, "ties": "simple"})


@pytest.mark.parametrize(
    "value",
    ["&x [*x]", "!!bool maybe", "!!timestamp 1", "!!int ''", '"\\0"', '"\\ud800"', "[" * 99],
)
def test_yaml_that_is_no_plain_value_is_refused(value, tmp_path):
    (tmp_path / "a.yaml").write_text(f"name: {value}")
    with pytest.raises(InputError, match="not valid YAML"):
        read_yaml(tmp_path / "a.yaml")
