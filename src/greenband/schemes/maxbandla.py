"""MaxBandLA, as Wen et al. (2023) run it: zones and bands for the widest mean two-way band."""

from functools import partial

from pydantic import PositiveInt

from greenband.bands.decomposition import best_partition
from greenband.bands.models import CAR_BAND
from greenband.bands.partition import Zone, listed_zones
from greenband.bands.planner import Solution, band_plan
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Outcome
from greenband.bands.zoned import (
    chosen_zones,
    given_zones,
    with_both_indexes,
    with_outcome,
    with_weights,
)
from greenband.corridor import Corridor, Direction, Plan
from greenband.schemes.band_options import BandOptions, Power, ZoneList, ZoneSize


class Options(BandOptions):
    zone_size: ZoneSize = (3, 6)
    zones: PositiveInt | ZoneList | None = None  # how many (the paper's LA-2), or which
    power: Power = 2  # of the total link bandwidth in the plan's details; it steers nothing


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = options.street(corridor)
    return band_plan("maxbandla", corridor, partial(_optimise, options=options), options.ties)


def _optimise(table: SplitTable, options: Options) -> Solution:
    corridor, limit_s = table.corridor, options.time_limit_s

    def weights(_: Zone) -> dict[Direction, float]:
        return dict.fromkeys(corridor.directions, 1.0)

    if isinstance(options.zones, tuple):
        zones = listed_zones(corridor, options.zones)
        solution = given_zones(table, zones, weights, limit_s)
        added = solution.levels[CAR_BAND]
        mean = Outcome((added.value or 0.0) / len(zones), added.bound / len(zones), added.proved)
        solution = with_outcome(solution, mean)
    else:
        partition = best_partition(
            table, weights, options.zone_size, limit_s, mean=True, zone_count=options.zones
        )
        solution = chosen_zones(partition)
    in_the_mean = dict.fromkeys(corridor.directions, 1 / len(solution.optima))
    solution = with_weights(solution, lambda _: in_the_mean, not isinstance(options.zones, tuple))
    return with_both_indexes(corridor, solution, options.power)
