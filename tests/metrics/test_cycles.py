import pytest

from greenband.control.calls import PushButtons
from greenband.corridor import ControllerTiming, ControlMode, Crossing, NemaPhase
from greenband.metrics.cycles import cycles_run_s
from greenband.simulation.lights_shown import Greens
from greenband.simulation.window import Window

WINDOW = Window(100, 900)


def every(cycle_s, *greens_s):
    return Greens(at + edge for at in range(0, 1200, cycle_s) for g in greens_s for edge in g)


def test_a_signals_cycle_is_that_of_its_median_vehicle():
    main, side, left = every(60, (0, 30)), every(120, (35, 50)), every(240, (52, 57))
    assert set(cycles_run_s([(left, 10), (main, 500), (side, 100)], WINDOW)) == {60}
    assert set(cycles_run_s([(left, 300), (main, 400), (side, 200)], WINDOW)) == {120}


def test_a_short_red_parts_no_cycles_and_a_free_turn_has_none():
    arrow_then_ball, free = every(80, (0, 10), (15, 40)), Greens([0])
    assert set(cycles_run_s([(arrow_then_ball, 5), (free, 900)], WINDOW)) == {80}
    assert cycles_run_s([(free, 900)], WINDOW) == []


def test_everyone_who_pressed_has_a_wait_even_if_the_run_ends_first():
    crossing = Crossing("north", 7, 10, calls_ph=360)
    phase = NemaPhase((), (), 5, 3, 1, 2, 1, 1, 1, 30, crossings=(crossing,))
    buttons = PushButtons(seed=3)
    timing = ControllerTiming("c", ("A", "B"), ControlMode.FREE, 0, (phase,))
    buttons.of(timing, phase, crossing).answer(walk_end_s=207)
    waits = list(buttons.waits(400))
    assert {signal for signal, _, _ in waits} == {"A"}
    assert 25 < len(waits) < 55
    for _, came_s, waited_s in waits:
        assert waited_s == pytest.approx(max(0, (200 if came_s <= 207 else 400) - came_s))
