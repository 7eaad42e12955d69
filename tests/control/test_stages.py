"""The stage runtime under policies that try anything: safe, and fair to whoever waits."""

import re
from dataclasses import replace
from itertools import pairwise
from math import inf
from random import Random

import pytest

from greenband.control.lights import Lights
from greenband.control.program_stages import runs_unchanged
from greenband.control.protocol import Roadside
from greenband.control.sensors import Queue
from greenband.control.stages import StageControl, StageRules
from greenband.corridor import Crossing, Plan, Program, Stage, Status, Step
from tests.control.scripted import eight_phases, greens, plan_of, steps
from tests.control.test_random_calls import STREET, random_plan, unsafe
from tests.streets import street

JUNCTION = street(())
WAITING = Queue(((1.0, 0.0),))


class Standing:
    """A vehicle always stands at each of these movements."""

    def __init__(self, network, busy):
        every = (Step(s.id, m) for s in network.all_signals for m in s.streams)
        self.found = {step: WAITING if step in busy else Queue() for step in every}

    def queues(self):
        return self.found


def run(network, plan, policy, seconds, busy=(), **rules):
    """Each movement's letters by signal, or each program's lights, second by second."""
    roadside = Roadside(network, Standing(network, busy), Lights(), seed=1)
    control = StageControl(plan, roadside, policy, StageRules(**rules))
    lit, history = {}, []
    for now_s in range(seconds):
        control.step(now_s)
        lit |= dict(roadside.lights.changes(now_s)) | roadside.lights.program_changes(now_s)
        history.append(dict(lit))
    if network.programs:
        return [second["P"] for second in history]
    return {
        s.id: {m: "".join(second[s.id].get(m, "r") for second in history) for m in s.streams}
        for s in network.all_signals
    }


def always(stage):
    return lambda now_s, signals: {signal.id: stage for signal in signals}


def fickle(random, chance):
    def policy(now_s, signals):
        return {s.id: random.randrange(len(s.stages)) for s in signals if random.random() < chance}

    return policy


@pytest.mark.parametrize("seed", range(8))
def test_no_policy_gets_a_conflict_a_short_interval_or_an_endless_red(seed):
    random = Random(seed)
    plan = random_plan(random)
    served = sorted({s for t in plan.controllers for phase in t.phases for s in phase.steps})
    busy = random.sample(served, 8)
    policy = fickle(random, (1, 0.05, 0.002, 0.3)[seed // 2])
    order = ("acyclic", "cyclic")[seed % 2]
    shown = run(STREET, plan, policy, 700, busy, order=order, max_wait_s=150)
    for timing in plan.controllers:
        for signal in timing.signals:
            assert list(unsafe(timing, signal, shown[signal])) == []
    walks_s = [c.time_s for t in plan.controllers for p in t.phases for c in p.crossings]
    for signal, movement in busy:
        reds = re.split("[Gg]y?", shown[signal][movement])  # a call begins once the yellow shows
        assert max(map(len, reds)) <= 150 + max(walks_s, default=0)


def test_a_movement_that_the_policy_ignores_is_served_at_its_longest_wait():
    plan = plan_of(JUNCTION, eight_phases())
    shown = run(JUNCTION, plan, always(3), 200, steps("A", "NBT"), max_wait_s=60)["A"]
    assert greens(shown["NBT"])[:2] == [(60, 65), (126, 131)]
    assert shown["EBT"][55:75] == "yyy" + "r" * 12 + "GGGGG"


def test_a_ring_that_keeps_its_phase_stays_green():
    def policy(now_s, signals):
        return {"A": 3 if now_s < 30 else 1}  # phases 2 and 6, then 1 and 6

    shown = run(JUNCTION, plan_of(JUNCTION, eight_phases()), policy, 60)["A"]
    assert (greens(shown["WBT"]), greens(shown["EBT"])) == ([(10, 60)], [(10, 30)])
    assert greens(shown["WBL"]) == [(0, 5), (35, 60)]


def test_in_cyclic_order_a_waiting_left_turn_is_not_passed_over():
    def policy(now_s, signals):
        return {"A": 3 if now_s < 30 else 7}

    plan, busy = plan_of(JUNCTION, eight_phases()), steps("A", "NBL")
    cyclic = run(JUNCTION, plan, policy, 60, busy, order="cyclic")["A"]
    assert (greens(cyclic["NBL"]), greens(cyclic["SBT"])) == ([(35, 40)], [(45, 60)])
    assert greens(run(JUNCTION, plan, policy, 60, busy)["A"]["NBL"]) == []


def test_a_walk_holds_its_green_and_a_crossing_on_recall_is_never_left_out():
    crossing = Crossing("east", 7, 13, recall=True)
    plan = plan_of(JUNCTION, eight_phases(p8={"crossings": (crossing,)}))
    shown = run(JUNCTION, plan, always(3), 200, max_wait_s=60)["A"]
    assert greens(shown["NBT"]) == [(60, 80), (140, 160)]


@pytest.mark.parametrize("policy", [always(3), fickle(Random(1), 1)])
def test_it_keeps_to_a_range_of_cycles(policy):
    plan, busy = plan_of(JUNCTION, eight_phases()), steps("A", "EBT WBT NBT SBL")
    shown = run(JUNCTION, plan, policy, 900, busy, cycle_s=(70, 100))["A"]
    ends_s = [end_s for _, end_s in greens(shown["EBT"])[:-1]]
    assert len(ends_s) > 5
    assert min(b - a for a, b in pairwise(ends_s)) >= 70
    for movement in ("NBT", "SBL"):
        assert max(b - a for (a, _), (b, _) in pairwise(greens(shown[movement]))) <= 100


@pytest.mark.parametrize(
    ("asked", "words"),
    [({"A": 8}, "0 to 7"), ({"A": 1.5}, "stage 1.5"), ({"Z": 0}, "'Z'"), (3, "not int")],
)
def test_a_request_that_makes_no_sense_is_an_error(asked, words):
    with pytest.raises((TypeError, ValueError), match=words):
        run(JUNCTION, plan_of(JUNCTION, eight_phases()), lambda *_: asked, 1)


# Heads: EBT, EBL, NBT, and a footway beside EBT.
PROGRAM = Program(
    "P",
    (steps("A", "EBT"), steps("A", "EBL"), steps("A", "NBT"), ()),
    (
        *(Stage("GgrG", 30, 5), Stage("Ggrr", 6), Stage("ygrr", 4)),
        *(Stage("rGrr", 6, 4), Stage("ryrr", 3), Stage("rrrr", 1), Stage("rrur", 1)),
        *(Stage("rrGr", 2), Stage("rrGr", 20, 5), Stage("rryr", 3), Stage("rrrr", 2)),
    ),
)
STAGED = replace(JUNCTION, programs=(PROGRAM,))


def staged(*asked, seconds=40, **rules):
    """Each run of like lights with its length, when each stage is asked for as the last is got."""
    waiting = list(asked)

    def policy(now_s, signals):
        if waiting[1:] and signals[0].stage == waiting[0]:
            waiting.pop(0)
        return {"P": waiting[0]}

    shown = run(STAGED, Plan("test", Status.HEURISTIC), policy, seconds, **rules)
    return [(found[1], len(found[0]) // 4) for found in re.finditer(r"(....)\1*", "".join(shown))]


def test_in_its_own_order_a_program_shows_its_own_changes():
    assert staged(1, 2, 0) == [
        *(("GgrG", 5), ("Ggrr", 6), ("ygrr", 4), ("rGrr", 4), ("ryrr", 3), ("rrrr", 1)),
        *(("rrur", 1), ("rrGr", 7), ("rryr", 3), ("rrrr", 2), ("GgrG", 4)),
    ]


def test_a_jump_gives_each_head_the_programs_yellow_and_red():
    assert staged(2, 1, 0, seconds=45) == [
        *(("GgrG", 5), ("Ggrr", 5), ("yyrr", 3), ("yrrr", 1), ("rrur", 1), ("rrGr", 7)),
        *(("rryr", 3), ("rrrr", 2), ("rGrr", 4), ("ryrr", 3), ("rrrr", 2), ("GgrG", 9)),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_no_policy_gets_a_program_to_cut_a_clearance_or_mix_its_stages(seed):
    random = Random(seed)
    policy, order = fickle(random, (1, 0.1, 0.003)[seed // 2]), ("acyclic", "cyclic")[seed % 2]
    busy = steps("A", "EBL NBT")
    shown = run(STAGED, Plan("t", Status.HEURISTIC), policy, 900, busy, order=order, max_wait_s=90)
    heads = ["".join(letters) for letters in zip(*shown, strict=True)]
    for head, yellow_s, green_s in zip(heads, (4, 3, 3), (11, 4, 7), strict=False):
        assert not re.search("[Gg]r", head)
        assert {len(yellow) for yellow in re.findall("y+(?=[^y])", head)} <= {yellow_s}
        assert min(map(len, re.findall("[Gg]+(?=y)", head))) >= min(green_s, 10)
    across = "".join(
        "N" if lights[2] in "Gy" else "E" if set(lights[:2] + lights[3]) != {"r"} else "r"
        for lights in shown
    )
    assert all(lights[:2] + lights[3] == "rrr" for lights in shown if lights[2] != "r")
    assert not re.search("Nr?E|EN", across)
    assert max(len(red) for head in heads[1:] for red in re.findall("[ruy]+", head)) <= 91


def test_a_programs_footway_is_served_although_no_policy_sees_it():
    assert ("GgrG", 5) in staged(2, seconds=100, max_wait_s=60, cycle_s=(0, inf))[1:]


def test_a_stage_of_fixed_length_is_run_if_a_head_needs_it():
    stages = (Stage("Ggrr", 30, 5), Stage("yyrr", 3), Stage("rrGG", 26), Stage("rryr", 3))
    assert runs_unchanged(replace(PROGRAM, stages=stages)) is None
    assert "fewer than two" in runs_unchanged(replace(PROGRAM, stages=stages[:2]))
    assert runs_unchanged(replace(PROGRAM, kept_because="it is a rail signal"))
