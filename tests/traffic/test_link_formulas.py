import numpy as np
import pytest

from greenband.traffic.link_formulas import (
    FourPhase,
    Progression,
    TwoPhase,
    critical_lengths_m,
    preferred,
    progression_delay_s,
)

TABLE_3 = {40: [101, 319, 548, 786], 60: [149, 477, 824], 80: [199, 637], 100: [248, 796]}
STEP_S = 0.02


def window(cycle_s, start_s, length_s, rate):
    times_s = np.arange(STEP_S / 2, cycle_s, STEP_S)
    inside = (times_s - start_s) % cycle_s < length_s
    return inside * rate * length_s / max(1, inside.sum())


def queued_delay_s(arrivals, capacity):
    """A plain point queue, measured on its second cycle."""
    queue = waited = 0.0
    for lap in range(2):
        for net in (arrivals - capacity).tolist():
            queue = max(0.0, queue + net)
            waited += lap * queue * STEP_S
    return waited / arrivals.sum()


@pytest.mark.parametrize("green_s", [20, 40, 55])
@pytest.mark.parametrize("progression", Progression)
def test_two_phase_agrees_with_a_queue(green_s, progression):
    for running_s in (0, 7, 31, 52, 78, 131):
        arrivals = window(80, running_s, green_s, 1)
        direct_s = queued_delay_s(arrivals, window(80, progression.offset_s(80), green_s, 1))
        formula_s = progression_delay_s(TwoPhase(80, green_s), running_s, progression)
        assert formula_s == pytest.approx(direct_s, abs=0.05)


@pytest.mark.parametrize("share", [0.05, 0.15, 0.3, 0.6, 0.85])
def test_four_phase_agrees_with_a_queue(share):
    signals = FourPhase(80, share)
    through_s, left_s = signals.through_green_s, signals.left_green_s
    for running_s in range(0, 90, 7):
        arrivals = window(80, running_s, through_s, 3200)
        arrivals += window(80, running_s - left_s, left_s, 1400)
        through = queued_delay_s((1 - share) * arrivals, window(80, 0, through_s, 3200))
        left = queued_delay_s(share * arrivals, window(80, through_s, left_s, 1400))
        assert signals.through_delay_s(running_s) == pytest.approx(through, abs=0.05)
        assert signals.left_delay_s(running_s) == pytest.approx(left, abs=0.05)


def test_equation_12s_values():
    delays_s = [preferred(FourPhase(80, 0.15), running_s)[1] for running_s in (0, 10, 20, 30)]
    assert delays_s == pytest.approx([6.00, 16.28, 26.00, 16.00], abs=0.005)


def test_no_left_turns_is_the_two_phase_case():
    for running_s in range(0, 80, 5):
        assert FourPhase(80, 0).delay_s(running_s) == pytest.approx(
            TwoPhase(80, 40).delay_s(running_s)
        )


@pytest.mark.parametrize("cycle_s", TABLE_3)
def test_critical_lengths_are_within_5_percent_of_table_3(cycle_s):
    found_m = critical_lengths_m(FourPhase(cycle_s, 0.15), 11, 900)
    assert found_m == pytest.approx(TABLE_3[cycle_s], rel=0.05)


def test_two_phase_critical_lengths():
    assert critical_lengths_m(TwoPhase(80, 30), 10, 1000) == pytest.approx([150, 550, 950])


@pytest.mark.parametrize("share", [0, 0.15, 0.3, 0.6])
def test_the_progression_changes_at_each_critical_length(share):
    signals = FourPhase(80, share)
    lengths_m = critical_lengths_m(signals, 10, 1000)
    assert len(lengths_m) >= 2
    for length_m in lengths_m:
        assert (
            preferred(signals, length_m / 10 - 0.1)[0] != preferred(signals, length_m / 10 + 0.1)[0]
        )
