"""Options that the band schemes share."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict, Field

from greenband.bands.corridors import along_corridors
from greenband.bands.partition import Zone, coupling_index, cut_where, listed_zones
from greenband.corridor import Corridor
from greenband.schemes.options import SchemeOptions


def _ascending(size: tuple[int, int]) -> tuple[int, int]:
    if not 1 <= size[0] <= size[1]:
        raise ValueError("give the fewest and the most signals, such as [3, 6]")
    return size


Power = Annotated[float, Field(ge=0, le=8)]
ZoneSize = Annotated[tuple[int, int], AfterValidator(_ascending)]
ZoneList = tuple[str | tuple[str, ...], ...]


class BandOptions(SchemeOptions):
    model_config = ConfigDict(coerce_numbers_to_str=True)  # signals are often numbered

    time_limit_s: float = Field(default=120, gt=0)  # for each solve
    ties: Literal["predicted", "simple"] = "predicted"
    left_turn_order: Literal["optimize", "lead", "lag"] | None = None  # in place of the scenario's
    corridors: str | tuple[str, ...] | None = None  # names, or "all"; None is the main street

    def street(self, corridor: Corridor) -> Corridor:
        """The network as the model is to see it: its `arterials` are those that get bands."""
        corridor = replace(
            corridor, left_turn_order=self.left_turn_order or corridor.left_turn_order
        )
        return along_corridors(corridor, self.corridors)

    def check_against(self, corridor: Corridor) -> None:
        corridor = self.street(corridor)
        if isinstance(zones := getattr(self, "zones", None), tuple):
            listed_zones(corridor, zones)


class BusOptions(BandOptions):
    buses: bool = True  # give the scenario's bus line, if it has one, a band


class PartitionOptions(BusOptions):
    partition: Literal["coupling-index", "link-benefit"] = "coupling-index"
    threshold: float = Field(default=7, ge=0)  # of the coupling index
    min_benefit_s: float = Field(default=1, ge=0)  # delay saved for each vehicle on the link
    zones: ZoneList | None = None  # in place of a rule

    def zones_of(self, corridor: Corridor) -> list[Zone]:
        if self.zones is not None:
            return listed_zones(corridor, self.zones)
        if self.partition == "coupling-index":
            return cut_where(corridor, lambda link: coupling_index(corridor, link) < self.threshold)
        from greenband.traffic.link_benefit import coordination_benefit_s

        return cut_where(
            corridor, lambda link: coordination_benefit_s(corridor, link) < self.min_benefit_s
        )
