import json
from dataclasses import replace

import numpy as np

from greenband.analysis.ranking import rankings
from greenband.control.conversion import actuated
from greenband.corridor import Actuation, Movement, Profile
from greenband.metrics.records import SampledLight, TrajectorySample
from greenband.report import viewer
from greenband.report.diagram import COLOURS, diagram
from greenband.report.network_map import signal_places
from greenband.report.page import write_report
from greenband.report.timespace import courses, thinned, zone_groups
from tests.made_up import case, infeasible, network, study, with_wave
from tests.streets import two_phase_plan

WAVE = with_wave(case("wave", [50], network()), cars=12)


def test_paths_are_both_directions_and_each_route():
    assert {course.path.name: course.path.positions_m for course in courses(WAVE)} == {
        "EB": (0, 300, 700),
        "WB": (700, 300, 0),
        "north": (0, 300, 500),
    }
    assert courses(infeasible("none")) == []


def test_a_route_shows_the_green_of_its_own_movement_in_clock_time():
    plan = two_phase_plan(WAVE.corridor, [0, 7, 0, 11])
    route = courses(replace(WAVE, plan=plan))[2]
    assert [line.greens[0].start_s for line in route.stop_lines] == [0, 7, 11 + 36]


def test_a_bus_band_stands_still_at_its_station():
    (bus,) = [strip for strip in courses(WAVE)[0].strips if strip.bus]
    assert np.allclose(bus.front, [(5, 0), (15, 100), (35, 100), (55, 300)])


def test_a_car_is_one_trail_across_signals():
    eastbound, westbound, _ = courses(WAVE)
    assert len(eastbound.trails) == 12
    assert eastbound.trails[0].positions_m.tolist() == list(range(0, 700, 10))
    assert not westbound.trails
    assert [trail.vehicle for trail in thinned(eastbound, 5)] == [0, 5, 10]


def test_zones_show_their_own_cycles():
    a, b, c, d = WAVE.plan.signals
    signals = (a, replace(b, cycle_s=30), replace(c, cycle_s=80), d)
    plan = replace(WAVE.plan, signals=signals, zones=(("A", "B"), ("C",), ("D",)))
    groups = zone_groups(courses(replace(WAVE, plan=plan))[0])
    assert groups == [(0, 300, "60/30 s"), (700, 700, "80 s")]


def drawn(made_up, colour):
    axes = diagram("wave", courses(made_up)[:1], (100, 280), 1).axes[0]
    lines = [line for line in axes.lines if line.get_color() == COLOURS[colour]]
    return np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in lines)])


def test_greens_repeat_over_the_whole_span():
    points = drawn(replace(WAVE, plan=two_phase_plan(WAVE.corridor, [0, 25, 0, 0])), "green")
    assert points[points[:, 1] == 300, 0].tolist() == [85, 117, 145, 177, 205, 237, 265, 297]


def test_cars_are_coloured_by_whether_they_are_in_band():
    inside = drawn(WAVE, "inBand")
    assert inside[inside[:, 1] == 0, 0].tolist() == [120, 122]


def test_actuated_greens_are_not_drawn_as_if_fixed():
    actuated = replace(WAVE, plan=replace(WAVE.plan, actuation=Actuation(3, 2)))
    assert not len(drawn(actuated, "green"))


def test_the_map_puts_a_branch_on_its_side_street():
    assert signal_places(network())["D"].tolist() == [300, 200]


def test_the_viewer_thins_cars_and_plans_to_fit(monkeypatch):
    monkeypatch.setattr(viewer, "TRAIL_BYTES", 10_000)
    monkeypatch.setattr(viewer, "GEOMETRY_BYTES", 3_000)
    cases = [with_wave(case("a", [50], demand=d), cars=200) for d in (0.2, 0.5, 0.9, 1, 1.5)]
    text = viewer.viewer(rankings(study(*cases))["street"]).json
    data = json.loads(text)
    assert len(text) < 15_000
    assert data["cases"][0]["demand"].startswith("1")
    assert data["leftOut"] == 5 - len(data["cases"]) > 0
    assert all(shown["keepEvery"] > 1 for shown in data["cases"])


def test_actuated_greens_are_drawn_as_they_ran_and_only_once():
    made_up = case("given", [50])
    plan = actuated(made_up.corridor, made_up.plan)
    ran = [("G", 300, 341), ("y", 341, 344), ("G", 352, 400)]
    lights = tuple(SampledLight("A", Movement.EBT, *light) for light in ran)
    made_up = replace(made_up, plan=plan, trajectories=TrajectorySample(300, 660, (), lights))
    first, second, _ = courses(made_up)[0].stop_lines
    spans = [(green.start_s, green.green_s, green.yellow_s) for green in first.greens]
    assert spans == [(300, 41, 0), (341, 0, 3), (352, 48, 0)]
    assert (second.greens, first.cycle_s) == ((), 60)
    assert first.repeat_s > 1e6


def test_the_caption_of_a_days_diagram_says_when_it_begins(tmp_path):
    flows = {
        signal: {movement: (flow, flow) for movement, flow in volumes.items()}
        for signal, volumes in WAVE.corridor.volumes_vph.items()
    }
    from_seven = replace(WAVE.corridor, day=Profile(900, flows, starts_at_s=7 * 3600))
    for name, corridor in (("steady", WAVE.corridor), ("day", from_seven)):
        write_report(study(replace(WAVE, corridor=corridor)), tmp_path / name)
    assert "begins at 07:02," in (tmp_path / "day/report.md").read_text(encoding="utf-8")
    assert "begins at" not in (tmp_path / "steady/report.md").read_text(encoding="utf-8")
