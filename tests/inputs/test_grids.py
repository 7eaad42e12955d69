"""Scenarios whose signals are joined by a table of links."""

from dataclasses import replace

import pytest
import yaml

import greenband
from greenband.cli import main
from greenband.corridor import Movement, Step
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.exports.scenario_folder import write_scenario
from greenband.generate import generate_grid
from greenband.inputs.scenario import load_scenario
from greenband.review import review_scenario
from tests.inputs.files import COUNTS, as_text, grid, write_folder
from tests.streets import block

LINKS = "from,to,direction,distance_m\nA,B,EB,300\nC,D,EB,300\nA,C,NB,200\nB,D,NB,200\n"
PLACES = {"A": (0, 0), "B": (300, 0), "C": (0, 200), "D": (300, 200)}


def write_block(folder, links=LINKS, settings=None, **changes):
    rows = [{"signal": name, **COUNTS, **changes.get(name, {})} for name in "ABCD"]
    (folder / "signals.csv").write_text(as_text(grid(rows)))
    (folder / "links.csv").write_text(links)
    (folder / "scenario.yaml").write_text(yaml.safe_dump(settings or {}, sort_keys=False))
    return folder


def block_of(folder, *args, **changes):
    return load_scenario(write_block(folder, *args, **changes)).corridor


def placed(keys=("x_m", "y_m"), places=PLACES):
    return {name: dict(zip(keys, place, strict=True)) for name, place in places.items()}


def test_without_named_corridors_each_straight_run_is_one(tmp_path):
    block = block_of(tmp_path)
    assert [each.name for each in block.arterials] == ["A to B", "C to D", "A to C", "B to D"]
    assert (block.link_from("D", "SB").downstream, block.link_into("D", "NB").length_m) == (
        "B",
        200,
    )
    assert load_scenario(tmp_path / "signals.csv").corridor == block
    assert tmp_path / "links.csv" in load_scenario(tmp_path).files


def test_the_first_corridor_is_the_main_street_and_only_corridors_get_its_defaults(tmp_path):
    block = block_of(tmp_path, LINKS, {"corridors": {"Ring": ["D", "B", "A"], 7: ["C", "D"]}})
    assert (block.outbound, block.distances_m) == ("SB", (200, 300))
    assert block.arterials[0].path[1] == Step("B", Movement.SBR)
    limits_kmh = {d: a.speed_limit_kmh for d, a in block.signal("C").approaches.items()}
    assert limits_kmh == {"EB": 50, "WB": 50, "NB": 40, "SB": 40}


def test_coordinates_give_directions_and_distances(tmp_path):
    stated = block_of(tmp_path, **placed())
    bare = "from,to\nA,B\nC,D\nA,C\nB,D\n"
    assert block_of(tmp_path, bare, **placed()) == stated
    degrees = {n: (10 + x / 55597.5, 60 + y / 111195) for n, (x, y) in PLACES.items()}
    on_earth = block_of(tmp_path, bare, **placed(("lon", "lat"), degrees))
    assert (on_earth.links, on_earth.places_m) == (stated.links, PLACES)


@pytest.mark.parametrize(
    ("links", "settings", "changes", "message"),
    [
        (LINKS + "B,E,EB,90\n", {}, {}, r"row 6, column to: 'E' is not in the table of signals"),
        (LINKS + "B,A,WB,300\n", {}, {}, "between A and B already leaves B WB.*both ways"),
        (LINKS.replace("C,D,EB,300", "C,D,,300"), {}, {}, "C to D has no direction"),
        (LINKS.replace("C,D,EB,300", "C,D,EB,"), {}, {}, "from C to D is missing"),
        (LINKS[: LINKS.index("A,C")], {}, {}, "no road leads from A to C, D"),
        ("from,to,direction\nA,B,WB\n", {}, placed(), "does not drive WB from A to B"),
        (LINKS, {}, {"A": {"x": 0, "y": 0}}, "signal B has no x_m"),
        (LINKS, {}, {"D": {"NBL": "", "NBT": "", "NBR": ""}}, "none arrives at D NB"),
        (LINKS, {}, {"A": {"one_way": "yes"}}, "the table of links says"),
        (
            "from,to,dir,length,one way\nA,B,EB,99,yes\nB,C,EB,99,\nC,D,EB,99,\n",
            {},
            {},
            "both ways",
        ),
        (LINKS, {"corridors": {"X": ["A", "D"]}}, {}, "X: no road joins A to D.*adjoins B, C"),
        (LINKS, {"corridors": {"X": list("ABDCA")}}, {}, "passes A twice"),
        (LINKS, {"corridors": {"X": {"signals": ["A", "B"], "enter": "WB"}}}, {}, "cannot leave"),
        (LINKS, {"outbound": "EB"}, {}, "as its first corridor is listed"),
    ],
)
def test_mistakes_are_named(tmp_path, links, settings, changes, message):
    with pytest.raises(InputError, match=message):
        block_of(tmp_path, links, settings, **changes)


def test_a_street_beside_a_file_of_links_is_still_that_street(tmp_path):
    street = load_scenario(write_folder(tmp_path)).corridor
    (tmp_path / "links.txt").write_text("see the county's pages")
    scenario = load_scenario(tmp_path)
    assert scenario.corridor == street
    assert "links.txt is not read" in scenario.notes[0]


def keeping_left(network):
    return replace(Mirror.of(network)(replace(network, left_turn_order="lag")), mirrored=False)


@pytest.mark.parametrize(
    "make",
    [
        lambda: generate_grid(3, 4, 0),
        lambda: generate_grid(4, 4, 1, one_way=True),
        lambda: keeping_left(generate_grid(2, 3, 2, one_way=True)),
        lambda: load_scenario("huaide-brt").corridor,
        lambda: load_scenario("suzhou").corridor,
    ],
)
def test_a_written_folder_holds_the_whole_network(tmp_path, make):
    network = make()
    write_scenario(tmp_path, network, ())
    assert load_scenario(tmp_path).corridor == network


def test_check_lists_the_corridors_and_every_signal(tmp_path, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["check", str(write_block(tmp_path))])
    said = capsys.readouterr().out
    assert "4 signals, 8 links" in said
    assert "B to D, NB: B,D" in said
    assert "SB D to B" in said


def test_a_signal_without_cross_traffic_is_remarked_on_any_corridor():
    grid = block()
    volumes_vph = dict(grid.volumes_vph)
    volumes_vph["D"] = {m: vph * (m in ("EBT", "WBT")) for m, vph in volumes_vph["D"].items()}
    warnings = review_scenario(greenband.load(grid.with_volumes(volumes_vph))).warnings
    assert [w for w in warnings if "no turning" in w] == [
        "Signal D has no turning or side-street traffic."
    ]


def test_an_empty_table_and_a_corridor_that_is_no_list_are_named(tmp_path):
    with pytest.raises(InputError, match=r"corridors, Main, signals: .*list"):
        block_of(tmp_path, LINKS, {"corridors": {"Main": "A, B"}})
    (write_block(tmp_path) / "signals.csv").write_text("")
    with pytest.raises(InputError, match=r"One row must name the columns\.$"):
        load_scenario(tmp_path)
