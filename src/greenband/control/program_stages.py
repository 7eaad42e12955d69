"""A network's own program as stages to choose from, with its own clearances between them.

From one stage to the next, the program's own change is shown as it stands. A jump gives each head
the yellow and the red clearance that the program gives it.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile
from math import ceil
from typing import NamedTuple

from greenband.control.lights import Lights
from greenband.corridor import (
    KMH_PER_MS,
    Detector,
    NemaPhase,
    Network,
    Program,
    ProgramTiming,
    SignalGroup,
    Step,
)
from greenband.corridor.program import PERMITTED, PROTECTED

_GREEN, _YELLOW, _RED_AMBER = "GgOo", "yY", "u"


class _Interval(NamedTuple):
    """Successive stages of the program that show the same lights."""

    lights: str
    least_s: int
    flexible: bool
    indices: tuple[int, ...]


def runs_unchanged(program: Program) -> str | None:
    """Why no controller can choose among its stages, if that is so."""
    if program.kept_because:
        return program.kept_because
    cycle = _intervals(program)
    chosen = [cycle[number] for number in _choosable(cycle)]
    if len(chosen) < 2:
        return "it has fewer than two stages of green"
    if _green_heads(cycle) - _green_heads(chosen):
        return "one of its heads is green only while another is yellow"
    return None


def detection_m(network: Network, step: Step, passage_s: float = NemaPhase.passage_s) -> float:
    """How near its stop line a vehicle calls or extends a stage: a passage time from a detector."""
    approach = network.signal(step.signal).approaches[step.movement.approach]
    return Detector.length_m + passage_s * approach.speed_limit_kmh / KMH_PER_MS


class StageCycle:
    """The stages of a program, and the changes between them."""

    def __init__(self, program: Program) -> None:
        self._cycle = _intervals(program)
        self._places = _choosable(self._cycle)
        self._chosen = [self._cycle[place] for place in self._places]
        self._clearances_s = [self._clearance_s(head) for head in range(len(program.heads))]
        self.lights = [interval.lights for interval in self._chosen]
        self.stages = tuple(self._group(program, stage) for stage in range(len(self._chosen)))
        heads = [
            (steps, serving)
            for head, steps in enumerate(program.heads)
            if (serving := self._serving(head)) and head not in program.repeaters
        ]
        # The stages that serve each movement, and each head whose users no detector sees.
        self.needs = list(dict.fromkeys((step, own) for steps, own in heads for step in steps))
        self.crossings = list(dict.fromkeys(own for steps, own in heads if not steps))

    def greens_s(self, timing: ProgramTiming) -> list[float]:
        return [sum(timing.durations_s[n] for n in each.indices) for each in self._chosen]

    def ends_s(self, timing: ProgramTiming) -> list[float]:
        """When each stage's green ends, counted from the timing's offset."""
        return [sum(timing.durations_s[: each.indices[-1] + 1]) for each in self._chosen]

    def change(self, stage: int, target: int) -> list[tuple[str, int]]:
        """The lights between two stages, each with its seconds."""
        if target == (stage + 1) % len(self._chosen):
            return self._own_change(stage)
        return [(lights, len(list(run))) for lights, run in groupby(self._jump(stage, target))]

    def following(self, stage: int) -> list[int]:
        return [(stage + on) % len(self.stages) for on in range(1, len(self.stages))]

    def calling(self, stage: int, target: int) -> list[Step]:
        """The movements whose vehicles call the target while the stage is green."""
        return [step for step, serving in self.needs if target in serving and stage not in serving]

    def recalled(self, stage: int, target: int) -> bool:
        """A crossing has no button, so it always calls."""
        return any(target in serving and stage not in serving for serving in self.crossings)

    def ending(self, stage: int, target: int) -> list[Step]:
        """The movements that the change stops, or makes give way."""
        old, new = self.stages[stage], self.stages[target]
        kept = {*new.protected, *(step for step in new.permitted if step in old.permitted)}
        return [step for step in old.steps if step not in kept]

    def _after(self, place: int) -> list[_Interval]:
        """What the program shows between that interval and the next stage."""
        found = []
        while (place := (place + 1) % len(self._cycle)) not in self._places:
            found.append(self._cycle[place])
        return found

    def _own_change(self, stage: int) -> list[tuple[str, int]]:
        return [(each.lights, each.least_s) for each in self._after(self._places[stage])]

    def _jump(self, stage: int, target: int) -> Iterator[str]:
        """Second by second. The yellows begin together, and all heads have cleared at the end."""
        old, new = self.lights[stage], self.lights[target]
        ending = {
            head: times_s
            for head, times_s in enumerate(self._clearances_s)
            if old[head] in _GREEN and (new[head] not in _GREEN or old[head] + new[head] == "Gg")
        }
        with_yellow_s = max((sum(times_s) for times_s in ending.values() if times_s[0]), default=0)
        for left_s in range(max(map(sum, ending.values()), default=0), 0, -1):
            letters = list(old)
            for head, (yellow_s, red_s) in ending.items():
                since_s = (with_yellow_s if yellow_s else red_s) - left_s
                if not yellow_s and new[head] == "g":
                    letters[head] = "g"
                elif since_s >= 0:
                    letters[head] = "y" if since_s < yellow_s else "r"
            for head, letter in enumerate(new):
                starts = letter in _GREEN and old[head] not in _GREEN
                if starts and left_s <= self._red_amber_s(head):
                    letters[head] = _RED_AMBER
            yield "".join(letters)

    def _clearance_s(self, head: int) -> tuple[int, int]:
        """Its longest yellow, and its longest red before a head that is never green beside it."""
        beside = _green_heads([each for each in self._cycle if each.lights[head] in _GREEN])
        yellow_s = red_s = 0
        for place, interval in enumerate(self._cycle):
            if interval.lights[head] not in _GREEN:
                continue
            own_s = [0, 0]
            for later in self._after(place):
                if later.lights[head] in _YELLOW:
                    own_s[0] += later.least_s
                elif later.lights[head] in _GREEN or _green_heads([later]) - beside:
                    break
                else:
                    own_s[1] += later.least_s
            yellow_s, red_s = max(yellow_s, own_s[0]), max(red_s, own_s[1])
        return yellow_s, red_s

    def _red_amber_s(self, head: int) -> int:
        return max((i.least_s for i in self._cycle if i.lights[head] == _RED_AMBER), default=0)

    def _serving(self, head: int) -> frozenset[int]:
        """The stages that protect it, or else those that permit it."""
        protecting, showing = (
            frozenset(n for n, stage in enumerate(self._chosen) if stage.lights[head] in letters)
            for letters in ("G", _GREEN)
        )
        return protecting or showing

    def _group(self, program: Program, stage: int) -> SignalGroup:
        interval, change = self._chosen[stage], self._own_change(stage)
        protected, permitted = (
            tuple(step for step, row in program.shown.items() if row[interval.indices[0]] == letter)
            for letter in (PROTECTED, PERMITTED)
        )
        yellow_s = sum(length_s for lights, length_s in change if set(lights) & set(_YELLOW))
        rest_s = sum(length_s for _, length_s in change) - yellow_s
        return SignalGroup(protected, permitted, interval.least_s, yellow_s, rest_s)


class ProgramStages:
    """A program on the lights, for the stage runtime."""

    detectors: tuple[Detector, ...] = ()

    def __init__(self, program: Program, lights: Lights) -> None:
        self.id, self._lights, self._cycle = program.id, lights, StageCycle(program)
        self.stages, self.needs = self._cycle.stages, self._cycle.needs
        self._crossings_since_s = dict.fromkeys(self._cycle.crossings, 0.0)
        self.stage, self.start_s = 0, 0.0
        lights.show(self.id, self._cycle.lights[0], 0)

    def may_change(self, target: int, now_s: int) -> bool:
        return now_s >= self.start_s + self.stages[self.stage].min_green_s

    def change(self, target: int, now_s: int) -> None:
        for serving in self._crossings_since_s:
            if self.stage in serving:
                self._crossings_since_s[serving] = now_s
        at_s = now_s
        for lights, length_s in self._cycle.change(self.stage, target):
            self._lights.show(self.id, lights, at_s)
            at_s += length_s
        self._lights.show(self.id, self._cycle.lights[target], at_s)
        self.stage, self.start_s = target, at_s

    def passed_over(self, target: int) -> Sequence[frozenset[int]]:
        between = takewhile(lambda other: other != target, self._cycle.following(self.stage))
        return [frozenset({other}) for other in between] if target != self.stage else []

    def crossing_calls(self, now_s: int) -> Iterator[tuple[float, frozenset[int], float]]:
        for serving, since_s in self._crossings_since_s.items():
            if self.stage not in serving:
                yield since_s, serving, 0.0

    def walk(self, now_s: int) -> None:
        """A crossing's head is green for as long as its stage."""


def _intervals(program: Program) -> list[_Interval]:
    stages = list(enumerate(program.stages))
    for _ in stages:  # an interval may span the end of the cycle
        if stages[0][1].lights == stages[-1][1].lights:
            stages.insert(0, stages.pop())
    found = []
    for lights, alike in groupby(stages, lambda pair: pair[1].lights):
        indices, own = zip(*alike, strict=True)
        least_s = sum(stage.duration_s if stage.min_s is None else stage.min_s for stage in own)
        flexible = any(stage.min_s is not None for stage in own)
        found.append(_Interval(lights, max(1, ceil(least_s - 1e-9)), flexible, indices))
    return found


def _choosable(cycle: Sequence[_Interval]) -> list[int]:
    """The flexible intervals, and any other without a yellow that some head needs for its green."""
    places = [place for place, interval in enumerate(cycle) if interval.flexible]
    for place in sorted(range(len(cycle)), key=lambda place: -cycle[place].least_s):
        steady = set(cycle[place].lights).isdisjoint(_YELLOW + _RED_AMBER)
        if steady and _green_heads([cycle[place]]) - _green_heads([cycle[p] for p in places]):
            places.append(place)
    return sorted(places)


def _green_heads(intervals: Sequence[_Interval]) -> set[int]:
    return {n for each in intervals for n, letter in enumerate(each.lights) if letter in _GREEN}
