"""Which items a subset with a known sum must hold, and which it cannot."""

from collections.abc import Mapping

MOST_STEPS = 50_000


def forced_choices(costs: Mapping[int, float], spent: float, tolerance: float) -> dict[int, int]:
    """1 for the items in every subset that costs `spent`, and 0 for those in none.

    Costs are positive. Nothing is forced if the subsets are too many to walk through.
    """
    items = sorted(costs, key=costs.__getitem__)
    subsets: list[set[int]] = []
    open_subsets: list[tuple[tuple[int, ...], int, float]] = [((), 0, spent)]
    steps = 0
    while open_subsets:
        chosen, following, left = open_subsets.pop()
        if left <= tolerance:
            subsets.append(set(chosen))
        for index in range(following, len(items)):
            if costs[items[index]] > left + tolerance:
                break
            open_subsets.append(((*chosen, items[index]), index + 1, left - costs[items[index]]))
            steps += 1
        if steps > MOST_STEPS:
            return {}
    if not subsets:
        return {}
    never = set(items).difference(*subsets)
    return dict.fromkeys(never, 0) | dict.fromkeys(set.intersection(*subsets), 1)
