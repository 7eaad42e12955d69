"""Cut the street at its weak links, run MAXBAND in each zone, then join the zones."""

from functools import partial

from greenband.bands.models import CAR_BAND, maxband
from greenband.bands.planner import zones_plan
from greenband.corridor import Corridor, Plan
from greenband.schemes.band_options import PartitionOptions


class Options(PartitionOptions):
    pass


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    model = partial(maxband, buses=options.buses)
    return zones_plan("partitioned-maxband", corridor, options.zones_of, model, CAR_BAND, options)
