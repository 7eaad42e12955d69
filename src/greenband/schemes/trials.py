"""Choose among plans by a short run of each in SUMO."""

from collections.abc import Sequence

from greenband.corridor import Corridor, Plan
from greenband.evaluation import measure, prepared
from greenband.simulation.window import Window

TRIAL_SEED = 2**31 - 1  # so that no study meets the vehicles that chose its plan
_WARMUP_S = 300


def best_in_trial(corridor: Corridor, plans: Sequence[Plan], duration_s: int) -> Plan:
    with prepared(corridor, Window(_WARMUP_S, duration_s), TRIAL_SEED) as inputs:
        return min(plans, key=lambda plan: measure(inputs, plan).delay_s_per_veh or 0.0)
