"""Try periods, patch them into zones, and spend the most effort on the best few plans."""

from math import ceil, floor

import numpy as np

from greenband.search.bench import Bench
from greenband.search.first_plan import first_plan
from greenband.search.zones import best_patchwork
from greenband.traffic.flow.tables import Table

_COARSE_STEP_S = 8
_NEAR_BEST = 1.15
_TRIAL_ROUNDS, _TRIAL_HEAT = 3, 1e-3
_HEATS = ((4, 15, 4e-3), (1, 60, 4e-3))  # plans kept, their rounds and their starting heat


def least_delay_plan(bench: Bench, effort: float, zones: bool, half_cycles: bool) -> Table:
    field = plans_by_period(bench, effort, zones, half_cycles)
    if zones:
        patchwork = best_patchwork(bench, field)
        if not any(np.array_equal(patchwork, plan) for plan in field):
            field.append(bench.anneal(patchwork, ceil(effort * _TRIAL_ROUNDS), _TRIAL_HEAT))
    return polished(bench, field, effort)


def plans_by_period(bench: Bench, effort: float, zones: bool, half_cycles: bool) -> list[Table]:
    """A fair plan for each period tried. With `zones`, some controllers may not run the period."""
    controllers = bench.controllers
    high_s = floor(controllers.corridor.cycle_s[1])
    free = [each for number, each in enumerate(controllers.all) if number not in controllers.held]
    shortest_s = [controller.shortest_cycle_s() for controller in free] or [high_s]
    low_s = min(shortest_s) if zones else max(shortest_s)
    plans: dict[int, Table] = {}

    def try_periods(periods_s: set[int]) -> None:
        for period_s in sorted(periods_s - plans.keys()):
            if low_s <= period_s <= high_s:
                start = first_plan(bench, period_s, half_cycles)
                plans[period_s] = bench.anneal(start, ceil(effort * _TRIAL_ROUNDS), _TRIAL_HEAT)

    even_high_s = high_s - high_s % 2  # only an even period can be halved
    try_periods({low_s, max(shortest_s), high_s, *range(even_high_s, low_s, -_COARSE_STEP_S)})
    try_periods({times * sum(each.most_blocks_s) for each in controllers.all for times in (1, 2)})
    for step_s, around in ((_COARSE_STEP_S // 2, 2), (_COARSE_STEP_S // 4, 1)):
        best_s = sorted(plans, key=lambda period_s: bench.cost(plans[period_s]))[:around]
        try_periods({period_s + sign * step_s for period_s in best_s for sign in (-1, 1)})
    if bench.surges:  # they may suit one period, and not the next
        costs = {period_s: bench.cost(plan) for period_s, plan in plans.items()}
        near_s = [each_s for each_s in costs if costs[each_s] < _NEAR_BEST * min(costs.values())]
        try_periods(bench.surges.striking_periods(low_s, max(near_s) + _COARSE_STEP_S))
    return list(plans.values())


def polished(bench: Bench, plans: list[Table], effort: float) -> Table:
    for kept, rounds, heat in _HEATS:
        best = sorted(plans, key=bench.cost)[:kept]
        plans = [bench.anneal(plan, ceil(effort * rounds), heat) for plan in best]
    return plans[0]
