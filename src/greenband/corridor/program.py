"""A signal program of stages in a fixed order, as SUMO networks have."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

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


@dataclass(frozen=True)
class Program:
    """It may run several junctions, each of which is a signal whose `controller` is its id."""

    id: str
    heads: tuple[tuple[Step, ...], ...]  # what each letter controls; nothing for a footway's
    stages: tuple[Stage, ...]
    offset_s: float = 0.0  # in the field
    kept_because: str | None = None  # why it cannot be retimed, and so runs unchanged

    @cached_property
    def signals(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.signal for step in self.shown))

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

    def signal_timings(self, timing: ProgramTiming) -> tuple[SignalTiming, ...]:
        """The greens that its signals show when its stages last so long."""
        greens: dict[str, dict[Movement, tuple[Green, ...]]] = {name: {} for name in self.signals}
        all_red = [set(column) == {RED} for column in zip(*self.shown.values(), strict=True)]
        for step, letters in self.shown.items():
            greens[step.signal][step.movement] = _greens(letters, timing.durations_s, all_red)
        return tuple(
            SignalTiming(name, timing.cycle_s, timing.offset_s, own) for name, own in greens.items()
        )


def _greens(letters: str, durations_s: Sequence[float], all_red: list[bool]) -> tuple[Green, ...]:
    if set(letters) in ({PROTECTED}, {PERMITTED}):
        return (Green(0, sum(durations_s), 0, 0, letters[0] == PROTECTED),)
    greens = []
    for first, start_s in enumerate(accumulate(durations_s[:-1], initial=0.0)):
        letter = letters[first]
        if letter in (PROTECTED, PERMITTED) and letters[first - 1] != letter:
            stage, times_s = first, []
            for wanted in (letter, YELLOW, RED):
                times_s.append(0.0)
                while letters[stage] == wanted and (wanted != RED or all_red[stage]):
                    times_s[-1] += durations_s[stage]
                    stage = (stage + 1) % len(letters)
            green_s, yellow_s, all_red_s = times_s
            greens.append(Green(start_s, green_s, yellow_s, all_red_s, letter == PROTECTED))
    return tuple(greens)
