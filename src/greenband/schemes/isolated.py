"""No coordination: each controller runs Webster's cycle and splits for its own traffic."""

from time import perf_counter
from typing import Literal

from greenband.corridor import Corridor, Plan, Status
from greenband.schemes.options import SchemeOptions
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import NoTimingError, without_given_splits
from greenband.traffic.webster import isolated_timings


class Options(SchemeOptions):
    splits: Literal["counts", "scenario"] = "counts"  # "scenario" keeps the splits it gives


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    groups = controller_groups(corridor)
    if options.splits == "counts":
        groups = tuple(without_given_splits(group) for group in groups)
    try:
        timings = {t.id: t for group in groups for t in isolated_timings(corridor, group)}
    except NoTimingError as error:
        return Plan("isolated", Status.INFEASIBLE, reason=str(error))
    return Plan(
        "isolated",
        Status.HEURISTIC,
        solve_s=perf_counter() - started_s,
        zones=tuple(tuple(phasing.signal.id for phasing in group) for group in groups),
        signals=tuple(timings[signal.id] for signal in corridor.all_signals),
    )
