"""Predict the delay and stops of a plan on actuated controllers, without SUMO."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

import numpy as np

from greenband.corridor import Corridor, Plan, Step
from greenband.corridor.mirror import on_either_side
from greenband.meso.cabinets import build_cabinets, every_controller
from greenband.meso.roads import Driving, Numbering, build_roads
from greenband.meso.run import run
from greenband.meso.tables import NEVER_S, PERMITTED, VEHICLE, Cabinets, Roads
from greenband.traffic.flow.tables import Table
from greenband.traffic.prediction import MovementPrediction

WARMUP_S, DURATION_S, RUNS = 900, 3600, 6
_HOUR_S = 3600


@dataclass(frozen=True)
class QueuePrediction:
    """Means over all vehicles that enter the network, side streets included."""

    delay_s_per_veh: float
    stops_per_veh: float
    movements: Mapping[Step, MovementPrediction]


class QueueModel:
    """One street of right-hand traffic, made ready for many runs."""

    def __init__(self, corridor: Corridor, driving: Driving | None = None) -> None:
        self.corridor, self.numbering = corridor, Numbering(corridor)
        self.roads = build_roads(corridor, self.numbering, driving or Driving())
        for number, (signal_id, movement) in enumerate(self.numbering.steps):
            if corridor.signal(signal_id).turns_freely(movement):
                self.roads.movements["opens_s"][number, PERMITTED] = -NEVER_S
                self.roads.movements["closes_s"][number, PERMITTED] = NEVER_S
        self.entering_vps = float(self.roads.approaches["joining_vps"].sum())
        self._vehicles = np.zeros(0, VEHICLE)

    def scale_headways(self, factors: Table) -> None:
        """One factor for each movement, in `numbering`'s order."""
        for name in ("headway_s", "yielding_headway_s"):
            self.roads.movements[name] *= factors

    def run(
        self,
        cabinets: Cabinets,
        seed: int,
        warmup_s: int,
        duration_s: int,
        load: float = 1.0,
        linked: bool = True,
    ) -> Table:
        """Each movement's total `delay_s`, `stops` and vehicles `served`, in `numbering`'s order.

        `load` multiplies the counts. Unless `linked`, vehicles reach every signal at random.
        """
        roads = Roads(*map(copied, self.roads))
        approaches = roads.approaches
        if not linked:
            approaches["joining_vps"] += approaches["fed_vps"]
            approaches["fed_vps"] = approaches["staying_share"] = 0.0
            approaches["running_loss_s"] *= 2  # one who joins a link runs only half of it
        end_s = warmup_s + duration_s
        entering = approaches["joining_vps"] * end_s + approaches["fed_vps"] * approaches["run_s"]
        most = ceil(load * entering.sum()) + 2 * len(approaches) + 1
        if len(self._vehicles) < most:
            self._vehicles = np.zeros(most, VEHICLE)
        run(roads, cabinets, self._vehicles, np.empty(end_s, np.int64), seed, float(load), warmup_s)
        return roads.movements

    def predict(
        self, plan: Plan, warmup_s: int = WARMUP_S, duration_s: int = DURATION_S, runs: int = RUNS
    ) -> QueuePrediction:
        """The mean of several runs. Every plan meets the same vehicles."""
        cabinets = build_cabinets(self.corridor, self.numbering, every_controller(plan))
        totals = np.zeros((3, len(self.numbering.steps)))
        for seed in range(runs):
            found = self.run(cabinets, seed, warmup_s, duration_s)
            totals += [found["delay_s"], found["stops"], found["served"]]
        totals /= runs * duration_s
        movements = {
            step: MovementPrediction(delay / vps, stops / vps, served * _HOUR_S)
            for step, (delay, stops, served) in zip(
                self.numbering.steps, totals.T.tolist(), strict=True
            )
            if (vps := self.corridor.signal(step.signal).volume_vph(step.movement) / _HOUR_S)
        }
        delay_s, stops, _ = (totals.sum(axis=1) / (self.entering_vps or 1.0)).tolist()
        return QueuePrediction(delay_s, stops, movements)


def copied(table: Table) -> Table:
    """As bytes, since numpy copies records field by field."""
    twin: Table = table.view(np.uint8).copy().view(table.dtype)
    return twin


@on_either_side
def predict(corridor: Corridor, plan: Plan) -> QueuePrediction:
    """Score one plan, whose signals may be actuated or fixed. To score many, keep a QueueModel."""
    return QueueModel(corridor).predict(plan)
