import csv

import pytest

import greenband
from greenband.inputs.scenario import load_scenario
from greenband.schemes.registry import make_plan
from greenband.traffic.prediction import predict
from tests.studies import invoke, write_scenario

CONTROLLERS = """\
controller,mode,phase,barrier,ring,position,coordinated,protected,permitted,split_s,min_green_s,yellow_s,all_red_s
""" + "".join(
    f"{signal},coordinated,2,1,1,1,yes,EBT EBR WBT WBR,EBL WBL,55,15,4,1\n"
    f"{signal},,4,2,1,1,no,NBT NBR SBT SBR,NBL SBL,25,6,4,1\n"
    for signal in "AB"
)


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_schemes_are_ranked_by_the_flow_model_and_called_a_prediction(capsys, tmp_path):
    scenario, out = write_scenario(tmp_path / "street"), tmp_path / "new" / "ranks.csv"
    schemes = ("--schemes", "isolated,actuated,maxband", "--demand", "1,1.5")
    said = invoke(capsys, "predict", scenario, *schemes, "--out", out)
    assert "a prediction by the flow model, not a simulation" in said
    assert "No prediction for actuated: the model predicts fixed-time plans only" in said
    busy = load_scenario(scenario).corridor.scaled(1.5)
    own = {name: predict(busy, make_plan(busy, name).signals) for name in ("maxband", "isolated")}
    rows = read(out)[3:]
    order = sorted(own, key=lambda name: own[name].delay_s_per_veh)
    assert [row["scheme"] for row in rows] == [*order, "actuated"]
    frame = greenband.predict(scenario, ["isolated", "maxband"], demand=1.5)
    assert list(frame.scheme) == order
    assert [row["rank"] for row in rows] == ["1", "2", ""]
    row, wave = rows[order.index("maxband")], own["maxband"]
    assert float(row["predicted_delay_s_per_veh"]) == pytest.approx(wave.delay_s_per_veh)
    assert float(row["predicted_stops_per_veh"]) == pytest.approx(wave.stops_per_veh)
    change = wave.delay_s_per_veh / own["isolated"].delay_s_per_veh - 1
    assert float(row["predicted_delay_change"]) == pytest.approx(change)


def test_no_gain_is_predicted_over_the_fixed_copy_of_an_actuated_field_plan(capsys, tmp_path):
    scenario, out = write_scenario(tmp_path / "street"), tmp_path / "ranks.csv"
    (scenario / "controllers.csv").write_text(CONTROLLERS)
    invoke(capsys, "predict", scenario, "--schemes", "given+fixed,isolated", "--out", out)
    baselines = {row["scheme"]: row["baseline"] for row in read(out)}
    assert baselines == {"given+fixed": "isolated", "isolated": "isolated", "given": ""}


def test_only_an_earlier_prediction_is_replaced(capsys, tmp_path):
    scenario = write_scenario(tmp_path / "street")
    command = ("predict", scenario, "--schemes", "isolated", "--out")
    before = (scenario / "signals.csv").read_bytes()
    assert "did not write it" in invoke(capsys, *command, scenario / "signals.csv", code=2)
    assert (scenario / "signals.csv").read_bytes() == before
    assert "this is a folder" in invoke(capsys, *command, scenario, code=2)
    for _ in range(2):
        invoke(capsys, *command, tmp_path / "ranks.csv")
    assert len(read(tmp_path / "ranks.csv")) == 1
