"""Faults in the timing of a program of stages.

Which lights show together is the network's own choice, and no plan can change it. A plan is safe
if it keeps every clearance and minimum, and if its greens are those that its stages show.
"""

from collections.abc import Iterator
from dataclasses import astuple
from math import isfinite

from greenband.checker.arcs import TOLERANCE_S
from greenband.checker.violation import Violation
from greenband.corridor import Network, Plan, Program, ProgramTiming, SignalTiming


def program_violations(network: Network, plan: Plan) -> Iterator[Violation]:
    """A program that the plan does not time runs as in the field."""
    timed = [timing.id for timing in plan.programs]
    for name in dict.fromkeys(timed):
        if name not in {program.id for program in network.programs}:
            yield Violation("timing", name, "the network has no such program")
        elif timed.count(name) > 1:
            yield Violation("timing", name, f"the plan times its program {timed.count(name)} times")
    timings = {timing.id: timing for timing in plan.programs}
    stated = {timing.id: timing for timing in plan.signals}
    for program in network.programs:
        timing = timings.get(program.id, program.field_timing)
        if faults := list(_stage_violations(program, timing)):
            yield from faults
            continue
        for shown in program.signal_timings(timing):
            if shown.id in stated and not _same(shown, stated[shown.id]):
                problem = f"its greens are not those that the stages of program {program.id} show"
                yield Violation("timing", shown.id, problem)


def _stage_violations(program: Program, timing: ProgramTiming) -> Iterator[Violation]:
    signal, times_s = next(iter(program.signals), program.id), timing.durations_s
    if len(times_s) != len(program.stages) or not all(map(isfinite, (timing.offset_s, *times_s))):
        problem = f"program {program.id} needs an offset and {len(program.stages)} stage durations"
        yield Violation("timing", signal, problem)
        return
    if program.kept_because and abs(timing.offset_s - program.offset_s) > TOLERANCE_S:
        yield Violation("timing", signal, f"program {program.id} must keep its offset")
    for number, (stage, time_s) in enumerate(zip(program.stages, times_s, strict=True), start=1):
        lasts = f"stage {number} of program {program.id} lasts {time_s:g} s"
        if stage.min_s is None or program.kept_because:
            if abs(time_s - stage.duration_s) > TOLERANCE_S:
                yield Violation(
                    "clearance", signal, f"{lasts} and must keep {stage.duration_s:g} s"
                )
        elif time_s < (least_s := min(stage.min_s, stage.duration_s)) - TOLERANCE_S:
            yield Violation("min-green", signal, f"{lasts} and needs {least_s:g} s")


def _same(shown: SignalTiming, stated: SignalTiming) -> bool:
    movements = [m for m, greens in shown.greens.items() if greens]
    if set(movements) != {m for m, greens in stated.greens.items() if greens}:
        return False
    ours, theirs = (
        [t.cycle_s, t.offset_s, *(v for m in movements for g in t.greens[m] for v in astuple(g))]
        for t in (shown, stated)
    )
    gaps = (abs(a - b) for a, b in zip(ours, theirs, strict=False))
    return len(ours) == len(theirs) and all(gap <= TOLERANCE_S for gap in gaps)
