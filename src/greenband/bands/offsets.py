"""Offsets, and the loop integers that make every line agree on them.

Offsets are not variables. The first line over a link defines the offset across it, and each
later line closes a loop, whose length must be a whole number of cycles.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor

from greenband.bands.shares import SplitTable
from greenband.bands.solver import Expr, Model


@dataclass(frozen=True)
class _Loop:
    """A loop between two lines, from where they first met to the signal in hand."""

    partner: int  # the number of the other line
    length: Expr
    cycles: Expr  # the integer variable that equals it


class Offsets:
    def __init__(self, model: Model, table: SplitTable, controllers: Sequence[int]) -> None:
        self._model = model
        self._table = table
        self._offsets: dict[int, Expr] = dict.fromkeys(controllers, 0.0)
        self._tied = {controller: [controller] for controller in controllers}
        self._leads: dict[tuple[str, str], dict[int, Expr]] = {}  # by link, then by line
        self._lines = 0

    def of(self, signal_id: str) -> Expr:
        """Counted from the first of the controllers tied to it."""
        return self._offsets[self._table.controller(signal_id)]

    def tied(self) -> list[list[int]]:
        """The sets of controllers whose offsets the lines fix against each other."""
        return [tied for controller, tied in self._tied.items() if tied[0] == controller]

    def connect(self, signal_ids: Sequence[str], leads: Sequence[Expr], waits: bool) -> None:
        """offset[b] - offset[a] = lead + a whole number, on each link of a line.

        If the line `waits` at breaks, a link's own loop says little. Its integers then count
        cycles from where it met the other line, so that one branch settles a whole stretch.
        """
        self._lines += 1
        loop = None
        for (a, b), lead in zip(pairwise(signal_ids), leads, strict=True):
            others = self._leads.setdefault((a, b), {})
            if others:
                lengths = {line: lead - other for line, other in others.items()}
                loop = self._close_loop(lengths, loop if waits else None)
            else:
                self._tie(a, b, self.of(a) + lead - self.of(b))
                loop = None
            others[self._lines] = lead
            self._leads.setdefault((b, a), {})[self._lines] = -lead

    def _tie(self, a: str, b: str, excess: Expr) -> None:
        first, second = (self._tied[self._table.controller(signal_id)] for signal_id in (a, b))
        if first is second:  # through a shared controller
            self._model.require_zero("loop", excess - self._whole(excess))
            return
        for controller in second:
            self._offsets[controller] = self._offsets[controller] + excess
            self._tied[controller] = first
        first += second

    def _close_loop(self, lengths: dict[int, Expr], before: _Loop | None) -> _Loop:
        """Close the loop with the line that leaves it the fewest values."""

        def spread(line: int) -> float:
            low, high = self._model.span(lengths[line])
            return high - low

        partner = min(lengths, key=spread)
        if before is None or before.partner != partner:
            before = _Loop(partner, 0.0, 0.0)
        length = before.length + lengths[partner]
        cycles = self._whole(length)
        self._model.require_zero("loop", before.cycles + lengths[partner] - cycles)
        return _Loop(partner, length, cycles)

    def _whole(self, length: Expr) -> Expr:
        low, high = self._model.span(length)
        least = ceil(low - 1e-7)
        return self._model.integer("loop", least, max(least, floor(high + 1e-7)))
