"""Schedules and the dynamic loop in SUMO."""

import gc
import re
import tracemalloc
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

from greenband.checker import check_plan
from greenband.checker.signals import paths_meet
from greenband.corridor import Period, Transit
from greenband.day.zones import natural_cycles_s
from greenband.evaluation import controllers_of, measure
from greenband.generate import generate_corridor
from greenband.metrics.delay import leg_costs
from greenband.metrics.totals import Tally
from greenband.pipeline.stages.sheets import write_companions
from greenband.schemes.registry import make_plan
from greenband.simulation.demand import write_demand
from greenband.simulation.detectors import COUNTING_S, Detectors
from greenband.simulation.layout import Layout
from greenband.simulation.run import simulate
from greenband.simulation.session import SumoFiles, sumo_session
from greenband.simulation.transitions import TRANSITION_CYCLES
from greenband.simulation.window import Window
from greenband.storage.records import write_record
from tests.day.days import with_day
from tests.made_up import network
from tests.simulation.helpers import PLAN_SPEED, inputs_for, light_states, trajectories
from tests.streets import street, two_phase_plan


def loaded(folder, corridor, seconds):
    inputs = inputs_for(folder, corridor, [], Window(0, seconds))
    write_demand(corridor, inputs.window, 1, inputs.vehicles)
    return inputs


def shown_under(inputs, plan, *watchers):
    """By signal and movement, SUMO's letter in each second."""
    layout = Layout(inputs.corridor)
    shown = {s.id: dict.fromkeys(layout.signal_heads(s.id), "") for s in layout.corridor.signals}

    def watch(api, now_s):
        for signal_id, letters in shown.items() if now_s else ():
            state = api.trafficlight.getRedYellowGreenState(layout.junction(signal_id))
            for movement, letter in zip(letters, state, strict=True):
                letters[movement] += letter

    trajectories(inputs, plan, [watch, *(watchers or controllers_of(inputs, plan))])
    return shown


def faults(signal, letters):
    """Conflicts, and greens, yellows and all-reds shorter than the signal's limits."""
    found = []
    for movement, text in letters.items():
        stream = signal.streams[movement]
        if signal.approaches[movement.approach].right_turn == "free" and movement.turn == "R":
            continue
        for green in list(re.finditer("([Gg]+)(y*)", text))[1:-1]:
            if len(green[1]) < stream.shortest_green_s or len(green[2]) < stream.yellow_s:
                found.append(("short", movement, green.start()))
    for a, b in combinations(letters, 2):
        for one, other in ((a, b), (b, a)) if paths_meet(a, b) else ():
            may_give_way = other.turn == "R" or other == one.approach.opposite.left
            for green in re.finditer("G+y*", letters[one]):
                end = green.end() + int(signal.streams[one].all_red_s)
                if set(letters[other][green.start() : end]) & set("G" if may_give_way else "Gg"):
                    found.append(("conflict", one, other, green.start()))
    return found


def scheduled(plans, period_s):
    periods = (Period(n * period_s, (n + 1) * period_s, plan) for n, plan in enumerate(plans))
    return replace(plans[0], bands=(), schedule=tuple(periods))


def unlike_plans(corridor):
    """They differ in cycle, splits, offsets and the order of left turns."""
    plans = []
    for number, (order, cycle_s) in enumerate((("lead", 110), ("lag", 150), ("lead", 127))):
        changed = replace(corridor, left_turn_order=order, cycle_s=(cycle_s, cycle_s))
        plan = make_plan(changed.with_direction_ratio(0.5 + number), "isolated")
        timings = (replace(t, offset_s=(37 * number + 11) % cycle_s) for t in plan.signals)
        plans.append(replace(plan, signals=tuple(timings)))
    return plans


@pytest.mark.parametrize(("seed", "period_s"), [(1, 97), (2, 333), (3, 701)])
def test_plan_changes_show_no_conflict_and_no_short_interval(tmp_path, seed, period_s):
    corridor = generate_corridor(4, seed, irregular=True)
    plan = scheduled(unlike_plans(corridor), period_s)
    assert check_plan(corridor, plan) == []
    shown = shown_under(inputs_for(tmp_path, corridor, [], Window(0, 3000)), plan)
    for signal in corridor.signals:
        assert len(re.findall("G+", shown[signal.id]["EBT"])) > 15
        assert faults(signal, shown[signal.id]) == []


def test_cutting_straight_to_the_new_plan_would_be_caught(tmp_path):
    corridor = generate_corridor(2, 1)
    inputs = inputs_for(tmp_path, corridor, [], Window(0, 900))
    first, second = (light_states(inputs, plan)["S1"] for plan in unlike_plans(corridor)[:2])
    kinds = {
        fault[0]
        for at in range(300, 450, 7)
        for fault in faults(corridor.signals[0], {m: first[m][:at] + second[m][at:] for m in first})
    }
    assert kinds == {"short", "conflict"}


def test_offsets_are_reached_within_three_cycles_and_no_green_is_shortened(tmp_path):
    corridor = street((300,) * 7)
    before = two_phase_plan(corridor, range(0, 56, 7), 60, 32)
    after = two_phase_plan(corridor, range(89, 0, -12), 90, 50)
    inputs = inputs_for(tmp_path, corridor, [], Window(0, 1400))
    shown = shown_under(inputs, scheduled([before, after], 700))
    old, new = light_states(inputs, before), light_states(inputs, after)
    slowest_s = 0
    for signal_id, letters in shown.items():
        for movement, text in letters.items():
            assert text[:700] == old[signal_id][movement][:700]
            wrong = [t for t in range(700, len(text)) if text[t] != new[signal_id][movement][t]]
            slowest_s = max(slowest_s, *wrong)
        greens_s = [len(g[0]) for g in re.finditer("G+(?=y)", letters["EBT"]) if g.start() >= 700]
        assert min(greens_s) >= 50
    assert 700 + 2 * 90 < slowest_s < 700 + 60 + TRANSITION_CYCLES * 120


def test_a_schedule_of_one_plan_drives_as_that_plan_and_survives_a_file(tmp_path):
    corridor = street(through=300)
    fixed = two_phase_plan(corridor, (5, 30, 59))
    write_record(tmp_path / "plan.json", scheduled([fixed, replace(fixed)], 100))
    plan = make_plan(corridor, "given", {"plan": tmp_path / "plan.json"})
    assert [period.plan.signals for period in plan.schedule] == [fixed.signals] * 2
    inputs = loaded(tmp_path, corridor, 240)
    assert measure(inputs, plan) == measure(inputs, fixed)
    assert measure(inputs, plan).band_coverage is None


def test_detectors_count_each_movement(tmp_path):
    corridor = street((300,), turn=90)
    plan = make_plan(corridor, "space-time")
    inputs = loaded(tmp_path, corridor, 600)
    detectors, counted = Detectors(Layout(corridor), inputs.network), Counter()

    def read(api, now_s):
        if 0 < now_s <= 600 and now_s % COUNTING_S == 0:
            counted.update(detectors.read(api))

    costs = [cost for path in trajectories(inputs, plan, [read]) for cost in leg_costs(path)]
    crossed = Counter(cost.leg.step for cost in costs if cost.crossed_s and cost.crossed_s <= 600)
    assert crossed.total() > 600
    assert max(abs(counted[step] - crossed[step]) for step in crossed) <= 1


def followed(folder, corridor, seconds, **options):
    """The lights, and the zones and longest cycle of the latest plan in each minute."""
    plan = make_plan(corridor, "space-time", options)
    inputs = loaded(folder, corridor, seconds)
    loop, switchboard = controllers_of(inputs, plan)
    minutes = []

    def note(_, now_s):
        if now_s % 60 == 0:
            minutes.append((len(loop.plan.zones), max(t.cycle_s for t in loop.plan.signals)))

    return shown_under(inputs, plan, loop, switchboard, note), minutes


def test_the_loop_divides_and_times_again_from_the_past_alone(tmp_path):
    quiet = street((1000,), protected=True).scaled(0.15)
    assert min(natural_cycles_s(quiet.scaled(14)).values()) > 60
    rising = with_day(quiet, [1, 1, 14, 14, 14], 300)
    shown, minutes = followed(tmp_path, rising, 1260)
    assert minutes[0] == minutes[10] == (2, 60)
    assert minutes[20][0] == 1
    assert minutes[20][1] > 60
    for signal in quiet.signals:
        assert faults(signal, shown[signal.id]) == []
    steady, unchanged = followed(tmp_path, with_day(quiet, [1] * 5, 300), 1260)
    assert unchanged[20] == (2, 60)
    assert shown["A"]["EBT"][:600] == steady["A"]["EBT"][:600]


def test_the_loop_learns_the_periods_of_a_day_and_meets_them_on_the_next(tmp_path):
    """History says that the day is steady, and is wrong."""
    quiet = street((1000,)).scaled(0.05)
    corridor = with_day(quiet, [1] * 6 + [16] * 4 + [1] * 4, 120, history=[1] * 14)
    options = {"min_period_min": 6, "window_cycles": 10, "min_gain": 0}
    _, minutes = followed(tmp_path, corridor, 1680 + 960, **options)
    first, second = ([zones for zones, _ in minutes[start:]].index(1, 11) for start in (0, 28))
    assert second in (12, 14)
    assert second < first


def test_a_plan_that_gains_too_little_is_not_run(tmp_path):
    rising = with_day(street((1000,)).scaled(0.05), [16], 600)
    assert followed(tmp_path, rising, 360, min_gain=0)[1][6][0] == 1
    assert followed(tmp_path, rising, 360, min_gain=0.9)[1][6][0] == 2


def test_the_loop_times_again_when_a_full_stop_line_hides_the_rise_in_traffic(tmp_path):
    """With `min_change` this high, no change of flows would call for a new plan."""
    past, today = (
        with_day(street((300,), through=through, side=side, turn=0), [1])
        for through, side in ((600, 600), (1800, 200))
    )
    corridor = replace(today, history=past.day)
    shown, _ = followed(tmp_path, corridor, 900, min_change=10, divide_space=False)
    first, last = (shown["A"]["EBT"][at_s : at_s + 240].count("G") for at_s in (0, 660))
    assert last > 1.5 * first


@pytest.mark.parametrize("levels", [[0, 0], [0.3, 1]])
def test_both_schemes_run_with_buses_branches_and_routes(tmp_path, levels):
    corridor = with_day(network(), levels, 120)
    inputs = loaded(tmp_path, corridor, 240)
    for scheme, options in (
        ("space-time", {"min_gain": 0, "min_change": 0, "threshold": 10}),
        ("time-of-day", {"scheme": "multiroute", "periods": 2, "min_period_min": 2}),
    ):
        plan = make_plan(corridor, scheme, options)
        assert plan.varies
        assert check_plan(corridor, plan) == []
        run = measure(inputs, plan)
        assert (run.teleports, run.unserved, run.band_coverage) == (0, 0, None)
        assert run.bus_delay_s_per_veh is not None


def test_demand_follows_the_day_and_geh_is_taken_against_it(tmp_path):
    corridor = with_day(street((300,)), [0.2, 1.2, 0], 300)
    inputs = loaded(tmp_path, corridor, 900)
    departs_s = map(int, re.findall(r'depart="(\d+)"', inputs.vehicles.read_text()))
    by_interval = Counter(depart_s // 300 for depart_s in departs_s)
    entering = (2 * 720 + 4 * 270) / 12
    expected = [0.2 * entering, 1.2 * entering, 0, 0.2 * entering]
    assert [by_interval[number] for number in range(4)] == pytest.approx(expected, abs=6)
    run = measure(inputs, two_phase_plan(corridor, (0, 22)))
    through = next(m for m in run.movements if m.movement == "EBT")
    assert through.count_vph == pytest.approx(600 * 1.4 / 3)
    assert run.geh_under_5 == 1
    assert run.mean_queue_m > 0


def test_python_memory_stays_flat_as_the_run_grows(tmp_path):
    corridor = with_day(street((200,), through=200, turn=20, side=40), [1, 0.8], 300)
    plan = scheduled([two_phase_plan(corridor, (0, s)) for s in (15, 40)], 300)
    held = {}

    def weigh(_, now_s):
        if now_s and now_s % 300 == 0:
            gc.collect()
            held[now_s] = tracemalloc.get_traced_memory()[0]

    inputs = loaded(tmp_path, corridor, 4800)
    tally = Tally(corridor, plan, inputs.window)
    tracemalloc.start()
    simulate(inputs, plan, tally.add, [weigh, *controllers_of(inputs, plan)])
    tracemalloc.stop()
    early, late = (max(held[s] for s in range(at_s, at_s + 1500, 300)) for at_s in (300, 3300))
    assert tally.totals.cars.vehicles > 900
    assert late < 1.1 * early


@pytest.mark.parametrize("period_s", [20, 400])
def test_the_exported_programs_show_a_whole_schedule_as_a_study_runs_it(tmp_path, period_s):
    corridor = street([300, 400])
    plans = [
        two_phase_plan(corridor, offsets_s, cycle_s)
        for offsets_s, cycle_s in (([0, 30, 50], 60), ([7, 0, 41], 90), ([33, 5, 2], 70))
    ]
    plan, seconds = scheduled(plans, period_s), 4 * period_s
    inputs = inputs_for(tmp_path, corridor, [], Window(0, seconds))
    in_a_study = shown_under(inputs, plan)

    *_, programs = write_companions(corridor, plan, tmp_path / "exported.json")
    layout = Layout(corridor)
    with sumo_session(SumoFiles(inputs.network, inputs.vehicles, [programs]), seed=1) as api:
        for second in range(seconds - 1):
            api.simulationStep()
            for signal_id, letters in in_a_study.items():
                state = api.trafficlight.getRedYellowGreenState(layout.junction(signal_id))
                assert state == "".join(text[second] for text in letters.values()), second


def test_buses_are_dispatched_into_the_band_of_the_period_in_force(tmp_path):
    corridor = replace(street([420]), transit=Transit((), (40, 46), headway_s=100))
    early, late = (
        make_plan(replace(corridor, cycle_s=(cycle_s, cycle_s)), "pm-band", {"ties": "simple"})
        for cycle_s in (60, 95)
    )
    plan = replace(early, bands=(), schedule=(Period(0, 100, early), Period(100, 2000, late)))
    inputs = inputs_for(tmp_path, corridor, [], Window(0, 1000))

    def later_buses(plan):
        driven = trajectories(inputs, plan, controllers_of(inputs, plan))
        return sorted((t.start_s, *t.odometer_m) for t in driven if 600 < t.start_s < 900)

    assert later_buses(plan) == later_buses(late) != []


def test_drivers_who_follow_the_plan_are_given_each_periods_speed(tmp_path):
    corridor = street([400])
    slow, fast = (
        make_plan(replace(corridor, speed_kmh=(kmh, kmh)), "maxband", {"ties": "simple"})
        for kmh in (36, 45)
    )
    plan = scheduled([slow, fast, replace(fast, bands=())], 10)
    edge = Layout(corridor).road_after(slow.bands[0].links[0].upstream).segments[0].edge
    inputs = replace(inputs_for(tmp_path, corridor, [], Window(0, 30)), drivers=PLAN_SPEED)
    posted_kmh = []
    trajectories(
        inputs, plan, [lambda api, _: posted_kmh.append(3.6 * api.lane.getMaxSpeed(f"{edge}_0"))]
    )
    assert posted_kmh[5::10] == pytest.approx([36, 45, 50], abs=0.1)
