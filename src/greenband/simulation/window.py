"""The stretch of simulated time whose vehicles are measured."""

from dataclasses import dataclass

from greenband.corridor import KMH_PER_MS, Corridor
from greenband.corridor.geometry import longest_drive


@dataclass(frozen=True)
class Window:
    warmup_s: int
    duration_s: int

    def __post_init__(self) -> None:
        if self.warmup_s < 0 or self.duration_s <= 0:
            raise ValueError("the warm-up cannot be negative and the duration must be above 0")

    @property
    def end_s(self) -> int:
        return self.warmup_s + self.duration_s

    def holds(self, time_s: float) -> bool:
        return self.warmup_s < time_s <= self.end_s

    def limit_s(self, corridor: Corridor) -> int:
        """When a run stops although measured vehicles remain. It never depends on the plan."""
        length_m = sum(corridor.distances_m)
        if not corridor.is_corridor:
            length_m = longest_drive(corridor, lambda link: link.length_m)
        end_to_end_s = length_m / (corridor.speed_limit_kmh / KMH_PER_MS)
        # An imported scenario's demand ends, and its queues to enter are given time to clear.
        clearing_s = min(self.end_s, 3600) if corridor.sumo else 0
        return self.end_s + round(600 + 3 * end_to_end_s) + clearing_s
