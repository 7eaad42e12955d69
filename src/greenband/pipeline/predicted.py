"""A study's schemes ranked by the flow model alone, in this process and with no simulation."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from greenband.analysis.ranking import UNCOORDINATED
from greenband.corridor import ControlMode, Corridor, Plan, Status
from greenband.day.schedule import predicted_losses
from greenband.errors import TimeLimitError
from greenband.pipeline.failure import PipelineError
from greenband.pipeline.plan_files import checked_plan
from greenband.study.resolved import Contender, Study

CAUTION = (
    "This is a prediction by the flow model, not a simulation, and it has no interval. "
    "Confirm a close order, and any figure that you cite, with `greenband compare`."
)
_NOT_FIXED = "the model predicts fixed-time plans only, and this one follows the traffic"


class PredictedRow(NamedTuple):
    """Its fields are the columns of the table. Their names say that they are predictions."""

    scenario: str
    scheme: str
    demand: float
    rank: int | None = None
    predicted_delay_s_per_veh: float | None = None
    predicted_stops_per_veh: float | None = None
    baseline: str | None = None
    predicted_delay_change: float | None = None  # a share of the baseline's
    reason: str | None = None  # why there is no prediction


def predict_study(study: Study) -> list[PredictedRow]:
    """For each street and demand, least delay first."""
    rows: list[PredictedRow] = []
    for street in study.streets:
        for level in study.levels:
            corridor = level.apply(street.corridor)
            found = [
                _predicted(PredictedRow(street.name, one.label, level.demand), corridor, one)
                for one in street.contenders
            ]
            rows += _ranked(found, study.baseline)
    return rows


def _predicted(row: PredictedRow, corridor: Corridor, contender: Contender) -> PredictedRow:
    try:
        plan = checked_plan(corridor, contender.scheme, contender.options)
    except (PipelineError, TimeLimitError) as error:
        return row._replace(reason=str(error))
    if plan.status is Status.INFEASIBLE:
        return row._replace(reason=plan.reason)
    if not _is_fixed_time(plan):
        return row._replace(reason=_NOT_FIXED)
    ((delay_s, stops),) = predicted_losses(corridor, corridor.day, [plan])
    return row._replace(predicted_delay_s_per_veh=delay_s, predicted_stops_per_veh=stops)


def _is_fixed_time(plan: Plan) -> bool:
    pretimed = all(timing.mode is ControlMode.PRETIMED for timing in plan.controllers)
    pretimed &= not any(timing.varies for timing in plan.programs)
    return pretimed and not (plan.actuation or plan.adaptation or plan.control)


def _ranked(rows: Sequence[PredictedRow], baseline: str | None) -> Iterator[PredictedRow]:
    """An actuated field plan gives way to `isolated` as baseline, and never to its fixed copy."""
    delays_s = {r.scheme: s for r in rows if (s := r.predicted_delay_s_per_veh) is not None}
    baseline = next((name for name in (baseline, UNCOORDINATED) if name in delays_s), None)
    for row in sorted(rows, key=lambda row: delays_s.get(row.scheme, inf)):
        if (delay_s := delays_s.get(row.scheme)) is None:
            yield row
            continue
        rank = 1 + sum(other_s < delay_s for other_s in delays_s.values())
        change = delay_s / delays_s[baseline] - 1 if baseline and delays_s[baseline] else None
        yield row._replace(rank=rank, baseline=baseline, predicted_delay_change=change)
