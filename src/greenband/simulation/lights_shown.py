"""The lights that SUMO really showed, under any kind of control."""

from collections import Counter
from collections.abc import Iterator

from greenband.corridor import Movement
from greenband.simulation.layout import Layout
from greenband.simulation.session import Api
from greenband.simulation.window import Window


class LightsShown:
    """A hook of `simulate`. It must come before any hook that changes the lights.

    It counts green seconds over the window, and keeps each change up to `kept_until_s`.
    """

    def __init__(self, layout: Layout, window: Window, kept_until_s: int = 0) -> None:
        self._layout, self._window, self._kept_until_s = layout, window, kept_until_s
        self._junctions = {s.id: layout.junction(s.id) for s in layout.corridor.all_signals}
        self._seconds = {signal_id: Counter[str]() for signal_id in self._junctions}
        self._changes: dict[str, list[tuple[int, str]]] = {s: [] for s in self._junctions}

    def __call__(self, api: Api, now_s: int) -> None:
        if not self._window.holds(now_s):
            return
        state_of = api.trafficlight.getRedYellowGreenState
        for signal_id, junction in self._junctions.items():
            state = state_of(junction)  # of the second that has just ended
            self._seconds[signal_id][state] += 1
            changes = self._changes[signal_id]
            if now_s <= self._kept_until_s and (not changes or changes[-1][1] != state):
                changes.append((now_s - 1, state))

    def green_shares(self, signal_id: str) -> dict[Movement, float]:
        seconds = self._seconds[signal_id]
        return {
            movement: sum(n for state, n in seconds.items() if state[head] in "Gg")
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
