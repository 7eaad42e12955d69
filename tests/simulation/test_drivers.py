from dataclasses import replace

import pytest

from greenband.corridor import (
    Approach,
    Direction,
    Green,
    Movement,
    Plan,
    Signal,
    SignalTiming,
    Status,
    Step,
    Stream,
)
from greenband.errors import InputError
from greenband.evaluation import measure, prepared
from greenband.simulation.drivers import calibrate
from greenband.simulation.trips import Trip
from greenband.simulation.window import Window
from greenband.traffic.capacity import protected_flow_vphpl
from tests.simulation.helpers import inputs_for, trajectories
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


def lanes_alone(turn, heavy_share=0.0, **approach):
    """Saturated single lanes at 70, 55 and 40 km/h, which have 30 s of green in turn."""
    limits_kmh = {Direction.EB: 70, Direction.WB: 55, Direction.NB: 40}
    approaches = {d: Approach((turn,), limit, **approach) for d, limit in limits_kmh.items()}
    stream = Stream(620 / (1 + heavy_share), heavy_share=heavy_share)
    signal = Signal("A", approaches, {Movement(d + turn): stream for d in limits_kmh})
    return replace(overloaded(70), signals=(signal,), saturation_flow_vphpl=1900)


@pytest.mark.parametrize(
    ("corridor", "expected_vph"),
    [
        (lanes_alone("T"), 1900),
        (lanes_alone("L"), 1900 * 0.95),
        (lanes_alone("R"), 1900 * 0.85),
        (lanes_alone("T", heavy_share=0.2), 1900 / 1.2),
        (lanes_alone("T", saturation_flow_vphpl=1600), 1600),
    ],
    ids=["through", "left", "right", "heavy", "own flow"],
)
def test_every_approach_serves_what_the_plans_assume_whatever_its_limit(corridor, expected_vph):
    (signal,) = corridor.signals
    greens = {m: (Green(35 * n, 30, 4, 1),) for n, m in enumerate(signal.streams)}
    plan = Plan("in turn", Status.HEURISTIC, signals=(SignalTiming("A", 105, 0, greens),))
    with prepared(corridor, Window(420, 1050), 1) as inputs:
        movements = measure(inputs, plan).movements
    assert [m.simulated_vph * 105 / 30 for m in movements] == pytest.approx(
        [expected_vph] * 3, rel=0.05
    )
    assumed_vph = [protected_flow_vphpl(signal, m, 1900) for m in signal.streams]
    assert assumed_vph == pytest.approx([expected_vph] * 3)


def test_a_driver_changes_headway_with_the_road_and_keeps_everything_else(tmp_path):
    corridor = street((300,), limit_kmh=70)
    first, second = corridor.signals
    trucks = replace(first.streams[Movement.SBL], heavy_share=1)
    first = replace(first, streams={**first.streams, Movement.SBL: trucks})
    corridor = replace(corridor, signals=(first, second))
    path = (Step("A", Movement.SBL), Step("B", Movement.EBT))
    drivers = calibrate(corridor)
    trips = [Trip(5, path), Trip(9, path, heavy=True)]
    seen = {"0": {}, "1": {}}

    def watch(api, _):
        get = api.vehicle
        for name in get.getIDList():
            seen[name][get.getTau(name), get.getSpeedFactor(name), get.getLength(name)] = None

    inputs = inputs_for(tmp_path, corridor, trips, Window(0, 10), drivers)
    trajectories(inputs, two_phase_plan(corridor, [0, 0]), [watch])
    (side,) = drivers.elsewhere
    for name, key, length_m in (("0", "time_headway_s", 5), ("1", "heavy_time_headway_s", 11)):
        headways_s, speed_factors, lengths_m = zip(*seen[name], strict=True)
        assert headways_s == (getattr(side, key), getattr(drivers, key))
        assert (len(set(speed_factors)), set(lengths_m)) == (1, {length_m})


def test_permitted_lefts_reach_the_textbook_capacity():
    """The gap-acceptance formula gives 453 veh/h for 30 s of green in 60 s against 600 veh/h."""
    with prepared(overloaded(EBL=600, WBT=600), Window(120, 900), 1) as inputs:
        assert flow_vph(inputs, 30, 60) == pytest.approx(453, rel=0.15)


def test_a_flow_that_drivers_cannot_reach_is_refused():
    with pytest.raises(InputError, match="cannot discharge 2400"):
        calibrate(replace(street(limit_kmh=30), saturation_flow_vphpl=2400))
