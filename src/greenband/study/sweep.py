"""The traffic that a study sweeps over. A new axis is a field here."""

from dataclasses import dataclass

from greenband.corridor import Corridor


@dataclass(frozen=True)
class Level:
    """One point of the sweep. The default is the scenario's own traffic."""

    demand: float = 1.0

    @property
    def name(self) -> str:
        return f"x{self.demand!r}".removesuffix(".0")

    def apply(self, corridor: Corridor) -> Corridor:
        return corridor.scaled(self.demand)
