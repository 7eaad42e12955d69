"""The one solver wrapper: PuLP expressions in, HiGHS's true status out.

HiGHS is called directly because PuLP's interface reports a time-out as optimal and drops
starting solutions.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Any, TypeAlias

import highspy
import numpy as np
import pulp

from greenband.bands.subset_sums import forced_choices

Expr: TypeAlias = Any  # a number, a PuLP variable or a PuLP expression

KEEP_TOLERANCE = 1e-6
# On models this small, restarts and sub-MIP heuristics cost more than the nodes they save.
SETTINGS: Mapping[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-6,
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-7,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}


@dataclass(frozen=True)
class Outcome:
    """The result of maximising. `value` is None if no solution was found."""

    value: float | None
    bound: float
    proved: bool  # optimal if there is a value, else infeasible


@dataclass(frozen=True)
class _Row:
    name: str
    columns: list[int]
    coefficients: list[float]
    low: float
    high: float


def total(terms: Iterable[Expr]) -> Expr:
    return pulp.lpSum(terms)


class Model:
    """A mixed-integer linear programme that remembers its last solution and starts from it."""

    def __init__(self, time_limit_s: float, settings: Mapping[str, Any] = SETTINGS) -> None:
        self.time_limit_s = time_limit_s
        self.solution: list[float] = []
        self._settings = settings
        self._problem = pulp.LpProblem("bands")
        self._columns: dict[str, int] = {}
        self._bounds: list[tuple[float, float]] = []
        self._whole: list[bool] = []
        self._rows: list[_Row] = []

    def continuous(self, name: str, low: float = 0.0, high: float = 1.0) -> Expr:
        return self._variable(name, low, high, whole=False)

    def integer(self, name: str, low: float, high: float) -> Expr:
        return self._variable(name, low, high, whole=True)

    def binary(self, name: str) -> Expr:
        return self._variable(name, 0, 1, whole=True)

    def require(self, name: str, expression: Expr, low: float = 0.0, high: float = inf) -> None:
        """low <= expression <= high."""
        columns, coefficients, constant = self._terms(expression)
        self._rows.append(_Row(name, columns, coefficients, low - constant, high - constant))

    def require_zero(self, name: str, expression: Expr) -> None:
        self.require(name, expression, 0.0, 0.0)

    def distance(self, name: str, expression: Expr) -> Expr:
        """A variable that is at least |expression|, and equals it when minimised."""
        size = self.continuous(name, 0.0, inf)
        self.require(name, size - expression)
        self.require(name, size + expression)
        return size

    def keep(self, name: str, objective: Expr) -> None:
        """Hold later solutions to what the last one reached."""
        self.require(name, objective, self.value(objective) - KEEP_TOLERANCE)

    def keep_optimum(self, name: str, objective: Expr) -> None:
        """As `keep`, where the last solution is proved best.

        If the objective only charges for binaries, as for breaks, few sets of them cost exactly
        that much. Binaries in none of those sets, or in all, are fixed.
        """
        self.keep(name, objective)
        costs = self._binary_costs(objective)
        if costs:
            spent = self.span(objective)[1] - self.value(objective)
            for column, value in forced_choices(costs, spent, 2 * KEEP_TOLERANCE).items():
                self._bounds[column] = (value, value)

    def forbid_costs(self, objective: Expr) -> bool:
        """If the objective only charges for binaries, fix them all at 0."""
        costs = self._binary_costs(objective)
        for column in costs:
            self._bounds[column] = (0, 0)
        return bool(costs)

    def span(self, expression: Expr) -> tuple[float, float]:
        """The least and greatest values that the variables' own bounds allow."""
        columns, coefficients, constant = self._terms(expression)
        ends = [
            sorted(coefficient * bound for bound in self._bounds[column])
            for column, coefficient in zip(columns, coefficients, strict=True)
        ]
        return constant + sum(end[0] for end in ends), constant + sum(end[1] for end in ends)

    def value(self, expression: Expr) -> float:
        columns, coefficients, constant = self._terms(expression)
        return constant + sum(
            self.solution[c] * a for c, a in zip(columns, coefficients, strict=True)
        )

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Variables and constraints added inside are forgotten afterwards."""
        rows, bounds = len(self._rows), list(self._bounds)
        try:
            yield
        finally:
            self._bounds = bounds
            self.solution = self.solution[: len(bounds)]
            del self._rows[rows:], self._whole[len(bounds) :]

    def fix(self, variable: Expr, value: float) -> None:
        self._bounds[self._columns[variable.name]] = (value, value)

    def fix_integers(self) -> None:
        """Leave only a linear programme, with the last solution's whole numbers."""
        for column, value in enumerate(self.solution):
            if self._whole[column]:
                self._bounds[column] = (round(value), round(value))

    def maximise(self, objective: Expr, max_nodes: int | None = None) -> Outcome:
        """A failure leaves the last solution in place.

        `max_nodes` takes the place of the time limit, so the result does not depend on the clock.
        """
        return self._maximise(objective, max_nodes, inf if max_nodes else self.time_limit_s)

    def _maximise(self, objective: Expr, max_nodes: int | None, time_limit_s: float) -> Outcome:
        highs = highspy.Highs()
        limits = {"time_limit": float(time_limit_s), "mip_max_nodes": max_nodes or 2**31 - 1}
        for key, setting in {**self._settings, **limits}.items():
            highs.setOptionValue(key, setting)
        free = [
            column
            for column, (low, high) in enumerate(self._bounds)
            if self._whole[column] and low != high
        ]
        highs.passModel(self._programme(objective, free))
        known = [column for column in free if column < len(self.solution)]
        if known:
            start = np.array([round(self.solution[column]) for column in known], dtype=float)
            highs.setSolution(len(known), np.array(known, dtype=np.int32), start)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(None, -inf, proved=True)
        bound = min(info.mip_dual_bound if free else inf, self.span(objective)[1])
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome(None, bound, proved=False)
        self.solution = list(highs.getSolution().col_value)
        value = self.value(objective)
        proved = status == highspy.HighsModelStatus.kOptimal
        return Outcome(value, value if proved else max(value, bound), proved)

    def reach_relaxation(self, objective: Expr, max_nodes: int) -> Outcome | None:
        """Try for the bound of the linear relaxation, which proves a solution optimal at once.

        Bands often fill the shortest greens. With the objective's variables fixed there, the
        loops have little room, and the search finds a solution or fails quickly.
        """
        whole, self._whole = self._whole, [False] * len(self._whole)
        relaxed = self.maximise(objective)
        values, self.solution, self._whole = self.solution, [], whole
        columns = self._terms(objective)[0]
        if relaxed.value is None or not relaxed.proved or any(whole[c] for c in columns):
            return None
        with self.trial():
            for column in columns:
                self._bounds[column] = (values[column], values[column])
            found = self._maximise(objective, max_nodes, self.time_limit_s)
        return None if found.value is None else relaxed

    def _binary_costs(self, objective: Expr) -> dict[int, float]:
        columns, coefficients, _ = self._terms(objective)
        costs = {c: -a for c, a in zip(columns, coefficients, strict=True)}
        binary = all(self._whole[c] and self._bounds[c] == (0, 1) for c in costs)
        return costs if binary and min(costs.values(), default=0) > 0 else {}

    def _variable(self, name: str, low: float, high: float, whole: bool) -> Expr:
        variable = self._problem.add_variable(f"{name}_{len(self._columns)}")
        self._columns[variable.name] = len(self._bounds)
        self._bounds.append((low, high))
        self._whole.append(whole)
        return variable

    def _terms(self, expression: Expr) -> tuple[list[int], list[float], float]:
        if isinstance(expression, int | float):
            return [], [], float(expression)
        if isinstance(expression, pulp.LpVariable):
            return [self._columns[expression.name]], [1.0], 0.0
        terms = [(self._columns[v.name], a) for v, a in expression.items() if abs(a) > 1e-12]
        return [c for c, _ in terms], [a for _, a in terms], float(expression.constant)

    def _programme(self, objective: Expr, integers: list[int]) -> Any:
        programme = highspy.HighsLp()
        programme.num_col_, programme.num_row_ = len(self._bounds), len(self._rows)
        programme.sense_ = highspy.ObjSense.kMaximize
        columns, coefficients, programme.offset_ = self._terms(objective)
        cost = np.zeros(len(self._bounds))
        cost[columns] = coefficients
        programme.col_cost_ = cost
        programme.col_lower_ = [low for low, _ in self._bounds]
        programme.col_upper_ = [high for _, high in self._bounds]
        programme.row_lower_ = [row.low for row in self._rows]
        programme.row_upper_ = [row.high for row in self._rows]
        matrix = programme.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.cumsum([0] + [len(row.columns) for row in self._rows])
        matrix.index_ = [column for row in self._rows for column in row.columns]
        matrix.value_ = [value for row in self._rows for value in row.coefficients]
        if integers:
            kinds = [highspy.HighsVarType.kContinuous] * len(self._bounds)
            for column in integers:
                kinds[column] = highspy.HighsVarType.kInteger
            programme.integrality_ = kinds
        return programme
