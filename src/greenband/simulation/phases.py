"""A signal's greens as the run of light states that SUMO steps through."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from math import floor
from typing import NamedTuple

from greenband.corridor import Green, Movement, RightTurn, Signal, SignalTiming, Turn
from greenband.simulation.layout import Layout

PROGRAM_ID = "plan"


class Phase(NamedTuple):
    duration_s: float
    state: str  # one of SUMO's letters for each signal head
    clearing: bool  # some movement is in its yellow or all-red


def phases(layout: Layout, timing: SignalTiming) -> list[Phase]:
    """The cycle from `start_s` 0, cut wherever any head changes."""
    signal = layout.corridor.signal(timing.id)
    heads = layout.signal_heads(timing.id)
    greens = [green for greens in timing.greens.values() for green in greens]
    changes_s = {round(at_s % timing.cycle_s, 3) for green in greens for at_s in _changes_s(green)}
    cut = []
    for start_s, end_s in pairwise(sorted(changes_s | {0.0, timing.cycle_s})):
        middle_s = (start_s + end_s) / 2
        state = "".join(_letter(signal, timing, head, middle_s) for head in heads)
        clearing = any(
            green.green_s <= (middle_s - green.start_s) % timing.cycle_s < green.split_s
            for green in greens
        )
        cut.append(Phase(round(end_s - start_s, 3), state, clearing))
    return cut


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


def _letter(signal: Signal, timing: SignalTiming, movement: Movement, at_s: float) -> str:
    shown = set()
    for green in timing.greens.get(movement, ()):
        into_s = (at_s - green.start_s) % timing.cycle_s
        if into_s < green.green_s:
            shown.add("G" if green.protected else "g")
        elif into_s < green.green_s + green.yellow_s:
            shown.add("y")
    right_turn = signal.approaches[movement.approach].right_turn
    if movement.turn is Turn.RIGHT and right_turn is RightTurn.ON_RED:
        shown.add("s")
    elif signal.turns_freely(movement):
        # SUMO would hold it for as long as a permitted left stands waiting in the junction.
        left = movement.approach.opposite.left
        filtering = left in signal.streams and _letter(signal, timing, left, at_s) == "g"
        shown.add("G" if filtering else "g")
    return next((letter for letter in "Ggys" if letter in shown), "r")
