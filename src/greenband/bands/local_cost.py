"""Predicted cost on a short stretch of the street, so that a search grows only with its length."""

from collections.abc import Mapping
from dataclasses import replace

from greenband.bands.draft import Draft
from greenband.corridor import Corridor, SignalTiming
from greenband.traffic.prediction import FlowModel


class LocalCost:
    """`others` are the timings of the signals that belong to no zone."""

    def __init__(self, corridor: Corridor, others: Mapping[str, SignalTiming]) -> None:
        self.corridor = corridor
        self._others = others
        self._models: dict[tuple[int, int], FlowModel] = {}
        self.index = {signal.id: index for index, signal in enumerate(corridor.signals)}
        self.index |= {b.signal.id: self.index[b.parent] for b in corridor.branches}

    def span(self, draft: Draft) -> tuple[int, int]:
        """The index of the draft's first arterial signal, and of the one after its last."""
        indices = [self.index[i] for i in draft.settings if i in self.corridor.positions_m]
        return min(indices), max(indices) + 1

    def of(self, first: int, end: int, timings: Mapping[str, SignalTiming]) -> float:
        """Delay plus the stop penalty, in vehicle-seconds a second, on signals[first:end]."""
        first, end = max(first, 0), min(end, len(self.corridor.signals))
        if (first, end) not in self._models:
            self._models[first, end] = FlowModel(self._stretch(first, end))
        model = self._models[first, end]
        own = [timings.get(s.id) or self._others[s.id] for s in model.corridor.all_signals]
        return round(model.predict(own).cost * model.entering_vps, 7)

    def _stretch(self, first: int, end: int) -> Corridor:
        corridor = self.corridor
        return replace(
            corridor,
            signals=corridor.signals[first:end],
            distances_m=corridor.distances_m[first : end - 1],
            branches=tuple(b for b in corridor.branches if first <= self.index[b.parent] < end),
            routes=(),
            transit=None,
            field_timing=(),
        )
