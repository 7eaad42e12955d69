"""The model's controller against the one that runs in SUMO, under the same calls."""

from dataclasses import replace
from random import Random
from types import SimpleNamespace

import pytest

from greenband.control.calls import PhaseCalls
from greenband.control.lights import Lights
from greenband.meso import chance, controller
from greenband.meso.cabinets import build_cabinets, in_running_order
from greenband.meso.roads import Numbering
from tests.control.scripted import plan_of, run
from tests.control.test_random_calls import STREET, random_controller

SECONDS = 700


def busy_seconds(random):
    """Spells of traffic and of none."""
    share, found = random.choice((0, 0.1, 0.5, 0.9)), []
    while len(found) < SECONDS:
        found += [random.random() < share] * random.randint(1, 30)
    return found


def as_objects(table):
    return [SimpleNamespace(**dict(zip(table.dtype.names, r, strict=True))) for r in table.tolist()]


def modelled_greens(timing, busy, monkeypatch):
    for module in (chance, controller):
        for name, kernel in list(vars(module).items()):
            if hasattr(kernel, "py_func"):
                monkeypatch.setattr(module, name, kernel.py_func)
    cabinets = build_cabinets(STREET, Numbering(STREET), [timing])
    (own,), rings, phases = map(as_objects, cabinets[:3])
    numbers = [phase.number for _, ring in in_running_order(timing) for phase in ring]
    found = set()
    for now_s in range(controller.switch_on(own, rings, phases, 0), SECONDS):
        for number, phase in zip(numbers, phases, strict=True):
            if now_s >= 0:
                phase.called = phase.recalled or busy[number][now_s]
                phase.gapped_out = not (phase.runs_to_maximum or busy[number][now_s])
        began_s = [phase.began_s for phase in phases]
        if own.wake_s <= now_s:
            controller.step(own, rings, phases, now_s)
        for number, phase, start_s in zip(numbers, phases, began_s, strict=True):
            if phase.ending:
                found.add((number, round(start_s, 2), round(phase.ended_s, 2)))
            phase.ending = False
    return found


@pytest.mark.parametrize("seed", range(16))
def test_both_give_each_phase_the_same_greens(seed, monkeypatch):
    random, services, start = Random(seed), [], Lights.start
    timing = random_controller(random, ("A", "B")[: 1 + seed % 2])
    phases = (  # the two draw their pedestrians differently
        replace(p, crossings=tuple(replace(c, calls_ph=0, recall=True) for c in p.crossings))
        for p in timing.phases
    )
    timing = replace(timing, phases=tuple(phases))
    busy = {phase.number: busy_seconds(random) for phase in timing.phases}

    def started(lights, group, at_s):
        services.append(start(lights, group, at_s))
        return services[-1]

    def called(calls, now_s):
        return calls.recalled or now_s < 0 or busy[calls.phase.number][now_s]

    def gapped_out(calls, now_s):
        return not (calls.runs_to_maximum or now_s < 0 or busy[calls.phase.number][now_s])

    monkeypatch.setattr(Lights, "start", started)
    monkeypatch.setattr(PhaseCalls, "called", called)
    monkeypatch.setattr(PhaseCalls, "gapped_out", gapped_out)
    run(STREET, plan_of(STREET, timing), SECONDS)
    real = {(s.group.number, round(s.start_s, 2), round(s.end_s, 2)) for s in services}
    real, modelled = (
        sorted(green for green in greens if green[1] >= 0 and green[2] < SECONDS - 10)
        for greens in (real, modelled_greens(timing, busy, monkeypatch))
    )
    assert real and modelled == real
