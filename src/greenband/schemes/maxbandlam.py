"""MaxBandLAM (Wen et al. 2023): zones and their bands together, for the most weighted width."""

from functools import partial
from typing import Literal

from greenband.bands.decomposition import best_partition
from greenband.bands.models import link_weights
from greenband.bands.partition import listed_zones
from greenband.bands.planner import Solution, band_plan
from greenband.bands.shares import SplitTable
from greenband.bands.single_milp import solve_single_milp
from greenband.bands.zoned import (
    chosen_zones,
    given_zones,
    with_both_indexes,
    with_outcome,
    with_weights,
)
from greenband.corridor import Corridor, Plan
from greenband.schemes.band_options import BandOptions, Power, ZoneList, ZoneSize


class Options(BandOptions):
    power: Power = 2
    zone_size: ZoneSize = (3, 6)
    zones: ZoneList | None = None  # in place of the best partition
    method: Literal["decomposition", "single-milp"] = "decomposition"


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    return band_plan("maxbandlam", corridor, partial(optimise, options=options), options.ties)


def optimise(table: SplitTable, options: Options) -> Solution:
    corridor, limit_s = table.corridor, options.time_limit_s
    weights = partial(link_weights, corridor, power=options.power)
    if options.zones is not None:
        solution = given_zones(table, listed_zones(corridor, options.zones), weights, limit_s)
    elif options.method == "single-milp":
        outcome, zones = solve_single_milp(table, options.power, options.zone_size, limit_s)
        solution = with_outcome(given_zones(table, zones, weights, limit_s), outcome)
    else:
        solution = chosen_zones(best_partition(table, weights, options.zone_size, limit_s))
    solution = with_weights(solution, weights, chosen=options.zones is None)
    return with_both_indexes(corridor, solution, options.power)
