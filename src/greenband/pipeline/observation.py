"""What a simulation job hands on."""

from dataclasses import dataclass

from greenband.metrics.records import TrajectorySample
from greenband.metrics.totals import Totals


@dataclass(frozen=True)
class Observation:
    totals: Totals | None  # None if there was no plan to run
    trajectories: TrajectorySample | None = None
    reason: str | None = None  # why there was none
