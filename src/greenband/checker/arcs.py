"""Stretches of time that repeat every cycle."""

from collections.abc import Iterable
from typing import NamedTuple

TOLERANCE_S = 0.011  # plans are stored to a hundredth of a second at worst


class Arc(NamedTuple):
    start_s: float
    length_s: float


def overlap_s(a: Arc, b: Arc, cycle_s: float) -> float:
    lag_s = (b.start_s - a.start_s) % cycle_s
    return sum(
        max(0.0, min(a.length_s, start_s + b.length_s) - max(0.0, start_s))
        for start_s in (lag_s, lag_s - cycle_s)
    )


def run_from(moment_s: float, arcs: Iterable[Arc], cycle_s: float) -> float:
    """How long the arcs, joined end to end, go on from a moment; infinite if they never end."""
    arcs = list(arcs)
    run_s = 0.0
    while run_s < cycle_s:
        into = [(moment_s + run_s - arc.start_s + TOLERANCE_S) % cycle_s for arc in arcs]
        left = [arc.length_s - at + TOLERANCE_S for arc, at in zip(arcs, into, strict=True)]
        further_s = max(left, default=0.0)
        if further_s <= TOLERANCE_S:
            return run_s
        run_s += further_s
    return float("inf")
