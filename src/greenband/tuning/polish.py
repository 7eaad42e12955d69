"""Spend a few runs of SUMO on the best settings: to correct the queue model, and then to choose."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from statistics import fmean
from typing import Any

import numpy as np

from greenband.corridor import Plan, Step
from greenband.evaluation import measure, prepared
from greenband.meso.model import QueueModel
from greenband.metrics.records import RunMetrics
from greenband.simulation.window import Window
from greenband.traffic.flow.tables import Table
from greenband.traffic.warmup import filling_s
from greenband.tuning.judge import Judge
from greenband.tuning.race import HEATS, race
from greenband.tuning.splits import Point

DURATION_S = 1800
_FITS, _FITTING_RUNS = 10, 4
_GAIN, _KEPT = 0.08, 0.85  # a headway follows an error in delay slowly, and is drawn back
_STEADYING_S = 10.0  # added to both delays, so that small ones count for little
_HEADWAY_RANGE = (0.9, 1.25)


def polished(
    judge: Judge,
    ranked: Sequence[Point],
    plan_of: Callable[[Point], Plan],
    runs: int,
    last_seed: int,
    effort: float,
) -> tuple[Point, dict[str, Any]]:
    """The best in SUMO, and an account of the trials. Their seeds count down from `last_seed`.

    The winner runs first. The model's headways are fitted to its delays, and it is tuned again.
    The result and, if runs are left, the runner-up then meet the same vehicles.
    """
    street = judge.settings.street
    window = Window(filling_s(street), DURATION_S)
    entrants = min(runs, 3 if len(ranked) > 1 else 2)
    with ExitStack() as folders:
        trials = [
            folders.enter_context(prepared(street, window, last_seed - number))
            for number in range(runs // entrants)
        ]
        points = {"best in the model": ranked[0]}
        found = [[measure(inputs, plan_of(ranked[0])) for inputs in trials]]
        factors = headway_factors(QueueModel(street), plan_of(ranked[0]), found[0], window)
        for model in judge.models:
            model.scale_headways(factors)
        points["tuned again"] = race(judge, ranked[:1], effort, last_seed, HEATS[-1:])[0]
        if len(ranked) > 1:
            points["runner-up"] = ranked[1]
        for point in list(points.values())[1:entrants]:
            found.append([measure(inputs, plan_of(point)) for inputs in trials])
    costs_s = {
        name: round(fmean(_cost_s(run, judge.stop_penalty_s) for run in own), 2)
        for name, own in zip(points, found, strict=False)
    }
    chosen = min(costs_s, key=costs_s.__getitem__) if entrants > 1 else "tuned again"
    account = {
        "runs": sum(map(len, found)),
        "run_s": window.end_s,
        "costs_s_per_veh": costs_s,
        "chosen": chosen,
    }
    return points[chosen], account


def _cost_s(run: RunMetrics, stop_penalty_s: float) -> float:
    return (run.delay_s_per_veh or 0.0) + stop_penalty_s * (run.stops_per_veh or 0.0)


def headway_factors(
    model: QueueModel, plan: Plan, runs: Sequence[RunMetrics], window: Window
) -> Table:
    """For each movement, what brings its delay in the model toward that of the runs."""
    seen_s: dict[Step, list[float]] = {}
    for row in (row for run in runs for row in run.movements):
        if row.delay_s_per_veh is not None:
            seen_s.setdefault(Step(row.signal, row.movement), []).append(row.delay_s_per_veh)
    factors = np.ones(len(model.numbering.steps))
    for _ in range(_FITS):
        predicted = model.predict(plan, window.warmup_s, window.duration_s, _FITTING_RUNS).movements
        ratios = np.ones_like(factors)
        for step in seen_s.keys() & predicted.keys():
            own_s = predicted[step].delay_s_per_veh + _STEADYING_S
            ratios[model.numbering.movement[step]] = (fmean(seen_s[step]) + _STEADYING_S) / own_s
        fitted = np.clip(factors**_KEPT * ratios**_GAIN, *_HEADWAY_RANGE)
        model.scale_headways(fitted / factors)
        factors = fitted
    return factors
