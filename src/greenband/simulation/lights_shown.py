"""The lights that SUMO really showed, under any kind of control."""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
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
    """When one movement showed green, as the clock times at which that began and ended in turn."""

    def __init__(self, edges_s: Iterable[int] = ()) -> None:
        self._edges_s = array("i", edges_s)

    def record(self, time_s: int, green: bool) -> None:
        if green != len(self._edges_s) % 2:
            self._edges_s.append(time_s)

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

    It counts green seconds over the window, and keeps each change up to `kept_until_s`. `greens`
    cover the whole run, as far as it has got.
    """

    def __init__(self, layout: Wiring, window: Window, kept_until_s: int = 0) -> None:
        self._layout, self._window, self._kept_until_s = layout, window, kept_until_s
        self._junctions = {s.id: layout.junction(s.id) for s in layout.corridor.all_signals}
        self._seconds = {signal_id: Counter[str]() for signal_id in self._junctions}
        self._changes: dict[str, list[tuple[int, str]]] = {s: [] for s in self._junctions}
        self._states = dict.fromkeys(self._junctions, "")
        self._letters = dict(self._states)
        self._heads = {s: [Greens() for _ in layout.signal_heads(s)] for s in self._junctions}
        self.greens = {
            Step(signal_id, movement): greens
            for signal_id, heads in self._heads.items()
            for movement, greens in zip(layout.signal_heads(signal_id), heads, strict=True)
        }

    def __call__(self, api: Api, now_s: int) -> None:
        measured = self._window.holds(now_s)
        state_of = api.trafficlight.getRedYellowGreenState
        for signal_id, junction in self._junctions.items():
            state = state_of(junction)  # of the second that has just ended
            if state != self._states[signal_id]:
                self._states[signal_id] = state
                self._letters[signal_id] = letters = self._layout.own_letters(signal_id, state)
                for letter, greens in zip(letters, self._heads[signal_id], strict=False):
                    greens.record(now_s - 1, letter in "Gg")
            if not measured:
                continue
            state = self._letters[signal_id]
            self._seconds[signal_id][state] += 1
            changes = self._changes[signal_id]
            if now_s <= self._kept_until_s and (not changes or changes[-1][1] != state):
                changes.append((now_s - 1, state))

    def green_shares(self, signal_id: str, letters: str = "Gg") -> dict[Movement, float]:
        """`letters` are SUMO's: G is protected, and g permitted."""
        seconds = self._seconds[signal_id]
        return {
            movement: sum(n for state, n in seconds.items() if state[head] in letters)
            / seconds.total()
            for head, movement in enumerate(self._layout.signal_heads(signal_id))
            if seconds
        }

    def spans(self, signal_id: str) -> Iterator[tuple[Movement, str, int, int]]:
        """Each kept green or yellow: its movement, SUMO's letter, and its start and end."""
        changes = [*self._changes[signal_id], (self._kept_until_s, "")]
        for head, movement in enumerate(self._layout.signal_heads(signal_id)):
            since_s, shown = 0, ""
            for at_s, state in changes:
                letter = state[head : head + 1]
                if letter != shown:
                    if shown in ("G", "g", "y"):
                        yield movement, shown, since_s, at_s
                    since_s, shown = at_s, letter
