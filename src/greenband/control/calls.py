"""What a phase is asked for: recalls, vehicles on its detectors, and pedestrians' buttons."""

from collections.abc import Iterator
from math import inf
from random import Random

from greenband.control.lights import HALF_STEP_S
from greenband.control.sensors import Sensors
from greenband.corridor import ControllerTiming, ControlMode, Crossing, Detector, NemaPhase, Recall

STOP_LINE_M = 1.0  # a detector that reaches this near the line sees the first car of a queue
_ARRIVAL_S = 1.0  # a loop between two readings still counts as occupied


class PushButton:
    """Calls arrive at random, on a stream that only the seed and the crossing's name decide."""

    def __init__(self, crossing: Crossing, seed: int) -> None:
        self._random = Random(f"{seed} {crossing.name}")
        self._rate_ps = crossing.calls_ph / 3600
        self.walk_s = crossing.walk_s
        self.answered: list[tuple[float, float]] = []  # when each person came, and their wait
        self.pressed_s = self._random.expovariate(self._rate_ps) if self._rate_ps else inf

    def answer(self, walk_end_s: float) -> None:
        """Whoever comes before the walk ends crosses with it."""
        while self.pressed_s <= walk_end_s:
            wait_s = max(0.0, walk_end_s - self.walk_s - self.pressed_s)
            self.answered.append((self.pressed_s, wait_s))
            self.pressed_s += self._random.expovariate(self._rate_ps)


class PushButtons:
    """A street's buttons, which outlast a change of plan."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._known: dict[tuple[str, int, str], PushButton] = {}

    def of(self, timing: ControllerTiming, phase: NemaPhase, crossing: Crossing) -> PushButton:
        key = (timing.signals[0], phase.number, crossing.name)
        return self._known.setdefault(key, PushButton(crossing, self._seed))

    def waits(self, end_s: int) -> Iterator[tuple[str, float, float]]:
        """Once the run has ended: each person's signal, when they came, and their wait so far.

        A controller's crossings count for its first signal.
        """
        for (signal, *_), button in self._known.items():
            if button.pressed_s <= end_s:
                button.answer(end_s + button.walk_s)
            yield from ((signal, *person) for person in button.answered)


def recall_of(phase: NemaPhase, timing: ControllerTiming) -> tuple[float, bool, bool]:
    """Its longest green, whether it is always called, and whether it never gaps out."""
    max_green_s = phase.max_green_s or phase.green_s
    if timing.keeps_cycle:  # a floating force-off never lets a phase outlast its split
        least_s = phase.green_s if timing.mode is ControlMode.PRETIMED else 0.0
        max_green_s = min(max(max_green_s, least_s), phase.green_s)
    main = phase.coordinated and timing.mode is not ControlMode.FREE
    extended = any(d.extends and phase.number in d.phases for d in timing.detectors)
    runs_to_maximum = (
        phase.recall is Recall.MAXIMUM
        or timing.mode is ControlMode.PRETIMED
        or (main and (timing.mode is ControlMode.SEMI_ACTUATED or not extended))
    )
    recalled = (
        runs_to_maximum
        or main
        or phase.recall is Recall.MINIMUM
        or any(crossing.recall for crossing in phase.crossings)
    )
    return max_green_s, recalled, runs_to_maximum


class PhaseCalls:
    """One phase of a running controller, with all that may call or extend it."""

    def __init__(
        self, phase: NemaPhase, timing: ControllerTiming, sensors: Sensors, buttons: PushButtons
    ) -> None:
        self.phase = phase
        self.start_s = timing.starts_s[phase.number]  # as programmed
        self.force_off_s = self.start_s + phase.green_s
        self.max_green_s, self.recalled, self.runs_to_maximum = recall_of(phase, timing)
        self.buttons = [(each, buttons.of(timing, phase, each)) for each in phase.crossings]
        self.ended_s = 0.0
        self._idle_s = sensors.idle_s
        own = [detector for detector in timing.detectors if phase.number in detector.phases]
        self._extending = [detector for detector in own if detector.extends]
        calling = [detector for detector in own if detector.calls]
        at_the_line = {d.step for d in calling if d.setback_m <= STOP_LINE_M}
        # A call from upstream has to be remembered if no detector can see its car wait.
        self._calling: list[tuple[Detector, bool]] = [
            (detector, detector.locking or detector.step not in at_the_line) for detector in calling
        ]

    def called(self, now_s: int) -> bool:
        if self.recalled or now_s < 0 or self.waiting(now_s):
            return True
        return any(
            self._idle_s(detector) < (now_s - self.ended_s if remembers else _ARRIVAL_S)
            for detector, remembers in self._calling
        )

    def waiting(self, now_s: float) -> list[tuple[Crossing, PushButton]]:
        return [pair for pair in self.buttons if pair[1].pressed_s <= now_s]

    def gapped_out(self, now_s: int) -> bool:
        """Before the clock's zero every phase runs its split, to start a run on its offset."""
        if self.runs_to_maximum or now_s < 0:
            return False
        passage_s = self.phase.passage_s - HALF_STEP_S  # so that it ends at the nearest second
        return all(0 < self._idle_s(detector) >= passage_s for detector in self._extending)
