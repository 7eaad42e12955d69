"""A band model ready to solve, and its solution one priority level after another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from greenband.bands.band import Progression
from greenband.bands.solver import Expr, Model, Outcome
from greenband.bands.timing import Timing

FIRST_NODES = 2000


@dataclass(frozen=True)
class Level:
    name: str
    objective: Expr  # maximised; a cost comes negated


@dataclass(frozen=True)
class Problem:
    timing: Timing
    progressions: tuple[Progression, ...]
    levels: tuple[Level, ...]
    parts: tuple["Problem", ...] = ()  # where streets cross, each one's zone


BandModel = Callable[[Timing, Sequence[str]], Problem]
Formulation = Callable[[Sequence[str]], Problem]  # from neighbouring signals, in outbound order


@dataclass(frozen=True)
class Optimum:
    """There is an outcome for each level reached."""

    problem: Problem
    outcomes: dict[str, Outcome]
    solution: list[float]

    @property
    def first(self) -> Outcome:
        return next(iter(self.outcomes.values()))

    @property
    def found(self) -> bool:
        return self.first.value is not None

    @property
    def cycle_s(self) -> float:
        timing = self.problem.timing
        timing.model.solution = self.solution
        return 1 / timing.model.value(timing.z)

    def value(self, level: str) -> float:
        return self.outcomes[level].value or 0.0

    def car_bands(self) -> dict[str, float]:
        """Each car band's width where it is narrowest, in cycles."""
        model = self.problem.timing.model
        model.solution = self.solution
        bands: dict[str, float] = {}
        for progression in self.problem.progressions:
            if progression.line.mode == "car":
                narrowest = min(model.value(width) for width in progression.widths)
                bands[str(progression.name)] = min(narrowest, bands.get(progression.name, 1.0))
        return bands


def solve(problem: Problem, max_nodes: int | None = None) -> Optimum:
    """Each level is maximised with the earlier ones held, and no hold is left in the model."""
    model = problem.timing.model
    first, *rest = problem.levels
    with model.trial():
        # A first level that counts breaks often needs none. Then the second one's solution
        # proves it, and it costs no search of its own.
        if rest and model.forbid_costs(first.objective):
            outcomes = _in_order(model, rest, max_nodes)
            if outcomes[rest[0].name].value is not None:
                value = model.value(first.objective)
                unbroken = {first.name: Outcome(value, value, proved=True)}
                return Optimum(problem, unbroken | outcomes, model.solution)
    with model.trial():
        outcomes = _in_order(model, problem.levels, max_nodes)
    return Optimum(problem, outcomes, model.solution)


def hold_levels(optimum: Optimum) -> None:
    """Confine the model, until its trial ends, to solutions as good as this one."""
    model = optimum.problem.timing.model
    model.solution = optimum.solution
    for level in optimum.problem.levels:
        _hold(model, level, optimum.outcomes[level.name])


def _in_order(model: Model, levels: Sequence[Level], max_nodes: int | None) -> dict[str, Outcome]:
    outcomes: dict[str, Outcome] = {}
    for level in levels:
        outcome = None if model.solution else model.reach_relaxation(level.objective, FIRST_NODES)
        outcome = outcome or model.maximise(level.objective, max_nodes)
        if outcome.value is None and not outcomes:
            return {level.name: outcome}
        if outcome.value is None:  # out of time: the level before's solution stands
            value = model.value(level.objective)
            outcome = Outcome(value, max(value, outcome.bound), proved=False)
        outcomes[level.name] = outcome
        _hold(model, level, outcome)
    return outcomes


def _hold(model: Model, level: Level, outcome: Outcome) -> None:
    (model.keep_optimum if outcome.proved else model.keep)(level.name, level.objective)
