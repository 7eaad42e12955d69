from dataclasses import replace
from itertools import combinations

import pytest

from greenband.checker import check_plan
from greenband.checker.signals import paths_meet
from greenband.corridor import Band, BandLink, Direction, Green, Movement, Plan, Status
from tests.streets import street, two_phase_plan, with_signal

STREET = street((300,))
PLAN = two_phase_plan(STREET, [0, 20])  # arterial green 0-32 s at A and 20-52 s at B


def kinds(plan, corridor=STREET):
    return {violation.kind for violation in check_plan(corridor, plan)}


def changed(**greens):
    timing = PLAN.signals[0]
    merged = {**timing.greens, **{Movement(name): tuple(g) for name, g in greens.items()}}
    return replace(PLAN, signals=(replace(timing, greens=merged), PLAN.signals[1]))


def banded(start_s, width_s, travel_s=20, cycle_s=60, **options):
    link = BandLink(*STREET.arterial_path(Direction.EB), start_s, width_s, travel_s, **options)
    return replace(PLAN, bands=(Band("EB", cycle_s, (link,)),))


def test_a_crossroads_has_sixteen_crossings_and_twelve_merges():
    meeting = [(a, b) for a, b in combinations(Movement, 2) if paths_meet(a, b)]
    assert sum(a.exit != b.exit for a, b in meeting) == 16
    assert sum(a.exit == b.exit for a, b in meeting) == 12


def test_sound_plans_pass():
    assert kinds(PLAN) == kinds(banded(120, 32)) == kinds(Plan("x", Status.INFEASIBLE)) == set()
    assert kinds(changed(NBR=[Green(0, 60, 0, 0, protected=False)])) == set()


@pytest.mark.parametrize(
    ("greens", "kind"),
    [
        ({"NBT": [Green(30, 26, 3, 1)]}, "conflict"),
        ({"NBT": [Green(36, 30, 3, 1)]}, "conflict"),  # runs over the end of the cycle
        ({"EBL": [Green(0, 32, 3, 1, protected=True)]}, "conflict"),
        ({"NBL": [Green(0, 32, 3, 1, protected=False)]}, "conflict"),
        ({"NBT": [Green(35, 21, 3, 1)]}, "clearance"),
        ({"EBT": [Green(0, 33, 2, 1)]}, "clearance"),
        ({"EBT": [Green(0, 33, 3, 0)]}, "clearance"),
        ({"EBR": [Green(0, 32, 0, 0)]}, "clearance"),
        ({"EBT": [Green(0, 4, 3, 1)]}, "min-green"),
        ({"SBL": []}, "unserved"),
        ({"EBT": [Green(0, 60, 3, 1)]}, "timing"),
    ],
)
def test_each_fault_is_found(greens, kind):
    assert kind in kinds(changed(**greens))


def test_pedestrians_need_their_time():
    signal = STREET.signals[0]
    crossing = replace(signal.streams[Movement.NBT], pedestrian_s=21)
    corridor = with_signal(
        STREET, replace(signal, streams={**signal.streams, Movement.NBT: crossing})
    )
    (violation,) = check_plan(corridor, PLAN)
    assert str(violation) == "Signal A: NBT has 20 s of green and needs 21 s."


def test_every_signal_is_timed_once():
    assert kinds(replace(PLAN, signals=PLAN.signals[:1])) == {"timing"}


def test_one_controller_keeps_one_offset():
    corridor = replace(STREET, signals=tuple(replace(s, controller="1") for s in STREET.signals))
    assert kinds(PLAN, corridor) == {"controller"}
    assert kinds(two_phase_plan(corridor, [7, 7]), corridor) == set()


@pytest.mark.parametrize(
    "plan", [banded(0, 33), banded(-1, 10), banded(0, 10, travel_s=19), banded(0, 10, cycle_s=90)]
)
def test_a_band_outside_its_greens_is_found(plan):
    assert kinds(plan) == {"band"}


def test_breaks_queue_clearance_and_whole_splits_move_the_limits():
    assert kinds(banded(0, 10, travel_s=5, ends_in_stop=True)) == set()
    assert kinds(banded(0, 32, travel_s=25, advance_s=5)) == set()
    assert kinds(banded(0, 36), replace(STREET, band_window="split")) == set()
