"""What settings cost in the queue model, at each of the demands that they must serve."""

import numpy as np

from greenband.meso.model import QueueModel
from greenband.traffic.flow.tables import Table
from greenband.traffic.requirements import Requirements
from greenband.tuning.evolution import Surroundings
from greenband.tuning.ring_barriers import RingBarriers
from greenband.tuning.splits import Point

WARMUP_S = 300
_LOADS = (1.0, 1.06, 0.97, 1.03)  # a short run at the counts alone hides a queue that slowly grows
_FINE = 30.0  # for each second beyond a cap, as a multiple of that second's own cost
_CAP_MARGIN = 0.9  # a mean of noisy runs must still keep under the cap
_FIRST_SEED = 1000  # a prediction then meets vehicles that the search never saw
_HOUR_S = 3600


class Judge:
    def __init__(self, settings: RingBarriers, asked: Requirements, stop_penalty_s: float) -> None:
        self.settings, self.stop_penalty_s = settings, stop_penalty_s
        self.surroundings = Surroundings(settings.street, settings.controller_of)
        self.models = [QueueModel(demand.street) for demand in asked.demands]
        self.shares = [demand.share for demand in asked.demands]
        numbering = self.models[0].numbering
        self._rows = np.array([numbering.approach(*each) for each in self.surroundings.approaches])
        self._capped = np.array([numbering.movement[step] for step in asked.max_delay_s], int)
        caps = asked.max_delay_s.items()
        self._most_delayed_veh = [
            np.array([s * demand.street.signal(at).volume_vph(m) / _HOUR_S for (at, m), s in caps])
            for demand in asked.demands
        ]

    def costs(self, point: Point, number: int, duration_s: int) -> Table:
        """Each approach's, with the vehicles of that number. Demands share the duration."""
        cabinets, load = self.settings.cabinets(point), _LOADS[number % len(_LOADS)]
        duration_s = max(duration_s // len(self.models), 2 * WARMUP_S)
        total = np.zeros(len(self.models[0].numbering.steps))
        for model, share, most_veh in zip(
            self.models, self.shares, self._most_delayed_veh, strict=True
        ):
            found = model.run(cabinets, _FIRST_SEED + number, WARMUP_S, duration_s, load)
            total += share * (found["delay_s"] + self.stop_penalty_s * found["stops"])
            excess_s = found["delay_s"][self._capped] - _CAP_MARGIN * most_veh * duration_s
            total[self._capped] += _FINE * np.maximum(excess_s, 0.0)
        costs: Table = total.reshape(-1, 3).sum(axis=1)[self._rows]
        return costs
