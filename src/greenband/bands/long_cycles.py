"""Warn where the widest band is bought with a cycle far longer than the traffic needs."""

from collections.abc import Iterator, Sequence
from math import ceil

from greenband.bands.draft import Draft
from greenband.bands.shares import SplitTable

MUCH_LONGER = 1.5  # delay stays near its least up to this multiple of Webster's cycle
_ADVISED = 1.2
_CYCLE_STEP_S = 5


def long_cycle_warnings(table: SplitTable, drafts: Sequence[Draft]) -> Iterator[str]:
    corridor = table.corridor
    for draft in drafts:
        needed_s = max(map(table.natural_cycle_s, table.controllers(draft.settings)))
        if draft.cycle_s <= MUCH_LONGER * needed_s:
            continue
        ids = [signal.id for signal in corridor.all_signals if signal.id in draft.settings]
        signals = f"signals {ids[0]} to {ids[-1]}" if len(ids) > 1 else f"signal {ids[0]}"
        if not set(ids) <= set(corridor.positions_m) and not corridor.is_corridor:
            signals = (
                f"signal {ids[0]} and the {len(ids) - 1} coordinated with it"
                if ids[1:]
                else signals
            )
        why = "A band scheme seeks the widest band as a share of the cycle and does not count delay"
        if draft.cycle_s + 1 > corridor.cycle_s[1]:
            why += (
                ". Where signals are close, as at a diamond interchange, or the street is one-way, "
                "that share keeps growing with the cycle, because clearances take less of it"
            )
        advised_s = _CYCLE_STEP_S * ceil(_ADVISED * needed_s / _CYCLE_STEP_S)
        yield (
            f"The cycle at {signals} is {draft.cycle_s} s where the traffic needs {needed_s} s, so "
            f"expect long waits. {why}. For less delay, set cycle_s: "
            f"[{corridor.cycle_s[0]:g}, {advised_s}] in scenario.yaml, or use min-delay."
        )
