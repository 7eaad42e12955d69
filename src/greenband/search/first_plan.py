"""A good plan for one period: splits for each controller alone, then the best chain of offsets.

If each link is judged on its own, with even arrivals at its upstream signals, the street is a
tree of pairs and dynamic programming finds the best orders, half cycles and offsets exactly.
"""

from itertools import product
from math import ceil

import numpy as np

from greenband.search.bench import Bench
from greenband.search.tables import LAGS, OFFSET, PERIOD, ZONE
from greenband.traffic.flow.tables import Table
from greenband.traffic.phasing import default_lagging
from greenband.traffic.splits import cycle_range_s, equal_saturation_splits, whole_seconds

_SPLIT_ROUNDS = 2
_SPLIT_HEAT = 1e-4
_HALF_CYCLE_MARGIN = 1.1  # a half cycle that costs more than this, uncoordinated, is not tried


def first_plan(bench: Bench, period_s: int, half_cycles: bool) -> Table:
    """A controller whose minimum greens need more than the period runs its shortest cycle."""
    corridor = bench.controllers.corridor
    shortest_s = np.array([ceil(cycle_range_s(corridor, g)[0]) for g in bench.controllers.groups])
    periods_s = np.maximum(shortest_s, period_s)
    full = _uncoordinated(bench, periods_s, periods_s)
    variants = [_orders(bench, number, row) for number, row in enumerate(full)]
    halved = (periods_s % 2 == 0) & (2 * shortest_s <= periods_s)
    if half_cycles and halved.any():
        half = _uncoordinated(bench, np.where(halved, periods_s // 2, periods_s), periods_s)
        halved &= bench.controller_costs(half) < _HALF_CYCLE_MARGIN * bench.controller_costs(full)
        for number in np.flatnonzero(halved):
            variants[number] += _orders(bench, int(number), half[number])
    plan = _best_chain(bench, variants)
    plan[:, ZONE] = plan[:, PERIOD]
    return plan


def _uncoordinated(bench: Bench, cycles_s: Table, periods_s: Table) -> Table:
    corridor, rows = bench.controllers.corridor, []
    for number, group in enumerate(bench.controllers.groups):
        exact = equal_saturation_splits(corridor, group, int(cycles_s[number]))
        lagging = [default_lagging(corridor, phasing) for phasing in group]
        rows.append(bench.controllers.row(number, whole_seconds(group, exact), lagging))
    plan = np.array(rows)
    plan[:, PERIOD] = periods_s
    plan[:, ZONE] = -1 - np.arange(len(plan))
    plan = bench.anneal(plan, _SPLIT_ROUNDS, _SPLIT_HEAT)
    plan[:, OFFSET] = 0
    return plan


def _orders(bench: Bench, number: int, row: Table) -> list[Table]:
    """The row with every order of its first two arterial rings."""
    controller = bench.layout.controllers[number]
    rings = bench.layout.rings[controller["first_ring"] : controller["last_ring"]]
    columns = rings["column"][rings["block"] == 0][: 2 if bench.layout.free_order else 0]
    rows = []
    for lags in product((0, 1), repeat=len(columns)):
        rows.append(row.copy())
        rows[-1][columns + LAGS] = lags
    return rows


def _best_chain(bench: Bench, variants: list[list[Table]]) -> Table:
    parents = bench.controllers.parents
    by_variant = [
        bench.controller_costs(np.array([rows[min(k, len(rows) - 1)] for rows in variants]))
        for k in range(max(map(len, variants)))
    ]
    alone = [np.array(by_variant)[: len(rows), number] for number, rows in enumerate(variants)]
    plan = np.array([rows[0] for rows in variants])
    bench.node_costs(plan)
    below = [costs.copy() for costs in alone]  # the least cost of each subtree, by variant
    choices = {}
    for number in range(len(plan) - 1, 0, -1):
        parent = parents[number]
        changes, offsets_s = _pair_costs(bench, plan, variants, number)
        apart = (alone[parent] - alone[parent][0])[:, None] + (alone[number] - alone[number][0])
        totals = changes - apart + below[number]
        below[parent] += totals.min(axis=1)
        choices[number] = (totals.argmin(axis=1), offsets_s)

    chosen = [int(below[0].argmin())]
    plan[0] = variants[0][chosen[0]]
    for number in range(1, len(plan)):
        (best, offsets_s), above = choices[number], chosen[parents[number]]
        chosen.append(int(best[above]))
        plan[number] = variants[number][chosen[-1]]
        plan[number, OFFSET] = plan[parents[number], OFFSET] + offsets_s[above, chosen[-1]]
    return plan


def _pair_costs(
    bench: Bench, plan: Table, variants: list[list[Table]], number: int
) -> tuple[Table, Table]:
    """For each variant of the parent and of the controller: the least change in cost, and the
    offset that gives it. Leaves the bench as it was."""
    parent = bench.controllers.parents[number]
    shape = (len(variants[parent]), len(variants[number]))
    changes, best_s = np.zeros(shape), np.zeros(shape, np.int64)
    reached = 0.0
    for above, own in np.ndindex(*shape):
        plan[parent], plan[number] = variants[parent][above], variants[number][own]
        if plan[number, PERIOD] == plan[parent, PERIOD]:
            plan[number, ZONE] = plan[parent, ZONE]
        offsets_s, costs = bench.scan(plan, number)
        changes[above, own], best_s[above, own] = reached + costs.min(), offsets_s[costs.argmin()]
        reached += costs[-1]
    plan[parent], plan[number] = variants[parent][0], variants[number][0]
    bench.scan(plan, number)
    plan[number, OFFSET] = 0
    return changes, best_s
