"""Cycles, splits and offsets as a vector of numbers, any of which stands for a valid timing.

A cycle's time beyond its minimums is shared among its barriers in proportion to their weights, and
each barrier's among the phases of each of its rings. A program of stages has one phase a barrier.
"""

from collections.abc import Sequence
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from greenband.traffic.flow.tables import Table

_PHASE_SPREAD_S, _BARRIER_SPREAD_S, _CYCLE_SPREAD_S, _FREE_SPREAD_S = 2.0, 2.5, 2.5, 6.0
_OFFSET_SPREAD_PCT = 3.0
_FREE_ROOM = 1.15  # over its shortest cycle, for a free controller to start with
_LEAST_WEIGHT_S = 4.0  # of a ring or cycle, so that one with no time to share keeps its leanings


class Slot(NamedTuple):
    """A phase or a stage."""

    least_s: float  # with its clearance
    anchors: bool  # the offset is that of the middle of these, so that splits do not move it
    stretches: bool = True


Frame = Sequence[Sequence[Sequence[Slot]]]  # a controller's slots, by barrier and ring


class Point(NamedTuple):
    values: Table  # see `Splits`
    leanings: Table  # the log odds of each choice between two settings
    zones: Table  # [controller] the one whose period it keeps

    @property
    def choices(self) -> Table:
        chosen: Table = self.leanings > 0
        return chosen


class Times(NamedTuple):
    splits_s: Table  # [slot] in running order
    starts_s: Table  # the same, from the start of the first barrier
    begins_s: Table  # [controller] the clock time of that


class Splits:
    """`values` has a weight for each slot and barrier. Then, for each controller, it has an offset
    in percent of the period, a cycle to run when free, and a period for the zone that it heads.
    """

    def __init__(self, frames: Sequence[Frame], cycle_s: tuple[float, float]) -> None:
        barriers = [(c, barrier) for c, frame in enumerate(frames) for barrier in frame]
        rings = [(b, ring) for b, (_, barrier) in enumerate(barriers) for ring in barrier]
        slots = [slot for _, ring in rings for slot in ring]
        self.count = len(frames)
        self._barrier_owner = np.array([c for c, _ in barriers])
        self._ring_barrier = np.array([b for b, _ in rings])
        self.ring_of = np.array([r for r, (_, ring) in enumerate(rings) for _ in ring])
        self.barrier_of = self._ring_barrier[self.ring_of]
        self.owner_of = self._barrier_owner[self.barrier_of]
        self.least_s = np.array([slot.least_s for slot in slots], float)
        # Spare time must go somewhere, but to a slot that should not stretch only as a last resort.
        stretches = np.array([slot.stretches for slot in slots])
        rigid_rings = np.bincount(self.ring_of, stretches) == 0
        self._stretches = stretches | rigid_rings[self.ring_of]
        pliant = np.bincount(self._ring_barrier, rigid_rings) == 0
        rigid = np.bincount(self._barrier_owner, pliant) == 0
        self._barrier_stretches = pliant | rigid[self._barrier_owner]
        anchors = np.array([slot.anchors for slot in slots])
        self._anchors = anchors / np.bincount(self.owner_of, anchors)[self.owner_of]
        self._ring_least_s = np.bincount(self.ring_of, self.least_s)
        self._barrier_least_s = np.zeros(len(barriers))
        np.maximum.at(self._barrier_least_s, self._ring_barrier, self._ring_least_s)
        self._cycle_least_s = np.bincount(self._barrier_owner, self._barrier_least_s)
        self.shortest_s = np.ceil(np.maximum(self._cycle_least_s, cycle_s[0]) - 1e-6)
        self.longest_s = floor(cycle_s[1])
        self._first_slots = np.searchsorted(self.ring_of, self.ring_of)
        self._first_barriers = np.searchsorted(self._barrier_owner, self._barrier_owner)

        each = np.arange(self.count)
        owners = (self.owner_of, self._barrier_owner, each, each, self.count + each)
        sizes = [len(part) for part in owners]
        ends = np.cumsum(sizes).tolist()
        parts = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
        self._slots, self._barriers, self._offsets, self._free_cycles, self._periods = parts
        self.owners = np.concatenate(owners)  # a zone counts as its head's number plus `count`
        spreads = (_PHASE_SPREAD_S, _BARRIER_SPREAD_S, _OFFSET_SPREAD_PCT, _FREE_SPREAD_S)
        self.spreads = np.repeat([*spreads, _CYCLE_SPREAD_S], sizes)
        self._even = ceil(cycle_s[0]) < self.longest_s

    def hold_periods(self) -> None:
        self.spreads[self._periods], self._even = 0.0, False

    def periods_s(self, values: Table, zones: Table) -> Table:
        """Even where they may change, so that they can be halved."""
        least_s = np.zeros(self.count)
        np.maximum.at(least_s, zones, self.shortest_s)
        step_s = 1 + self._even
        steps = np.maximum(np.rint(values[self._periods] / step_s), np.ceil(least_s / step_s))
        found_s: Table = np.minimum(step_s * steps, self.longest_s)[zones]
        return found_s

    def cycles_s(self, values: Table, periods_s: Table, halved: Table, free: Table) -> Table:
        halved = halved & (periods_s % 2 == 0) & (periods_s >= 2 * self.shortest_s)
        own_s = np.maximum(np.minimum(values[self._free_cycles], self.longest_s), self.shortest_s)
        return np.where(free, np.rint(own_s), periods_s / (1 + halved))

    def times(self, values: Table, periods_s: Table, cycles_s: Table, order: Table) -> Times:
        """`order` gives the slot that runs in each place, and keeps each within its ring."""
        barriers_s = self._barrier_least_s + _shared_s(
            cycles_s - self._cycle_least_s,
            self._barrier_owner,
            _weights(values[self._barriers]) * self._barrier_stretches,
        )
        spare_s = barriers_s[self._ring_barrier] - self._ring_least_s
        weights = _weights(values[self._slots]) * self._stretches
        splits_s = (self.least_s + _shared_s(spare_s, self.ring_of, weights))[order]
        starts_s = _before_s(splits_s, self._first_slots)
        starts_s += _before_s(barriers_s, self._first_barriers)[self.barrier_of]
        middles_s = np.bincount(self.owner_of, self._anchors[order] * (starts_s + splits_s / 2))
        return Times(
            splits_s, starts_s, np.rint(values[self._offsets] / 100 * periods_s - middles_s)
        )

    def values(self, splits_s: Table, begins_s: Table, periods_s: Table, order: Table) -> Table:
        """Those for these times, or the nearest that keep the minimums. Splits go by slot."""
        values = np.zeros(len(self.owners))
        values[self._slots] = np.maximum(0.0, splits_s - self.least_s)
        barriers_s = np.zeros(len(self._barrier_least_s))
        np.maximum.at(barriers_s, self._ring_barrier, np.bincount(self.ring_of, splits_s))
        values[self._barriers] = np.maximum(0.0, barriers_s - self._barrier_least_s)
        values[self._periods] = periods_s
        values[self._free_cycles] = np.maximum(periods_s, _FREE_ROOM * self.shortest_s)
        cycles_s = np.maximum(
            np.rint(np.bincount(self._barrier_owner, barriers_s)), self.shortest_s
        )
        values[self._offsets] = 25 / periods_s  # a quarter of a second, clear of rounding's edge
        later_s = begins_s - self.times(values, periods_s, cycles_s, order).begins_s
        values[self._offsets] += 100 * later_s / periods_s
        return values

    def with_own_periods(self, point: Point) -> Table:
        """Its values, such that any controller could head its zone."""
        values = point.values.copy()
        values[self._periods] = values[self._periods][point.zones]
        return values

    def moved(self, values: Table, by_pct: Table) -> Table:
        values = values.copy()
        values[self._offsets] += by_pct
        return values

    def tidy(self, values: Table) -> None:
        """Keep the values near the range in which they have an effect."""
        for part, groups in ((self._slots, self.ring_of), (self._barriers, self._barrier_owner)):
            weights = np.maximum(values[part], -self.spreads[part])
            lack_s = _LEAST_WEIGHT_S - np.bincount(groups, np.maximum(weights, 0.0))
            values[part] = weights + (np.maximum(lack_s, 0.0) / np.bincount(groups))[groups]
        for part in (self._free_cycles, self._periods):
            values[part] = np.clip(values[part], self.shortest_s - 1, self.longest_s + 1)


def _weights(values: Table) -> Table:
    weights: Table = np.maximum(values, 1e-6)
    return weights


def _shared_s(totals_s: Table, groups: Table, weights: Table) -> Table:
    """Whole seconds that add up to each group's total."""
    exact_s = weights * (np.rint(totals_s) / (np.bincount(groups, weights) + 1e-30))[groups]
    shares_s: Table = np.rint(exact_s.cumsum())
    shares_s[1:] -= shares_s[:-1].copy()
    return shares_s


def _before_s(lengths_s: Table, firsts: Table) -> Table:
    """The sum of those before each in its group, of which `firsts` gives the first."""
    sums_s = lengths_s.cumsum() - lengths_s
    before_s: Table = sums_s - sums_s[firsts]
    return before_s
