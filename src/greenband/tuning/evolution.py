"""An evolution strategy that changes every controller at once, and judges each by its surroundings.

Each round runs two opposite changes on the same vehicles, which no other round meets. A controller
then moves toward the change under which the traffic around it did better. So a round teaches every
controller something, and the rounds needed do not grow with the network.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from greenband.corridor import Network
from greenband.traffic.flow.tables import Table
from greenband.tuning.splits import Point, Splits

# Each approach's cost under some values and choices, with the vehicles of one round.
Trial = Callable[[Point, int], Table]

_SLOWING = 0.3  # the last round's rate, as a share of the first's
_CHOICE_RATE = 1.0
_SUREST = 5.0  # log odds; a choice stays open to a change of mind
_SETTLED = 0.7  # the share of the rounds after which choices stand and values are averaged
_MEMORY = 0.95  # of the usual size of an effect
_LARGEST_EFFECT = 2.5  # times the usual
_BESIDE, _BEYOND = 0.5, 0.3
_SHORT_LINK_M = 200  # a queue on it soon blocks the signal behind


class Settings(Protocol):
    splits: Splits
    choice_owners: Table


class Surroundings:
    """What each controller answers for: its own approaches and those that it feeds, and in part
    the next ones on and those that its queues could block."""

    def __init__(self, street: Network, controller_of: dict[str, int]) -> None:
        self.approaches = [(s.id, d) for s in street.all_signals for d in s.approaches]
        index = {approach: n for n, approach in enumerate(self.approaches)}
        self.count = count = len(set(controller_of.values()))
        weights: dict[tuple[int, int], float] = {}

        def credit(signal_id: str, approach: int, weight: float) -> None:
            if signal_id in controller_of:
                key = (controller_of[signal_id], approach)
                weights[key] = max(weight, weights.get(key, 0.0))

        for approach, n in index.items():
            credit(approach[0], n, 1.0)
        self._own = _matrix(weights, count, len(index))
        self.links = [  # between two controllers, with the approach that each ends in
            (*ends, index[link.downstream, link.direction])
            for link in street.links
            if {link.upstream, link.downstream} <= controller_of.keys()
            and len(set(ends := (controller_of[link.upstream], controller_of[link.downstream]))) > 1
        ]
        for link in street.links:
            credit(link.upstream, index[link.downstream, link.direction], 1.0)
            if link.length_m < _SHORT_LINK_M:
                for direction in street.signal(link.upstream).approaches:
                    credit(link.downstream, index[link.upstream, direction], _BESIDE)
            if beyond := street.link_from(link.downstream, link.direction):
                credit(link.upstream, index[beyond.downstream, beyond.direction], _BEYOND)
        self._around = _matrix(weights, count, len(index))

    def own(self, costs: Table) -> Table:
        found: Table = self._own @ costs
        return found

    def around(self, costs: Table) -> Table:
        found: Table = self._around @ costs
        return found

    def of_owners(self, costs: Table, zones: Table) -> Table:
        """For each controller, and then for each zone."""
        return np.concatenate([self.around(costs), np.bincount(zones, self.own(costs), self.count)])


def _matrix(weights: dict[tuple[int, int], float], rows: int, columns: int) -> csr_array:
    return csr_array((list(weights.values()), tuple(zip(*weights, strict=True))), (rows, columns))


def evolve(
    settings: Settings,
    surroundings: Surroundings,
    trial: Trial,
    start: Point,
    rounds: Sequence[int],
    first_rate: float,
    random: np.random.Generator,
) -> Point:
    """A round's number tells `trial` which vehicles to use. A leaning that is infinite stays so.

    The rate is the share of a change that is taken up when it has the usual effect.
    """
    splits, zones = settings.splits, start.zones
    values, leanings = start.values.copy(), start.leanings.copy()
    undecided = np.isfinite(leanings)
    squares, weight = np.zeros(2 * splits.count), 0.0
    settled = int(_SETTLED * len(rounds))
    total = np.zeros_like(values)
    rates = np.geomspace(first_rate, _SLOWING * first_rate, len(rounds))
    for done, (number, rate) in enumerate(zip(rounds, rates, strict=True)):
        change = splits.spreads * random.standard_normal(len(values))
        luck = random.logistic(size=len(leanings)) * (done < settled)
        one = Point(values + change, leanings + luck, zones)
        other = Point(values - change, leanings - luck, zones)
        worse = surroundings.of_owners(trial(one, number) - trial(other, number), zones)
        squares, weight = _MEMORY * squares + worse**2, _MEMORY * weight + 1
        worse = np.clip(
            worse / np.sqrt(squares / weight + 1e-12), -_LARGEST_EFFECT, _LARGEST_EFFECT
        )
        values -= rate * worse[splits.owners] * change
        splits.tidy(values)
        leanings -= (
            _CHOICE_RATE * worse[settings.choice_owners] * (1.0 * one.choices - other.choices)
        )
        leanings[undecided] = np.clip(leanings[undecided], -_SUREST, _SUREST)
        total += values * (done >= settled)
    return Point(total / (len(rounds) - settled), leanings, zones)
