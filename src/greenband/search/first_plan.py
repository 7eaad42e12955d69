"""A good plan for one period: splits for each controller alone, then the best set of offsets.

If each link is judged on its own, with even arrivals at its upstream signals, costs fall on pairs
of neighbours. Without loops, dynamic programming then finds the best orders, half cycles and
offsets exactly. With loops, or surges from outside, that is the start from which they are improved.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from math import ceil

import numpy as np

from greenband.search.bench import SCAN_STEP_S, Bench
from greenband.search.neighbours import Pair
from greenband.search.pairwise import best_on_forest, improved_round_loops
from greenband.search.tables import CYCLE, LAGS, OFFSET, PERIOD, ZONE
from greenband.traffic.flow.tables import NONE, Table

_SPLIT_ROUNDS = 2
_SPLIT_HEAT = 1e-4
_HALF_CYCLE_MARGIN = 1.1  # a half cycle that costs more than this, uncoordinated, is not tried

_Variants = Sequence[Sequence[Table]]  # the rows that each controller may run


def first_plan(bench: Bench, period_s: int, half_cycles: bool) -> Table:
    """A controller that cannot run the period runs the nearest cycle that it can."""
    controllers = bench.controllers
    shortest_s = np.array([controller.shortest_cycle_s() for controller in controllers.all])
    longest_s = np.array([sum(controller.most_blocks_s) for controller in controllers.all])
    cycles_s = np.maximum(shortest_s, np.minimum(longest_s, period_s))
    periods_s = np.where(period_s % cycles_s == 0, period_s, cycles_s)
    with bench.without_surges():
        variants = _variants(bench, cycles_s, periods_s, half_cycles & (2 * shortest_s <= cycles_s))
    plan = _coordinated(bench, variants)
    plan[:, ZONE] = plan[:, PERIOD]
    return plan


def _variants(bench: Bench, cycles_s: Table, periods_s: Table, may_halve: Table) -> _Variants:
    full = _uncoordinated(bench, cycles_s, periods_s)
    variants = [_orders(bench, number, row) for number, row in enumerate(full)]
    halved = (cycles_s % 2 == 0) & may_halve
    if halved.any():
        half = _uncoordinated(bench, np.where(halved, cycles_s // 2, cycles_s), periods_s)
        halved &= bench.controller_costs(half) < _HALF_CYCLE_MARGIN * bench.controller_costs(full)
        for number in np.flatnonzero(halved):
            variants[number] += _orders(bench, int(number), half[number])
    return variants


def _uncoordinated(bench: Bench, cycles_s: Table, periods_s: Table) -> Table:
    plan = np.array([bench.controllers.first_row(*each) for each in enumerate(cycles_s.tolist())])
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


def _coordinated(bench: Bench, variants: _Variants) -> Table:
    controllers = bench.controllers
    with bench.without_surges():
        alone = _costs_alone(bench, variants)
        plan = np.array([rows[0] for rows in variants])
        bench.node_costs(plan)
        scans = {}
        for a, b in reversed(controllers.neighbours.pairs):
            apart = (alone[a] - alone[a][0])[:, None] + (alone[b] - alone[b][0])
            scans[a, b] = _pair_costs(bench, plan, variants, (a, b)) - apart[:, :, None]

    least = {pair: costs.min(axis=2) for pair, costs in scans.items()}
    chosen = best_on_forest(controllers.parents, alone, least)
    offsets_s: list[int] = []
    for number, parent in enumerate(controllers.parents):
        if parent == NONE:
            offsets_s.append(controllers.held[number].offset_s if number in controllers.held else 0)
        else:
            steps = scans[parent, number][chosen[parent], chosen[number]].argmin()
            offsets_s.append(offsets_s[parent] + SCAN_STEP_S * int(steps))
    if controllers.neighbours.closing or bench.surges:
        chosen, offsets_s = _round_loops(bench, variants, alone, scans, chosen, offsets_s)
    plan = np.array([rows[k] for rows, k in zip(variants, chosen, strict=True)])
    plan[:, OFFSET] = offsets_s
    return plan


def _costs_alone(bench: Bench, variants: _Variants, offsets_s: Table | int = 0) -> list[Table]:
    """Each controller's cost by its variant, with no coordination."""
    by_variant = []
    for k in range(max(map(len, variants))):
        plan = np.array([rows[min(k, len(rows) - 1)] for rows in variants])
        plan[:, OFFSET] = offsets_s
        by_variant.append(bench.controller_costs(plan))
    return [own[: len(rows)] for own, rows in zip(np.transpose(by_variant), variants, strict=True)]


def _pair_costs(bench: Bench, plan: Table, variants: _Variants, pair: Pair) -> Table:
    """The change in cost by the variant of each, and by the steps by which the second is later.

    It is infinite past the shorter cycle, after which it would repeat. Leaves the bench as it was.
    """
    a, b = pair
    steps = ceil(plan[[a, b], CYCLE].min() / SCAN_STEP_S)
    changes = np.full((len(variants[a]), len(variants[b]), steps), np.inf)
    reached = 0.0
    for first, second in np.ndindex(changes.shape[:2]):
        plan[a], plan[b] = variants[a][first], variants[b][second]
        if plan[b, PERIOD] == plan[a, PERIOD]:
            plan[b, ZONE] = plan[a, ZONE]
        _, costs = bench.scan(plan, b, a)
        changes[first, second, : len(costs)] = reached + costs
        reached += costs[-1]
    plan[a], plan[b] = variants[a][0], variants[b][0]
    bench.scan(plan, b, a)
    plan[b, OFFSET] = 0
    return changes


def _round_loops(
    bench: Bench,
    variants: _Variants,
    alone: Sequence[Table],
    scans: Mapping[Pair, Table],
    chosen: Sequence[int],
    offsets_s: Sequence[int],
) -> tuple[list[int], list[int]]:
    """Improve variants and offsets together. A choice is a variant at one of `points` offsets."""
    periods_s = np.array([rows[0][PERIOD] for rows in variants])
    points = ceil(periods_s.max() / SCAN_STEP_S)
    grid_s = periods_s[:, None] * np.arange(points) / points  # [controller, point]
    start = np.round(np.array(offsets_s) / periods_s * points).astype(int) % points
    costs = [np.repeat(own, points) for own in alone]
    if bench.surges:
        by_point = [_costs_alone(bench, variants, np.round(each_s)) for each_s in grid_s.T]
        costs = [np.transpose(own).ravel() for own in zip(*by_point, strict=True)]
    for number in bench.controllers.held:
        costs[number][np.arange(points) != start[number]] = np.inf
    later = (np.arange(points) - np.arange(points)[:, None]) % points
    together = {}
    for (a, b), scan in scans.items():
        table = np.empty((len(variants[a]), points, len(variants[b]), points), np.float32)
        for first, second in np.ndindex(scan.shape[:2]):
            cycle_s = min(variants[a][first][CYCLE], variants[b][second][CYCLE])
            scanned_s = np.arange(0, cycle_s, SCAN_STEP_S)
            known = scan[first, second, : len(scanned_s)]
            table[first, :, second] = np.interp(grid_s[b], scanned_s, known, period=cycle_s)[later]
        together[a, b] = table.reshape(len(costs[a]), len(costs[b]))
    choices = (np.array(chosen) * points + start).tolist()
    variant, point = np.divmod(improved_round_loops(choices, costs, together, bench.random), points)
    found_s = np.round(periods_s * point / points).astype(int)
    return variant.tolist(), np.where(point == start, offsets_s, found_s).tolist()
