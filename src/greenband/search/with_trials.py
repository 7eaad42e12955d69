"""Search and simulate by turns, so that the model learns where it is wrong about this network.

The first runs try the field's plan, and plans of very different periods. Then each tries the plan
that would be best under one random draw of what is still unknown, ever less daring. The last runs
are a race between the best. If fitting gains nothing and queues do not clear, the later runs go to
nudges instead.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil
from statistics import mean, median

import numpy as np

from greenband.corridor import ProgramTiming
from greenband.search.bench import Bench
from greenband.search.calibration import Calibration
from greenband.search.least_delay import plans_by_period
from greenband.search.nudges import Nudges
from greenband.search.surges import Surges
from greenband.search.tables import CYCLE, PERIOD
from greenband.search.zones import best_patchwork, with_halves_joined
from greenband.traffic.flow.tables import Table
from greenband.traffic.observed import Observed

Simulator = Callable[[tuple[ProgramTiming, ...], int], Observed]  # also takes the run's number

_LONGER = (1.0, 1.4, 2.0)  # the first periods, against the best by the unfitted model
_PHASES = (0.35, 0.75)  # the share of the runs at which each ends; it starts with a new search
_SEARCH_EFFORT = 0.3  # of the usual, as the plans that are picked get annealed again
_ROUNDS, _HEAT = 16, 4e-3
_SHAKING = 0.25  # the deviation of the logarithm of a weight, for a lane and for its approach
_MEDIAN_TO_DEVIATION = 1.48
_BENEFIT_OF_DOUBT = 1.5
_LUCK = 1.0  # what a run differs by from seed to seed, against what the model misses of a plan


@dataclass
class Tried:
    plan: Table
    runs: list[Observed] = field(default_factory=list)

    @property
    def delay_s_per_veh(self) -> float:
        return mean(run.total_s / max(1, run.vehicles) for run in self.runs)


class TrialSearch:
    """It fits the bench's model as it goes."""

    def __init__(
        self, bench: Bench, simulator: Simulator, effort: float, zones: bool, half_cycles: bool
    ) -> None:
        self._bench, self._simulator = bench, simulator
        self._effort, self._zones, self._half_cycles = effort, zones, half_cycles
        self._calibration = Calibration(bench)
        self._tried: dict[bytes, Tried] = {}
        self._runs: list[Observed] = []

    def best(self, runs: int) -> Tried:
        """The best of the plans that were simulated, in so many runs."""
        for plan in self._first_plans()[: ceil(runs * _PHASES[0])]:
            self._simulate(plan)
        unfitted = set(self._tried)
        for share in _PHASES:
            in_vain = share > _PHASES[0] and self._leader().plan.tobytes() in unfitted
            if in_vain and (nudged := self._nudged(runs)):
                return nudged
            if count := max(0, ceil(share * runs) - len(self._runs)):
                self._bench.expect(Surges(self._bench.model, self._runs))
                plans = self._plans_by_period()
                for daring in np.linspace(1, 0, count):
                    self._simulate(self._promising(plans, daring))
        while len(self._runs) < runs:
            self._simulate(self._leader(_BENEFIT_OF_DOUBT).plan)
        return self._leader()

    def _nudged(self, runs: int) -> Tried | None:
        """The leader after nudges, with a last run of its own. None if it needs none."""
        leader, spent = self._leader(), len(self._runs)
        nudges = Nudges(self._bench, leader.plan, leader.runs)
        while len(self._runs) < runs - 1 and (trial := nudges.next_trial()) is not None:
            nudges.learn(trial, self._run(trial))
        return Tried(nudges.plan, [self._run(nudges.plan)]) if len(self._runs) > spent else None

    def teach(self, other: Bench) -> None:
        """Give what was learnt to another bench of the same network."""
        self._calibration.copy_to(other)
        other.expect(Surges(other.model, self._runs))

    def _first_plans(self) -> list[Table]:
        plans = self._plans_by_period()
        best_s = min(plans, key=self._bench.cost)[:, PERIOD].max()
        by_period = {int(plan[:, PERIOD].max()): plan for plan in plans}
        nearest_s = (min(by_period, key=lambda s: abs(s - times * best_s)) for times in _LONGER)
        best, *longer = (by_period[period_s] for period_s in dict.fromkeys(nearest_s))
        own = self._bench.controllers.field_plan() if self._zones else None
        return [best, *longer] if own is None else [best, own, *longer]

    def _plans_by_period(self) -> list[Table]:
        effort = _SEARCH_EFFORT * self._effort
        return plans_by_period(self._bench, effort, self._zones, self._half_cycles)

    def _promising(self, plans: list[Table], daring: float) -> Table:
        """The best plan if the lanes' weights and the model's errors were as in one random draw."""
        bench, nodes = self._bench, self._bench.model.network.nodes
        added, weights = self._drawn_errors(plans, daring), nodes["weight"].copy()
        own, shared = bench.random.normal(0, daring * _SHAKING, (2, len(nodes)))
        nodes["weight"] *= np.exp(own + shared[nodes["approach"]])
        if self._zones:
            start = with_halves_joined(best_patchwork(bench, plans, added))
        else:
            start = plans[np.argmin([bench.cost(plan) for plan in plans] + added.sum(axis=0))]
        found = bench.anneal(start, ceil(self._effort * _ROUNDS), _HEAT)
        nodes["weight"] = weights
        return found

    def _drawn_errors(self, plans: list[Table], daring: float) -> Table:
        """By controller and plan: what the runs at its cycle say that the model leaves out."""
        tried = list(self._tried.values())
        cycles_s = np.array([each.plan[:, CYCLE] for each in tried for _ in each.runs])
        errors = np.concatenate([self._errors(each) for each in tried])
        drawn = []
        for number, (run_s, own) in enumerate(zip(cycles_s.T, errors.T, strict=True)):
            own -= median(own[run_s == cycle_s].mean() for cycle_s in set(run_s))
            scatter = _MEDIAN_TO_DEVIATION * np.median(abs(own))
            alike = np.array([plan[number, CYCLE] for plan in plans])[:, None] == run_s
            known = alike.sum(axis=1) + _LUCK
            unknown = self._bench.random.normal(0, daring * scatter * np.sqrt(_LUCK / known))
            drawn.append(alike @ own / known + unknown)
        return np.array(drawn)

    def _errors(self, tried: Tried) -> Table:
        """By run and controller: the mean number of vehicles delayed beyond the model's."""
        bench = self._bench
        bench.node_costs(tried.plan)
        delays_veh = bench.model.network.nodes["weight"] * bench.traffic.losses["delay_veh"]
        errors = np.zeros((len(tried.runs), len(tried.plan)))
        for row, run in zip(errors, tried.runs, strict=True):
            row -= np.bincount(bench.node_owners, delays_veh, len(row))
            row += run.elsewhere_s / run.duration_s / len(row)
            for step, lost_s in run.lost_s.items():
                if step.signal in bench.controllers.number_of:
                    row[bench.controllers.number_of[step.signal]] += lost_s / run.duration_s
        return errors

    def _run(self, plan: Table) -> Observed:
        programs = self._bench.controllers.program_timings(plan)
        self._runs.append(self._simulator(programs, len(self._runs)))
        return self._runs[-1]

    def _simulate(self, plan: Table) -> None:
        run = self._run(plan)
        self._tried.setdefault(plan.tobytes(), Tried(plan)).runs.append(run)
        if not self._bench.surges:
            self._bench.expect(Surges(self._bench.model, self._runs))
        self._calibration.add(plan, run)

    def _leader(self, benefit_of_doubt: float = 0.0) -> Tried:
        """By the model's cost, put right by the plan's own runs as far as their number warrants.

        The benefit is in standard deviations of what those runs leave unknown.
        """
        tried = list(self._tried.values())
        errors = np.array([self._errors(each).sum(axis=1).mean() for each in tried])
        runs = np.array([len(each.runs) for each in tried])
        costs = np.array([self._bench.cost(each.plan) for each in tried])
        errors -= np.median(errors)
        doubt = _MEDIAN_TO_DEVIATION * np.median(abs(errors)) * np.sqrt(_LUCK / (runs + _LUCK))
        return tried[np.argmin(costs + runs / (runs + _LUCK) * errors - benefit_of_doubt * doubt)]
