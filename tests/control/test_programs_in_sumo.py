"""Actuation and policies on the stages of an imported SUMO network."""

import re
from dataclasses import replace
from itertools import groupby

import pytest

from greenband.checker import check_plan
from greenband.control.conversion import actuated, as_fixed_time
from greenband.evaluation import controllers_of, prepared
from greenband.inputs.sumo.importer import read_sumo
from greenband.schemes.registry import make_plan
from greenband.simulation.binaries import binary, run_program
from greenband.simulation.run import simulate
from greenband.simulation.window import Window

BEGIN_S, OFFSET_S, CYCLE_S = 1000, 17, 60
# Heads: the side road's left, and the main road's through, opposing through, left and U-turn.
STAGES = (("rGGgg", 22), ("ryygg", 3), ("rrrGG", 8), ("rrryy", 3), ("Grrrr", 19), ("yrrrr", 3))
STAGES += (("rrrrr", 2),)
TURNS = {"side": ("SC", "CW"), "east": ("WC", "CE"), "west": ("EC", "CW"), "left": ("EC", "CS")}
TURNS |= {"back": ("EC", "CE")}


@pytest.fixture(scope="module")
def junction(tmp_path_factory):
    """Gives the network with these flows, in vehicles an hour."""
    folder = tmp_path_factory.mktemp("junction")
    places = {"C": (0, 0), "W": (-150, 0), "E": (150, 0), "S": (0, -150)}
    nodes = (f'<node id="{n}" x="{x}" y="{y}"/>' for n, (x, y) in places.items())
    edges = (
        f'<edge id="{e}" from="{e[0]}" to="{e[1]}" numLanes="{1 + (e == "EC")}"/>'
        for e in ("SC", "CS", "WC", "CW", "EC", "CE")
    )
    ways = [
        f'<connection from="{a}" to="{b}" fromLane="{int(name in ("left", "back"))}" toLane="0"'
        for name, (a, b) in TURNS.items()
    ]
    phases = "".join(f'<phase duration="{s}" state="{lights}"/>' for lights, s in STAGES)
    parts = {
        "nodes": "".join(nodes).replace('id="C"', 'id="C" type="traffic_light"'),
        "edges": "".join(edges),
        "connections": "".join(f"{way}/>" for way in ways),
        "tlLogics": f'<tlLogic id="C" type="static" programID="0" offset="{OFFSET_S}">{phases}'
        + "</tlLogic>"
        + "".join(f'{way} tl="C" linkIndex="{n}"/>' for n, way in enumerate(ways)),
    }
    for tag, content in parts.items():
        (folder / f"{tag}.xml").write_text(f"<{tag}>{content}</{tag}>")
    files = ("-n", "nodes.xml", "-e", "edges.xml", "-x", "connections.xml", "-i", "tlLogics.xml")
    run_program([binary("netconvert"), *files, "--no-turnarounds", "-o", "t.net.xml"], folder)

    def with_flows(**flows_vph):
        name = "-".join(f"{turn}{vph}" for turn, vph in flows_vph.items())
        flows = (
            f'<flow id="{turn}" begin="{BEGIN_S}" end="{BEGIN_S + 600}" vehsPerHour="{vph}" '
            f'departLane="best"><route edges="{" ".join(TURNS[turn])}"/></flow>'
            for turn, vph in flows_vph.items()
        )
        (folder / f"{name}.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
        (folder / f"{name}.sumocfg").write_text(
            f'<configuration><net-file value="t.net.xml"/><begin value="{BEGIN_S}"/>'
            f'<route-files value="{name}.rou.xml"/></configuration>'
        )
        return read_sumo(folder / f"{name}.sumocfg").network

    return with_flows


def run(network, plan):
    """The lights of each second, and the seconds that all vehicles spent in the network."""
    shown, spent_s = [], []

    def watch(api, now_s):
        shown.append(api.trafficlight.getRedYellowGreenState("C"))

    with prepared(network, Window(0, 600), seed=101) as inputs:
        hooks = [watch, *controllers_of(inputs, plan)]
        simulate(inputs, plan, lambda trip, _: spent_s.append(len(trip.odometer_m)), hooks)
    return shown[1:600], sum(spent_s)


def test_when_every_stage_is_full_an_actuated_plan_shows_its_fixed_time(junction):
    network = junction(side=1500, east=1500, west=600, left=900)
    fixed, plan = make_plan(network, "given"), make_plan(network, "given+actuated")
    assert (check_plan(network, plan), plan.varies, fixed.varies) == ([], True, False)
    assert as_fixed_time(plan).programs == fixed.programs
    assert run(network, plan)[0][3 * CYCLE_S :] == run(network, fixed)[0][3 * CYCLE_S :]


@pytest.mark.parametrize(
    ("scheme", "options"),
    [("given+actuated", {}), ("actuated", {"controller": "dual-ring"}), ("max-pressure", {})],
)
def test_an_uncalled_stage_is_skipped_safely_and_time_is_saved(junction, scheme, options):
    network = junction(side=150, east=400, west=300)
    shown, spent_s = run(network, make_plan(network, scheme, options))
    assert spent_s < 0.9 * run(network, make_plan(network, "given"))[1]
    runs = [(lights, len(list(own))) for lights, own in groupby(shown)][1:-1]
    assert {(lights, s) for lights, s in runs if "G" not in lights} == {
        *(("ryyyy", 3), ("yrrrr", 3), ("rrrrr", 2))
    }
    assert {lights for lights, _ in runs if "G" in lights} == {"rGGgg", "Grrrr"}
    assert min(s for lights, s in runs if "G" in lights) >= 5
    assert not any(re.search("[Gg]r", "".join(head)) for head in zip(*shown, strict=True))


def test_an_unused_u_turn_is_not_taken_for_a_crossing_that_always_calls(junction):
    network = junction(side=150, east=400, left=7)
    shown, _ = run(network, make_plan(network, "given+actuated"))
    assert network.programs[0].heads[4] == ()
    assert [lights for lights, _ in groupby(shown)].count("rrrGG") <= 2


def test_sumos_own_controller_runs_every_stage_and_saves_time_too(junction):
    network = junction(side=150, east=400, west=300)
    shown, spent_s = run(network, make_plan(network, "actuated"))
    assert set(shown) == {lights for lights, _ in STAGES}
    assert spent_s < run(network, make_plan(network, "given"))[1]


def test_a_program_that_cannot_be_actuated_says_so(junction):
    network = junction(side=150, east=400, west=300)
    plan = make_plan(network, "given")
    kept = replace(network, programs=(replace(network.programs[0], kept_because="it is off"),))
    assert actuated(kept, plan).programs == plan.programs
    assert actuated(kept, plan).details["warnings"] == ["Program C is not actuated: it is off."]
