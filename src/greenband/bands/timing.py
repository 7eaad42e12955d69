"""The timing block: one cycle, left-turn orders and offsets for a set of signals.

Times are in cycles and z = 1 / cycle, which keeps travel times linear.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import pairwise

from greenband.bands.offsets import Offsets
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Expr, Model, total
from greenband.corridor import Corridor, Movement, Step
from greenband.traffic.phasing import Splits, default_lagging


@dataclass(frozen=True)
class Window:
    """The part of the cycle in which a band may pass, counted from the signal's offset."""

    start: Expr
    length: Expr
    longest: float  # the greatest `length` over the cycle range


class Timing:
    """Signals that share a controller with one of `signal_ids` are included."""

    def __init__(self, model: Model, table: SplitTable, signal_ids: Sequence[str]) -> None:
        self.model = model
        self.table = table
        self.corridor = table.corridor
        self.controllers = table.controllers(signal_ids)
        self.knots_s = table.knots_s(signal_ids)
        self.z = model.continuous("z", 1 / self.knots_s[-1], 1 / self.knots_s[0])
        self.lags: dict[Step, Expr] = {}  # 1 where the phase of that key runs second
        self._windows: dict[Step, Window] = {}
        self._fills: list[Expr] = []
        self.offsets = Offsets(model, table, self.controllers)

    def along(self, street: Corridor) -> "Timing":
        """The same variables, for a model of another street of the network."""
        timing = copy(self)
        timing.corridor = street
        return timing

    def window(self, step: Step) -> Window:
        if step not in self._windows:
            self._windows[step] = self._new_window(step)
        return self._windows[step]

    def solved_offset(self, signal_id: str) -> float:
        return self.model.value(self.offsets.of(signal_id))

    def solved_lagging(self, signal_id: str) -> frozenset[Movement]:
        phasing = self.table.phasing(signal_id)
        return default_lagging(self.corridor, phasing) | {
            key
            for key in phasing.reversible
            if self.model.value(self.lags.get(Step(signal_id, key), 0)) > 0.5
        }

    def _new_window(self, step: Step) -> Window:
        if self.table.program(step.signal):
            return self._stage_window(step)
        phasing = self.table.phasing(step.signal)
        if step.movement in phasing.free:
            return Window(self.model.continuous("free_start"), 1.0, 1.0)
        block, ring, phase = phasing.place(step.movement)
        lengths = self.table.window_shares(step, self.knots_s)
        start = self._curve(self._shares(step.signal, lambda splits: block * splits.barrier_s))
        if len(ring) == 2:
            lag = self._lag(Step(step.signal, ring[0].key))
            other, follows = (ring[1], lag) if phase is ring[0] else (ring[0], 1 - lag)
            others = self._shares(step.signal, lambda splits: splits.phase_s[other.key])
            start = start + self._switched(follows, others)
        return Window(start, self._curve(lengths), max(lengths))

    def _stage_window(self, step: Step) -> Window:
        lengths = self.table.window_shares(step, self.knots_s)
        if min(lengths) > 1 - 1e-9:
            return Window(self.model.continuous("free_start"), 1.0, 1.0)
        controller = self.table.controller(step.signal)
        first = next(iter(self.table.window_stages(step)), 0)
        starts = [sum(self.table.stages_s(controller, s)[:first]) / s for s in self.knots_s]
        return Window(self._curve(starts), self._curve(lengths), max(lengths))

    def _lag(self, phase: Step) -> Expr:
        if self.corridor.left_turn_order != "optimize":
            return int(self.corridor.left_turn_order == "lag")
        if phase not in self.lags:
            self.lags[phase] = self.model.binary("lag")
        return self.lags[phase]

    def _shares(self, signal_id: str, seconds: Callable[[Splits], float]) -> list[float]:
        return [seconds(self.table.splits(signal_id, knot)) / knot for knot in self.knots_s]

    def _curve(self, shares: list[float]) -> Expr:
        """The piecewise linear function of z that has these values at the knots."""
        if max(shares) - min(shares) < 1e-9:
            return shares[0]
        zs = [1 / knot for knot in self.knots_s]
        slope = (shares[-1] - shares[0]) / (zs[-1] - zs[0])
        bends = (shares[0] + slope * (z - zs[0]) - s for z, s in zip(zs, shares, strict=True))
        if max(map(abs, bends)) < 1e-9:
            return shares[0] + slope * (self.z - zs[0])
        self._fills[:] = self._fills or self._new_fills()
        steps = zip(pairwise(shares), self._fills, strict=True)
        return shares[0] + total((b - a) * fill for (a, b), fill in steps)

    def _new_fills(self) -> list[Expr]:
        """How far the cycle has gone through each stretch between knots, filled in order."""
        stretches = list(pairwise(self.knots_s))
        fills = [self.model.continuous("fill") for _ in stretches]
        gone = total((1 / b - 1 / a) * f for (a, b), f in zip(stretches, fills, strict=True))
        self.model.require_zero("cycle", 100 * (1 / self.knots_s[0] + gone - self.z))
        for fill, following in pairwise(fills):
            passed = self.model.binary("passed")
            self.model.require("fill order", fill - passed)
            self.model.require("fill order", passed - following)
        return fills

    def _switched(self, on: Expr, shares: list[float]) -> Expr:
        """A share times a binary, made linear."""
        share, low, high = self._curve(shares), min(shares), max(shares)
        if isinstance(on, int) or isinstance(share, float):
            return on * share
        product = self.model.continuous("delay", 0.0, high)
        self.model.require("delay", product - low * on)
        self.model.require("delay", high * on - product)
        self.model.require("delay", product - share + high * (1 - on))
        self.model.require("delay", share - low * (1 - on) - product)
        return product
