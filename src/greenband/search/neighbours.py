"""Which controllers are neighbours: a forest of the strongest links, and those that close loops."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from greenband.corridor import Network
from greenband.search.tables import LONGEST_RUN
from greenband.traffic.flow.tables import NONE

Pair = tuple[int, int]

_WIDEST_CUT = 4  # the most loops that a shift of all beyond a link may disturb


@dataclass(frozen=True)
class Neighbours:
    """Controllers are numbered depth first. Each held one is the root of a tree."""

    order: list[int]  # the number that each had before
    parents: list[int]
    closing: list[Pair]  # the neighbours that no tree joins

    @property
    def pairs(self) -> list[Pair]:
        """Each child after its parent, and then those that close loops."""
        return [*((p, child) for child, p in enumerate(self.parents) if p != NONE), *self.closing]

    def shift_ends(self) -> list[int]:
        """Where each one's subtree ends, or a short run of it if many loops leave the subtree.

        A shift costs as much as the links that it disturbs, so this bounds the cost of a move.
        """
        ends = [number + 1 for number in range(len(self.parents))]
        for number, parent in reversed(list(enumerate(self.parents))):
            if parent != NONE:
                ends[parent] = max(ends[parent], ends[number])
        leaving: Counter[int] = Counter()
        for pair in self.closing:
            for number, other in (pair, pair[::-1]):
                while number != NONE and not number <= other < ends[number]:
                    leaving[number] += 1
                    number = self.parents[number]
        return [
            end if leaving[number] <= _WIDEST_CUT else min(end, number + LONGEST_RUN)
            for number, end in enumerate(ends)
        ]


class Parts:
    """Sets of controllers that grow by joining."""

    def __init__(self, count: int) -> None:
        self._above = list(range(count))

    def of(self, number: int) -> int:
        """One member, the same for all of its set."""
        while self._above[number] != number:
            self._above[number] = self._above[self._above[number]]
            number = self._above[number]
        return number

    def join(self, a: int, b: int) -> bool:
        """Whether they were apart."""
        a, b = self.of(a), self.of(b)
        self._above[b] = a
        return a != b


def neighbours_of(network: Network, home: Mapping[str, int], held: Sequence[int]) -> Neighbours:
    """`home` gives each signal's controller. A branch comes before the rest of the arterial."""
    count = len(set(home.values()))
    roads = [(home[road.start], home[road.end]) for road in network.roads]
    if network.is_corridor and not held:
        return Neighbours(*depth_first(range(count), roads), closing=[])
    coupling: dict[Pair, float] = defaultdict(float)  # flow over distance
    for link in network.links:
        a, b = sorted((home[link.upstream], home[link.downstream]))
        flow_vph = network.signal(link.downstream).arriving_vph(link.direction) * (link.share or 1)
        if a != b and not (a in held and b in held):
            coupling[a, b] += flow_vph / max(link.length_m, 1)
    parts = Parts(count)
    for number in held:
        parts.join(held[0], number)
    strongest_first = sorted(coupling, key=lambda pair: -coupling[pair])
    joined = {pair: parts.join(*pair) for pair in strongest_first}
    tree = [pair for pair in reversed(joined) if joined[pair]]
    order, parents = depth_first([*held, *range(count)], tree)
    numbers = {old: new for new, old in enumerate(order)}
    closing = [(b, a) if b in held else (a, b) for a, b in joined if not joined[a, b]]
    return Neighbours(order, parents, [(numbers[a], numbers[b]) for a, b in closing])


def depth_first(members: Collection[int], pairs: Iterable[Pair]) -> tuple[list[int], list[int]]:
    """The members in the order met, and the place of each one's parent in that order.

    Each member that has not yet been met starts a tree. Later pairs are followed first.
    """
    beside = defaultdict(list)
    for a, b in pairs:
        beside[a].append(b)
        beside[b].append(a)
    places: dict[int, int] = {}
    parents: list[int] = []
    waiting = [(member, NONE) for member in members][::-1]
    while waiting:
        member, parent = waiting.pop()
        if member not in places:
            places[member] = len(parents)
            parents.append(parent)
            waiting += [(other, places[member]) for other in beside[member]]
    return list(places), parents
