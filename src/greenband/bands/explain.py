"""Why a band model has no solution, in an engineer's words."""

from bisect import bisect_left
from collections.abc import Sequence

from greenband.bands.problem import Formulation, Optimum, Problem
from greenband.errors import TimeLimitError
from greenband.traffic.splits import NoTimingError


def no_solution(
    optimum: Optimum, formulate: Formulation, zone: Sequence[str], opening: str = ""
) -> Exception:
    """The error to raise. Only a proof makes a model infeasible."""
    reason = why_no_solution(optimum, formulate, zone)
    return NoTimingError(opening + reason) if optimum.first.proved else TimeLimitError(reason)


def why_no_solution(optimum: Optimum, formulate: Formulation, zone: Sequence[str]) -> str:
    timing = optimum.problem.timing
    if not optimum.first.proved:
        return (
            f"No plan for {_signals(zone)} was found within the time limit of "
            f"{timing.model.time_limit_s:g} s, though one may exist. Raise time_limit_s."
        )
    if reason := _short_green(optimum.problem):
        return reason

    def fails(signals: Sequence[str]) -> bool:
        outcome = formulate(signals).timing.model.maximise(0.0)
        return outcome.value is None and outcome.proved

    end = bisect_left(range(len(zone)), True, 1, key=lambda count: fails(zone[:count]))
    start = bisect_left(range(end), True, 1, key=lambda first: not fails(zone[first:end])) - 1
    culprit = formulate(zone[start:end])
    low_s, high_s = culprit.timing.knots_s[0], culprit.timing.knots_s[-1]
    cycles = f"{low_s:g} s" if low_s == high_s else f"{low_s:g} to {high_s:g} s"
    what, remedy = "a progression", "Widen the speed or cycle range"
    transit = timing.corridor.transit
    if transit and any(progression.line.mode == "bus" for progression in culprit.progressions):
        what = f"cars and a bus band of {transit.min_band_s:g} s"
        remedy += ", hold buses at stations"
    return (
        f"On a cycle of {cycles}, no offsets carry {what} both ways through "
        f"{_signals(zone[start:end])} at the allowed speeds. {remedy}, or cut the street there."
    )


def _signals(zone: Sequence[str]) -> str:
    return f"signal {zone[0]}" if len(zone) == 1 else f"signals {zone[0]} to {zone[-1]}"


def _short_green(problem: Problem) -> str | None:
    """A green that is shorter, on any cycle, than the least band it must hold."""
    for progression in problem.progressions:
        line = progression.line
        for crossing, least in zip(line.crossings, progression.least, strict=False):
            if least > crossing.window.longest + 1e-9:
                user = "the bus band" if line.mode == "bus" else "its platoon"
                return (
                    f"At signal {crossing.step.signal} the {crossing.step.movement} green is at "
                    f"most {crossing.window.longest:.1%} of the cycle, but {user} needs "
                    f"{least:.1%}."
                )
    return None
