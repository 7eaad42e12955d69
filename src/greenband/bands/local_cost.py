"""Predicted cost on a few neighbouring signals, so that a search grows only with their number."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from greenband.bands.draft import Draft
from greenband.corridor import Corridor, SignalTiming
from greenband.traffic.prediction import FlowModel


class LocalCost:
    """`others` are the timings of the signals that belong to no zone.

    On a corridor, a branch signal goes wherever its parent does.
    """

    def __init__(self, corridor: Corridor, others: Mapping[str, SignalTiming]) -> None:
        self.corridor = corridor
        self._others = others
        self._models: dict[frozenset[str], FlowModel] = {}
        self.index = {signal.id: index for index, signal in enumerate(corridor.signals)}
        self.index |= {b.signal.id: self.index[b.parent] for b in corridor.branches}
        self._neighbours: dict[str, set[str]] = {s.id: set() for s in corridor.all_signals}
        for road in corridor.roads:
            self._neighbours[road.start].add(road.end)
            self._neighbours[road.end].add(road.start)

    def span(self, draft: Draft) -> tuple[int, int]:
        """The index of the draft's first arterial signal, and of the one after its last."""
        indices = [self.index[i] for i in draft.settings if i in self.corridor.positions_m]
        return min(indices), max(indices) + 1

    def signals(self, draft: Draft) -> set[str]:
        """Those on which a draft is judged."""
        return self._between(*self.span(draft)) if self.corridor.is_corridor else {*draft.settings}

    def near(self, signal_ids: Iterable[str], reach: int) -> set[str]:
        """These signals, and those at most `reach` links from one of them."""
        if self.corridor.is_corridor:
            indices = [self.index[signal_id] for signal_id in signal_ids]
            return self._between(min(indices) - reach, max(indices) + 1 + reach)
        found = set(signal_ids)
        for _ in range(reach):
            found = found.union(*(self._neighbours[signal_id] for signal_id in found))
        return found

    def of(self, first: int, end: int, timings: Mapping[str, SignalTiming]) -> float:
        """The cost on signals[first:end]."""
        return self.on(self._between(first, end), timings)

    def on(self, signal_ids: Collection[str], timings: Mapping[str, SignalTiming]) -> float:
        """Delay plus the stop penalty, in vehicle-seconds a second."""
        key = frozenset(signal_ids)
        if key not in self._models:
            self._models[key] = FlowModel(self._part(key))
        model = self._models[key]
        own = [timings.get(s.id) or self._others[s.id] for s in model.corridor.all_signals]
        return round(model.predict(own).cost * model.entering_vps, 7)

    def _between(self, first: int, end: int) -> set[str]:
        return {signal_id for signal_id, index in self.index.items() if first <= index < end}

    def _part(self, signal_ids: frozenset[str]) -> Corridor:
        corridor = replace(self.corridor, routes=(), transit=None, field_timing=())
        if corridor.is_corridor:
            indices = [self.index[signal_id] for signal_id in signal_ids]
            first, last = min(indices), max(indices)
            signals, distances_m = (
                corridor.signals[first : last + 1],
                corridor.distances_m[first:last],
            )
            return replace(corridor, signals=signals, distances_m=distances_m).within(signal_ids)
        start = corridor.main_step(min(signal_ids), corridor.outbound)
        return self.corridor.along([start]).within(signal_ids)
