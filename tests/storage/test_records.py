import json

import pytest

from greenband.corridor import Corridor, Plan
from greenband.errors import InputError
from greenband.inputs.scenario import load_scenario
from greenband.storage.atomic import atomic_path
from greenband.storage.records import read_record, write_record
from tests.streets import street, two_phase_plan


def test_a_plan_is_stored_in_the_documented_shape(tmp_path):
    plan = two_phase_plan(street(), [0, 17, 51])
    write_record(tmp_path / "plan.json", plan)
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert (stored["format"], stored["status"], stored["zones"]) == (
        1,
        "heuristic",
        [["A", "B", "C"]],
    )
    green = {"start_s": 0, "green_s": 32, "yellow_s": 3, "all_red_s": 1, "protected": True}
    assert stored["signals"][1]["greens"]["EBT"] == [green]
    assert read_record(tmp_path / "plan.json", Plan) == plan


def test_a_corridor_comes_back_whole(tmp_path):
    corridor = load_scenario("huaide-brt").corridor
    write_record(tmp_path / "corridor.json", corridor)
    assert read_record(tmp_path / "corridor.json", Corridor) == corridor


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 99}', "Upgrade greenband"),
        ('{"sheme": "x"}', "Did you mean 'scheme'"),
        ('{"scheme": "x",\n "status": }', "line 2, column 12"),
        ('{"scheme": "x", "status": "fine"}', "key status"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_record(tmp_path / "plan.json", Plan)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(RuntimeError), atomic_path(tmp_path / "out") as scratch:
        scratch.write_text("half")
        raise RuntimeError
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]
