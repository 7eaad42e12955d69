"""Each setting's effect, on scripted detectors. Cycles are 100 s, and phases 2 and 6 start at 0."""

from dataclasses import replace

import pytest

from greenband.control.calls import PushButton
from greenband.control.lights import ConflictError, Lights
from greenband.corridor import Crossing, Detector, Recall, SignalGroup
from tests.control.scripted import eight_phases, greens, plan_of, run, steps
from tests.streets import street

JUNCTION = street((), protected=True)


def shown(timing, busy="", seconds=300, **spans):
    """`busy` movements always have a vehicle; `NBL=(a, b)` has one between those times."""

    def occupied(step, now_s, _):
        start_s, end_s = spans.get(step.movement, (0, 0))
        return step.movement in busy or start_s <= now_s < end_s

    return run(JUNCTION, plan_of(JUNCTION, timing), seconds, occupied)["A"]


def test_with_no_calls_the_main_street_rests_in_green():
    letters = shown(eight_phases())
    assert set(letters["EBT"] + letters["WBT"]) == {"G"}
    assert set(letters["NBT"] + letters["EBL"]) == {"r"}


def test_a_phase_gaps_out_and_the_main_street_returns_early():
    letters = shown(eight_phases(), NBT=(110, 150))
    assert greens(letters["NBT"]) == [(140, 151)]  # 3 and 7 are skipped; 2 s of passage time
    assert greens(letters["EBT"]) == [(0, 135), (156, 300)]
    assert letters["EBT"][135:141] == "yyyrrr"
    assert "G" not in letters["SBT"]


def test_dual_entry_brings_on_the_phase_opposite():
    letters = shown(eight_phases(p4={"dual_entry": True}), NBT=(110, 150))
    assert greens(letters["SBT"]) == greens(letters["NBT"]) == [(140, 151)]


@pytest.mark.parametrize(("fixed", "end_s"), [(True, 80), (False, 65)])
def test_a_fixed_force_off_hands_on_unused_time_and_a_floating_one_does_not(fixed, end_s):
    letters = shown(eight_phases(every={"fixed_force_off": fixed}), busy="NBT")
    assert greens(letters["NBT"])[0] == (40, end_s)


@pytest.mark.parametrize(("max_green_s", "end_s"), [(60, 65), (12, 52)])
def test_a_floating_phase_ends_at_its_maximum_or_its_split(max_green_s, end_s):
    timing = eight_phases(p8={"fixed_force_off": False, "max_green_s": max_green_s})
    assert greens(shown(timing, busy="NBT")["NBT"])[0] == (40, end_s)


@pytest.mark.parametrize(("late_yield", "start_s"), [(False, 140), (True, 55)])
def test_a_call_after_the_yield_point(late_yield, start_s):
    timing = replace(eight_phases(), late_yield=late_yield)
    assert greens(shown(timing, NBT=(50, 145))["NBT"])[0][0] == start_s


def test_a_leading_left_alone_waits_for_its_time_and_stops_only_the_traffic_that_it_crosses():
    letters = shown(eight_phases(), WBL=(10, 87))
    assert greens(letters["WBL"]) == [(85, 90)]
    assert greens(letters["EBT"]) == [(0, 80), (95, 300)]
    assert set(letters["WBT"]) == {"G"}


def test_a_lagging_left_is_served_in_every_cycle():
    timing = eight_phases(p1={"position": 3})  # 2 then 1, beside 5 then 6
    letters = shown(timing, busy="WBL EBL NBT")
    assert greens(letters["WBL"]) == [(40, 50), (140, 150), (240, 250)]
    assert [end_s for _, end_s in greens(letters["EBT"])] == [35, 135, 235]


@pytest.mark.parametrize(("recall", "green"), [("minimum", (40, 45)), ("maximum", (40, 80))])
def test_recalls(recall, green):
    assert greens(shown(eight_phases(p8={"recall": Recall(recall)}))["NBT"])[0] == green


def test_a_coordinated_phase_on_minimum_recall_may_yield_early():
    timing = eight_phases(p2={"recall": Recall.MINIMUM}, p6={"recall": Recall.MINIMUM})
    letters = shown(timing, busy="NBT", EBT=(0, 20))
    assert greens(letters["NBT"])[:2] == [(26, 80), (110, 180)]


@pytest.mark.parametrize(("simultaneous", "end_s"), [(True, 71), (False, 61)])
def test_a_phase_that_has_gapped_out_is_extended_again_only_with_simultaneous_gap(
    simultaneous, end_s
):
    timing = replace(eight_phases(p4={"dual_entry": True}), simultaneous_gap=simultaneous)
    assert greens(shown(timing, NBT=(0, 60), SBT=(55, 70))["NBT"])[0] == (40, end_s)


@pytest.mark.parametrize(("locking", "served"), [(True, [(40, 45)]), (False, [])])
def test_only_a_locking_call_outlasts_its_vehicle(locking, served):
    timing = eight_phases()
    detectors = tuple(replace(detector, locking=locking) for detector in timing.detectors)
    assert greens(shown(replace(timing, detectors=detectors), NBT=(10, 12))["NBT"]) == served


def test_a_detector_far_from_the_line_is_remembered_if_it_is_the_only_one():
    timing = replace(eight_phases(), detectors=(Detector(*steps("A", "NBT"), (8,), 40),))
    assert greens(shown(timing, NBT=(10, 12))["NBT"]) == [(40, 45)]


def test_an_overlap_stays_green_from_one_phase_to_the_next():
    timing = eight_phases(p3={"protected": steps("A", "NBL EBR")})
    letters = shown(timing, NBL=(0, 42))
    assert greens(letters["EBT"])[0] == (0, 35)
    assert greens(letters["EBR"])[0] == (0, 300)  # through 3, and straight back to 2
    assert greens(shown(timing, NBL=(0, 42), SBT=(0, 52))["EBR"])[0] == (0, 45)


def test_free_control_times_its_maximum_from_the_first_conflicting_call():
    timing = eight_phases(mode="free", every={"recall": Recall.NONE, "max_green_s": 20})
    letters = shown(timing, busy="EBT", NBT=(100, 126))
    assert greens(letters["EBT"])[0][1] == 119
    assert greens(letters["NBT"]) == [(124, 129)]


def test_semi_actuated_control_holds_the_main_street_for_its_maximum_and_keeps_no_cycle():
    letters = shown(eight_phases(mode="semi-actuated", every={"recall": Recall.NONE}), busy="NBT")
    assert greens(letters["EBT"])[:3] == [(0, 35), (70, 105), (140, 175)]


def test_a_pedestrian_holds_a_phase_past_its_force_off_and_the_offset_is_kept():
    crossing = Crossing("long", 7, 45, recall=True)
    letters = shown(eight_phases(p8={"crossings": (crossing,)}), busy="WBL")
    assert greens(letters["NBT"])[:2] == [(40, 92), (140, 192)]
    assert greens(letters["WBL"])[0] == (97, 102)
    assert greens(letters["EBT"])[1] == (107, 135)


def test_pedestrians_call_at_their_rate_and_at_the_same_times_under_any_plan():
    crossing = Crossing("north", 5, 10, calls_ph=3)
    button, calls_s = PushButton(crossing, seed=4), []
    while button.pressed_s < 3.6e6:
        calls_s.append(button.pressed_s)
        button.answer(button.pressed_s)
    assert len(calls_s) == pytest.approx(3000, rel=0.05)
    for offset_s in (0, 37):
        timing = eight_phases(offset_s=offset_s, p8={"crossings": (crossing,)})
        walks = greens(run(JUNCTION, plan_of(JUNCTION, timing), 7200, seed=4)["A"]["NBT"])
        assert len(walks) == sum(at_s < 7100 for at_s in calls_s) > 2
        for (start_s, end_s), at_s in zip(walks, calls_s, strict=False):
            assert 0 < start_s - at_s <= 105
            assert end_s - start_s == 15


def test_the_runtime_keeps_any_controller_to_minimum_greens_and_clearances():
    main, side = (SignalGroup(steps("A", m), (), 10, 3, 2) for m in ("EBT", "NBT"))
    lights = Lights()
    first = lights.start(main, 0)
    with pytest.raises(ConflictError, match="NBT at A"):
        lights.start(side, 1)
    lights.end(first, 1)
    assert (first.end_s, lights.start(side, 1).start_s) == (10, 15)
    with pytest.raises(ConflictError):
        Lights().start(SignalGroup(steps("A", "EBT NBT"), (), 10, 3, 2), 0)
