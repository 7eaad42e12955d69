"""Piece together the parts of a network that different settings serve best."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from greenband.search.pairwise import improved_round_loops
from greenband.traffic.flow.tables import Table
from greenband.tuning.judge import Judge
from greenband.tuning.splits import Point


def best_patchwork(
    judge: Judge,
    points: Sequence[Point],
    costs: Table,
    unlinked_costs: Table,
    random: np.random.Generator,
) -> Point | None:
    """Each controller's settings from one of the points. None if one point is best everywhere.

    The costs are by point and approach. Where neighbours come from different points, the links
    between them cost what they do when vehicles arrive at random.
    """
    settings, surroundings = judge.settings, judge.surroundings
    alone = list(np.array([surroundings.own(own) for own in costs]).T)
    cuts = np.maximum(unlinked_costs - costs, 0.0)
    apart = 1 - np.eye(len(points))
    together: dict[tuple[int, int], Table] = defaultdict(lambda: np.zeros_like(apart))
    for upstream, downstream, approach in surroundings.links:
        added = apart * cuts[:, approach]  # by the upstream's point, and the downstream's
        pair = min(upstream, downstream), max(upstream, downstream)
        together[pair] += added if upstream < downstream else added.T
    whole = [int(costs.sum(axis=1).argmin())] * len(alone)
    chosen = np.array(improved_round_loops(whole, alone, together, random))
    if len(set(chosen.tolist())) == 1:
        return None

    parts = [(number, int(points[number].zones[n])) for n, number in enumerate(chosen.tolist())]
    heads = {part: n for n, part in reversed(list(enumerate(parts)))}
    values = np.array([settings.splits.with_own_periods(point) for point in points])
    leanings = np.array([point.leanings for point in points])
    return Point(
        values[chosen[settings.splits.owners % len(chosen)], np.arange(values.shape[1])],
        leanings[chosen[settings.choice_owners], np.arange(leanings.shape[1])],
        np.array([heads[part] for part in parts]),
    )
