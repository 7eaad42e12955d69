from dataclasses import replace

import pytest

from greenband.control.conversion import actuated
from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    Green,
    LeftPhasing,
    Movement,
    Plan,
    RightTurn,
    Signal,
    SignalTiming,
    Status,
    Step,
    Stream,
)
from greenband.evaluation import evaluate
from greenband.meso.model import QueueModel, predict
from greenband.simulation.window import Window
from tests.streets import block, street, two_phase_plan, with_signal

pytestmark = pytest.mark.xdist_group("queue model")

STREET = street((300,))
WAVE = two_phase_plan(STREET, (0, 22))


def test_it_is_near_sumo_on_actuated_signals():
    plan = actuated(STREET, WAVE)
    run, predicted = evaluate(STREET, plan, Window(200, 1500), 101), predict(STREET, plan)
    assert predicted.delay_s_per_veh == pytest.approx(run.delay_s_per_veh, rel=0.15)
    assert predicted.stops_per_veh == pytest.approx(run.stops_per_veh, rel=0.15)


def test_every_count_is_served_round_a_block_too():
    for network in (STREET, block()):
        plan = replace(
            WAVE, signals=tuple(replace(WAVE.signals[0], id=s.id) for s in network.all_signals)
        )
        for (signal, movement), found in predict(network, plan).movements.items():
            count_vph = network.signal(signal).volume_vph(movement)
            assert found.served_vph == pytest.approx(count_vph, rel=0.05, abs=10)


def test_a_platoon_that_meets_red_waits_longer_than_one_that_meets_green():
    model, step = QueueModel(STREET), Step("B", Movement.EBT)
    green, red = (model.predict(p).movements[step] for p in (WAVE, two_phase_plan(STREET, (0, 52))))
    assert red.delay_s_per_veh > 2 * green.delay_s_per_veh
    assert red.stops_per_veh > 2 * green.stops_per_veh


def test_an_overloaded_approach_serves_its_capacity():
    busy = street((300,), through=2600, turn=0)
    served_vph = predict(busy, WAVE).movements[Step("A", Movement.EBT)].served_vph
    assert served_vph == pytest.approx(2 * busy.saturation_flow_vphpl * 32 / 60, rel=0.05)


def test_lefts_that_face_each_other_from_shared_lanes_do_not_block_each_other():
    (signal,) = street((), side=120, turn=90).signals
    lane = Approach(("LTR",), 40)
    approaches = {**signal.approaches, Direction.NB: lane, Direction.SB: lane}
    corridor = with_signal(street(()), replace(signal, approaches=approaches))
    plan = two_phase_plan(corridor, (0,))
    for (_, movement), found in predict(corridor, plan).movements.items():
        assert found.served_vph == pytest.approx(signal.volume_vph(movement), rel=0.1)
        assert found.delay_s_per_veh < 2 * 60  # in a deadlock they wait for many cycles


def eastbound(lanes, counts_vph, greens_s, **approach):
    """One signal, whose eastbound movements have these starts and greens in a cycle of 80 s."""
    approaches = dict.fromkeys(Direction, Approach(("T", "T"), 60))
    approaches[Direction.EB] = Approach(tuple(lanes.split()), 60, **approach)
    greens = {Movement(f"EB{turn}"): Green(*s, 3, 1) for turn, s in greens_s.items()}
    greens |= {Movement.WBT: greens[Movement.EBT], Movement.NBT: Green(60, 16, 3, 1)}
    greens[Movement.SBT] = greens[Movement.NBT]
    signal = Signal("A", approaches, {m: Stream(counts_vph.get(m, 0)) for m in greens})
    timing = SignalTiming("A", 80, 0, {movement: (green,) for movement, green in greens.items()})
    corridor = Corridor("one signal", Direction.EB, (signal,), (), (80, 80), (40, 60), 60, 1900)
    return corridor, Plan("test", Status.HEURISTIC, signals=(timing,))


PROTECTED = {"left_phasing": LeftPhasing.PROTECTED}
OVERLOADED = {
    "a short arrow": eastbound("L L T", {"EBL": 400}, {"L": (0, 5), "T": (9, 30)}, **PROTECTED),
    "two lanes that turn on red": eastbound(
        "T R R",
        {"EBR": 2400, "SBT": 200},
        {"T": (0, 10), "R": (0, 10)},
        right_turn=RightTurn.ON_RED,
    ),
    "bays that one lane feeds": eastbound(
        "L L T R",
        {"EBL": 500, "EBT": 700, "EBR": 400},
        {"L": (0, 15), "T": (19, 37), "R": (19, 37)},
        left_bay_m=40,
        right_bay_m=40,
        **PROTECTED,
    ),
}


@pytest.mark.parametrize("case", OVERLOADED)
def test_it_serves_as_many_as_sumo_does(case):
    simulated = evaluate(*OVERLOADED[case], Window(160, 800), 101).movements
    predicted = predict(*OVERLOADED[case]).movements
    assert sum(found.served_vph for found in predicted.values()) == pytest.approx(
        sum(found.simulated_vph for found in simulated), rel=0.1
    )
