"""MAXBAND (Little et al. 1981): one cycle, and one band a direction along the whole street."""

from functools import partial

from greenband.bands.models import CAR_BAND, maxband
from greenband.bands.planner import zones_plan
from greenband.corridor import Corridor, Plan
from greenband.schemes.band_options import BusOptions


class Options(BusOptions):
    pass


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    model = partial(maxband, buses=options.buses)
    zones = [tuple(corridor.positions_m)]
    return zones_plan("maxband", corridor, zones, model, CAR_BAND, options)
