"""Random controllers under random calls: safe, fair to every call, and on their offsets."""

import re
from dataclasses import replace
from itertools import combinations
from math import floor, inf
from random import Random

import pytest

from greenband.checker import check_plan
from greenband.checker.controllers import settings_problems
from greenband.checker.signals import paths_meet
from greenband.control.calls import PushButton
from greenband.control.lights import Lights
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Crossing,
    Detector,
    NemaPhase,
    OffsetReference,
    Recall,
)
from tests.control.scripted import greens, on_maximum_recall, plan_of, run, steps
from tests.streets import street

STREET = street((300,))
SECONDS, LAST_WALK_S = 2000, 1000


def street_rings(random, signal, one, other):
    """The ways to run two opposing approaches, as barriers of rings of (protected, permitted)."""
    kind = random.choice(("dual", "dual", "dual", "split", "together", "stages"))
    whole = {d: f"{d}T {d}R" for d in (one, other)}
    both, lefts = " ".join(whole.values()), f"{one}L {other}L"
    if kind == "split":
        barriers = [[[(f"{whole[d]} {d}L", "") for d in whole]]]
    elif kind == "together":
        barriers = [[[(both, lefts)]]]
    elif kind == "stages":
        barriers = [[[(lefts, "")]], [[(both, "")]]]
    else:
        rings = []
        for own, facing in ((one, other), (other, one)):
            arrow = f" {steps(signal, f'{facing}L')[0].movement.exit.opposite}R"
            left = (f"{facing}L{arrow * (random.random() < 0.3)}", "")
            ring = random.choice(([left], [left], []))
            ring += [(whole[own], f"{facing}L" if not ring or random.random() < 0.5 else "")]
            rings.append(random.sample(ring, len(ring)))
        barriers = [rings]
    return [
        [[(steps(signal, a), steps(signal, b)) for a, b in ring] for ring in rings]
        for rings in barriers
    ]


def random_controller(random, signals):
    """Two junctions share the barriers, and each has rings of its own."""
    barriers = []
    for axis in (("EB", "WB"), ("NB", "SB")):
        each = [street_rings(random, signal, *axis) for signal in signals]
        for index in range(-max(map(len, each)), 0):
            barriers.append([r for own in each if -index <= len(own) for r in own[index]])
    main = next(n for n, b in enumerate(barriers) if "EBT" in str(b[0]) or "WBT" in str(b[0]))
    phases = []
    for barrier, rings in enumerate(barriers):
        length = random.randrange(340, 520) if barrier == main else random.randrange(300, 420)
        for ring, shown in enumerate(rings):
            cuts = [0, *([random.randrange(130, length - 130)] if shown[1:] else []), length]
            throughs = [n for n, (own, _) in enumerate(shown) if own[0].movement.turn == "T"]
            for position, (protected, permitted) in enumerate(shown):
                number, split_s = len(phases) + 1, (cuts[position + 1] - cuts[position]) / 10
                coordinated = barrier == main and [position] == throughs[:1]
                crossing = Crossing(
                    str(number), 4, random.uniform(3, split_s), random.choice((5, 90))
                )
                phases.append(
                    NemaPhase(
                        *(protected, permitted, random.choice((4, 5, 6.5))),
                        *(random.choice((3, 3.6, 4.4)), random.choice((1, 1.3, 2))),
                        *(number, barrier + 1, ring + 1, position + 1, split_s, coordinated),
                        passage_s=random.uniform(0.2, 4),
                        recall=random.choice([*Recall, *["none"] * (0 if coordinated else 6)]),
                        dual_entry=random.random() < 0.4,
                        fixed_force_off=random.random() < 0.5,
                        crossings=(crossing,) * (random.random() < 0.25),
                    )
                )
    phases = [replace(phase, recall=Recall(phase.recall)) for phase in phases]
    own = {step: phase.number for phase in phases for step in phase.permitted}
    own |= {step: phase.number for phase in phases for step in phase.protected}
    return ControllerTiming(
        signals[0],
        signals,
        ControlMode(random.choice(("coordinated",) * 4 + ("semi-actuated", "free"))),
        random.randrange(600) / 10,
        tuple(phases),
        tuple(Detector(step, (n,), locking=random.random() < 0.3) for step, n in own.items()),
        random.choice(list(OffsetReference)),
        late_yield=random.random() < 0.5,
        simultaneous_gap=random.random() < 0.5,
    )


def random_plan(random):
    groups = random.choice(([("A",), ("B",)], [("A", "B")]))
    controllers = [random_controller(random, signals) for signals in groups]
    assert not [problem for c in controllers for problem in settings_problems(STREET, c)]
    return plan_of(STREET, *controllers)


class Queues:
    """Vehicles arrive at random and wait on the detector until their green."""

    def __init__(self, random):
        self.random, self.rates, self.waiting, self.longest_s = random, {}, {}, {}

    def __call__(self, step, now_s, letters):
        rate = self.rates.setdefault(step, self.random.choice((0, 0, 0.002, 0.02, 0.1, 0.6)))
        if letters and letters[-1] in "Gg":
            self.waiting.pop(step, None)
        elif step in self.waiting:
            self.longest_s[step] = max(self.longest_s.get(step, 0), now_s - self.waiting[step])
            return True
        if arrives := self.random.random() < rate:
            self.waiting[step] = now_s
        return arrives


def unsafe(timing, signal, letters):
    """Rounding to whole seconds may take a fraction from any interval."""
    serving = {m: [p for p in timing.phases if (signal, m) in p.steps] for m in letters}
    for movement, text in letters.items():
        least_green, least_yellow = (
            floor(min(getattr(phase, key) for phase in serving[movement]))
            for key in ("min_green_s", "yellow_s")
        )
        for green in list(re.finditer("([Gg]+)(y*)", text))[1:-1]:
            if len(green[1]) < least_green or len(green[2]) < least_yellow:
                yield "short", movement, green.start()
    for pair in combinations(letters, 2):
        for one, other in (pair, pair[::-1]) if paths_meet(*pair) else ():
            gives_way = {
                m: m.turn == "R" or m == o.approach.opposite.left for m, o in (pair, pair[::-1])
            }
            all_red = floor(min(phase.all_red_s for phase in serving[one]))
            for green in re.finditer("G+y*" if gives_way[one] else "[Gg]+y*", letters[one]):
                beside = letters[other][green.start() : green.end() + all_red]
                if set(beside) & set("G" if gives_way[other] else "Gg"):
                    yield "conflict", one, other, green.start()


@pytest.mark.parametrize("seed", range(30))
def test_no_conflict_no_short_interval_no_forgotten_call_and_no_lost_offset(seed, monkeypatch):
    random, services, walk_waits_s = Random(seed), [], []
    plan, queues = random_plan(random), Queues(random)
    start = Lights.start

    def started(lights, group, at_s):
        services.append(start(lights, group, at_s))
        return services[-1]

    class EarlyButton(PushButton):
        def __setattr__(self, name, value):
            vars(self)[name] = inf if name == "pressed_s" and value > LAST_WALK_S else value

        def answer(self, walk_end_s):
            walk_waits_s.append(walk_end_s - 4 - self.pressed_s)
            super().answer(walk_end_s)

    monkeypatch.setattr(Lights, "start", started)
    monkeypatch.setattr("greenband.control.calls.PushButton", EarlyButton)
    shown = run(STREET, plan, SECONDS, queues, seed)
    assert max(walk_waits_s, default=0) < 2 * max(c.cycle_s for c in plan.controllers)
    for timing in plan.controllers:
        for signal in timing.signals:
            assert list(unsafe(timing, signal, shown[signal])) == []
        waits_s = [s for step, s in queues.longest_s.items() if step.signal in timing.signals]
        assert max(waits_s) < 2 * timing.cycle_s
        if timing.keeps_cycle:
            assert list(off_the_offset(timing, services)) == []


def off_the_offset(timing, services):
    """In every cycle each coordinated phase starts on time, and holds as long as it is told to.

    Crossings that outlast their splits must make it late. It has four cycles after the last call
    to serve that call and catch up.
    """
    overruns = any(c.time_s > phase.green_s for phase in timing.phases for c in phase.crossings)
    from_s = LAST_WALK_S + 4 * timing.cycle_s if overruns else 0
    for phase in (phase for phase in timing.phases if phase.coordinated):
        own = [service for service in services if service.group is phase]
        first_s = timing.offset_s + timing.local_start_s(phase)
        held_s = phase.green_s if phase.recall is Recall.MAXIMUM else phase.min_green_s
        for cycle in range(int((SECONDS - first_s) / timing.cycle_s) - 1):
            start_s = first_s + cycle * timing.cycle_s
            kept = (s.start_s <= start_s + 1 and s.end_s >= start_s + held_s - 0.5 for s in own)
            if start_s >= from_s and not any(kept):
                yield phase.number, start_s


@pytest.mark.parametrize("seed", range(12))
def test_on_maximum_recall_any_controller_shows_its_fixed_plan(seed):
    plan = on_maximum_recall(random_plan(Random(seed)))
    assert {violation.kind for violation in check_plan(STREET, plan)} <= {"min-green"}
    shown = run(STREET, plan, 600)
    for timing in plan.signals:
        for movement, letters in shown[timing.id].items():
            programmed = [
                (
                    at_s := timing.offset_s + green.start_s + cycle * timing.cycle_s,
                    at_s + green.green_s,
                )
                for green in timing.greens[movement]
                for cycle in range(-2, 12)
                if green.protected
            ]
            for start_s, end_s in greens(letters)[1:-1]:
                assert min(abs(start_s - a) + abs(end_s - b) for a, b in programmed) <= 1.001


def test_the_check_would_see_a_lost_clearance():
    timing = random_plan(Random(1)).controllers[0]
    letters = run(STREET, random_plan(Random(1)), 400, lambda *_: True)["A"]
    hasty = {m: text.replace("yr", "rr") for m, text in letters.items()}
    early = {m: text[4:] + "rrrr" if m == "NBT" else text for m, text in letters.items()}
    assert {fault[0] for fault in unsafe(timing, "A", hasty)} == {"short"}
    assert "conflict" in {fault[0] for fault in unsafe(timing, "A", early)}
