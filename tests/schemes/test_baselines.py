from dataclasses import replace

import pytest

from greenband.checker import check_plan
from greenband.corridor import Movement, Status
from greenband.schemes.registry import make_plan
from greenband.simulation import timing_tools
from greenband.simulation.binaries import SumoError
from tests.streets import street, with_signal

SETTINGS = {"cycle_s": 80, "min_green_s": 9, "speed_factor": 0.9}


def with_crossing(corridor, seconds):
    signal = corridor.signal("B")
    stream = replace(signal.streams[Movement.NBT], pedestrian_s=seconds)
    return with_signal(corridor, replace(signal, streams={**signal.streams, Movement.NBT: stream}))


def test_sumo_tools_follow_the_heavier_direction_and_keep_minimum_greens():
    corridor = with_crossing(street((300, 400), protected=True, EBT=1000, WBT=300), 30)
    plan = make_plan(replace(corridor, left_turn_order="lead"), "sumo-tools", SETTINGS)
    assert check_plan(corridor, plan) == []
    assert {timing.cycle_s for timing in plan.signals} == {80}
    first, second, _ = (t.offset_s + t.greens[Movement.EBT][0].start_s for t in plan.signals)
    assert (second - first) % 80 == pytest.approx(280 / (0.9 * 50 / 3.6), abs=1.5)
    greens = plan.timing("A").greens
    assert greens[Movement.EBT][0].green_s > 1.5 * greens[Movement.NBT][0].green_s


@pytest.mark.parametrize(
    ("written", "said"), [("", "wrote nothing"), ("<additional/>", "left out light .+")]
)
def test_a_tool_that_fails_in_silence_is_caught(monkeypatch, written, said):
    def run_program(command, folder):
        if written:
            (folder / command[-1]).write_text(written)
        return "no vehicles"

    monkeypatch.setattr(timing_tools, "run_program", run_program)
    with pytest.raises(SumoError, match=f"{said}: no vehicles"):
        make_plan(street(), "sumo-tools", SETTINGS)


def test_actuated_keeps_signals_on_one_controller_in_step():
    corridor = with_crossing(street(protected=True), 30)
    pair = tuple(replace(signal, controller="1") for signal in corridor.signals[:2])
    corridor = replace(corridor, signals=(*pair, corridor.signals[2]))
    plan = make_plan(corridor, "actuated")
    assert check_plan(corridor, plan) == []
    assert plan.actuation.fixed_signals == ("A", "B")


@pytest.mark.parametrize("scheme", ["actuated", "sumo-tools"])
def test_a_crossing_longer_than_the_cycle_is_infeasible(scheme):
    plan = make_plan(with_crossing(street(), 120), scheme)
    assert plan.status is Status.INFEASIBLE
    assert "Signal B" in plan.reason
