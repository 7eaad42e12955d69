"""A band model ready to solve, and its solution one priority level after another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from greenband.bands.band import Progression
from greenband.bands.solver import Expr, Outcome
from greenband.bands.timing import Timing


@dataclass(frozen=True)
class Level:
    name: str
    objective: Expr  # maximised; a cost comes negated


@dataclass(frozen=True)
class Problem:
    timing: Timing
    progressions: tuple[Progression, ...]
    levels: tuple[Level, ...]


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
    outcomes: dict[str, Outcome] = {}
    with model.trial():
        for level in problem.levels:
            outcome = model.maximise(level.objective, max_nodes)
            if outcome.value is None and not outcomes:
                return Optimum(problem, {level.name: outcome}, [])
            if outcome.value is None:  # out of time: the level before's solution stands
                value = model.value(level.objective)
                outcome = Outcome(value, max(value, outcome.bound), proved=False)
            outcomes[level.name] = outcome
            model.keep(level.name, level.objective)
    return Optimum(problem, outcomes, model.solution)
