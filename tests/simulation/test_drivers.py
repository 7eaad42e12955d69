from dataclasses import replace

import pytest

from greenband.corridor import Movement
from greenband.errors import InputError
from greenband.evaluation import measure, prepared
from greenband.simulation.drivers import calibrate
from greenband.simulation.window import Window
from tests.streets import street, two_phase_plan


def overloaded(limit_kmh=50, **counts):
    return street(distances_m=(), limit_kmh=limit_kmh, **dict.fromkeys(Movement, 0) | counts)


def flow_vph(inputs, green_s, cycle_s):
    plan = two_phase_plan(inputs.corridor, [0], cycle_s, green_s)
    return measure(inputs, plan).movements[0].simulated_vph


@pytest.mark.parametrize(
    ("limit_kmh", "target_vph", "drivers"),
    [
        (50, 1800, "own-speed"),
        (60, 1900, "own-speed"),
        (40, 1900, "own-speed"),
        (50, 1600, "plan-speed"),
    ],
)
def test_each_second_of_green_serves_the_saturation_flow(limit_kmh, target_vph, drivers):
    """Measured another way than the calibration: what a longer green adds, on two lanes."""
    corridor = replace(overloaded(limit_kmh, EBT=2400), saturation_flow_vphpl=target_vph)
    with prepared(corridor, Window(160, 640), 1, drivers) as inputs:
        gained_vph = flow_vph(inputs, 40, 80) - flow_vph(inputs, 16, 80)
    assert gained_vph / 2 * 80 / (40 - 16) == pytest.approx(target_vph, rel=0.05)


def test_permitted_lefts_reach_the_textbook_capacity():
    """The gap-acceptance formula gives 453 veh/h for 30 s of green in 60 s against 600 veh/h."""
    with prepared(overloaded(EBL=600, WBT=600), Window(120, 900), 1) as inputs:
        assert flow_vph(inputs, 30, 60) == pytest.approx(453, rel=0.15)


def test_a_flow_that_drivers_cannot_reach_is_refused():
    with pytest.raises(InputError, match="cannot discharge 2400"):
        calibrate(replace(street(limit_kmh=30), saturation_flow_vphpl=2400))
