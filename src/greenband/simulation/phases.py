"""A signal's greens as the run of light states that SUMO steps through."""

from typing import NamedTuple

from greenband.control.lights import Aspects
from greenband.control.programmed import intervals, on_whole_steps
from greenband.corridor import Movement, RightTurn, Signal, SignalTiming, Turn
from greenband.simulation.layout import Layout
from greenband.simulation.lights_shown import Wiring

__all__ = ["PROGRAM_ID", "Phase", "light_state", "on_whole_steps", "phases"]

PROGRAM_ID = "plan"


class Phase(NamedTuple):
    duration_s: float
    state: str  # one of SUMO's letters for each signal head
    clearing: bool  # some movement is in its yellow or all-red


def phases(layout: Layout, timing: SignalTiming) -> list[Phase]:
    """The cycle from `start_s` 0, cut wherever any head changes."""
    return [
        Phase(
            round(end_s - start_s, 3),
            light_state(layout, timing.id, _aspects(timing, (start_s + end_s) / 2)),
            clearing,
        )
        for start_s, end_s, clearing in intervals(timing)
    ]


def light_state(layout: Wiring, signal_id: str, aspects: Aspects) -> str:
    signal = layout.corridor.signal(signal_id)
    return "".join(_letter(signal, aspects, head) for head in layout.signal_heads(signal_id))


def _aspects(timing: SignalTiming, at_s: float) -> Aspects:
    aspects = {}
    for movement, greens in timing.greens.items():
        shown = set()
        for green in greens:
            into_s = (at_s - green.start_s) % timing.cycle_s
            if into_s < green.green_s:
                shown.add("G" if green.protected else "g")
            elif into_s < green.green_s + green.yellow_s:
                shown.add("y")
        if shown:
            aspects[movement] = min(shown)
    return aspects


def _letter(signal: Signal, aspects: Aspects, movement: Movement) -> str:
    shown = {aspects.get(movement)}
    right_turn = signal.approaches[movement.approach].right_turn
    if movement.turn is Turn.RIGHT and right_turn is RightTurn.ON_RED:
        shown.add("s")
    elif signal.turns_freely(movement):
        # SUMO would hold it for as long as a permitted left stands waiting in the junction.
        shown.add("G" if aspects.get(movement.approach.opposite.left) == "g" else "g")
    return next((letter for letter in "Ggys" if letter in shown), "r")
