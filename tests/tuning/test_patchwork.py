from types import SimpleNamespace

import numpy as np

from greenband.control.conversion import controller_timings
from greenband.tuning.evolution import Surroundings
from greenband.tuning.patchwork import best_patchwork
from greenband.tuning.ring_barriers import Freedoms, RingBarriers
from tests.streets import street, two_phase_plan

STREET = street((300, 900, 300))
PLANS = [two_phase_plan(STREET, (0, 10, 20, 30), *times_s) for times_s in ((60, 32), (90, 50))]
SETTINGS = RingBarriers(STREET, controller_timings(STREET, PLANS[0].signals), Freedoms())
POINTS = [SETTINGS.point(plan.signals, ["ABCD"]) for plan in PLANS]
AROUND = Surroundings(STREET, SETTINGS.controller_of)


def patched(cut_cost):
    """The first point serves the western half better, and the second the eastern."""
    west = np.array([signal in "AB" for signal, _ in AROUND.approaches])
    costs = np.array([2.0 - west, 1.0 + west])
    judge = SimpleNamespace(settings=SETTINGS, surroundings=AROUND)
    return best_patchwork(judge, POINTS, costs, costs + cut_cost, np.random.default_rng(0))


def test_each_half_keeps_the_settings_that_serve_it_best():
    point, (short, long) = patched(cut_cost=1), map(SETTINGS.timings, POINTS)
    assert SETTINGS.timings(point) == short[:2] + long[2:]
    assert SETTINGS.zones(point) == (("A", "B"), ("C", "D"))


def test_no_cut_is_made_that_costs_more_than_it_saves():
    assert patched(cut_cost=5) is None
