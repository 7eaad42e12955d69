"""Whole-second timings of signals that move together, with the bands they carry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from greenband.corridor import Band, Movement, Program, ProgramTiming, SignalTiming
from greenband.traffic.phasing import Phasing, Splits


@dataclass(frozen=True)
class Setting:
    """What one signal's controller is given."""

    phasing: Phasing
    splits: Splits
    lagging: frozenset[Movement]
    offset_s: int

    @cached_property
    def timing(self) -> SignalTiming:
        return self.phasing.timing(self.splits, self.lagging, self.offset_s)


@dataclass(frozen=True)
class StageSetting:
    """The same for a signal that runs a program of stages."""

    signal_id: str
    program: Program
    durations_s: tuple[float, ...]
    offset_s: int

    @property
    def program_timing(self) -> ProgramTiming:
        return ProgramTiming(self.program.id, self.offset_s, self.durations_s)

    @cached_property
    def timing(self) -> SignalTiming:
        timings = self.program.signal_timings(self.program_timing)
        return next(timing for timing in timings if timing.id == self.signal_id)


AnySetting = Setting | StageSetting


@dataclass(frozen=True)
class Draft:
    cycle_s: int
    settings: Mapping[str, AnySetting]
    bands: tuple[Band, ...]

    @property
    def programs(self) -> dict[str, ProgramTiming]:
        staged = (s for s in self.settings.values() if isinstance(s, StageSetting))
        return {setting.program.id: setting.program_timing for setting in staged}

    @property
    def timings(self) -> dict[str, SignalTiming]:
        return {signal_id: setting.timing for signal_id, setting in self.settings.items()}

    def timings_shifted(self, by_s: int) -> dict[str, SignalTiming]:
        return {
            signal_id: replace(timing, offset_s=(timing.offset_s + by_s) % self.cycle_s)
            for signal_id, timing in self.timings.items()
        }

    def shifted(self, by_s: int) -> "Draft":
        settings = {
            signal_id: replace(setting, offset_s=(setting.offset_s + by_s) % self.cycle_s)
            for signal_id, setting in self.settings.items()
        }
        return Draft(self.cycle_s, settings, tuple(_shifted(band, by_s) for band in self.bands))


def combined(drafts: Iterable[Draft]) -> Draft:
    """Drafts on one cycle as one."""
    parts = list(drafts)
    settings = {signal_id: s for part in parts for signal_id, s in part.settings.items()}
    return Draft(parts[0].cycle_s, settings, tuple(band for part in parts for band in part.bands))


def _shifted(band: Band, by_s: float) -> Band:
    """A band starts within the first cycle of the clock."""
    by_s -= (band.links[0].start_s + by_s) // band.cycle_s * band.cycle_s
    links = (replace(link, start_s=round(link.start_s + by_s, 3)) for link in band.links)
    return replace(band, links=tuple(links))
