"""Piece together the best parts of plans that run different periods."""

from collections.abc import Sequence

import numpy as np

from greenband.search.bench import Bench
from greenband.search.tables import ZONE
from greenband.traffic.flow.tables import NONE, Table


def best_patchwork(bench: Bench, plans: Sequence[Table]) -> Table:
    """Take each controller's row from one of the plans, by dynamic programming over the tree.

    A controller costs what it does in its plan. Where neighbours come from different plans, the
    link between them costs what it would with no coordination.
    """
    parents = bench.controllers.parents
    below = np.array([bench.controller_costs(plan) for plan in plans]).T
    cuts = np.array([_cut_costs(bench, plan) for plan in plans])  # [plan, end, controller]
    choices = {}
    for number in range(len(parents) - 1, 0, -1):
        changing = cuts[:, 0, number, None] + cuts[:, 1, number]
        np.fill_diagonal(changing, 0)
        totals = changing + below[number]
        below[parents[number]] += totals.min(axis=1)
        choices[number] = totals.argmin(axis=1)
    chosen = [int(below[0].argmin())]
    for number in range(1, len(parents)):
        chosen.append(int(choices[number][chosen[parents[number]]]))
    return np.array([plans[plan][number] for number, plan in enumerate(chosen)])


def _cut_costs(bench: Bench, plan: Table) -> Table:
    """What cutting each controller from its parent adds, at the parent and at the controller."""
    nodes = bench.model.network.nodes
    apart = plan.copy()
    apart[:, ZONE] = -1 - np.arange(len(plan))
    added = bench.node_costs(apart) - bench.node_costs(plan)
    lanes = nodes["approach"] != NONE
    by_approach = np.bincount(nodes["approach"][lanes], added[lanes], minlength=len(nodes))
    parents = bench.controllers.parents
    costs = np.zeros((2, len(plan)))
    for node, upstream, downstream in bench.layout.roads.tolist():
        if parents[upstream] == downstream:
            costs[0, upstream] += by_approach[node]
        elif parents[downstream] == upstream:
            costs[1, downstream] += by_approach[node]
    return costs
