import pytest

from greenband.cli import main
from greenband.inputs.scenario import load_scenario
from tests.inputs.files import ELM_STREET, edit, import_folder, write_folder


@pytest.fixture
def greenband(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, " ".join("".join(capsys.readouterr()).split())

    return run


def test_import_lists_streets_then_writes_one_that_check_accepts(greenband, tmp_path):
    code, listing = greenband("import-utdf", ELM_STREET)
    assert code == 0
    assert "Elm Street 5 1,2,3,4,5" in listing
    code, printed = greenband("import-utdf", ELM_STREET, "--nodes", "1, 2,3", "--out", tmp_path)
    assert code == 0
    assert "Warning: node 3: the file has no volumes" in printed
    code, review = greenband("check", tmp_path)
    assert code == 0
    assert "3 80 - 0.25 -" in review  # 665 veh/h on two lanes of 1900, with 55 s of 80
    assert "EB 1 to 2 660 660 +0" in review
    assert "signal 1: NBT has 19 s of green and needs 23 s" in review


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--street", "Elm"), "--out: no folder"),
        (("--street", "Elk Street", "--out", "new"), "Did you mean 'Elm Street'"),
        (("--street", "Elm", "--nodes", "1,2", "--out", "new"), "one of the two"),
    ],
)
def test_a_mistaken_import_writes_nothing(greenband, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    code, printed = greenband("import-utdf", ELM_STREET, *arguments)
    assert code == 2
    assert message in printed
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("keys", "changes", "code", "message"),
    [
        ({}, {}, 0, "no warnings"),
        ({}, {}, 0, "Defaults in use - outbound: EB"),
        ({}, {"B": {"EBT": 3600}}, 0, "Signal B is over capacity: EBT"),
        ({}, {"B": {"WBT": 300}}, 0, "out of balance WB: 865 veh/h leave C and 390 reach B"),
        ({"cycle_s": 60}, {"B": {"ped_NBT": 55}}, 0, "No new plan is possible. Signal B needs"),
        ({}, {"B": {"EBR": 600, "EBT": 550}, "A": {"EBT": 500}}, 0, "set 'outbound: WB'"),
        ({}, {"B": {"EBT": 7000}}, 2, "row 3, column EBT: 7000 veh/h is impossible"),
        ({"schemes": {"multiband": {"powr": 2}}}, {}, 2, "Did you mean 'power'"),
    ],
)
def test_check_warns_or_refuses(greenband, tmp_path, keys, changes, code, message):
    found, printed = greenband("check", write_folder(tmp_path, keys, **changes))
    assert found == code
    assert message in printed


def test_check_warns_of_conflicting_field_greens(greenband, tmp_path):
    edit(import_folder(tmp_path) / "field_timing.csv", "2,40,5,NBL,26", "2,40,5,NBL,16")
    code, printed = greenband("check", tmp_path)
    assert code == 0
    assert "The field plan cannot run." in printed
    assert "signal 2: EBT and NBL are green together for 5 s" in printed


@pytest.mark.parametrize(("bay_m", "warned"), [(15, True), (120, False)])
def test_check_warns_of_a_bay_too_short_for_its_queue(greenband, tmp_path, bay_m, warned):
    changes = {"EBL": 380, "EBT": 1010, "bay_EBL": bay_m, "left_EB": "protected"}
    code, review = greenband("check", write_folder(tmp_path, B=changes))
    assert code == 0
    assert ("Signal B has a bay too short" in review) == warned
    assert (f"EBL needs 75 m and has {bay_m}" in review) == warned


@pytest.mark.parametrize(
    ("name", "words", "changed"),
    [
        ("bay15", "EBL needs 68 m and has 15", {}),
        ("col-PHF", "no warnings", {"peak_hour_factor": 0.9}),
        ("col-Peds", "shared among its crossings", {"pedestrians_ph": 5, "pedestrian_s": 0}),
    ],
)
def test_check_takes_a_table_as_an_engineer_has_it(greenband, name, words, changed):
    path = ELM_STREET.parents[1] / "streets" / f"{name}.csv"
    code, review = greenband("check", path)
    assert (code, words in review) == (0, True)
    stream = load_scenario(path).corridor.signal("Birch").streams["SBT"]
    assert {key: getattr(stream, key) for key in changed} == changed
