"""The default tie rule: among plans with the optimal objective, the least predicted delay.

Each zone offers a draft on every cycle of a short list that keeps its optimum. The best chain
of drafts is chosen, joins included, and then each signal is tuned around its bands.
"""

from collections.abc import Mapping, Sequence
from math import ceil, floor

from greenband.bands.draft import Draft
from greenband.bands.joins import best_shift_s
from greenband.bands.local_cost import LocalCost
from greenband.bands.problem import Optimum
from greenband.bands.settle import nearest_cycle, settle, wanted_cycle_s
from greenband.bands.shares import SplitTable
from greenband.bands.tuning import tuned
from greenband.corridor import SignalTiming

MOST_CYCLES = 8  # on the short list, besides those that the zones themselves call for
JOIN_REACH = 2  # signals on each side of a join by which it is judged


def settle_by_prediction(
    table: SplitTable, optima: Sequence[Optimum], others: Mapping[str, SignalTiming]
) -> list[Draft]:
    cost = LocalCost(table.corridor, others)
    drafts = _best_chain(cost, _candidates(table, optima))
    for _ in range(2):
        drafts = tuned(cost, table, _joined(cost, drafts))
    return _joined(cost, drafts)


def _candidates(table: SplitTable, optima: Sequence[Optimum]) -> list[list[Draft]]:
    low_s, high_s = ceil(table.corridor.cycle_s[0]), floor(table.corridor.cycle_s[1])
    step_s = 10 * max(1, ceil((high_s - low_s) / 10 / MOST_CYCLES))
    grid_s = set(range(ceil(low_s / step_s) * step_s, high_s + 1, step_s))
    ends = [{s: nearest_cycle(optimum, s) for s in (low_s, high_s)} for optimum in optima]
    ends_s = [{round(end.cycle_s) for end in found.values()} for found in ends]
    result = []
    for index, optimum in enumerate(optima):
        shortest_s, longest_s = min(ends_s[index]), max(ends_s[index])
        # A neighbour with little choice of cycle may be worth following.
        nearby = ends_s[max(0, index - 2) : index + 3]
        followed_s = {s for own in nearby if max(own) - min(own) < step_s for s in own}
        wanted_s = wanted_cycle_s(optimum.problem.timing)
        targets_s = [s for s in grid_s | followed_s | {wanted_s} if shortest_s < s < longest_s]
        found = ends[index] | {s: nearest_cycle(optimum, s) for s in sorted(targets_s)}
        drafts: dict[int, Draft] = {}
        for target_s, nearest in found.items():
            if round(nearest.cycle_s) not in drafts:
                drafts[round(nearest.cycle_s)] = settle(nearest, target_s)
        result.append([drafts[cycle_s] for cycle_s in sorted(drafts)])
    return result


def _best_chain(cost: LocalCost, candidates: list[list[Draft]]) -> list[Draft]:
    """A shortest path over each zone's cost alone and what each join adds to it."""
    best: list[tuple[float, list[Draft]]] = [(0.0, [])]
    for drafts in candidates:
        extended = []
        for draft in drafts:
            totals = [so_far + _join(cost, chain, draft, 4)[0] for so_far, chain in best]
            alone = cost.on(cost.signals(draft), draft.timings)
            extended.append((min(totals) + alone, [*best[totals.index(min(totals))][1], draft]))
        best = extended
    return min(best, key=lambda entry: entry[0])[1]


def _joined(cost: LocalCost, drafts: list[Draft]) -> list[Draft]:
    result = drafts[:1]
    for draft in drafts[1:]:
        result.append(draft.shifted(_join(cost, result, draft, 2)[1]))
    return result


def _join(cost: LocalCost, earlier: list[Draft], draft: Draft, step_s: int) -> tuple[float, int]:
    """What a draft and its neighbours cost together beyond what they cost apart, and its shift."""
    signals = cost.signals(draft)
    next_door = cost.near(signals, 1)
    before = [other for other in earlier if cost.signals(other) & next_door]
    if not before:
        return 0.0, 0
    theirs = set().union(*map(cost.signals, before))
    theirs, ours = theirs & cost.near(signals, JOIN_REACH), signals & cost.near(theirs, JOIN_REACH)
    placed = {i: timing for other in before for i, timing in other.timings.items()}
    shifts_s = [best_shift_s(cost.corridor, placed, draft)]
    if any(other.cycle_s == draft.cycle_s for other in before):
        shifts_s += range(0, draft.cycle_s, step_s)
    together = [cost.on(theirs | ours, placed | draft.timings_shifted(s)) for s in shifts_s]
    apart = cost.on(theirs, placed) + cost.on(ours, draft.timings)
    return min(together) - apart, shifts_s[together.index(min(together))]
