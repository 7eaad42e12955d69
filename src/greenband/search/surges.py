"""When in the cycle traffic comes from outside the network.

It need not come evenly: a signal beyond the edge sends platoons. Folding the times at which
vehicles are due over a period gives the profile that the signals meet in that period.
"""

from collections.abc import Sequence

import numpy as np

from greenband.traffic.flow.tables import MOVEMENT_INDEX, NONE, Table
from greenband.traffic.observed import Observed
from greenband.traffic.prediction import FlowModel

_BLUR = np.array([1, 2, 3, 2, 1]) / 9  # over seconds, since drivers' speeds differ
_STRIKING_SHARE = 0.05  # of the traffic from outside


class Surges:
    """The runs are averaged, so whatever differs from seed to seed fades."""

    def __init__(self, model: FlowModel, runs: Sequence[Observed]) -> None:
        signals, nodes = model.corridor.all_signals, model.network.nodes
        lanes = nodes[nodes["approach"] != NONE]
        places = {int(n["approach"]): (signals[n["signal"]].id, n["movement"]) for n in lanes}
        due_s: dict[tuple[str, int], list[float]] = {}
        whole: dict[tuple[str, int], float] = {}  # the approach's vehicles, from anywhere
        for run in runs:
            for (name, movement), times_s in run.due_s.items():
                place = (name, MOVEMENT_INDEX[movement.approach.left])
                due_s.setdefault(place, []).extend(times_s)
                arriving_vph = model.corridor.signal(name).arriving_vph(movement.approach)
                whole[place] = len(runs) * run.duration_s * arriving_vph / 3600
        self.nodes = [node for node, place in places.items() if place in due_s]
        self._due_s = [np.array(due_s[places[node]], int) for node in self.nodes]
        self._whole = [whole[places[node]] for node in self.nodes]
        self._folded: dict[tuple[int, int], Table] = {}

    def fill(self, rows: Table, periods_s: Table) -> None:
        """Write each node's row of SURGES, for its own period."""
        for number, (node, period_s) in enumerate(zip(self.nodes, periods_s.tolist(), strict=True)):
            if (number, period_s) not in self._folded:
                counts = np.bincount(self._due_s[number] % period_s, minlength=period_s)
                blurred = np.convolve(np.pad(counts, len(_BLUR) // 2, "wrap"), _BLUR, "valid")
                surges = (blurred - counts.mean()) * period_s / self._whole[number]
                self._folded[number, period_s] = surges
            rows[node, :period_s] = self._folded[number, period_s]

    def striking_periods(self, low_s: int, high_s: int) -> set[int]:
        """Those in which enough traffic bunches for the offset to matter."""
        periods_s = np.arange(low_s, high_s + 1)
        bunched = np.zeros(len(periods_s))
        for due_s in self._due_s:
            seconds, counts = np.unique(due_s, return_counts=True)
            bunched += abs(counts @ np.exp(2j * np.pi * seconds[:, None] / periods_s))
        return set(periods_s[bunched > _STRIKING_SHARE * sum(map(len, self._due_s))].tolist())
