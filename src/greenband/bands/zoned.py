"""MaxBandLAM and MaxBandLA: zones chosen together with their bands, or given."""

from collections.abc import Sequence
from dataclasses import replace

from greenband.bands.decomposition import Partition, Weights
from greenband.bands.models import CAR_BAND, link_weights, zone_band
from greenband.bands.partition import Zone
from greenband.bands.planner import BandModel, Solution, solve_zones, with_details
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Outcome
from greenband.corridor import Corridor


def given_zones(
    table: SplitTable, zones: Sequence[Zone], weights: Weights, time_limit_s: float
) -> Solution:
    return solve_zones(table, zones, _zone_model(weights), CAR_BAND, time_limit_s)


def chosen_zones(partition: Partition) -> Solution:
    details = {"zones_solved": partition.zones_solved}
    return Solution(partition.optima, {CAR_BAND: partition.outcome}, CAR_BAND, details)


def with_weights(solution: Solution, weights: Weights, chosen: bool) -> Solution:
    """What each zone's bands add to the objective, and whether the zones were `chosen` for it."""
    return replace(solution, model=_zone_model(weights), narrowed=chosen)


def _zone_model(weights: Weights) -> BandModel:
    return lambda timing, zone: zone_band(timing, zone, weights(tuple(zone)))


def with_outcome(solution: Solution, outcome: Outcome) -> Solution:
    return replace(solution, levels={CAR_BAND: outcome})


def with_both_indexes(corridor: Corridor, solution: Solution, power: float) -> Solution:
    """Wen's two measures of any partition: the total link bandwidth and the mean zone's."""
    weighted, zone_bands = 0.0, []
    for zone, optimum in solution.optima.items():
        weights, bands = link_weights(corridor, zone, power), optimum.car_bands()
        zone_bands.append([bands.get(heading, 0.0) for heading in corridor.directions])
        weighted += sum(weights[heading] * bands.get(heading, 0.0) for heading in weights)
    return with_details(
        solution,
        total_link_band=round(weighted, 6),
        mean_zone_band=round(sum(map(sum, zone_bands)) / len(zone_bands), 6),
    )
