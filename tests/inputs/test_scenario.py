from random import Random

import pytest

from greenband.checker import check_plan
from greenband.corridor import Direction, LeftPhasing, Movement, RightTurn, Station, Step
from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.scenario import bundled_scenarios, load_scenario
from greenband.inputs.yaml_file import read_yaml
from greenband.schemes.registry import make_plan
from tests.inputs.files import COUNTS, as_text, corridor_of, grid, write_folder

NO_NORTH_LEG = dict.fromkeys(("SBL", "SBT", "SBR", "NBT", "EBL", "WBR"), "")
BRANCH = {"distance_m": 200, "branch_of": "B", "branch_direction": "NB"}


def test_every_bundled_scenario_loads_even_beside_a_folder_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "wen2023" in bundled_scenarios()
    for name in bundled_scenarios():
        (tmp_path / name).mkdir()
        assert load_scenario(name).name == name
    with pytest.raises(InputError, match="Did you mean 'wen2023'"):
        load_scenario("wen2032")


def test_a_bare_table_gets_the_stated_defaults(tmp_path):
    scenario = load_scenario(write_folder(tmp_path) / "signals.csv")
    corridor = scenario.corridor
    assert (corridor.outbound, corridor.cycle_s) == (Direction.EB, (60, 150))
    assert (corridor.speed_kmh, corridor.saturation_flow_vphpl) == ((42.5, 50), 1800)
    approaches = corridor.signal("B").approaches
    assert (approaches["EB"].lanes, approaches["EB"].left_bay_m) == (("L", "T", "TR"), 120)
    assert (approaches["NB"].lanes, approaches["NB"].speed_limit_kmh) == (("L", "TR"), 40)
    assert "saturation_flow_vphpl: 1800" in scenario.defaults


def test_the_signals_without_pedestrian_times_are_named(tmp_path):
    scenario = load_scenario(write_folder(tmp_path, B={"ped_NBT": 20}))
    (line,) = (line for line in scenario.defaults if line.startswith("pedestrian times: none"))
    assert line.endswith("(A, C)")


def test_a_stated_value_is_not_listed_as_a_default(tmp_path):
    scenario = load_scenario(write_folder(tmp_path, {"yellow_s": 3}, B={"EBL": ""}))
    assert "all_red_s: 1" in scenario.defaults
    assert "signal B: no count, so no lane, for EBL" in scenario.defaults
    assert not any(line.startswith("yellow_s") for line in scenario.defaults)


def test_without_outbound_the_busier_street_is_the_arterial(tmp_path):
    heavy = {"NBT": 2000}
    assert corridor_of(tmp_path, A=heavy, B=heavy, C=heavy).outbound == Direction.NB


@pytest.mark.parametrize(
    ("counts", "lanes"),
    [
        ({"through": 3, "left": 2, "right": 1}, "L L T T T R"),
        ({"through": 1, "left": 0}, "LTR"),
        ({"left": 0}, "LT TR"),
    ],
)
def test_lane_counts(tmp_path, counts, lanes):
    corridor = corridor_of(tmp_path, {"lanes": counts})
    assert corridor.signal("A").approaches["WB"].lanes == tuple(lanes.split())


@pytest.mark.parametrize("nothing", ["", 0, "-"])
def test_a_t_junction_has_no_lane_to_its_missing_leg(tmp_path, nothing):
    signal = corridor_of(tmp_path, B=dict.fromkeys(NO_NORTH_LEG, nothing)).signal("B")
    lanes = {str(d): " ".join(approach.lanes) for d, approach in signal.approaches.items()}
    assert lanes == {"EB": "T TR", "WB": "L T T", "NB": "L R"}


def test_the_nearest_override_wins(tmp_path):
    cells = {"yellow": 4, "yellow_EB": 4.5, "yellow_EBL": 3.5, "ped_NBT": 22, "speed_EB_mph": 25}
    cells |= {"lanes_EB": "l t t r", "bay_EBL": "full", "bay_EBR": 45, "right_EB": "On red"}
    signal = corridor_of(tmp_path, {"yellow_s": 5}, B=cells).signal("B")
    assert [signal.streams[m].yellow_s for m in ("EBL", "EBT", "WBT")] == [3.5, 4.5, 4]
    assert signal.streams["NBT"].pedestrian_s == 22
    approach = signal.approaches["EB"]
    assert (approach.left_bay_m, approach.right_bay_m) == (None, 45)
    assert approach.right_turn == RightTurn.ON_RED
    assert approach.speed_limit_kmh == pytest.approx(40.2336)


def test_a_bay_as_long_as_its_link_is_a_full_lane(tmp_path):
    approaches = corridor_of(tmp_path, {"left_bay_m": 400}).signal("B").approaches
    assert (approaches["EB"].left_bay_m, approaches["WB"].left_bay_m) == (400, None)


@pytest.mark.parametrize(
    ("cells", "phasing"),
    [
        ({"EBL": 112}, "permitted"),  # 112 x 800 is just under 90,000
        ({"EBL": 113}, "protected"),
        ({"EBL": 241, "WBT": 100}, "protected"),
        ({"lanes_EB": "L L T TR"}, "protected"),
        ({"EBL": 300, "split_EBL": 0}, "permitted"),
        ({"split_EBL": "12%"}, "protected"),
        ({"EBL": 300, "split_EBT": 0.5, "split_WBT": 0.5}, "permitted"),
        ({"split_EBT": 0.6, "split_WBT": 0.5}, "protected"),
        ({"left_EB": "protected permitted", "split_EBL": 0.1}, "protected-permitted"),
        ({"left_WB": "split"}, "split"),
    ],
)
def test_left_turn_phasing(tmp_path, cells, phasing):
    approach = corridor_of(tmp_path, B=cells).signal("B").approaches["EB"]
    assert approach.left_phasing == LeftPhasing(phasing)


def splits(**shares):
    return {f"split_{movement}": share for movement, share in shares.items()}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"B": {"signal": "A"}}, "row 3, column signal: signal A appears twice"),
        ({"B": {"distance_m": ""}}, "row 3, column distance_m: .* is missing"),
        ({"B": {"distance_m": 0.4}}, "is 0.4 m. Give 20 to"),
        ({"C": {"distance_m": 300}}, "C is the last signal, yet it has a distance"),
        ({"B": dict.fromkeys(COUNTS, 0)}, "signal B has no counts"),
        ({"B": {"WBT": ""}}, "row 3, column WBT: no WB traffic passes signal B"),
        ({"B": {"EBT": 7000}}, "column EBT: 7000 veh/h is impossible"),
        ({"B": {"lanes_EB": "T TR"}}, "no lane allows EBL"),
        ({"B": {"lanes_EB": "T L R"}}, "lanes T and L cross"),
        ({"B": {"lanes_EB": "3"}}, "not a list of lanes"),
        ({"B": {**NO_NORTH_LEG, "lanes_EB": "L T TR"}}, "EBL leads to a leg"),
        ({"B": splits(EBT=0.5, WBT=0.5, EBL=0.1, WBL=0.2)}, "the rings differ"),
        ({"B": splits(EBT=0.6, WBT=0.6, NBT=0.5, SBT=0.5)}, "add up to 1.1"),
        ({"B": splits(EBT=0.4, WBT=0.4, NBT=0.4, SBT=0.4)}, "add up to only 0.8"),
        ({"B": splits(EBT=1, WBT=1)}, "no green for the other"),
        ({"B": splits(EBT=52)}, "a fraction of the cycle"),
        ({"B": splits(EBT=0)}, "never serves EBT"),
        ({"B": {"fixed_green_NBT": 20, **splits(NBT=0.3)}}, "NBT has a split too"),
        ({"B": {**NO_NORTH_LEG, "fixed_green_SBT": 20}}, "there is no SBT here"),
        ({"B": {"left_EB": "permitted", "split_EBL": 0.1}}, "contradicts left_EB"),
        ({"B": {"left_EB": "protectd"}}, "Did you mean 'protected'"),
        ({"D": {**BRANCH, "branch_of": "X"}}, "'X' is not a signal of the main street"),
        ({"D": {**BRANCH, "branch_direction": "EB"}}, "column branch_direction"),
        ({"D": BRANCH, "E": BRANCH}, "D already lies NB of B"),
        ({"D": BRANCH, "B": NO_NORTH_LEG}, "none leaves B"),
    ],
)
def test_an_inconsistent_table_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        corridor_of(tmp_path, {"outbound": "EB"}, **changes)


def test_too_many_signals_are_refused(tmp_path):
    rows = [{"signal": n, "distance_m": 300, **COUNTS} for n in range(limits.MAX_SIGNALS + 1)]
    (tmp_path / "signals.csv").write_text(as_text(grid(rows)))
    with pytest.raises(InputError, match="Give 2 to 1000"):
        load_scenario(tmp_path)


def test_a_route_turns_onto_a_branch(tmp_path):
    route = {"name": "school", "signals": ["A", "B", "D"], "enter": "SB", "volume_vph": 30}
    corridor = corridor_of(tmp_path, {"routes": [route]}, D=BRANCH)
    assert corridor.link_from("B", Direction.NB).length_m == 200
    assert corridor.routes[0].path == (Step("A", "SBL"), Step("B", "EBL"), Step("D", "NBT"))


def route(signals, volume_vph=10, name="r"):
    return {"name": name, "signals": list(signals), "volume_vph": volume_vph}


def station(after="A", direction="EB", distance_m=100):
    return {"after": after, "direction": direction, "distance_m": distance_m}


def test_a_station_takes_the_dwell_of_its_line(tmp_path):
    stations = [station(), station("B", "westbound", 900) | {"dwell_s": 0}]
    transit = corridor_of(tmp_path, {"transit": {"dwell_s": 25, "stations": stations}}).transit
    assert transit.stations == (Station("A", "EB", 100, 25), Station("B", "WB", 900, 0))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cycle": 90}, "unknown key 'cycle'. Did you mean 'cycle_s'"),
        ({"lanes": {"thruogh": 2}}, "lanes: unknown key 'thruogh'. Did you mean 'through'"),
        ({"format": 2, "novelty": 1}, "Upgrade"),
        ({"cycle_s": [120, 60]}, "cycle_s: 120 is above 60"),
        ({"yellow_s": "3,5"}, "yellow_s: .* decimal point"),
        ({"yellow_s": True}, "yellow_s"),
        ({"saturation_flow_vphpl": 1.8}, "1.8 is out of range"),
        ({"schemes": {"maxbnd": {}}}, "Did you mean 'maxband'"),
        ({"routes": [route("AX")]}, "route 'r', step 2: unknown signal 'X'"),
        ({"routes": [route("AC")]}, "step 2: it jumps from A to C"),
        ({"routes": [route("ABA")]}, "step 2: .* arrives EB and leaves WB"),
        ({"routes": [route("BA", 801)]}, "step 1: 801 veh/h exceeds the count of 800 for WBT"),
        ({"routes": [route("AB", 600), route("BC", 600, "s")]}, "'s', step 1: 1200 .* with 'r'"),
        ({"transit": {"stations": [station("C")]}}, "station 1: no signal follows C"),
        ({"transit": {"stations": [station("B", distance_m=400)]}}, "not on the link to C"),
        ({"transit": {"stations": [station(), station()]}}, "station 2: a second station"),
    ],
)
def test_a_wrong_key_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        corridor_of(tmp_path, keys)


def test_yaml_as_people_type_it(tmp_path):
    text = "Name: Łódź\r\nOUTBOUND: westbound\r\ncycle s:\u00a070-90\r\nLanes:\r\n\tThrough: 3\r\n"
    (write_folder(tmp_path) / "scenario.yaml").write_bytes(text.encode("utf-16"))
    corridor = load_scenario(tmp_path).corridor
    assert (corridor.name, corridor.outbound, corridor.cycle_s) == ("Łódź", "WB", (70, 90))
    assert corridor.signal("A").lane_count(Movement.EBT) == 3


def test_yaml_keeps_ids_as_typed_and_refuses_a_repeated_key(tmp_path):
    path = tmp_path / "file.yaml"
    path.write_text("ids: [010, NO, 1:30, 12, 1e-3, true]")
    assert read_yaml(path) == {"ids": ["010", "NO", "1:30", 12, 0.001, True]}
    path.write_text("a: 1\na: 2")
    with pytest.raises(InputError, match=r"line 2, column 1: .*'a' appears twice"):
        read_yaml(path)


def test_whatever_loads_can_be_timed_safely(tmp_path):
    random, loaded = Random(1), 0
    for _ in range(80):
        gaps = {
            name: {
                m: random.choice(["", 0]) for m in random.sample(list(COUNTS), random.randrange(7))
            }
            for name in "ABC"
        }
        lanes = {key: random.randrange(2) for key in ("left", "right", "side_left", "side_right")}
        try:
            corridor = corridor_of(tmp_path, {"outbound": "EB", "lanes": lanes}, **gaps)
        except InputError:
            continue
        loaded += 1
        for signal in corridor.signals:
            counts = COUNTS | gaps[signal.id]
            assert all(signal.volume_vph(m) == (counts[m] or 0) for m in Movement)
            assert set(signal.streams) == {m for m in Movement if signal.lane_count(m)}
        plan = make_plan(corridor, "isolated")
        assert plan.signals
        assert check_plan(corridor, plan) == []
    assert loaded > 40
