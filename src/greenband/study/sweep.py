"""The traffic that a study sweeps over. A new axis is a field here."""

from dataclasses import dataclass

from greenband.corridor import Corridor


@dataclass(frozen=True)
class Level:
    """One point of the sweep. The default is the scenario's own traffic."""

    demand: float = 1.0
    direction_ratio: float | None = None  # inbound traffic over outbound

    @property
    def name(self) -> str:
        name = f"x{self.demand!r}".removesuffix(".0")
        ratio = f"-ratio{self.direction_ratio!r}".removesuffix(".0")
        return name + ratio if self.direction_ratio else name

    def apply(self, corridor: Corridor) -> Corridor:
        if self.direction_ratio:
            corridor = corridor.with_direction_ratio(self.direction_ratio)
        return corridor.scaled(self.demand)
