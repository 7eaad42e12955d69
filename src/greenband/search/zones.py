"""Piece together the best parts of plans that run different periods."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from greenband.search.bench import Bench
from greenband.search.neighbours import Pair
from greenband.search.pairwise import best_on_forest, improved_round_loops
from greenband.search.tables import CYCLE, PERIOD, ZONE
from greenband.traffic.flow.tables import NONE, Table


def best_patchwork(bench: Bench, plans: Sequence[Table], added: Table | float = 0.0) -> Table:
    """Take each controller's row from one of the plans.

    A controller costs what it does in its plan. Where neighbours come from different plans, the
    links between them cost what they would with no coordination. `added` is a further cost, by
    controller and plan.
    """
    neighbours = bench.controllers.neighbours
    alone = list(np.array([bench.controller_costs(plan) for plan in plans]).T + added)
    cuts = [_cut_costs(bench, plan) for plan in plans]
    together = {}
    for a, b in neighbours.pairs:
        together[a, b] = np.add.outer([cut[b, a] for cut in cuts], [cut[a, b] for cut in cuts])
        np.fill_diagonal(together[a, b], 0)
    if neighbours.closing:
        whole = [int(np.sum(alone, axis=0).argmin())] * len(alone)
        chosen = improved_round_loops(whole, alone, together, bench.random)
    else:
        chosen = best_on_forest(neighbours.parents, alone, together)
    return np.array([plans[plan][number] for number, plan in enumerate(chosen)])


def with_halves_joined(plan: Table) -> Table:
    """A zone whose period is half of another's keeps in step with it, so make the two one."""
    joined, periods_s = plan.copy(), plan[:, PERIOD]
    halves = np.isin(2 * periods_s, periods_s) & (periods_s == plan[:, CYCLE])
    joined[halves, PERIOD] = joined[halves, ZONE] = 2 * periods_s[halves]
    return joined


def _cut_costs(bench: Bench, plan: Table) -> dict[Pair, float]:
    """What it adds to leave the links from one controller to another without coordination."""
    nodes = bench.model.network.nodes
    apart = plan.copy()
    apart[:, ZONE] = -1 - np.arange(len(plan))
    added = bench.node_costs(apart) - bench.node_costs(plan)
    lanes = nodes["approach"] != NONE
    by_approach = np.bincount(nodes["approach"][lanes], added[lanes], minlength=len(nodes))
    volumes_vps = nodes["volume_vps"]
    costs: dict[Pair, float] = defaultdict(float)
    for node, approach, upstream, downstream in np.unique(bench.layout.roads).tolist():
        share = volumes_vps[node] / volumes_vps[approach]
        costs[upstream, downstream] += share * by_approach[approach]
    return costs
