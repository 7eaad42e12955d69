"""Every signal's splits as a function of the cycle, in a form that a linear model can hold.

Lost time and minimum greens make a free split's share depend on the cycle. Splits are worked
out at fixed cycles and joined by straight lines. The fixed cycles ignore the scenario's range,
so that widening the range changes no plan that was already possible.
"""

from bisect import bisect_right
from collections.abc import Iterable
from math import inf

from greenband.corridor import Corridor, Step
from greenband.traffic.phasing import Phasing, Splits, controller_groups
from greenband.traffic.splits import cycle_range_s, equal_saturation_splits, shortest_cycle_s

KNOTS_S = (30, 45, 60, 80, 120, 180, 300)


class SplitTable:
    """Raises NoTimingError if some signal's minimum greens fit no allowed cycle."""

    def __init__(self, corridor: Corridor) -> None:
        self.corridor = corridor
        self.groups = controller_groups(corridor)
        self._ranges_s = [cycle_range_s(corridor, group) for group in self.groups]
        self._shortest_s = [shortest_cycle_s(group) for group in self.groups]
        self._places = {
            phasing.signal.id: (controller, member)
            for controller, group in enumerate(self.groups)
            for member, phasing in enumerate(group)
        }
        self._known: dict[tuple[str, float], Splits] = {}
        self._exact: dict[tuple[int, float], tuple[Splits, ...]] = {}

    def controller(self, signal_id: str) -> int:
        """An index into `groups`."""
        return self._places[signal_id][0]

    def controllers(self, signal_ids: Iterable[str]) -> list[int]:
        return list(dict.fromkeys(self.controller(signal_id) for signal_id in signal_ids))

    def phasing(self, signal_id: str) -> Phasing:
        controller, member = self._places[signal_id]
        return self.groups[controller][member]

    def knots_s(self, signal_ids: Iterable[str]) -> list[float]:
        """The shortest and longest cycles that the signals can share, and the bends between."""
        low_s = max(self._ranges_s[controller][0] for controller in self.controllers(signal_ids))
        high_s = self.corridor.cycle_s[1]
        return sorted({low_s, high_s, *(knot for knot in KNOTS_S if low_s < knot < high_s)})

    def splits(self, signal_id: str, cycle_s: float) -> Splits:
        if (signal_id, cycle_s) not in self._known:
            self._known[signal_id, cycle_s] = self._interpolated(signal_id, cycle_s)
        return self._known[signal_id, cycle_s]

    def _interpolated(self, signal_id: str, cycle_s: float) -> Splits:
        controller, member = self._places[signal_id]
        shortest_s = self._shortest_s[controller]
        knots_s = [shortest_s, *(knot for knot in KNOTS_S if knot > shortest_s), inf]
        index = max(1, bisect_right(knots_s, cycle_s))
        low_s, high_s = knots_s[index - 1], knots_s[index]
        low = self._at_knot(controller, low_s)[member]
        if cycle_s == low_s:
            return low
        if high_s == inf:
            return _between(Splits(0, 0, dict.fromkeys(low.phase_s, 0)), low, cycle_s)
        return _between(low, self._at_knot(controller, high_s)[member], cycle_s)

    def window_shares(self, step: Step, cycles_s: Iterable[float]) -> list[float]:
        """The share of each cycle in which a band may pass."""
        if step.movement in self.phasing(step.signal).free:
            return [1.0 for _ in cycles_s]
        phase = self.phasing(step.signal).place(step.movement)[2]
        unused_s = phase.clearance_s if self.corridor.band_window == "green" else 0
        return [(self.splits(step.signal, s).phase_s[phase.key] - unused_s) / s for s in cycles_s]

    def _at_knot(self, controller: int, cycle_s: float) -> tuple[Splits, ...]:
        if (controller, cycle_s) not in self._exact:
            splits = equal_saturation_splits(self.corridor, self.groups[controller], cycle_s)
            self._exact[controller, cycle_s] = splits
        return self._exact[controller, cycle_s]


def _between(low: Splits, high: Splits, cycle_s: float) -> Splits:
    part = (cycle_s - low.cycle_s) / (high.cycle_s - low.cycle_s)
    phase_s = {key: s + part * (high.phase_s[key] - s) for key, s in low.phase_s.items()}
    return Splits(cycle_s, low.barrier_s + part * (high.barrier_s - low.barrier_s), phase_s)
