"""A short seeded run of the fuzzer, and what longer runs have found."""

import json
import math
import re
import subprocess
import sys

import pytest

import greenband
from greenband.errors import InputError
from greenband.inputs.plan_file import read_plan
from greenband.storage.records import to_json
from tests.inputs.files import edit, import_folder, write_folder
from tests.studies import CHECKOUT


def test_damaged_files_are_read_or_refused():
    command = [sys.executable, "-m", "tests.fuzz", "--inputs", "30"]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(re.findall(r"30 inputs, [1-9]\d* read, [1-9]\d* refused", done.stdout)) == 6


def test_a_green_repeated_without_end_is_refused(tmp_path):
    table = import_folder(tmp_path / "elm") / "field_timing.csv"
    table.write_bytes(table.read_bytes() + table.read_bytes().splitlines(keepends=True)[-1] * 50)
    with pytest.raises(InputError, match="over 20 greens"):
        greenband.load(tmp_path / "elm")


@pytest.mark.parametrize("name", ["~nobody-at-all/counts.csv", "x" * 5000], ids=["home", "long"])
def test_a_path_that_cannot_be_sought_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        greenband.load(write_folder(tmp_path, {"counts": name}))
    with pytest.raises(InputError, match="cannot read"):
        greenband.plan(write_folder(tmp_path), "given", plan=name)


def test_a_number_of_thousands_of_digits_is_refused(tmp_path):
    (tmp_path / "plan.json").write_text(f'{{"format": {"9" * 5000}}}')
    with pytest.raises(InputError, match="too many digits"):
        read_plan(tmp_path / "plan.json")


def test_a_signal_whose_lanes_name_no_phase_imports_without_a_field_plan(tmp_path):
    file = tmp_path / "quarry.csv"
    file.write_bytes((CHECKOUT / "tests/inputs/utdf/quarry/yield-empty.csv").read_bytes())
    edit(file, "Phase1,3,", "Phase1,99,")
    assert not greenband.load(import_folder(tmp_path / "new", file, "Quarry")).corridor.field_timing


def test_half_a_character_is_refused_and_a_band_without_end_is_measured_anew(tmp_path):
    street, file = write_folder(tmp_path), tmp_path / "plan.json"
    plan = json.loads(to_json(greenband.plan(street, "maxband", ties="simple")))
    plan["bands"][0]["cycle_s"] = math.inf
    file.write_text(json.dumps(plan | {"reason": "\N{VERTICAL TRAFFIC LIGHT}"}))
    assert all(band.cycle_s <= 150 for band in greenband.plan(street, file).bands)
    file.write_text(json.dumps(plan | {"\ud800": 1}))
    with pytest.raises(InputError, match="not Unicode"):
        read_plan(file)
