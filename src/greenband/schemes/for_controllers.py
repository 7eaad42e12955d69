"""`min-delay+actuated`: fixed-time plans are only the starts for a search in the queue model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import floor
from typing import TYPE_CHECKING, Any

import numpy as np

from greenband.bands.measure import widest_bands
from greenband.control.conversion import fixed_time_warning
from greenband.control.programmed import programmed_timings
from greenband.corridor import ControllerTiming, Network, Plan, SignalTiming, Status
from greenband.meso.cabinets import every_controller
from greenband.meso.model import QueueModel
from greenband.schemes import given
from greenband.search.bench import Bench
from greenband.search.first_plan import first_plan
from greenband.search.zones import best_patchwork
from greenband.traffic.flow.tables import Table
from greenband.traffic.prediction import FlowModel
from greenband.traffic.requirements import Demand, Requirements
from greenband.traffic.splits import NoTimingError
from greenband.tuning import equipment
from greenband.tuning.judge import Judge
from greenband.tuning.race import race, with_better_recalls
from greenband.tuning.ring_barriers import Freedoms, RingBarriers
from greenband.tuning.splits import Point

if TYPE_CHECKING:
    from greenband.schemes.min_delay import Options

_PERIODS = 7  # spread over the range of cycles
_ROUNDS, _HEAT = 3, 1e-3
_FAVOURITES, _FURTHER = 2, (10, 4e-3)  # the plans that get more rounds, and their heat


def tuned_plan(street: Network, options: "Options") -> Plan | None:
    """None if no signal's greens form rings and barriers. Raises NoTimingError."""
    asked = Requirements((Demand("", street, 1.0),))
    starts = _starts(street, asked, options)
    controllers = equipment.equipment(street, starts[0].signals)
    if not controllers:
        return None
    tuned = {signal for controller in controllers for signal in controller.signals}
    rest = Plan("", Status.HEURISTIC, signals=_without(starts[0].signals, tuned))
    freedoms = Freedoms(options.half_cycles, options.zones, options.crossings == "room")
    settings = RingBarriers(street, controllers, freedoms, every_controller(rest))
    _require_cycles(settings)
    if rest.signals:  # the others must keep in step with them
        starts = starts[:1]
        settings.splits.hold_periods()

    def plan_of(point: Point) -> Plan:
        return _plan(street, settings.timings(point), rest, settings.zones(point))

    judge = Judge(settings, asked, options.stop_penalty_s)
    points = [with_better_recalls(judge, settings.point(s.signals, s.zones)) for s in starts]
    ranked = race(judge, points, options.effort, options.search_seed)
    best, details = ranked[0], dict[str, Any]()
    if options.sumo_runs:
        from greenband.schemes.trials import TRIAL_SEED
        from greenband.tuning.polish import polished

        trials = (options.sumo_runs, TRIAL_SEED, options.effort)
        best, details["polish"] = polished(judge, ranked, plan_of, *trials)
    plan = plan_of(best)
    predicted = QueueModel(street).predict(plan)
    details["predicted_delay_s_per_veh"] = round(predicted.delay_s_per_veh, 2)
    details["predicted_stops_per_veh"] = round(predicted.stops_per_veh, 3)
    if rest.signals:
        details["warnings"] = [fixed_time_warning(timing.id) for timing in rest.signals]
    cost = predicted.delay_s_per_veh + options.stop_penalty_s * predicted.stops_per_veh
    bands = widest_bands(street, plan.signals, plan.zones)
    return replace(plan, objective=round(cost, 4), bands=bands, details=details)


def _without(timings: Sequence[SignalTiming], ids: set[str]) -> tuple[SignalTiming, ...]:
    return tuple(timing for timing in timings if timing.id not in ids)


def _require_cycles(settings: RingBarriers) -> None:
    splits = settings.splits
    for controller, shortest_s in zip(settings.controllers, splits.shortest_s, strict=True):
        if shortest_s > splits.longest_s:
            raise NoTimingError(
                f"The phases of controller {controller.id} need a cycle of {shortest_s:g} s, and "
                f"the longest allowed is {splits.longest_s:g} s."
            )


def _plan(
    street: Network,
    controllers: Sequence[ControllerTiming],
    rest: Plan,
    zones: tuple[tuple[str, ...], ...],
) -> Plan:
    shown = [timing for each in controllers for timing in programmed_timings(street, each)]
    by_id = {timing.id: timing for timing in (*rest.signals, *shown)}
    return Plan(
        "min-delay",
        Status.HEURISTIC,
        zones=zones,
        signals=tuple(by_id[signal.id] for signal in street.all_signals),
        controllers=(*controllers, *rest.controllers),
    )


def _starts(street: Network, asked: Requirements, options: "Options") -> list[Plan]:
    """Quick fixed-time plans on several periods, the best first, and then the field's own.

    Some leave no room for crossings. They show the greens that run when nobody calls.
    """
    roomy = equipment.with_crossings_on_call(street, options.crossings == "room")
    starts = list(_quick_plans(roomy, options, _PERIODS, options.half_cycles))
    if (bare := equipment.with_crossings_on_call(street, False)) != roomy:
        near_s = max(timing.cycle_s for timing in starts[0].signals)
        bare = replace(bare, cycle_s=(max(street.cycle_s[0], 0.8 * near_s), near_s))
        starts += _quick_plans(bare, options, 3, half_cycles=False)
    if street.field_timing and options.zones and street.left_turn_order == "optimize":
        field = given.plan(street, given.Options())
        starts += [field] if field.status is not Status.INFEASIBLE else []
    return starts


def _quick_plans(
    street: Network, options: "Options", periods: int, half_cycles: bool
) -> Iterator[Plan]:
    bench = Bench(FlowModel(street, options.stop_penalty_s), options.search_seed)
    shortest_s = [controller.shortest_cycle_s() for controller in bench.controllers.all]
    low_s = float(np.median(shortest_s)) if options.zones else max(shortest_s)
    high_s = floor(street.cycle_s[1])
    # Only an even period can be halved.
    periods_s = {min(2 * round(s / 2 + 0.49), high_s) for s in np.geomspace(low_s, high_s, periods)}
    rows: list[Table] = [
        bench.anneal(first_plan(bench, period_s, half_cycles), _ROUNDS, _HEAT)
        for period_s in sorted(periods_s)
    ]
    if options.zones:
        patchwork = best_patchwork(bench, rows)
        if not any(np.array_equal(patchwork, row) for row in rows):
            rows.append(bench.anneal(patchwork, _ROUNDS, _HEAT))
    rows.sort(key=bench.cost)
    rows[:_FAVOURITES] = [bench.anneal(row, *_FURTHER) for row in rows[:_FAVOURITES]]
    for row in rows:
        timings, zones = bench.controllers.timings(row), bench.controllers.zones(row)
        yield Plan("", Status.HEURISTIC, zones=zones, signals=timings)
