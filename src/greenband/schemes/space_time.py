"""Feng et al. (2022): zones, periods and MAXBAND plans that follow the detectors' counts."""

from dataclasses import replace
from time import perf_counter
from typing import Literal

from pydantic import Field

from greenband.corridor import Adaptation, Corridor, Plan, Status
from greenband.day.loop import first_plan
from greenband.schemes.day_options import DayOptions
from greenband.traffic.splits import NoTimingError


class Options(DayOptions):
    divide_time: bool = True
    window_cycles: int = Field(default=5, ge=1, le=100)  # the paper's b
    min_change: float = Field(default=0.15, ge=0, le=10)  # 0 times again in every system cycle
    min_gain: float = Field(default=0.1, ge=0, lt=1)  # 0 runs every new plan
    ties: Literal["predicted", "simple"] = "simple"  # MAXBAND's, which the loop solves many times


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    adaptation = Adaptation(
        options.rules(),
        options.divide_time,
        options.window_cycles,
        options.min_change,
        options.min_gain,
        options.ties,
    )
    try:
        first = first_plan(corridor, adaptation)
    except NoTimingError as error:
        return Plan("space-time", Status.INFEASIBLE, reason=str(error))
    solve_s = perf_counter() - started_s
    return replace(first, scheme="space-time", solve_s=solve_s, bands=(), adaptation=adaptation)
