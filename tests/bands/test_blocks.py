"""The solver wrapper, the blocks on a turning path, and measurement."""

from dataclasses import replace

import highspy
import pytest

from greenband.bands.band import add_link_bands
from greenband.bands.line import add_line
from greenband.bands.measure import widest_bands
from greenband.bands.planner import zones_plan
from greenband.bands.problem import Level, Problem
from greenband.bands.solver import SETTINGS, Model, total
from greenband.bands.speeds import Speeds
from greenband.bands.subset_sums import forced_choices
from greenband.bands.timing import Timing
from greenband.checker import check_plan
from greenband.corridor import Branch, Direction, Movement, Step
from greenband.generate import generate_corridor
from greenband.schemes.band_options import BandOptions
from greenband.schemes.registry import make_plan
from tests.streets import crossroads, street, two_phase_plan


def test_highs_knows_every_setting():
    """It ignores misspelt options in silence."""
    highs = highspy.Highs()
    for key, value in SETTINGS.items():
        assert highs.setOptionValue(key, value) == highspy.HighsStatus.kOk, key


def test_a_search_cut_short_is_not_called_proved():
    model = Model(60)
    items = [model.binary("item") for _ in range(40)]
    sizes = [1000 + (index * 7919) % 997 for index in range(40)]
    for shift in range(3):
        load = total(item * sizes[(i * (shift + 2)) % 40] for i, item in enumerate(items))
        model.require("room", 25_000 - load)
    outcome = model.maximise(total(s * i for s, i in zip(sizes, items, strict=True)), max_nodes=1)
    assert not outcome.proved
    assert outcome.value < outcome.bound


def test_a_trial_leaves_no_trace():
    model = Model(60)
    x = model.continuous("x", 0, 10)
    with model.trial():
        model.fix(x, 3)
        model.require("clash", x - 5)
        assert model.maximise(x).value is None
    assert model.maximise(x).value == 10


def test_forced_choices():
    costs = {0: 1.0, 1: 2.0, 2: 3.0, 3: 10.0, 4: 8.5}
    assert forced_choices(costs, 13, 1e-6) == {3: 1, 4: 0}
    assert forced_choices(dict.fromkeys(range(60), 1.0), 9, 1e-6) == {}


@pytest.mark.parametrize("ties", ["simple", "predicted"])
def test_the_blocks_carry_a_turning_route_onto_a_branch(ties):
    branch = Branch(crossroads("N", protected=True), "B", Direction.NB, 250)
    corridor = replace(street(protected=True), branches=(branch,))
    steps = {"in": "A SBL, B EBL, N NBT", "out": "N SBT, B SBR, A WBL"}
    paths = {
        name: tuple(Step(step[0], Movement(step[2:])) for step in text.split(", "))
        for name, text in steps.items()
    }

    def routes(arterial, zone):
        timing = Timing(arterial.model, arterial.table, [*zone, "N"])
        speeds = Speeds(timing.model, corridor, timing.z)
        bands = tuple(add_link_bands(n, add_line(timing, speeds, p)) for n, p in paths.items())
        return Problem(timing, bands, (Level("width", total(w for b in bands for w in b.widths)),))

    plan = zones_plan(
        "routes", corridor, [("A", "B", "C")], routes, "width", BandOptions(ties=ties)
    )
    assert check_plan(corridor, plan) == []
    measured = sum(link.width_s / band.cycle_s for band in plan.bands for link in band.links)
    assert {band.name for band in plan.bands} == {"in", "out"}
    assert measured == pytest.approx(plan.objective, abs=0.04)


def widths(corridor, plan):
    bands = widest_bands(corridor, plan.signals)
    assert check_plan(corridor, replace(plan, bands=bands)) == []
    return [(band.name, len(band.links), round(band.links[0].width_s, 1)) for band in bands]


def test_measured_bands_of_a_one_way_wave():
    corridor = replace(street((200, 200), limit_kmh=36), speed_kmh=(36, 36))
    # Inbound, cars leave C from 40 to 72 s and reach B from 60 to 92 s, whose green starts at 80.
    plan = two_phase_plan(corridor, [0, 20, 40])
    assert widths(corridor, plan) == [("EB", 2, 32), ("WB", 1, 12)]


def test_measured_bands_use_the_speed_range():
    corridor = replace(street((200,), limit_kmh=36), speed_kmh=(24, 36))
    assert widths(corridor, two_phase_plan(corridor, [0, 35])) == [("EB", 1, 27), ("WB", 1, 32)]


def test_measured_bands_cross_a_half_cycle_but_no_other():
    corridor = replace(street((200, 200), limit_kmh=36), speed_kmh=(36, 36))
    plan = two_phase_plan(corridor, [0, 0, 40], 120, 80)
    for cycle_s, expected in ((60, [("EB", 2, 32)]), (70, [])):
        middle = two_phase_plan(corridor, [0, 20, 0], cycle_s).signals[1]
        mixed = replace(plan, signals=(plan.signals[0], middle, plan.signals[2]), zones=())
        assert [band for band in widths(corridor, mixed) if band[0] == "EB"] == expected


@pytest.mark.parametrize("seed", range(3))
def test_measurement_finds_a_band_schemes_own_bands(seed):
    corridor = generate_corridor(6, seed)
    plan = make_plan(corridor, "maxband", {"ties": "simple"})
    for planned, found in zip(plan.bands, widest_bands(corridor, plan.signals), strict=True):
        assert found.links[0].width_s >= planned.links[0].width_s - 0.02
    assert sum(map(sum, plan.details["zone_bands"])) * plan.signals[0].cycle_s == pytest.approx(
        sum(band.links[0].width_s for band in plan.bands), abs=2
    )
