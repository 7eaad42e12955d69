"""Programmed timings: a controller's splits as fixed-time greens, and greens as a run of steps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise, permutations
from math import floor
from typing import NamedTuple

from greenband.checker.arcs import TOLERANCE_S, Arc, overlap_s
from greenband.control.lights import conflicts
from greenband.corridor import (
    ControllerTiming,
    Corridor,
    Green,
    Movement,
    Signal,
    SignalTiming,
    Step,
    on_cycle,
)
from greenband.corridor.mirror import on_either_side

ROUNDING_S = 0.15  # files give times to a tenth


class Interval(NamedTuple):
    """A stretch of the cycle in which no light changes."""

    start_s: float
    end_s: float
    clearing: bool  # some movement is in its yellow or all-red


@on_either_side
def programmed_timings(corridor: Corridor, controller: ControllerTiming) -> list[SignalTiming]:
    """What its signals show when every phase runs its whole split."""
    return [_programmed(corridor.signal(signal), controller) for signal in controller.signals]


def _programmed(signal: Signal, controller: ControllerTiming) -> SignalTiming:
    found: dict[Movement, list[Green]] = {m: [] for m in Movement if m in signal.streams}
    for phase in controller.phases:
        times_s = (controller.local_start_s(phase), phase.green_s, phase.yellow_s, phase.all_red_s)
        for step in phase.steps:
            if step.signal == signal.id:
                found[step.movement].append(Green(*times_s, protected=step in phase.protected))
    for movement in filter(signal.turns_freely, found):
        found[movement] = [Green(0, controller.cycle_s, 0, 0, protected=False)]
    greens = {m: joined(own, controller.cycle_s) for m, own in found.items() if own}
    return SignalTiming(signal.id, controller.cycle_s, controller.offset_s, greens)


def programmed_conflict(corridor: Corridor, controller: ControllerTiming) -> str | None:
    """In words, the first two movements that its splits would send across each other."""
    for one, other, a, b in _programmed_conflicts(corridor, controller):
        phases = f"phase {one} gives" if one == other else f"phases {one} and {other} give"
        return f"{phases} green to {a.movement} and {b.movement} together at signal {a.signal}"
    return None


@on_either_side
def _programmed_conflicts(
    corridor: Corridor, controller: ControllerTiming
) -> list[tuple[int, int, Step, Step]]:
    arcs = {p.number: Arc(controller.starts_s[p.number], p.green_s) for p in controller.phases}
    return [
        (one.number, other.number, *steps)
        for one, other in combinations_with_replacement(controller.phases, 2)
        if overlap_s(arcs[one.number], arcs[other.number], controller.cycle_s) > TOLERANCE_S
        for steps in conflicts(one, other)
    ]


def joined(greens: Sequence[Green], cycle_s: float) -> tuple[Green, ...]:
    """An overlap stays green through the change between two of its phases."""
    for first, second in permutations(range(len(greens)), 2):
        one, other = greens[first], greens[second]
        lag_s = on_cycle(other.start_s - one.start_s, cycle_s)
        if one.protected == other.protected and lag_s <= one.split_s + TOLERANCE_S:
            green_s = round(lag_s + other.green_s, 3)
            both = replace(other, start_s=one.start_s, green_s=green_s)
            both = both if green_s > one.green_s else one
            if both.split_s >= cycle_s - TOLERANCE_S:
                both = Green(0, cycle_s, 0, 0, one.protected)
            rest = [green for index, green in enumerate(greens) if index not in (first, second)]
            return joined([*rest, both], cycle_s)
    return tuple(sorted(greens, key=lambda green: green.start_s))


def same_lights(one: SignalTiming, other: SignalTiming) -> bool:
    """Whether two timings show the same at every clock time, to the rounding of a file."""
    cycle_s = one.cycle_s

    def alike(a: Green, b: Green) -> bool:
        apart_s = (one.offset_s + a.start_s - other.offset_s - b.start_s) % cycle_s
        apart_s = 0 if a.green_s >= cycle_s - ROUNDING_S else min(apart_s, cycle_s - apart_s)
        gaps_s = (apart_s, a.green_s - b.green_s, a.yellow_s - b.yellow_s, a.split_s - b.split_s)
        return a.protected == b.protected and max(map(abs, gaps_s)) <= ROUNDING_S

    def same(movement: Movement) -> bool:
        ours, theirs = (joined(t.greens.get(movement, ()), cycle_s) for t in (one, other))
        return len(ours) == len(theirs) and all(any(alike(a, b) for b in theirs) for a in ours)

    return abs(cycle_s - other.cycle_s) <= TOLERANCE_S and all(map(same, Movement))


def intervals(timing: SignalTiming) -> Iterator[Interval]:
    """The cycle from `start_s` 0, cut wherever any light changes."""
    greens = [green for greens in timing.greens.values() for green in greens]
    changes_s = {round(at_s % timing.cycle_s, 3) for green in greens for at_s in _changes_s(green)}
    for start_s, end_s in pairwise(sorted(changes_s | {0.0, timing.cycle_s})):
        middle_s = (start_s + end_s) / 2
        clearing = any(
            green.green_s <= (middle_s - green.start_s) % timing.cycle_s < green.split_s
            for green in greens
        )
        yield Interval(start_s, end_s, clearing)


def on_whole_steps(timing: SignalTiming) -> SignalTiming:
    """Move each change to the nearest whole second of the clock, where SUMO can make it."""
    if not float(timing.cycle_s).is_integer():
        return timing  # no one rounding suits every cycle, so SUMO picks the step each time
    offset_s = floor(timing.offset_s)

    def rounded(green: Green) -> Green:
        times_s = [
            floor(timing.offset_s - offset_s + at_s + 0.500001) for at_s in _changes_s(green)
        ]
        green_s, yellow_s, all_red_s = (b - a for a, b in pairwise(times_s))
        return Green(times_s[0], green_s, yellow_s, all_red_s, green.protected)

    greens = {movement: tuple(map(rounded, greens)) for movement, greens in timing.greens.items()}
    return replace(timing, offset_s=offset_s, greens=greens)


def _changes_s(green: Green) -> Iterable[float]:
    for after_s in (0, green.green_s, green.green_s + green.yellow_s, green.split_s):
        yield green.start_s + after_s
