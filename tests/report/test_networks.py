"""The report, its maps and its diagrams, on grids and on networks that run programs of stages."""

import json
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex
from openpyxl import load_workbook

import greenband
from greenband.analysis.burden import steps_by_kind
from greenband.analysis.ranking import rankings
from greenband.cli import main
from greenband.corridor import Direction
from greenband.errors import InputError
from greenband.evaluation import observe, prepared
from greenband.exports.timing_sheet import timing_rows, write_timing_xlsx
from greenband.generate import generate_grid
from greenband.metrics.records import SampledTrack, TrajectorySample
from greenband.metrics.run import run_metrics
from greenband.report.map_sheet import MapSheet
from greenband.report.network_map import CHANGE_COLOURS
from greenband.report.network_sections import change_maps
from greenband.report.page import write_report
from greenband.report.path_diagram import named_paths
from greenband.report.timespace import courses
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from tests.made_up import AWKWARD, case, study
from tests.streets import block, staged

WEST = {"corridors": "West Street", "ties": "simple"}


def test_a_report_on_programs_of_stages_speaks_of_a_network(tmp_path):
    network = staged(block(), "AB", "C", "D")
    *others, east = network.arterials
    network = replace(network, arterials=(*others, replace(east, name=AWKWARD)))
    banded = replace(case("maxband", [40, 41], network), plan=make_plan(network, "maxband", WEST))
    alone = replace(case("isolated", [50, 52], network), plan=make_plan(network, "isolated"))
    write_report(study(banded, alone), tmp_path)
    text, page = ((tmp_path / f"report.{kind}").read_text("utf-8") for kind in ("md", "html"))
    assert "Along the main street (South Street)" in text
    assert "figures/map-maxband.svg" in text and "Arterial through" not in text
    assert "West Street NB" in (tmp_path / "figures/time-space-maxband.svg").read_text("utf-8")
    assert "Program AB: cycle" in page and AWKWARD[:-1] not in page
    live = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["cases"][0]
    assert len(live["courses"]) == 8
    assert {c["street"] for c in live["courses"] if c["strips"]} == {"West Street"}
    stages = (tmp_path / "tables/stages-maxband.csv").read_text("utf-8-sig").splitlines()
    assert len(stages) == 1 + 3 * 7


def test_the_map_colours_each_road_by_the_approach_that_it_leads_to():
    def slowed(run):
        rows = [
            replace(row, delay_s_per_veh=row.delay_s_per_veh + 30 + run.seed / 10)
            if (row.signal, row.movement.approach) == ("C", Direction.NB)
            else row
            for row in run.metrics.movements
        ]
        return replace(run, metrics=replace(run.metrics, movements=tuple(rows)))

    before = case("isolated", [50, 52, 51], block())
    after = replace(before, scheme="other", runs=tuple(map(slowed, before.runs)))
    ((_, figure, _),) = change_maps(rankings(study(before, after))["street"][0])
    roads = figure.axes[0].collections[1]
    colours = [to_hex(colour) for colour in roads.get_colors()]
    assert sorted(colours) == [CHANGE_COLOURS[-1], *[CHANGE_COLOURS[3]] * 15]
    worst = colours.index(CHANGE_COLOURS[-1])
    points = MapSheet(block(), figure.get_figwidth(), 0).points
    start, end = (complex(*at) for at in roads.get_segments()[worst])
    assert 0 < (start - points["A"]).real < 0.1 and abs(end - points["C"]) < 0.1  # on the right
    assert roads.get_linewidths()[worst] > 2 * min(roads.get_linewidths())


@pytest.mark.parametrize("side", [2, 15])
def test_no_signal_or_name_hides_another_on_a_map(side):
    grid = generate_grid(side, side, 101)
    grid = replace(grid, places_m={**grid.places_m, "R1C2": grid.places_m["R1C1"]})
    sheet = MapSheet(grid, 7.2, 0)
    gaps_in = [abs(a - b) for a, b in combinations(sheet.points.values(), 2)]
    assert min(gaps_in) > 2 * sheet.radius_in
    sheet.name_signals(list(sheet.points)[:30])
    boxes = [text.get_window_extent() for text in sheet.axes.texts]
    assert len(boxes) >= min(20, side * side)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_every_movement_of_a_network_is_of_one_kind():
    kinds = steps_by_kind(block())
    assert {kind: len(steps) for kind, steps in kinds.items()} == {
        "Along the main street": 4,
        "Along other corridors": 12,
        "Left turns": 16,
        "Right turns": 16,
    }


def test_a_path_is_a_corridor_one_of_its_directions_or_a_list_of_signals():
    def steps(name):
        return [[f"{s} {m}" for s, m in p.steps] for p in named_paths(block(), name, "path")]

    assert steps(None) == [["A EBT", "B EBT"], ["B WBT", "A WBT"]]
    assert steps("East Street") == [["B NBT", "D NBT"], ["D SBT", "B SBT"]]
    assert steps("East Street SB") == [["D SBT", "B SBT"]]
    assert steps("A, B,D,C") == [["A EBT", "B EBL", "D NBL", "C WBT"]]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Eats Street", "Did you mean 'East Street'"),
        ("A,D", "no road leads from A to D.*A leads to B, C"),
        ("A,X", "no signal 'X'"),
        ("A,B,A", "passes a signal twice"),
    ],
)
def test_a_path_that_does_not_exist_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        named_paths(block(), name, "path")


def test_a_car_reaches_the_stop_line_where_the_two_directions_differ_in_length():
    network = block()
    links = [replace(k, length_m=330.0) if k.upstream == "B" else k for k in network.links]
    made_up = case("isolated", [50], replace(network, stated_links=tuple(links)))
    track = SampledTrack(1, "B", "A", 100, (0.0, 165.0, 330.0), (False,) * 3)
    made_up = replace(made_up, trajectories=TrajectorySample(100, 200, (track,)))
    (trail,) = courses(made_up)[1].trails
    assert np.allclose(trail.positions_m, [300, 150, 0])


def test_coverage_and_drop_outs_count_a_band_off_the_main_street():
    network, window = replace(block(through=200, side=300), cycle_s=(60, 60)), Window(30, 120)
    plan = make_plan(network, "maxband", WEST)
    with prepared(network, window, 101) as inputs:
        totals, sample = observe(plan=plan, sample=True, **vars(inputs))
    measured = run_metrics(network, window, totals)
    assert 0.03 < measured.band_coverage < 0.35  # one of the four sides has bands
    assert 0 <= measured.drop_out_rate < 0.6
    assert {t.upstream + t.downstream for t in sample.tracks if any(t.in_band)} == {"AC", "CA"}


def test_a_diagram_is_written_but_replaces_only_its_own_kind(tmp_path, capsys):
    out = tmp_path / "avenue.svg"
    figure = greenband.diagram(block(), "maxband", ["A", "C"], out=out, **WEST)
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["A NBT", "C NBT"]
    arguments = ["diagram", "generated-grid", "--scheme", "isolated", "--path", "Avenue 2"]
    with pytest.raises(SystemExit, match="0"):
        main([*arguments, "--out", str(out)])
    assert "Avenue 2 NB" in out.read_text("utf-8")
    out.write_text("<svg>mine</svg>")
    with pytest.raises(SystemExit, match="2"):
        main([*arguments, "--out", str(out)])
    assert out.read_text() == "<svg>mine</svg>"
    assert "did not write it" in capsys.readouterr().err


def test_the_timing_sheet_lists_stages_and_no_offset_where_they_are_actuated(tmp_path):
    network = staged(block(), "AB", "C", "D")
    plan = make_plan(network, "isolated")
    write_timing_xlsx(network, plan, tmp_path / "sheet.xlsx")
    _, first, *rest = load_workbook(tmp_path / "sheet.xlsx")["Stages"].values
    assert [row[5] for row in (first, *rest)] == [s for t in plan.programs for s in t.durations_s]
    assert first[7:9] == ("A: EBR EBT WBR WBT; B: EBR EBT WBR WBT", "A: EBL WBL; B: EBL WBL")
    programs = (replace(plan.programs[0], actuated=True), *plan.programs[1:])
    rows = timing_rows(network, replace(plan, programs=programs))
    assert {row.signal for row in rows if row.offset_s is None} == {"A", "B"}
