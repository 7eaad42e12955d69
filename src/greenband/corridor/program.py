"""A signal program of stages in a fixed order, as SUMO networks have."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from greenband.corridor.movement import Movement, Step
from greenband.corridor.plan import Green, ProgramTiming, SignalTiming

PROTECTED, PERMITTED, YELLOW, RED = "Ggyr"
_BEST_FIRST = PROTECTED + PERMITTED + YELLOW + RED
# The rest of SUMO's letters. Red with amber, and a turn on red, count as red.
_SHOWS = {"G": PROTECTED, "O": PROTECTED, "g": PERMITTED, "o": PERMITTED, "y": YELLOW, "Y": YELLOW}


@dataclass(frozen=True)
class Stage:
    lights: str  # a letter for each head: G protected, g permitted, y yellow, r red
    duration_s: float  # in the field
    min_s: float | None = None  # None for a clearance, or another stage whose length is kept


class StageGreen(NamedTuple):
    """One green of one movement, as the numbers of the stages in each part of it."""

    green: tuple[int, ...]
    yellow: tuple[int, ...]
    all_red: tuple[int, ...]
    protected: bool

    def timed(self, durations_s: Sequence[float]) -> Green:
        start_s, green_s, yellow_s, all_red_s = (
            float(sum(durations_s[stage] for stage in stages))
            for stages in (range(self.green[0]), self.green, self.yellow, self.all_red)
        )
        return Green(start_s, green_s, yellow_s, all_red_s, self.protected)


@dataclass(frozen=True)
class Program:
    """It may run several junctions, each of which is a signal whose `controller` is its id."""

    id: str
    heads: tuple[tuple[Step, ...], ...]  # what each letter controls; nothing for a footway's
    stages: tuple[Stage, ...]
    offset_s: float = 0.0  # in the field
    kept_because: str | None = None  # why it cannot be retimed, and so runs unchanged
    logic: str = "static"  # SUMO's type of it in the field
    repeaters: tuple[int, ...] = ()  # heads left out of a movement that show just what it does

    @cached_property
    def signals(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.signal for step in self.shown))

    @property
    def adapts(self) -> bool:
        """Whether, in the field, its stages follow the traffic."""
        return self.logic not in ("static", "off")

    @property
    def field_timing(self) -> ProgramTiming:
        return ProgramTiming(self.id, self.offset_s, tuple(s.duration_s for s in self.stages))

    @cached_property
    def shown(self) -> dict[Step, str]:
        """A letter a stage for each movement: the best that any of its heads shows."""
        letters: dict[Step, list[str]] = {}
        for head, steps in enumerate(self.heads):
            own = [_SHOWS.get(stage.lights[head], RED) for stage in self.stages]
            for step in steps:
                pairs = zip(letters.get(step, own), own, strict=True)
                letters[step] = [min(pair, key=_BEST_FIRST.index) for pair in pairs]
        return {step: "".join(row) for step, row in letters.items()}

    @cached_property
    def greens(self) -> dict[Step, tuple[StageGreen, ...]]:
        all_red = [set(column) == {RED} for column in zip(*self.shown.values(), strict=True)]
        return {step: _greens(letters, all_red) for step, letters in self.shown.items()}

    def signal_timings(self, timing: ProgramTiming) -> tuple[SignalTiming, ...]:
        """The greens that its signals show when its stages last so long."""
        greens: dict[str, dict[Movement, tuple[Green, ...]]] = {name: {} for name in self.signals}
        for step, own in self.greens.items():
            greens[step.signal][step.movement] = tuple(g.timed(timing.durations_s) for g in own)
        return tuple(
            SignalTiming(name, timing.cycle_s, timing.offset_s, own) for name, own in greens.items()
        )


def _greens(letters: str, all_red: list[bool]) -> tuple[StageGreen, ...]:
    if set(letters) in ({PROTECTED}, {PERMITTED}):
        return (StageGreen(tuple(range(len(letters))), (), (), letters[0] == PROTECTED),)
    greens = []
    for first, letter in enumerate(letters):
        if letter in (PROTECTED, PERMITTED) and letters[first - 1] != letter:
            stage = first
            runs: list[list[int]] = []
            for wanted in (letter, YELLOW, RED):
                runs.append([])
                while letters[stage] == wanted and (wanted != RED or all_red[stage]):
                    runs[-1].append(stage)
                    stage = (stage + 1) % len(letters)
            green, yellow, red = map(tuple, runs)
            greens.append(StageGreen(green, yellow, red, letter == PROTECTED))
    return tuple(greens)
