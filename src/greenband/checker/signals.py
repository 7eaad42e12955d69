"""Faults within one signal's timing, and between signals on one controller."""

from collections.abc import Iterator
from itertools import combinations, product
from math import isfinite

from greenband.checker.arcs import TOLERANCE_S, Arc, overlap_s, run_from
from greenband.checker.violation import Violation
from greenband.corridor import Corridor, Green, Movement, Plan, Signal, SignalTiming, Turn

# Where traffic enters and leaves the junction, numbered clockwise from the north leg.
_ENTERS_AT = {"SB": 0, "WB": 2, "NB": 4, "EB": 6}
_LEAVES_AT = {"NB": 1, "EB": 3, "SB": 5, "WB": 7}


def paths_meet(a: Movement, b: Movement) -> bool:
    """Whether two movements cross or merge."""
    if a.approach == b.approach:
        return False
    if a.exit == b.exit:
        return True
    low, high = sorted((_ENTERS_AT[a.approach], _LEAVES_AT[a.exit]))
    return (low < _ENTERS_AT[b.approach] < high) != (low < _LEAVES_AT[b.exit] < high)


def signal_violations(signal: Signal, timing: SignalTiming) -> list[Violation]:
    if malformed := list(_malformed(signal, timing)):
        return malformed
    return [
        *_conflicts(timing),
        *_short_clearances(signal, timing),
        *_short_greens(signal, timing),
    ]


def controller_violations(corridor: Corridor, plan: Plan) -> Iterator[Violation]:
    first_on: dict[str, SignalTiming] = {}
    for timing in plan.signals:
        controller = corridor.signal(timing.id).controller
        if controller is None:
            continue
        first = first_on.setdefault(controller, timing)
        if (first.cycle_s, first.offset_s) != (timing.cycle_s, timing.offset_s):
            problem = f"it shares a controller with {first.id} but not its cycle and offset"
            yield Violation("controller", timing.id, problem)


def _malformed(signal: Signal, timing: SignalTiming) -> Iterator[Violation]:
    if not (isfinite(timing.cycle_s) and timing.cycle_s > 0 and isfinite(timing.offset_s)):
        yield Violation("timing", signal.id, "it needs a cycle above 0 s and an offset")
        return
    for movement, greens in timing.greens.items():
        if greens and movement not in signal.streams:
            yield Violation("timing", signal.id, f"{movement} has a green but no lane")
        for green in greens:
            parts_valid = green.green_s > 0 and green.yellow_s >= 0 and green.all_red_s >= 0
            fits = green.split_s <= timing.cycle_s + TOLERANCE_S
            if not (parts_valid and fits and isfinite(green.start_s)):
                problem = f"a green of {movement} and its clearance do not fit in the cycle"
                yield Violation("timing", signal.id, problem)


def may_give_way(movement: Movement, other: Movement) -> bool:
    """Drivers expect to yield only on a right turn, or a left across oncoming traffic."""
    across_oncoming = movement.turn is Turn.LEFT and other.approach == movement.approach.opposite
    return movement.turn is Turn.RIGHT or across_oncoming


def _gives_way(movement: Movement, green: Green, other: Movement, cycle_s: float) -> bool:
    never_stopped = green.green_s >= cycle_s - TOLERANCE_S
    return not green.protected and (may_give_way(movement, other) or never_stopped)


def _conflicts(timing: SignalTiming) -> Iterator[Violation]:
    cycle_s = timing.cycle_s
    for a, b in combinations(timing.greens, 2):
        if not paths_meet(a, b):
            continue
        for one, other in product(timing.greens[a], timing.greens[b]):
            if _gives_way(a, one, b, cycle_s) or _gives_way(b, other, a, cycle_s):
                continue
            greens = Arc(one.start_s, one.green_s), Arc(other.start_s, other.green_s)
            splits = Arc(one.start_s, one.split_s), Arc(other.start_s, other.split_s)
            if (both_s := overlap_s(*greens, cycle_s)) > TOLERANCE_S:
                problem = f"{a} and {b} are green together for {both_s:.3g} s"
                yield Violation("conflict", timing.id, problem)
            elif (both_s := overlap_s(*splits, cycle_s)) > TOLERANCE_S:
                problem = f"{a} and {b} overlap by {both_s:.3g} s of yellow or all-red"
                yield Violation("clearance", timing.id, problem)


def _short_clearances(signal: Signal, timing: SignalTiming) -> Iterator[Violation]:
    for movement, greens in timing.greens.items():
        arcs = [Arc(green.start_s, green.green_s) for green in greens]
        for green in greens:
            if run_from(green.start_s + green.green_s, arcs, timing.cycle_s) > 0:
                continue  # another green takes over, so nothing has to clear
            # Rights and permitted lefts ride on another movement's phase and end with it.
            has_own_phase = green.protected and movement.turn is not Turn.RIGHT
            streams = [signal.streams[movement]] if has_own_phase else signal.streams.values()
            for name, given_s, needed_s in (
                ("yellow", green.yellow_s, min(stream.yellow_s for stream in streams)),
                ("all-red", green.all_red_s, min(stream.all_red_s for stream in streams)),
            ):
                if given_s < needed_s - TOLERANCE_S:
                    problem = f"{movement} has {given_s:g} s of {name} and needs {needed_s:g} s"
                    yield Violation("clearance", signal.id, problem)


def _short_greens(signal: Signal, timing: SignalTiming) -> Iterator[Violation]:
    for movement, stream in signal.streams.items():
        greens = timing.greens.get(movement, ())
        if not greens:
            if stream.volume_vph > 0 or stream.pedestrian_s > 0:
                yield Violation("unserved", signal.id, f"{movement} never gets a green")
            continue
        arcs = [Arc(green.start_s, green.green_s) for green in greens]
        longest_s = max(run_from(arc.start_s, arcs, timing.cycle_s) for arc in arcs)
        demands = [(longest_s, stream.shortest_green_s)]
        if movement.turn is Turn.LEFT:
            arrows = [arc for arc, green in zip(arcs, greens, strict=True) if green.protected]
            runs_s = [run_from(arc.start_s, arrows, timing.cycle_s) for arc in arrows]
            demands += [(max(runs_s), stream.min_green_s)] if arrows else []
        for given_s, needed_s in demands:
            if given_s < needed_s - TOLERANCE_S:
                problem = f"{movement} has {given_s:.4g} s of green and needs {needed_s:g} s"
                yield Violation("min-green", signal.id, problem)
                break
