"""MULTIBAND (Gartner et al. 1991): one cycle, and a band for each link, weighted by its flow."""

from functools import partial

from greenband.bands.models import CAR_BAND, multiband
from greenband.bands.planner import zones_plan
from greenband.corridor import Corridor, Plan
from greenband.schemes.band_options import BusOptions, Power


class Options(BusOptions):
    power: Power = 1


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    model = partial(multiband, power=options.power, buses=options.buses)
    zones = [tuple(corridor.positions_m)]
    return zones_plan("multiband", corridor, zones, model, CAR_BAND, options)
