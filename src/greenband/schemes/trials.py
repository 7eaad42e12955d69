"""Choose among plans by a short run of each in SUMO."""

from collections.abc import Sequence
from dataclasses import replace

from greenband.corridor import Corridor, Plan
from greenband.day.periods import busiest_part, total_vph
from greenband.day.schedule import predicted_delays_s
from greenband.evaluation import measure, prepared
from greenband.simulation.window import Window

TRIAL_SEED = 2**31 - 1  # so that no study meets the vehicles that chose its plan
_WARMUP_S = 300


def best_in_trial(corridor: Corridor, plans: Sequence[Plan], duration_s: int) -> Plan:
    delays_s = tried_delays_s(corridor, plans, duration_s)
    return plans[delays_s.index(min(delays_s))]


def tried_delays_s(corridor: Corridor, plans: Sequence[Plan], duration_s: int) -> list[float]:
    """SUMO runs a day's busiest part, where the traffic model errs. The rest is predicted."""
    if corridor.day is None:
        return _simulated_delays_s(corridor, plans, duration_s)
    busiest = busiest_part(corridor.day, duration_s)
    share = float(total_vph(busiest).sum() / (total_vph(corridor.day).sum() or 1))
    delays_s = zip(
        predicted_delays_s(corridor, corridor.day, plans),
        predicted_delays_s(corridor, busiest, plans),
        _simulated_delays_s(
            replace(corridor, day=busiest), plans, min(duration_s, busiest.length_s)
        ),
        strict=True,
    )
    return [whole + share * (simulated - predicted) for whole, predicted, simulated in delays_s]


def _simulated_delays_s(corridor: Corridor, plans: Sequence[Plan], duration_s: int) -> list[float]:
    with prepared(corridor, Window(_WARMUP_S, duration_s), TRIAL_SEED) as inputs:
        return [measure(inputs, plan).delay_s_per_veh or 0.0 for plan in plans]
