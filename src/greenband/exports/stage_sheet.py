"""A plan's programs of stages, as they go into a SUMO network or a stage-based controller."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from greenband.corridor import Network, Plan, Program, ProgramTiming
from greenband.corridor.program import PERMITTED, PROTECTED, YELLOW


class StageRow(NamedTuple):
    program: str
    cycle_s: float
    offset_s: float | None  # None where traffic decides the stages' lengths
    stage: int
    start_s: float
    duration_s: float
    min_s: float | None  # None where the length is kept
    protected: str
    permitted: str
    yellow: str


STAGE_TITLES = (
    *("Program", "Cycle (s)", "Offset (s)", "Stage", "Start (s)", "Duration (s)", "Minimum (s)"),
    *("Protected", "Permitted", "Yellow"),
)


def stage_rows(network: Network, plan: Plan) -> list[list[StageRow]]:
    """Those of each program. One that the plan does not time runs as in the field."""
    timings = {timing.id: timing for timing in plan.programs}
    return [
        list(_rows(program, timings.get(program.id, program.field_timing), plan))
        for program in network.programs
    ]


def runs_on_clock(plan: Plan, program_id: str) -> bool:
    """Whether the program's stages begin and end at the plan's times."""
    own = (timing.varies for timing in plan.programs if timing.id == program_id)
    return not (plan.actuation or plan.control or any(own))


def _rows(program: Program, timing: ProgramTiming, plan: Plan) -> Iterator[StageRow]:
    starts_s = accumulate(timing.durations_s, initial=0.0)
    for index, (stage, start_s) in enumerate(zip(program.stages, starts_s, strict=False)):
        yield StageRow(
            program.id,
            round(timing.cycle_s, 2),
            round(timing.offset_s, 2) if runs_on_clock(plan, program.id) else None,
            index + 1,
            round(start_s, 2),
            round(timing.durations_s[index], 2),
            None if program.kept_because else stage.min_s,
            *(_showing(program, index, letter) for letter in (PROTECTED, PERMITTED, YELLOW)),
        )


def _showing(program: Program, stage: int, letter: str) -> str:
    """The movements, after their signal's id if the program runs several."""
    found: dict[str, list[str]] = {}
    for (signal, movement), letters in program.shown.items():
        if letters[stage] == letter:
            found.setdefault(signal, []).append(movement)
    several = len(program.signals) > 1
    return "; ".join(f"{s}: " * several + " ".join(sorted(own)) for s, own in found.items())
