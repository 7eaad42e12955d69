import pytest

from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from tests.inputs.files import COUNTS, write_folder

T_JUNCTION = dict.fromkeys(("EBL", "WBR", "NBT", "SBL", "SBT", "SBR"), "")


def loaded(tmp_path, **cells):
    scenario = load_scenario(write_folder(tmp_path / "street", B=cells))
    return scenario.corridor.signal("B"), " ".join(scenario.notes)


def people(signal):
    return {m: s.pedestrians_ph for m, s in signal.streams.items() if s.pedestrians_ph}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Peds": 20}, {"EBT": 5, "WBT": 5, "NBT": 5, "SBT": 5}),
        ({"peds_north": 7, "Pedestrians East Leg": 9, "Peds": 16}, {"WBT": 7, "NBT": 9}),
        ({"NB Peds": 7, "SBT peds": 3}, {"EBT": 7, "SBT": 3}),
        ({"Ped count": 30, **T_JUNCTION}, {"EBT": 10, "NBL": 20}),
    ],
)
def test_pedestrians_are_people_and_never_seconds(tmp_path, cells, expected):
    signal, _ = loaded(tmp_path, **cells)
    assert people(signal) == expected
    assert not any(stream.pedestrian_s for stream in signal.streams.values())
    write_scenario(tmp_path / "copy", load_scenario(tmp_path / "street").corridor, [])
    assert people(load_scenario(tmp_path / "copy").corridor.signal("B")) == expected


@pytest.mark.parametrize("title", ["ped_NBT", "NBT ped (s)", "NBT_ped_s", "NBTpedsec"])
def test_a_pedestrian_time_is_still_seconds(tmp_path, title):
    signal, _ = loaded(tmp_path, **{title: 25})
    assert (signal.streams["NBT"].pedestrian_s, people(signal)) == (25, {})


def test_u_turns_join_the_lefts(tmp_path):
    signal, notes = loaded(tmp_path, **{"WB U-Turn": 6, "EBU": 4, **T_JUNCTION})
    assert signal.volume_vph("WBL") == COUNTS["WBL"] + 6
    assert "EBL" not in signal.streams
    assert "no EBL for its 4 U-turns" in notes


def test_totals_are_checked_and_other_extras_noted(tmp_path):
    cells = {"Int Total": sum(COUNTS.values()), "EB Total": 1100, "Bikes": 3, "PHF": 0.9}
    signal, notes = loaded(tmp_path, **cells)
    assert signal.streams["EBT"].peak_hour_factor == 0.9
    assert "EB Total is 1100, but its movements add up to 1190" in notes
    assert "Int Total" not in notes
    assert "'Bikes' is not used" in notes
