"""`min-delay+actuated`: fixed-time plans are only the starts for a search in the queue model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import ceil, floor, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np

from greenband.bands.measure import widest_bands
from greenband.control.conversion import fixed_time_warning
from greenband.control.programmed import programmed_timings
from greenband.corridor import ControllerTiming, Network, Plan, Status
from greenband.meso.cabinets import every_controller
from greenband.meso.model import QueueModel
from greenband.schemes import given
from greenband.search.bench import Bench
from greenband.search.controllers import controllers_of
from greenband.search.first_plan import first_plan
from greenband.search.zones import best_patchwork
from greenband.traffic.flow.tables import Table
from greenband.traffic.prediction import FlowModel
from greenband.traffic.requirements import Requirements
from greenband.traffic.splits import NoTimingError
from greenband.tuning import equipment
from greenband.tuning.judge import Judge
from greenband.tuning.race import race, with_better_recalls
from greenband.tuning.ring_barriers import Freedoms, RingBarriers
from greenband.tuning.splits import Point

if TYPE_CHECKING:
    from greenband.schemes.min_delay import Options

_PERIODS = 6  # spread over the range of cycles
_BARE_PERIODS, _SHORTER = 3, 0.6  # down to that share of the best of those
_TIGHT_PERIODS = 4
_ROUNDS, _HEAT = 3, 1e-3
_BESIDE_FIXED = 0.25  # of the effort, for quick plans that only add variety to a thorough one
_FAVOURITES, _FURTHER_ROUNDS, _FURTHER_HEAT = 2, 10, 4e-3  # the best few get more


def tuned_plan(street: Network, options: "Options", fixed_plan: Callable[[], Plan]) -> Plan:
    """`fixed_plan` makes the fixed-time plan, which meets caps and holds. Raises NoTimingError."""
    asked = options.requirements(street)
    # With no field controllers to gain on, the fixed-time plan is the one to beat.
    needs_fixed = asked.caps or asked.held_signals or not street.field_controllers
    starts = [fixed_plan()] if needs_fixed else []
    if starts and starts[0].status is Status.INFEASIBLE:
        if asked.caps or asked.held_signals:
            return starts[0]
        starts = []  # it may only lack room for crossings
    effort = options.effort * (_BESIDE_FIXED if starts and not street.field_controllers else 1)
    starts += _starts(street, asked, options.model_copy(update={"effort": effort}))
    controllers = [
        controller
        for controller in equipment.equipment(street, starts[0].signals)
        if asked.held_signals.isdisjoint(controller.signals)
    ]
    if not controllers:
        return fixed_plan()
    tuned = {signal for controller in controllers for signal in controller.signals}
    rest = _rest(street, starts[0], tuned, asked.held_signals)
    roomy, held_steps = options.crossings == "room", frozenset(asked.held_greens_s)
    freedoms = Freedoms(options.half_cycles, options.zones, roomy, held_steps)
    settings = RingBarriers(street, controllers, freedoms, every_controller(rest))
    _require_cycles(settings)
    fixed = [timing.id for timing in rest.signals if timing.id not in asked.held_signals]
    if fixed:  # their greens are those of the first start
        starts = starts[:1]
    if rest.signals:  # the others must keep in step with them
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
    if fixed:
        details["warnings"] = list(map(fixed_time_warning, fixed))
    cost = predicted.delay_s_per_veh + options.stop_penalty_s * predicted.stops_per_veh
    bands = widest_bands(street, plan.signals, plan.zones)
    return replace(plan, objective=round(cost, 4), bands=bands, details=details)


def _rest(street: Network, start: Plan, tuned: set[str], held: frozenset[str]) -> Plan:
    """The signals that are not tuned. Held ones keep the field's controllers."""
    field = given.plan(street, given.Options()).controllers if held else ()
    return replace(
        start,
        signals=tuple(timing for timing in start.signals if timing.id not in tuned),
        controllers=tuple(each for each in field if held.issuperset(each.signals)),
    )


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

    Some leave no room for crossings. They show the greens that run when nobody calls. Of those,
    some have a period that only just holds one controller's crossings, and any that needs more
    runs free.
    """
    held = asked.with_held_greens(street)
    roomy = equipment.with_crossings_on_call(held, options.crossings == "room")
    starts = list(_quick_plans(roomy, asked, options, _PERIODS, options.half_cycles))
    if (bare := equipment.with_crossings_on_call(held, False)) != roomy:
        near_s = max(timing.cycle_s for timing in starts[0].signals)
        bare = replace(bare, cycle_s=(max(street.cycle_s[0], _SHORTER * near_s), near_s))
        needed_s = {_even_s(c.shortest_cycle_s()) for c in controllers_of(roomy, ())}
        tight_s = sorted(needed_s)[-_TIGHT_PERIODS:]
        starts += _quick_plans(bare, asked, options, _BARE_PERIODS, False, tight_s)
    if street.field_timing and options.zones and street.left_turn_order == "optimize":
        field = given.plan(street, given.Options())
        starts += [field] if field.status is not Status.INFEASIBLE else []
    return starts


def _even_s(least_s: float) -> int:
    """Only an even period can be halved."""
    return 2 * round(least_s / 2 + 0.49)


def _quick_plans(
    street: Network,
    asked: Requirements,
    options: "Options",
    periods: int,
    half_cycles: bool,
    also_s: Sequence[int] = (),
) -> Iterator[Plan]:
    model = FlowModel(street, options.stop_penalty_s, demands=asked.demands)
    bench = Bench(model, options.search_seed, asked.held_timings(street))
    shortest_s = [controller.shortest_cycle_s() for controller in bench.controllers.all]
    low_s = float(np.median(shortest_s)) if options.zones else max(shortest_s)
    high_s = floor(street.cycle_s[1])
    periods = max(2, ceil(periods * min(2.0, sqrt(options.effort))))
    rounds, further = (ceil(options.effort * n) for n in (_ROUNDS, _FURTHER_ROUNDS))
    periods_s = {min(_even_s(s), high_s) for s in np.geomspace(low_s, high_s, periods)}
    periods_s |= {period_s for period_s in also_s if low_s <= period_s <= high_s}
    held_s = {n * each.cycle_s for each in bench.controllers.held.values() for n in (1, 2)}
    periods_s |= {period_s for period_s in held_s if street.cycle_s[0] <= period_s <= high_s}
    rows: list[Table] = [
        bench.anneal(first_plan(bench, period_s, half_cycles), rounds, _HEAT)
        for period_s in sorted(periods_s)
    ]
    if options.zones:
        patchwork = best_patchwork(bench, rows)
        if not any(np.array_equal(patchwork, row) for row in rows):
            rows.append(bench.anneal(patchwork, rounds, _HEAT))
    rows.sort(key=bench.cost)
    rows[:_FAVOURITES] = [bench.anneal(row, further, _FURTHER_HEAT) for row in rows[:_FAVOURITES]]
    for row in rows:
        timings, zones = bench.controllers.timings(row), bench.controllers.zones(row)
        yield Plan("", Status.HEURISTIC, zones=zones, signals=timings)
