"""Make one choice for each controller, where costs fall on choices and on pairs of neighbours'."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from greenband.search.neighbours import Pair, Parts, depth_first
from greenband.traffic.flow.tables import NONE, Table

_FORESTS = 24


def best_on_forest(
    parents: Sequence[int], alone: Sequence[Table], together: Mapping[Pair, Table]
) -> list[int]:
    """The best choices, by dynamic programming. Parents come before their children.

    `alone` holds the cost of each choice, and `together[parent, child]` what each two add.
    """
    below = [costs.copy() for costs in alone]  # the least cost of each subtree, by choice
    answers = {}
    for child, parent in reversed(list(enumerate(parents))):
        if parent != NONE:
            totals = together[parent, child] + below[child]
            answers[child] = totals.argmin(axis=1)
            below[parent] += totals[np.arange(len(totals)), answers[child]]
    chosen: list[int] = []
    for child, parent in enumerate(parents):
        best = below[child].argmin() if parent == NONE else answers[child][chosen[parent]]
        chosen.append(int(best))
    return chosen


def improved_round_loops(
    start: Sequence[int],
    alone: Sequence[Table],
    together: Mapping[Pair, Table],
    random: np.random.Generator,
) -> list[int]:
    """Choices that cost no more than `start`, on a graph of any shape.

    Time and again, it holds just enough controllers to leave the rest a forest, and gives those
    their best choices. So whole streets move at once.
    """
    beside: dict[int, dict[int, Table]] = defaultdict(dict)
    for (a, b), costs in together.items():
        beside[a][b], beside[b][a] = costs, costs.T
    chosen = list(start)
    for _ in range(_FORESTS):
        order, parents = _random_forest(len(chosen), beside, random)
        free = set(order)
        given = [
            alone[n]
            + sum(c[:, chosen[other]] for other, c in beside[n].items() if other not in free)
            for n in order
        ]
        joins = {(p, k): beside[order[p]][order[k]] for k, p in enumerate(parents) if p != NONE}
        for number, choice in zip(order, best_on_forest(parents, given, joins), strict=True):
            chosen[number] = choice
    return chosen


def _random_forest(
    count: int, beside: Mapping[int, Mapping[int, Table]], random: np.random.Generator
) -> tuple[list[int], list[int]]:
    """Controllers among which there is no loop, as `depth_first` gives them."""
    parts = Parts(count)
    members: dict[int, None] = {}
    pairs = []
    for number in random.permutation(count).tolist():
        others = [other for other in beside[number] if other in members]
        if len({parts.of(other) for other in others}) == len(others):
            members[number] = None
            for other in others:
                parts.join(other, number)
                pairs.append((other, number))
    return depth_first(members, pairs)
