"""Traffic that varies over a day."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil

from greenband.corridor.movement import Movement

DAY_S = 86400
Volumes = Mapping[str, Mapping[Movement, float]]  # veh/h, by signal


def time_of_day(seconds: float) -> str:
    """HH:MM after midnight. The end of the day is 24:00."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:02}:{minutes:02}"


@dataclass(frozen=True)
class Profile:
    """Each movement's flow, interval by interval. It begins at clock time 0 and then repeats."""

    interval_s: int
    volumes_vph: Mapping[str, Mapping[Movement, tuple[float, ...]]]
    starts_at_s: int = 0  # the time of day at clock time 0
    uncounted_s: tuple[tuple[int, int], ...] = ()  # clock times between counts, with no traffic

    @property
    def blocks_s(self) -> list[tuple[int, int]]:
        """The start and end of each run of intervals that was counted."""
        edges_s = [0, *(edge_s for gap_s in self.uncounted_s for edge_s in gap_s), self.length_s]
        return list(zip(edges_s[::2], edges_s[1::2], strict=True))

    def counted_until_s(self, end_s: int) -> int:
        """Where the counts stop, for a period that runs on until they begin again."""
        return next((start_s for start_s, until_s in self.uncounted_s if until_s == end_s), end_s)

    @property
    def intervals(self) -> int:
        return next(len(flows) for signal in self.volumes_vph.values() for flows in signal.values())

    @property
    def length_s(self) -> int:
        return self.intervals * self.interval_s

    def signal_vph(self, signal_id: str) -> list[float]:
        """All that enters one signal, in each interval."""
        return [sum(flows) for flows in zip(*self.volumes_vph[signal_id].values(), strict=True)]

    def reduced(self, summary: Callable[[Sequence[float]], float]) -> Volumes:
        """One figure from each movement's series."""
        return {
            signal_id: {movement: summary(flows) for movement, flows in signal.items()}
            for signal_id, signal in self.volumes_vph.items()
        }

    def mean_vph(self, start_s: int, end_s: int) -> Volumes:
        step_s, count = self.interval_s, self.intervals
        shares = [
            (n % count, (min(end_s, (n + 1) * step_s) - max(start_s, n * step_s)))
            for n in range(start_s // step_s, ceil(end_s / step_s))
        ]
        return self.reduced(lambda flows: sum(flows[n] * s for n, s in shares) / (end_s - start_s))

    def part(self, start_s: int, end_s: int) -> Profile:
        """The intervals between two of their boundaries."""
        kept = slice(start_s // self.interval_s, end_s // self.interval_s)
        volumes = {
            signal_id: {movement: flows[kept] for movement, flows in signal.items()}
            for signal_id, signal in self.volumes_vph.items()
        }
        inside_s = [(a, b) for a, b in self.uncounted_s if start_s < a and b < end_s]
        uncounted_s = tuple((a - start_s, b - start_s) for a, b in inside_s)
        return Profile(self.interval_s, volumes, self.starts_at_s + start_s, uncounted_s)

    def scaled(self, factor: Callable[[str, Movement], float]) -> Profile:
        volumes = {
            signal_id: {
                movement: tuple(flow * factor(signal_id, movement) for flow in flows)
                for movement, flows in signal.items()
            }
            for signal_id, signal in self.volumes_vph.items()
        }
        return replace(self, volumes_vph=volumes)
