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
    pedestrian_wait_s: float | None  # from a call to its walk; None where nobody calls
    green_shares: tuple[tuple[str, int, float], ...]  # a controller, its phase, and that one's


class QueueModel:
    """One street of right-hand traffic, made ready for many runs."""

    def __init__(self, corridor: Corridor, driving: Driving | None = None) -> None:
        self.corridor, self.numbering = corridor, Numbering(corridor)
        self.roads = build_roads(corridor, self.numbering, driving or Driving())
        for number, (signal_id, movement) in enumerate(self.numbering.steps):
            if corridor.signal(signal_id).turns_freely(movement):
                self.roads.movements["opens_s"][number, PERMITTED] = -NEVER_S
                self.roads.movements["closes_s"][number, PERMITTED] = NEVER_S
        approaches = self.roads.approaches
        self.entering_vps = float(approaches["joining_vps"].sum())
        self._running_veh = float(approaches["fed_vps"] @ approaches["run_s"])
        self._vehicles = np.zeros(0, VEHICLE)

    def scale_headways(self, factors: Table) -> None:
        """One factor for each movement, in `numbering`'s order."""
        for name in ("headway_s", "yielding_headway_s"):
            self.roads.movements[name] *= factors

    def run(
        self, cabinets: Cabinets, seed: int, warmup_s: int, duration_s: int, load: float = 1.0
    ) -> Table:
        """Each movement's total `delay_s`, `stops` and vehicles `served`, in `numbering`'s order.

        `load` multiplies the counts. The phases of `cabinets` are left with their own totals.
        """
        end_s = warmup_s + duration_s
        most = ceil(load * (self.entering_vps * end_s + self._running_veh))
        most += 2 * len(self.roads.approaches) + 1
        if len(self._vehicles) < most:
            self._vehicles = np.zeros(most, VEHICLE)
        roads = Roads(*map(copied, self.roads))
        run(roads, cabinets, self._vehicles, np.empty(end_s, np.int64), seed, float(load), warmup_s)
        return roads.movements

    def predict(
        self, plan: Plan, warmup_s: int = WARMUP_S, duration_s: int = DURATION_S, runs: int = RUNS
    ) -> QueuePrediction:
        """The mean of several runs. Every plan meets the same vehicles."""
        timings = every_controller(plan)
        cabinets = build_cabinets(self.corridor, self.numbering, timings)
        totals, walks = np.zeros((3, len(self.numbering.steps))), np.zeros(2)
        greens_s = np.zeros(len(cabinets.phases))
        for seed in range(runs):
            found = self.run(cabinets, seed, warmup_s, duration_s)
            totals += [found["delay_s"], found["stops"], found["served"]]
            walks += [cabinets.phases[name].sum() for name in ("walk_wait_s", "walks")]
            greens_s += cabinets.phases["total_green_s"]
        totals /= runs * duration_s
        movements = {
            step: MovementPrediction(delay / vps, stops / vps, served * _HOUR_S)
            for step, (delay, stops, served) in zip(
                self.numbering.steps, totals.T.tolist(), strict=True
            )
            if (vps := self.corridor.signal(step.signal).volume_vph(step.movement) / _HOUR_S)
        }
        phases = (
            (timing.id, phase.number)
            for timing in plan.controllers
            for rings in timing.barriers
            for ring in rings.values()
            for phase in ring
        )
        shares = (greens_s / runs / (warmup_s + duration_s)).tolist()
        delay_s, stops, _ = (totals.sum(axis=1) / (self.entering_vps or 1.0)).tolist()
        return QueuePrediction(
            delay_s,
            stops,
            movements,
            float(walks[0] / walks[1]) if walks[1] else None,
            tuple((*phase, share) for phase, share in zip(phases, shares, strict=False)),
        )


def copied(table: Table) -> Table:
    """As bytes, since numpy copies records field by field."""
    twin: Table = table.view(np.uint8).copy().view(table.dtype)
    return twin


@on_either_side
def predict(corridor: Corridor, plan: Plan) -> QueuePrediction:
    """Score one plan, whose signals may be actuated or fixed. To score many, keep a QueueModel."""
    return QueueModel(corridor).predict(plan)
