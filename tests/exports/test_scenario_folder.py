from dataclasses import replace

import pytest

from greenband.errors import InputError
from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from tests.streets import crossroads, street


def test_awkward_names_come_back_as_they_were_and_never_run_as_formulas(tmp_path):
    signals = (crossroads("=1+1"), replace(crossroads("007"), name='-5th, "Main"; 路'))
    corridor = replace(street((300,)), name="1e3", signals=signals)
    write_scenario(tmp_path, corridor, ["Note: #1"])
    scenario = load_scenario(tmp_path)
    assert (scenario.corridor, scenario.notes) == (corridor, ("Note: #1",))
    assert "\n'=1+1," in (tmp_path / "signals.csv").read_text(encoding="utf-8")


def test_a_folder_in_use_is_left_alone(tmp_path):
    (tmp_path / "signals.csv").write_text("mine")
    with pytest.raises(InputError, match="nothing is overwritten"):
        write_scenario(tmp_path, street(), [])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
