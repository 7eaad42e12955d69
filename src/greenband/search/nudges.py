"""Pass a little green from one stage to another, where SUMO shows queues that do not clear.

Such a queue also holds up traffic bound for other signals, which no fit of single lanes can tell.
So a nudge is judged by the time lost at its controller and the neighbours, with no model. One run
tries nudges at several controllers, no two of them neighbours.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations
from statistics import mean
from typing import NamedTuple

from greenband.corridor import Step
from greenband.search.bench import Bench
from greenband.search.tables import BARRIERS, CYCLE
from greenband.traffic.flow.tables import Table
from greenband.traffic.observed import Observed

_STEP = 0.03  # of the cycle
_CLEAR_GAIN = 0.03  # of the time lost there; runs of one plan differ by about as much
_AFTER_A_FAILURE = 0.5  # the share of its claim on further runs that a controller keeps


class Nudge(NamedTuple):
    controller: int
    gaining: frozenset[Step]
    losing: frozenset[Step]


class Nudges:
    """`plan` is the first one, with every nudge that has helped."""

    def __init__(self, bench: Bench, plan: Table, runs: Sequence[Observed]) -> None:
        self._bench, self.plan = bench, plan
        self._around = [{number} for number in range(len(plan))]
        for one, other in bench.controllers.neighbours.pairs:
            self._around[one].add(other)
            self._around[other].add(one)
        # By controller, the runs in which it and its neighbours were timed as in `plan`.
        self._runs = [list(runs) for _ in plan]
        self._closed: set[Nudge] = set()
        self._failures: Counter[int] = Counter()
        self._trying: list[Nudge] = []

    def next_trial(self) -> Table | None:
        """With nudges for the most overloaded traffic, at the least cost to the rest, if any."""
        overloaded = set(self._overloaded())

        def claim(nudge: Nudge) -> tuple[float, float]:
            gaining_s = sum(map(self._lost_s, nudge.gaining & overloaded))
            share = _AFTER_A_FAILURE ** self._failures[nudge.controller]
            return share * gaining_s, -sum(map(self._lost_s, nudge.losing))

        rows = {
            nudge: row
            for number in sorted({self._owner(step) for step in overloaded})
            for nudge, row in self._possible(number)
            if nudge not in self._closed and nudge.gaining & overloaded
        }
        trial, self._trying = self.plan.copy(), []
        for nudge in sorted(rows, key=claim, reverse=True):
            if all(
                other.controller not in self._around[nudge.controller] for other in self._trying
            ):
                self._trying.append(nudge)
                trial[nudge.controller] = rows[nudge]
        return trial if self._trying else None

    def learn(self, trial: Table, run: Observed) -> None:
        """A nudge that helped may be repeated, but is not undone."""
        changed: set[int] = set()
        disturbed: set[int] = set()
        self.plan, number_of = self.plan.copy(), self._bench.controllers.number_of
        for nudge in self._trying:
            number, around = nudge.controller, self._around[nudge.controller]
            steps = [step for step in run.lost_s if number_of.get(step.signal) in around]
            lost_s, usual_s = sum(run.lost_s[s] for s in steps), sum(map(self._lost_s, steps))
            if lost_s < (1 - _CLEAR_GAIN) * usual_s:
                self.plan[number] = trial[number]
                self._closed.add(Nudge(number, nudge.losing, nudge.gaining))
                changed |= around
            else:
                self._closed.add(nudge)
                self._failures[number] += 1
                disturbed |= around
        for number, runs in enumerate(self._runs):
            if number not in disturbed:
                self._runs[number] = [run] if number in changed else [*runs, run]

    def _owner(self, step: Step) -> int:
        return self._bench.controllers.number_of[step.signal]

    def _lost_s(self, step: Step) -> float:
        return mean(run.lost_s.get(step, 0.0) for run in self._runs[self._owner(step)])

    def _overloaded(self) -> Iterator[Step]:
        """Their vehicles wait longer than a cycle, on average."""
        hours = self._runs[0][0].duration_s / 3600
        for signal in self._bench.model.corridor.all_signals:
            for step in (Step(signal.id, movement) for movement in signal.streams):
                vehicles = hours * signal.volume_vph(step.movement)
                if self._lost_s(step) > vehicles * self.plan[self._owner(step), CYCLE] > 0:
                    yield step

    def _possible(self, number: int) -> Iterator[tuple[Nudge, Table]]:
        """With the controller's new row. Stages may be alike, so the fuller giver comes last."""
        least_s, row = self._bench.controllers.all[number].least_blocks_s, self.plan[number]
        starts_s = row[BARRIERS : BARRIERS + len(least_s) + 1]
        spare_s, before_s = starts_s[1:] - starts_s[:-1] - least_s, self._greens_s(number, row)
        step_s, pairs = max(1, round(_STEP * row[CYCLE])), permutations(range(len(least_s)), 2)
        for giver, taker in sorted(pairs, key=lambda pair: spare_s[pair[0]]):
            if (by_s := min(spare_s[giver], step_s)) >= step_s / 2:  # less would be lost in noise
                nudged, first, last = row.copy(), min(giver, taker) + 1, max(giver, taker) + 1
                nudged[BARRIERS + first : BARRIERS + last] += -by_s if giver < taker else by_s
                after_s = self._greens_s(number, nudged)
                gaining = frozenset(step for step in after_s if after_s[step] > before_s[step])
                losing = frozenset(step for step in after_s if after_s[step] < before_s[step])
                yield Nudge(number, gaining, losing), nudged

    def _greens_s(self, number: int, row: Table) -> dict[Step, float]:
        """A permitted green counts half."""
        return {
            Step(timing.id, movement): sum(g.green_s * (1 + g.protected) / 2 for g in greens)
            for timing in self._bench.controllers.all[number].timings(row.tolist())
            for movement, greens in timing.greens.items()
        }
