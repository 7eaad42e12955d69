"""PM-BAND (Ma et al. 2019): bands that hold their platoons, broken where they must be."""

from dataclasses import replace
from functools import partial
from typing import Literal, get_args

from pydantic import Field, field_validator

from greenband.bands.models import CAR_BAND, pm_band
from greenband.bands.planner import zones_plan
from greenband.corridor import Corridor, Plan
from greenband.schemes.band_options import BusOptions

LevelName = Literal["bus-stops", "car-stops", "car-band", "car-wait", "bus-band", "bus-wait"]


class Options(BusOptions):
    zeta: float = Field(default=1, gt=0)
    priority: tuple[LevelName, ...] = get_args(LevelName)  # most important first

    @field_validator("priority")
    @classmethod
    def _complete(cls, first: tuple[LevelName, ...]) -> tuple[LevelName, ...]:
        """Levels that are left out follow in their usual order."""
        return tuple(dict.fromkeys(first + get_args(LevelName)))


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    model = partial(pm_band, order=options.priority, zeta=options.zeta, buses=options.buses)
    zones = [tuple(corridor.positions_m)]
    found = zones_plan("pm-band", corridor, zones, model, "car-stops", options)
    if found.objective is None:
        return found
    second_level = found.details["levels"][CAR_BAND]["value"]
    return replace(found, details={"second_level": second_level, **found.details})
