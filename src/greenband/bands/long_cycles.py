"""Warn where the widest band is bought with a cycle far from what the traffic needs."""

from collections.abc import Iterator, Sequence
from math import ceil

from greenband.bands.draft import Draft
from greenband.bands.shares import SplitTable
from greenband.corridor import Network

MUCH_LONGER = 1.5  # delay stays near its least up to this multiple of Webster's cycle
_ADVISED = 1.2
_CYCLE_STEP_S = 5


def long_cycle_warnings(table: SplitTable, drafts: Sequence[Draft]) -> Iterator[str]:
    corridor = table.corridor
    for draft in drafts:
        needed_s = max(map(table.natural_cycle_s, table.controllers(draft.settings)))
        if draft.cycle_s <= MUCH_LONGER * needed_s:
            continue
        why = "A band scheme seeks the widest band as a share of the cycle and does not count delay"
        if draft.cycle_s + 1 > corridor.cycle_s[1]:
            why += (
                ". Where signals are close, as at a diamond interchange, or the street is one-way, "
                "that share keeps growing with the cycle, because clearances take less of it"
            )
        advised_s = _CYCLE_STEP_S * ceil(_ADVISED * needed_s / _CYCLE_STEP_S)
        yield (
            f"The cycle at {_signals(corridor, draft)} is {draft.cycle_s} s where the traffic "
            f"needs {needed_s} s, so expect long waits. {why}. For less delay, set cycle_s: "
            f"[{corridor.cycle_s[0]:g}, {advised_s}] in scenario.yaml, or use min-delay."
        )


def short_cycle_warnings(table: SplitTable, drafts: Sequence[Draft]) -> Iterator[str]:
    """On a network, where a short cycle's queues also block the streets that cross."""
    network = table.corridor
    for draft in () if network.is_corridor else drafts:
        needed_s = max(map(table.natural_cycle_s, table.controllers(draft.settings)))
        if _ADVISED * draft.cycle_s < needed_s:
            yield (
                f"The cycle at {_signals(network, draft)} is {draft.cycle_s} s where the traffic "
                f"needs {needed_s} s, so expect growing queues. A band scheme does not count "
                f"capacity. For less delay, set cycle_s: [{needed_s}, {network.cycle_s[1]:g}] in "
                "scenario.yaml, or use min-delay."
            )


def _signals(network: Network, draft: Draft) -> str:
    first, *others = (signal.id for signal in network.all_signals if signal.id in draft.settings)
    if not others:
        return f"signal {first}"
    if network.is_corridor or network.positions_m.keys() >= {first, *others}:
        return f"signals {first} to {others[-1]}"
    return f"signal {first} and the {len(others)} coordinated with it"
