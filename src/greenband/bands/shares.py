"""Every signal's splits as a function of the cycle, in a form that a linear model can hold.

Lost time and minimum greens make a free split's share depend on the cycle. Splits are worked
out at fixed cycles and joined by straight lines. The fixed cycles ignore the scenario's range,
so that widening the range changes no plan that was already possible.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from copy import copy
from math import inf

from greenband.corridor import Corridor, Program, Step
from greenband.traffic.phasing import Phasing, Splits, controller_groups
from greenband.traffic.programs import (
    exact_stage_durations_s,
    natural_program_cycle_s,
    program_cycle_range_s,
    stage_blocks,
)
from greenband.traffic.splits import cycle_range_s, equal_saturation_splits, shortest_cycle_s
from greenband.traffic.webster import natural_cycle_s

KNOTS_S = (30, 45, 60, 80, 120, 180, 300)


class SplitTable:
    """Controllers are numbered: first the `groups` that run rings, then the programs of stages.

    Raises NoTimingError if some signal's minimum greens fit no allowed cycle.
    """

    def __init__(self, corridor: Corridor) -> None:
        self.corridor = corridor
        self.groups = controller_groups(corridor)
        self.programs = dict(enumerate(corridor.programs, start=len(self.groups)))
        for group in self.groups:
            cycle_range_s(corridor, group)
        for program in corridor.programs:
            program_cycle_range_s(corridor, program)
        self._shortest_s = [shortest_cycle_s(group) for group in self.groups]
        self._shortest_s += [sum(b.least_s for b in stage_blocks(p)) for p in corridor.programs]
        present = {signal.id for signal in corridor.all_signals}
        self.members = [tuple(phasing.signal.id for phasing in group) for group in self.groups]
        self.members += [tuple(s for s in p.signals if s in present) for p in corridor.programs]
        self._places = {
            signal_id: (controller, member)
            for controller, signal_ids in enumerate(self.members)
            for member, signal_id in enumerate(signal_ids)
        }
        self._known: dict[tuple[str, float], Splits] = {}
        self._exact: dict[tuple[int, float], tuple[Splits, ...]] = {}
        self._exact_stages: dict[tuple[int, float], Sequence[float]] = {}

    def seen_as(self, corridor: Corridor) -> "SplitTable":
        """The same splits, for the network as seen from another street or with other cycles."""
        table = copy(self)
        table.corridor = corridor
        return table

    def controller(self, signal_id: str) -> int:
        """An index into `members`."""
        return self._places[signal_id][0]

    def controllers(self, signal_ids: Iterable[str]) -> list[int]:
        return list(dict.fromkeys(self.controller(signal_id) for signal_id in signal_ids))

    def program(self, signal_id: str) -> Program | None:
        """None for a signal that runs rings."""
        return self.programs.get(self.controller(signal_id))

    def phasing(self, signal_id: str) -> Phasing:
        controller, member = self._places[signal_id]
        return self.groups[controller][member]

    def natural_cycle_s(self, controller: int) -> int:
        """The cycle that it would choose alone."""
        if controller in self.programs:
            return natural_program_cycle_s(self.corridor, self.programs[controller])
        return natural_cycle_s(self.corridor, self.groups[controller])

    def knots_s(self, signal_ids: Iterable[str]) -> list[float]:
        """The shortest and longest cycles that the signals can share, and the bends between."""
        low_s, high_s = self.corridor.cycle_s
        low_s = max(low_s, *(self._shortest_s[each] for each in self.controllers(signal_ids)))
        return sorted({low_s, high_s, *(knot for knot in KNOTS_S if low_s < knot < high_s)})

    def stages_s(self, controller: int, cycle_s: float) -> Sequence[float]:
        """How long each stage of a program lasts."""
        low_s, high_s = self._knots_around(controller, cycle_s)
        if high_s == inf:
            return exact_stage_durations_s(self.corridor, self.programs[controller], cycle_s)
        low, high = (self._stages_at_knot(controller, knot_s) for knot_s in (low_s, high_s))
        part = (cycle_s - low_s) / (high_s - low_s)
        return [a + part * (b - a) for a, b in zip(low, high, strict=True)]

    def window_stages(self, step: Step) -> tuple[int, ...]:
        """The stages of a movement's longest green in the field. Greens that meet are one."""
        program = self.programs[self.controller(step.signal)]
        whole_split = self.corridor.band_window == "split"
        passable = {
            stage
            for green in program.greens.get(step, ())
            for stage in green.green + (green.yellow + green.all_red) * whole_split
        }
        count = len(program.stages)
        runs = [[first] for first in sorted(passable) if (first - 1) % count not in passable]
        for run in runs:
            while (following := (run[-1] + 1) % count) in passable:
                run.append(following)
        lengths_s = {tuple(run): sum(program.stages[k].duration_s for k in run) for run in runs}
        return max(lengths_s, key=lengths_s.__getitem__, default=tuple(sorted(passable)))

    def splits(self, signal_id: str, cycle_s: float) -> Splits:
        if (signal_id, cycle_s) not in self._known:
            self._known[signal_id, cycle_s] = self._interpolated(signal_id, cycle_s)
        return self._known[signal_id, cycle_s]

    def _interpolated(self, signal_id: str, cycle_s: float) -> Splits:
        controller, member = self._places[signal_id]
        low_s, high_s = self._knots_around(controller, cycle_s)
        low = self._at_knot(controller, low_s)[member]
        if cycle_s == low_s:
            return low
        if high_s == inf:
            return _between(Splits(0, 0, dict.fromkeys(low.phase_s, 0)), low, cycle_s)
        return _between(low, self._at_knot(controller, high_s)[member], cycle_s)

    def window_shares(self, step: Step, cycles_s: Iterable[float]) -> list[float]:
        """The share of each cycle in which a band may pass."""
        if self.program(step.signal):
            controller, stages = self.controller(step.signal), self.window_stages(step)
            return [sum(self.stages_s(controller, s)[k] for k in stages) / s for s in cycles_s]
        if step.movement in self.phasing(step.signal).free:
            return [1.0 for _ in cycles_s]
        phase = self.phasing(step.signal).place(step.movement)[2]
        unused_s = phase.clearance_s if self.corridor.band_window == "green" else 0
        return [(self.splits(step.signal, s).phase_s[phase.key] - unused_s) / s for s in cycles_s]

    def _knots_around(self, controller: int, cycle_s: float) -> tuple[float, float]:
        shortest_s = self._shortest_s[controller]
        knots_s = [shortest_s, *(knot for knot in KNOTS_S if knot > shortest_s), inf]
        index = max(1, bisect_right(knots_s, cycle_s))
        return knots_s[index - 1], knots_s[index]

    def _stages_at_knot(self, controller: int, cycle_s: float) -> Sequence[float]:
        if (controller, cycle_s) not in self._exact_stages:
            exact_s = exact_stage_durations_s(self.corridor, self.programs[controller], cycle_s)
            self._exact_stages[controller, cycle_s] = exact_s
        return self._exact_stages[controller, cycle_s]

    def _at_knot(self, controller: int, cycle_s: float) -> tuple[Splits, ...]:
        if (controller, cycle_s) not in self._exact:
            splits = equal_saturation_splits(self.corridor, self.groups[controller], cycle_s)
            self._exact[controller, cycle_s] = splits
        return self._exact[controller, cycle_s]


def _between(low: Splits, high: Splits, cycle_s: float) -> Splits:
    part = (cycle_s - low.cycle_s) / (high.cycle_s - low.cycle_s)
    phase_s = {key: s + part * (high.phase_s[key] - s) for key, s in low.phase_s.items()}
    return Splits(cycle_s, low.barrier_s + part * (high.barrier_s - low.barrier_s), phase_s)
