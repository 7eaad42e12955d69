"""Cut the street at its weak links, run MULTIBAND in each zone, then join the zones."""

from functools import partial

from greenband.bands.models import CAR_BAND, multiband
from greenband.bands.planner import zones_plan
from greenband.corridor import Corridor, Plan
from greenband.schemes.band_options import PartitionOptions, Power


class Options(PartitionOptions):
    power: Power = 1


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    model = partial(multiband, power=options.power, buses=options.buses)
    return zones_plan("partitioned-multiband", corridor, options.zones_of, model, CAR_BAND, options)
