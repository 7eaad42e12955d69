"""Controllers run on scripted detectors, with no traffic."""

import re
from dataclasses import replace
from math import inf

from greenband.control.lights import Lights
from greenband.control.programmed import programmed_timings
from greenband.control.protocol import Roadside, load_control
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Detector,
    Movement,
    NemaPhase,
    Plan,
    Recall,
    Status,
    Step,
)

# number: barrier, ring, position, movements
EIGHT = {
    1: (1, 1, 1, "WBL"),
    2: (1, 1, 2, "EBT EBR"),
    3: (2, 1, 1, "NBL"),
    4: (2, 1, 2, "SBT SBR"),
    5: (1, 2, 1, "EBL"),
    6: (1, 2, 2, "WBT WBR"),
    7: (2, 2, 1, "SBL"),
    8: (2, 2, 2, "NBT NBR"),
}
SPLITS_S = {1: 15, 2: 40, 3: 15, 4: 30, 5: 15, 6: 40, 7: 15, 8: 30}


def steps(signal, movements):
    return tuple(Step(signal, Movement(movement)) for movement in movements.split())


def eight_phases(signal="A", mode="coordinated", offset_s=0, every=None, **changes):
    """A cycle of 100 s. `p4={...}` changes phase 4, and `every` all of them."""
    phases = []
    for number, (*place, movements) in EIGHT.items():
        main = number in (2, 6)
        phase = NemaPhase(steps(signal, movements), (), 5, 3, 2, number, *place, SPLITS_S[number])
        phase = replace(phase, coordinated=main, recall=Recall.MAXIMUM if main else Recall.NONE)
        phases.append(replace(phase, **(every or {}) | changes.get(f"p{number}", {})))
    detectors = tuple(Detector(phase.protected[0], (phase.number,)) for phase in phases)
    return ControllerTiming(
        signal, (signal,), ControlMode(mode), offset_s, tuple(phases), detectors
    )


def plan_of(corridor, *controllers):
    timings = tuple(t for timing in controllers for t in programmed_timings(corridor, timing))
    return Plan("test", Status.HEURISTIC, signals=timings, controllers=controllers)


def on_maximum_recall(plan):
    """Without pedestrians, who may hold a phase beyond its split."""

    def recalled(timing):
        phases = (replace(p, recall=Recall.MAXIMUM, crossings=()) for p in timing.phases)
        return replace(timing, phases=tuple(phases))

    return replace(plan, controllers=tuple(map(recalled, plan.controllers)))


class Scripted:
    def __init__(self):
        self.now_s, self.last_s = 0, {}

    def idle_s(self, detector):
        return self.now_s - self.last_s.get(detector.step, -inf)


def run(corridor, plan, seconds, occupied=lambda *_: False, seed=1):
    """By signal and movement, the aspect in each second; "r" is red.

    `occupied(step, now_s, letters)` says whether a vehicle is on a movement's detectors.
    """
    sensors, lights = Scripted(), Lights()
    control = load_control(plan.control_name).start(plan, Roadside(corridor, sensors, lights, seed))
    shown = {s.id: {m: [] for m in s.streams} for s in corridor.all_signals}
    aspects = {signal: {} for signal in shown}
    detected = dict.fromkeys(d.step for timing in plan.controllers for d in timing.detectors)
    for now_s in range(seconds):
        sensors.now_s = now_s
        for step in detected:
            if occupied(step, now_s, shown[step.signal][step.movement]):
                sensors.last_s[step] = now_s
        control.step(now_s)
        aspects.update(lights.changes(now_s))
        for signal, letters in shown.items():
            for movement, text in letters.items():
                text.append(aspects[signal].get(movement, "r"))
    return {s: {m: "".join(text) for m, text in own.items()} for s, own in shown.items()}


def greens(text, letters="G"):
    """The start and end of each."""
    return [found.span() for found in re.finditer(f"[{letters}]+", text)]
