"""Keep the first minutes of real trajectories, for time-space diagrams."""

import numpy as np

from greenband.corridor import Corridor, Plan
from greenband.metrics.bands import BandMap
from greenband.metrics.delay import leg_costs
from greenband.metrics.records import SampledLight, SampledTrack, TrajectorySample
from greenband.simulation.lights_shown import LightsShown
from greenband.simulation.trajectory import Trajectory
from greenband.simulation.window import Window

SAMPLE_S = 360


class Sampler:
    def __init__(self, corridor: Corridor, plan: Plan, window: Window) -> None:
        self._bands = BandMap(corridor, plan)
        self._start_s = window.warmup_s
        self.end_s = min(window.end_s, window.warmup_s + SAMPLE_S)
        self._tracks: list[SampledTrack] = []
        self._vehicles = 0
        self._signals = [signal.id for signal in corridor.all_signals]
        self._lights: tuple[SampledLight, ...] = ()

    def add(self, trajectory: Trajectory) -> None:
        first = self._start_s - trajectory.start_s
        stop = self.end_s - trajectory.start_s + 1
        if stop <= 0 or first >= len(trajectory.odometer_m):
            return
        self._vehicles += 1
        costs = leg_costs(trajectory)
        for cost, inside in zip(costs, self._bands.use_by(trajectory, costs).inside, strict=True):
            begin, end = max(first, cost.points.start), min(stop, cost.points.stop)
            if cost.leg.link is None or end - begin < 2:
                continue
            distance_m = np.round(trajectory.odometer_m[begin:end] - cost.leg.start_m, 1)
            in_band = inside[begin - cost.points.start : end - cost.points.start]
            self._tracks.append(
                SampledTrack(
                    self._vehicles,
                    cost.leg.link.upstream,
                    cost.leg.link.downstream,
                    trajectory.start_s + begin,
                    tuple(distance_m.tolist()),
                    tuple((in_band & (not trajectory.bus)).tolist()),
                    trajectory.bus,
                )
            )

    def add_lights(self, lights: LightsShown) -> None:
        self._lights = tuple(
            SampledLight(signal, *span) for signal in self._signals for span in lights.spans(signal)
        )

    @property
    def sample(self) -> TrajectorySample:
        return TrajectorySample(self._start_s, self.end_s, tuple(self._tracks), self._lights)
