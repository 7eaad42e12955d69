"""Multi-route (Yao et al. 2021): bands for through and turning routes on one common cycle."""

from dataclasses import replace
from functools import cache, partial
from math import ceil

from pydantic import Field

from greenband.bands.models import CAR_BAND
from greenband.bands.partition import Zone
from greenband.bands.planner import BandModel, Solution, band_plan, zones_plan
from greenband.bands.rates import best_rates
from greenband.bands.routes import Objective, banded_routes, multiroute
from greenband.bands.shares import SplitTable
from greenband.corridor import Corridor, Plan
from greenband.errors import InputError
from greenband.schemes.band_options import BusOptions, Power

TURNING_MIN_BAND_S = 5.0


class Options(BusOptions):
    objective: Objective = "rate"
    power: Power = 1
    # A band narrower than this is broken. With through routes alone it is 0, as in MULTIBAND.
    min_band_s: float | None = Field(default=None, ge=0)
    max_cycle_s: float | None = Field(default=None, gt=0)  # shortens the scenario's range
    fewest_breaks: bool = True  # False leaves the paper's objective to decide alone


def plan(corridor: Corridor, options: Options) -> Plan:
    corridor = _capped(options.street(corridor), options.max_cycle_s)
    routes = [
        r for street in corridor.streets.values() for r in banded_routes(street, _zone(street))
    ]
    min_band_s = options.min_band_s
    if min_band_s is None:
        min_band_s = 0.0 if all(route.through for route in routes) else TURNING_MIN_BAND_S
    model = partial(
        multiroute,
        objective=options.objective,
        power=options.power,
        min_band_s=min_band_s,
        buses=options.buses,
        fewest_breaks=options.fewest_breaks,
    )
    if options.objective == "rate":
        found = _rate_plan(corridor, model, options)
    else:
        found = zones_plan("multiroute", corridor, [_zone(corridor)], model, CAR_BAND, options)
    if not found.signals:
        return found
    breaks = {route.name: _breaks(found, route.name) for route in routes}
    warnings = [
        f"The band of route {name} breaks at signal {signal_id}, where it meets red."
        for name, signal_ids in breaks.items()
        for signal_id in signal_ids
    ]
    # The bands go by their routes' names, so those by direction would say nothing.
    details = {key: value for key, value in found.details.items() if key != "zone_bands"}
    warnings += found.details.get("warnings", ())
    return replace(found, details={**details, "breaks": breaks, "warnings": warnings})


def _zone(street: Corridor) -> Zone:
    """A corridor's branches run its cycle. A network's other signals do only if a route passes."""
    passed = {*street.positions_m, *(step.signal for r in street.routes for step in r.path)}
    return tuple(s.id for s in street.all_signals if street.is_corridor or s.id in passed)


def _capped(corridor: Corridor, max_cycle_s: float | None) -> Corridor:
    low_s, high_s = corridor.cycle_s
    if max_cycle_s is not None and max_cycle_s < low_s:
        raise InputError(
            "multiroute option max_cycle_s",
            f"{max_cycle_s:g} s is under the shortest cycle of {corridor.name}, {low_s:g} s",
            "Raise it, or lower cycle_s in the scenario.",
        )
    return replace(corridor, cycle_s=(low_s, min(high_s, max_cycle_s or high_s)))


def _rate_plan(corridor: Corridor, model: BandModel, options: Options) -> Plan:
    """Each cycle has its own model here, so a tie between cycles is settled between plans."""
    tied = cache(partial(best_rates, corridor, _zone(corridor), model, options.time_limit_s))

    def optimise(table: SplitTable, index: int) -> Solution:
        if (street := table.corridor) is corridor:
            return tied()[index]
        return best_rates(street, _zone(street), model, options.time_limit_s)[0]

    def settled(index: int) -> Plan:
        return band_plan("multiroute", corridor, partial(optimise, index=index), options.ties)

    first = settled(0)
    if not first.signals or options.ties == "simple" or len(tied()) == 1 or corridor.arterials[1:]:
        return first
    # The traffic model is slow to import.
    from greenband.bands.predicted import MOST_CYCLES
    from greenband.traffic.prediction import FlowModel

    step, flows = ceil(len(tied()) / MOST_CYCLES), FlowModel(corridor)
    plans = [first, *map(settled, range(step, len(tied()), step))]
    best = min(plans, key=lambda plan: flows.predict(plan.signals).cost)
    return replace(best, solve_s=first.solve_s)


def _breaks(plan: Plan, name: str) -> list[str]:
    ends = (band.links[-1] for band in plan.bands if (band.name, band.mode) == (name, "car"))
    return [link.downstream.signal for link in ends if link.ends_in_stop]
