"""What coordinating one link of a real street is worth: Cui et al.'s experiment, on its counts."""

from dataclasses import replace
from statistics import fmean

from greenband.corridor import Corridor, SignalTiming
from greenband.traffic.dispersion import FIELD_DISPERSION
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import NoTimingError
from greenband.traffic.webster import isolated_plan

_SECONDS_PER_HOUR = 3600


def coordination_benefit_s(
    corridor: Corridor, index: int, dispersion: float = FIELD_DISPERSION
) -> float:
    """The delay saved at signals `index` and `index + 1`, for each vehicle on the link between.

    Coordinated, both run the longer of their own cycles at the best offset. Otherwise each runs
    its own and the offset drifts. The benefit is negative where the longer cycle costs more
    than progression saves.
    """
    pair = replace(
        corridor,
        signals=tuple(replace(s, controller=None) for s in corridor.signals[index : index + 2]),
        distances_m=corridor.distances_m[index : index + 1],
        branches=(),
        routes=(),
    ).within([signal.id for signal in corridor.signals[index : index + 2]])
    link_vph = sum(pair.signal(k.downstream).arriving_vph(k.direction) for k in pair.links)
    if link_vph == 0:
        return 0.0
    model = FlowModel(pair, behaviour=Behaviour(dispersion=dispersion))
    own = _own_timings(pair)
    cycle_s = max(timing.cycle_s for timing in own)
    common = _own_timings(replace(pair, cycle_s=(cycle_s, cycle_s)))
    saved_s = fmean(_delays_by_offset_s(model, own)) - min(_delays_by_offset_s(model, common))
    return saved_s * model.entering_vps * _SECONDS_PER_HOUR / link_vph


def _own_timings(pair: Corridor) -> list[SignalTiming]:
    plan = isolated_plan(pair, given_splits=True)
    if plan.reason:
        raise NoTimingError(plan.reason)
    return list(plan.signals)


def _delays_by_offset_s(model: FlowModel, timings: list[SignalTiming]) -> list[float]:
    first, second = timings
    return [
        model.predict([first, replace(second, offset_s=offset_s)]).delay_s_per_veh
        for offset_s in range(round(second.cycle_s))
    ]
