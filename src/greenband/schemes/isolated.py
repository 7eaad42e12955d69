"""No coordination: each controller runs Webster's cycle and splits for its own traffic."""

from typing import Literal

from greenband.corridor import Corridor, Plan
from greenband.schemes.options import SchemeOptions
from greenband.traffic.webster import isolated_plan


class Options(SchemeOptions):
    splits: Literal["counts", "scenario"] = "counts"  # "scenario" keeps the splits it gives


def plan(corridor: Corridor, options: Options) -> Plan:
    return isolated_plan(corridor, given_splits=options.splits == "scenario")
