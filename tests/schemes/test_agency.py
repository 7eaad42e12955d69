from dataclasses import replace
from random import Random

import pytest

import greenband
from greenband.checker import check_plan
from greenband.corridor import Movement, Status, Step
from greenband.corridor.mirror import Mirror
from greenband.corridor.profile import Profile
from greenband.errors import InputError
from greenband.generate import generate_corridor
from greenband.pipeline.plan_files import checked_plan
from greenband.schemes.registry import make_plan
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.prediction import FlowModel, predict
from greenband.traffic.requirements import Demand
from tests.streets import staged, street, two_phase_plan, with_signal

EBL, EBT, NBL, NBT = Movement.EBL, Movement.EBT, Movement.NBL, Movement.NBT
QUICK = {"effort": 0.1, "half_cycles": False, "zones": False}
BUSY = replace(street([350], through=1000, turn=110, side=200, protected=True), cycle_s=(70, 110))
ONE_CYCLE = replace(BUSY, cycle_s=(100, 100))


def timed(corridor=BUSY, **options):
    return checked_plan(corridor, "min-delay", {**QUICK, **options})


def greatest_v_c(corridor, plan):
    return max(
        ratio
        for timing in plan.signals
        for ratio in degrees_of_saturation(
            corridor.signal(timing.id), timing, corridor.saturation_flow_vphpl
        ).values()
    )


def delay_s(plan, signal, movement, corridor=BUSY):
    return predict(corridor, plan.signals).movements[signal, movement].delay_s_per_veh


def green_s(plan, signal, movement):
    return sum(green.green_s for green in plan.timing(signal).greens[movement] if green.protected)


def with_field(corridor, cycle_s=100):
    field = make_plan(replace(corridor, cycle_s=(cycle_s, cycle_s)), "isolated")
    return replace(corridor, field_timing=field.signals), field


@pytest.fixture(scope="module")
def free():
    return timed()


def test_a_cap_that_does_not_bind_changes_nothing(free):
    plan = timed(max_delay_s=500)
    assert plan.signals == free.signals
    assert plan.details["warnings"] == [] and "agency" not in free.details


def test_a_v_c_cap_is_met_at_a_stated_cost(free):
    cap = round(greatest_v_c(BUSY, free) - 0.05, 2)
    plan = timed(max_v_c=cap)
    assert round(greatest_v_c(BUSY, plan), 2) <= cap
    without, capped = plan.details["agency"]["costs"]
    assert (without["options"], capped["options"]) == ([], ["max_v_c"])
    for cost, own in ((without, free), (capped, plan)):
        for level in cost["levels"]:
            found = predict(BUSY.scaled(level["demand"]), own.signals)
            assert level["delay_s_per_veh"] == pytest.approx(found.delay_s_per_veh, abs=0.01)
    assert [level["demand"] for level in capped["levels"]] == [0.8, 1, 1.2]
    assert [level["caps_missed"] > 0 for level in capped["levels"]] == [False, False, True]
    assert without["levels"][1]["caps_missed"] > 0


def test_a_delay_cap_is_met_without_giving_much_more(free):
    cap_s = round(0.75 * delay_s(free, "B", NBL))
    assert 0.85 * cap_s < round(delay_s(timed(max_delay_s={"B NBL": cap_s}), "B", NBL), 1) <= cap_s


def test_a_cap_out_of_reach_is_named_and_jams_nobody(free):
    plan = timed(max_delay_s={"B NBL": 1, "A": 200})
    assert plan.status is Status.HEURISTIC
    found_s = delay_s(plan, "B", NBL)
    assert plan.details["warnings"][0] == (
        f"Cap not met: NBL at B has a predicted delay of {found_s:.1f} s, and its cap is 1 s."
    )
    assert "misses 1 of 13 caps" in plan.details["warnings"][1]
    assert found_s < delay_s(free, "B", NBL) and plan.objective < 1.15 * free.objective


def test_several_demands_are_the_mean_over_all_their_vehicles(free):
    parts = [Demand("", BUSY.scaled(0.5), 0.75), Demand("", BUSY.scaled(1.3), 0.25)]
    costs = [predict(part.street, free.signals).cost for part in parts]
    mean = (0.375 * costs[0] + 0.325 * costs[1]) / 0.7
    assert FlowModel(BUSY, demands=parts).predict(free.signals).cost == pytest.approx(mean)


def test_a_plan_for_several_demands_copes_with_the_heaviest(free):
    plan, heavy = timed(demands=[1, 1.4]), BUSY.scaled(1.4)
    assert predict(heavy, plan.signals).cost < 0.9 * predict(heavy, free.signals).cost
    capped = timed(ONE_CYCLE, demands="1,1.2", max_v_c=0.9)
    assert round(greatest_v_c(BUSY.scaled(1.2), capped), 2) <= 0.9
    rows = [cost["options"] for cost in capped.details["agency"]["costs"]]
    assert rows == [[], ["max_v_c"], ["demands"], ["max_v_c", "demands"]]


def test_periods_count_by_their_length():
    volumes_vph = {
        name: {movement: (0.5 * flow, 0.5 * flow, 1.1 * flow) for movement, flow in own.items()}
        for name, own in ONE_CYCLE.volumes_vph.items()
    }
    corridor = replace(ONE_CYCLE, day=Profile(3600, volumes_vph, starts_at_s=6 * 3600))
    plan = timed(corridor, periods=["06:00-08:00", "08:00-09:00"])
    quiet_s, busy_s = (predict(BUSY.scaled(x), plan.signals).delay_s_per_veh for x in (0.5, 1.1))
    mean_s = plan.details["agency"]["costs"][-1]["delay_over_demands_s_per_veh"]
    assert mean_s == pytest.approx((quiet_s + 1.1 * busy_s) / 2.1, abs=0.01)
    assert plan.details["predicted_delay_s_per_veh"] == pytest.approx(mean_s, abs=0.01)


@pytest.mark.parametrize("seed", range(101, 104))
def test_held_signals_and_phases_stay_as_in_the_field(seed):
    corridor, field = with_field(generate_corridor(4, seed, irregular=True))
    random, (whole, *others) = Random(seed), corridor.signals
    steps = [
        Step(signal.id, movement)
        for signal in others
        for movement in signal.streams
        if movement.turn != "R" and green_s(field, signal.id, movement)
    ]
    held = random.sample(steps, 5)
    plan = timed(corridor, hold=[whole.id, *(f"{name} {movement}" for name, movement in held)])
    assert check_plan(corridor, plan) == [] and plan.details["warnings"] == []
    assert plan.timing(whole.id) == field.timing(whole.id)
    assert [green_s(plan, *step) for step in held] == [green_s(field, *step) for step in held]
    assert plan.objective < predict(corridor, field.signals).cost


def test_holding_every_phase_leaves_the_offsets_free():
    corridor, field = with_field(BUSY, 93)
    plan = timed(corridor, hold="EB,WB,NB,SB")
    assert [timing.cycle_s for timing in plan.signals] == [93, 93] and not plan.details["warnings"]
    assert plan.objective < predict(corridor, field.signals).cost


def test_a_held_stage_keeps_its_length():
    network = staged(street([350]), "A", "B")
    field = tuple(t for p in network.programs for t in p.signal_timings(p.field_timing))
    plan = make_plan(replace(network, field_timing=field), "min-delay", {**QUICK, "hold": "B NBT"})
    assert green_s(plan, "B", NBT) == field[1].greens[NBT][0].green_s != green_s(plan, "A", NBT)


def test_a_field_green_too_short_for_its_crossing_is_warned_of():
    corridor = street([350])
    field, signal = two_phase_plan(corridor, (0, 20)), corridor.signal("B")
    streams = {**signal.streams, NBT: replace(signal.streams[NBT], pedestrian_s=28)}
    corridor = with_signal(corridor, replace(signal, streams=streams))
    corridor = replace(corridor, field_timing=field.signals)
    (warning,) = timed(corridor, hold="B").details["warnings"]
    assert warning == "Held as in the field, signal B: NBT has 20 s of green and needs 28 s."
    (warning,) = timed(corridor, hold="B NBT").details["warnings"]
    assert warning.startswith("Hold not met: NBT at B has 28 s of protected green, and 20 s in")


def test_names_are_the_users_own_where_traffic_keeps_left():
    mirror = Mirror.of(BUSY)
    turn = mirror(NBL)
    plan = timed(mirror(ONE_CYCLE), max_delay_s={f"B {turn}": 1})
    assert plan.details["warnings"][0].startswith(f"Cap not met: {turn} at B")
    assert [cap["movement"] for cap in plan.details["agency"]["caps"]] == [turn]


def test_the_actuated_plan_keeps_holds_and_says_what_it_misses():
    corridor, field = with_field(ONE_CYCLE)
    options = {**QUICK, "hold": ["A", "B EBL"], "max_v_c": {"B NBT": 0.01}}
    plan = greenband.plan(corridor, "min-delay+actuated", **options)
    assert plan.controllers and green_s(plan, "B", EBL) == green_s(field, "B", EBL)
    assert plan.timing("A") == field.timing("A")
    assert plan.details["warnings"][0].startswith("Cap not met: NBT at B has a v/c of 0.")


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"max_v_c": {"C": 0.9}}, "there is no signal 'C'"),
        ({"max_delay_s": {"A EBX": 50}}, "'EBX' is not a movement"),
        ({"max_v_c": 0}, "greater than 0"),
        ({"periods": "07:00-09:00"}, "has no day of counts"),
        ({"hold": "A", "keep_band_share": 0.5}, "none can be held whole"),
    ],
)
def test_mistakes_are_refused(options, problem):
    with pytest.raises(InputError, match=problem):
        greenband.plan(with_field(BUSY)[0], "min-delay", **options)
