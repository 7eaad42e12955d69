"""What a run of a simulator showed, in the terms that the flow model can be fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from greenband.corridor import Step


@dataclass(frozen=True)
class Observed:
    duration_s: float
    vehicles: int
    lost_s: Mapping[Step, float]  # by all vehicles, on their way to each movement's stop line
    elsewhere_s: float  # by those that pass no signal
    due_s: Mapping[Step, Sequence[float]]  # when each, unhindered, would reach its first stop line

    @property
    def total_s(self) -> float:
        return sum(self.lost_s.values()) + self.elsewhere_s
