"""The lights that SUMO really showed, under any kind of control."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import cycle, pairwise
from typing import Protocol

from greenband.corridor import Movement, Network, Step
from greenband.simulation.session import Api
from greenband.simulation.window import Window


class Wiring(Protocol):
    """Which of SUMO's lights and letters show a network's movements."""

    corridor: Network

    def junction(self, signal_id: str) -> str:
        """The id of the traffic light that runs the signal."""

    def signal_heads(self, signal_id: str) -> list[Movement]: ...

    def own_letters(self, signal_id: str, state: str) -> str:
        """From its light's state, a letter for each of `signal_heads`."""


class Greens:
    """One movement's light, as each change of SUMO's letter. `edges_s` begin and end its greens."""

    def __init__(self, edges_s: Iterable[int] = ()) -> None:
        self._changes_s, self._letters = array("i"), list[str]()
        self._edges_s = array("i")  # an index of the changes, for the bisections below
        for time_s, letter in zip(edges_s, cycle("Gr")):
            self.record(time_s, letter)

    def record(self, time_s: int, letter: str) -> None:
        if self._letters and self._letters[-1] == letter:
            return
        self._changes_s.append(time_s)
        self._letters.append(letter)
        if (letter in "Gg") != len(self._edges_s) % 2:
            self._edges_s.append(time_s)

    def spans(self, letters: str, from_s: int, until_s: int) -> Iterator[tuple[str, int, int]]:
        """Each time that it showed one of the letters, with its start and end within those two."""
        times_s = pairwise((*self._changes_s, until_s))
        for letter, (start_s, end_s) in zip(self._letters, times_s, strict=True):
            if letter in letters and max(start_s, from_s) < min(end_s, until_s):
                yield letter, max(start_s, from_s), min(end_s, until_s)

    def starts_s(self, after_red_s: int) -> list[int]:
        """When each green began that followed a red of at least this length."""
        reds = zip(self._edges_s[1::2], self._edges_s[2::2], strict=False)
        return [end_s for start_s, end_s in reds if end_s - start_s >= after_red_s]

    def shows_at(self, time_s: float) -> bool:
        return bisect_right(self._edges_s, time_s) % 2 == 1

    def reds_begun(self, time_s: float) -> int:
        """How many greens have ended. Yellow counts as red."""
        return bisect_right(self._edges_s, time_s) // 2

    def red_start_s(self, number: int) -> float:
        """When a red began, counted from 1. Infinite if it has not yet."""
        edge = 2 * number - 1
        return self._edges_s[edge] if edge < len(self._edges_s) else float("inf")

    def red_s(self, number: int) -> float:
        """The length of a red, counted from 1. The last may have no end."""
        edges_s = self._edges_s[2 * number - 1 : 2 * number + 1]
        return edges_s[1] - edges_s[0] if len(edges_s) == 2 else float("inf")


class LightsShown:
    """A hook of `simulate`. It must come before any hook that changes the lights.

    `greens` cover the whole run, as far as it has got.
    """

    def __init__(self, layout: Wiring, window: Window, kept_until_s: int = 0) -> None:
        self._layout, self._window, self._kept_until_s = layout, window, kept_until_s
        self._junctions = {s.id: layout.junction(s.id) for s in layout.corridor.all_signals}
        self._states = dict.fromkeys(self._junctions, "")
        self._now_s = 0
        self._heads = {s: {m: Greens() for m in layout.signal_heads(s)} for s in self._junctions}
        self.greens = {
            Step(signal_id, movement): greens
            for signal_id, heads in self._heads.items()
            for movement, greens in heads.items()
        }

    def __call__(self, api: Api, now_s: int) -> None:
        self._now_s = now_s
        state_of = api.trafficlight.getRedYellowGreenState
        for signal_id, junction in self._junctions.items():
            state = state_of(junction)  # of the second that has just ended
            if state != self._states[signal_id]:
                self._states[signal_id] = state
                letters = self._layout.own_letters(signal_id, state)
                for letter, greens in zip(letters, self._heads[signal_id].values(), strict=False):
                    greens.record(now_s - 1, letter)

    def green_shares(self, signal_id: str, letters: str = "Gg") -> dict[Movement, float]:
        """Over the window. `letters` are SUMO's: G is protected, and g permitted."""
        from_s, until_s = self._window.warmup_s, min(self._window.end_s, self._now_s)
        return {
            movement: sum(end_s - at_s for _, at_s, end_s in greens.spans(letters, from_s, until_s))
            / (until_s - from_s)
            for movement, greens in self._heads[signal_id].items()
            if until_s > from_s
        }

    def spans(self, signal_id: str) -> Iterator[tuple[Movement, str, int, int]]:
        """Each green or yellow up to `kept_until_s`: its movement, letter, start and end."""
        for movement, greens in self._heads[signal_id].items():
            for span in greens.spans("Ggy", self._window.warmup_s, self._kept_until_s):
                yield movement, *span
