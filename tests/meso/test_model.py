from dataclasses import replace

import pytest

from greenband.control.conversion import actuated
from greenband.corridor import Movement, Step
from greenband.evaluation import evaluate
from greenband.meso.model import QueueModel, predict
from greenband.simulation.window import Window
from tests.streets import block, street, two_phase_plan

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
