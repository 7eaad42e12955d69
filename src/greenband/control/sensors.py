"""What a control can see of the traffic."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, Protocol

from greenband.corridor import KMH_PER_MS, Detector, Step

COUNTING_S = 60
STANDING_BELOW_MS = 5 / KMH_PER_MS


class Queue(NamedTuple):
    """The vehicles, standing or not, whose next movement is one and the same.

    Each is its distance to the stop line in metres and its speed in m/s, the nearest first. Those
    that wait to enter the network stand where they will enter.
    """

    vehicles: tuple[tuple[float, float], ...] = ()

    @property
    def standing(self) -> int:
        return sum(speed_ms < STANDING_BELOW_MS for _, speed_ms in self.vehicles)

    def within(self, distance_m: float) -> int:
        """How many, standing or not, are this near the stop line."""
        return sum(away_m <= distance_m for away_m, _ in self.vehicles)


class Sensors(Protocol):
    def idle_s(self, detector: Detector) -> float:
        """The time since a vehicle was last on one of the plan's detectors; 0 while one is."""

    def counts(self) -> Counter[Step]:
        """The vehicles of the last `COUNTING_S`. Call it at every multiple of that."""

    def queues(self) -> Mapping[Step, Queue]:
        """Every movement's, back to the signal before or to the edge of the network."""
