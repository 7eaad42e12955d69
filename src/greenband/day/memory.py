"""What a running controller knows of the traffic: its detectors' counts, and earlier days."""

from collections import deque
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from greenband.control.sensors import COUNTING_S
from greenband.corridor import DAY_S, Corridor, Movement, Profile, Step, Volumes

Flows = NDArray[np.float64]  # veh/h, in the order of `Memory.steps`

_DAYS_KEPT = 2  # the paper's 48 hours
_INTERVAL_S = 900


class Memory:
    """It stays the same size however long it runs."""

    def __init__(self, corridor: Corridor, longest_window_s: float) -> None:
        history = corridor.history
        self.steps = [Step(s.id, movement) for s in corridor.all_signals for movement in s.streams]
        self.day_s = history.length_s if history else DAY_S
        self._interval_s = history.interval_s if history else _INTERVAL_S
        self._recent: deque[Flows] = deque(maxlen=round(longest_window_s / COUNTING_S) + 1)
        self._today = np.zeros((len(self.steps), self.day_s // self._interval_s))
        self._days: deque[Flows] = deque(maxlen=_DAYS_KEPT)
        if history:
            self._days.append(np.array([history.volumes_vph[s][m] for s, m in self.steps]))

    def record(self, now_s: int, counts: Mapping[Step, int]) -> None:
        """`counts` are those of the `COUNTING_S` that end now."""
        vehicles = np.array([counts[step] for step in self.steps], dtype=float)
        self._recent.append(vehicles * 3600 / COUNTING_S)
        interval = (now_s - 1) % self.day_s // self._interval_s
        self._today[:, interval] += vehicles * 3600 / self._interval_s
        if now_s % self.day_s == 0:
            self._days.append(self._today)
            self._today = np.zeros_like(self._today)

    def mean_day(self) -> Profile | None:
        """Of the whole days that are remembered."""
        if not self._days:
            return None
        rows = zip(self.steps, np.mean(self._days, axis=0).tolist(), strict=True)
        volumes: dict[str, dict[Movement, tuple[float, ...]]] = {}
        for (signal_id, movement), flows in rows:
            volumes.setdefault(signal_id, {})[movement] = tuple(flows)
        return Profile(self._interval_s, volumes)

    def estimate(self, window_s: float, since_s: int, expected: Flows) -> Flows:
        """The mean flow over the window. What lies over `since_s` ago gives way to `expected`."""
        wanted = max(1, round(window_s / COUNTING_S))
        counted = list(self._recent)[::-1][: min(wanted, since_s // COUNTING_S)]
        mean: Flows = np.mean(counted + [expected] * (wanted - len(counted)), axis=0)
        return mean

    def flows(self, volumes_vph: Volumes) -> Flows:
        return np.array([volumes_vph[signal_id][movement] for signal_id, movement in self.steps])

    def volumes(self, flows: Flows) -> Volumes:
        volumes: dict[str, dict[Movement, float]] = {}
        for (signal_id, movement), flow in zip(self.steps, flows.tolist(), strict=True):
            volumes.setdefault(signal_id, {})[movement] = flow
        return volumes
