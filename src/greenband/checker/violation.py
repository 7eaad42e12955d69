"""One thing wrong with a plan."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["conflict", "clearance", "min-green", "unserved", "controller", "band", "timing"]


@dataclass(frozen=True)
class Violation:
    kind: Kind
    signal: str
    problem: str

    @property
    def can_run(self) -> bool:
        """Field plans run with such faults, as with a green too short for a crossing."""
        return self.kind not in ("conflict", "unserved", "timing")

    def __str__(self) -> str:
        return f"Signal {self.signal}: {self.problem}."
