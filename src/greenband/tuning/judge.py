"""What settings cost in the queue model, at each of the demands that they must serve."""

import numpy as np

from greenband.control.programmed import programmed_timings
from greenband.corridor import Step
from greenband.meso.model import QueueModel
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.flow.tables import Table
from greenband.traffic.requirements import Requirements
from greenband.tuning.evolution import Surroundings
from greenband.tuning.ring_barriers import RingBarriers
from greenband.tuning.splits import Point

WARMUP_S = 300
# Short runs at the counts alone would favour a plan that only just copes, and then fails in SUMO.
_LOADS = (1.0, 1.1, 1.02, 1.08)
_FIRST_SEED = 1000  # a prediction then meets vehicles that the search never saw
# A figure at twice its cap costs as much as this many vehicles that stand all the time.
_DELAY_FINE_VEH, _V_C_FINE_VEH = 30.0, 300.0
_DELAY_AIM, _V_C_AIM = 0.92, 0.98  # of a cap, since the search ends near its fines


class Judge:
    def __init__(self, settings: RingBarriers, asked: Requirements, stop_penalty_s: float) -> None:
        self.settings, self.asked, self.stop_penalty_s = settings, asked, stop_penalty_s
        self.surroundings = Surroundings(settings.street, settings.controller_of)
        self.models = [QueueModel(demand.street) for demand in asked.demands]
        self._numbering = numbering = self.models[0].numbering
        self._rows = np.array([numbering.approach(*each) for each in self.surroundings.approaches])
        self._capped = np.array([numbering.movement[step] for step in asked.max_delay_s], int)
        self._caps_s = np.array(list(asked.max_delay_s.values()))

    def costs(self, point: Point, number: int, duration_s: int, linked: bool = True) -> Table:
        """Each approach's, with the vehicles of that number. Demands share the duration."""
        cabinets, load = self.settings.cabinets(point), _LOADS[number % len(_LOADS)]
        duration_s = max(duration_s // len(self.models), 2 * WARMUP_S)
        total = duration_s * self._saturation_fines_veh(point)
        for model, demand in zip(self.models, self.asked.demands, strict=True):
            found = model.run(cabinets, _FIRST_SEED + number, WARMUP_S, duration_s, load, linked)
            total += demand.share * (found["delay_s"] + self.stop_penalty_s * found["stops"])
            if len(self._capped):
                each_s = found["delay_s"][self._capped] / found["served"][self._capped].clip(1)
                excess = (each_s / self._caps_s - _DELAY_AIM).clip(0, 1)
                total[self._capped] += duration_s * _DELAY_FINE_VEH * excess
        costs: Table = total.reshape(-1, 3).sum(axis=1)[self._rows]
        return costs

    def _saturation_fines_veh(self, point: Point) -> Table:
        """By movement. As in a timing sheet, v/c is that of the programmed splits."""
        fines_veh, caps = np.zeros(len(self._numbering.steps)), self.asked.max_v_c
        capped = {step.signal for step in caps}
        for controller in self.settings.timings(point) if caps else ():
            if capped.isdisjoint(controller.signals):
                continue
            for timing in programmed_timings(self.settings.street, controller):
                for _, street, _ in self.asked.demands:
                    signal, flow_vphpl = street.signal(timing.id), street.saturation_flow_vphpl
                    for movement, v_c in degrees_of_saturation(signal, timing, flow_vphpl).items():
                        if cap := caps.get(step := Step(timing.id, movement)):
                            excess = min(1.0, max(0.0, v_c / cap - _V_C_AIM))
                            fines_veh[self._numbering.movement[step]] += _V_C_FINE_VEH * excess
        return fines_veh
