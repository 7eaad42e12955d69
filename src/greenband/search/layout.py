"""Between a corridor's phases and the search's tables."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from greenband.corridor import Corridor, Movement, SignalTiming
from greenband.search.tables import (
    BARRIER,
    CONTROLLER,
    CYCLE,
    FIRST_RING,
    GATE,
    KEPT_BAND,
    LAGS,
    OFFSET,
    PERIOD,
    RING,
    RING_COLUMNS,
    ROAD,
    SERVICE,
    SPLIT,
    ZONE,
    Layout,
)
from greenband.traffic.flow.tables import MOVEMENT_INDEX, NONE, THROUGH, Table
from greenband.traffic.phasing import Phasing, Ring, Splits, controller_groups
from greenband.traffic.splits import without_given_splits

Group = tuple[Phasing, ...]


class Controllers:
    """A corridor's controllers in depth-first order, and the meaning of a plan's rows."""

    def __init__(self, corridor: Corridor) -> None:
        self.corridor = corridor
        self.groups, self.parents = _depth_first(corridor)
        self.number_of = {p.signal.id: n for n, group in enumerate(self.groups) for p in group}
        most_rings = max(len(list(_ring_columns(group))) for group in self.groups)
        self.columns = FIRST_RING + RING_COLUMNS * most_rings

    def row(
        self, number: int, splits: Sequence[Splits], lagging: Sequence[Collection[Movement]]
    ) -> Table:
        """`splits` and `lagging` have an entry for each of the controller's signals."""
        row = np.zeros(self.columns, np.int64)
        row[[CYCLE, PERIOD, ZONE]] = splits[0].cycle_s
        row[BARRIER] = splits[0].barrier_s
        for member, _, ring, column in _ring_columns(self.groups[number]):
            row[column + SPLIT] = splits[member].phase_s[ring[0].key]
            row[column + LAGS] = ring[0].key in lagging[member]
        return row

    def timings(self, plan: Table) -> tuple[SignalTiming, ...]:
        by_id = {
            timing.id: timing
            for group, row in zip(self.groups, plan.tolist(), strict=True)
            for timing in _timings(group, row)
        }
        return tuple(by_id[signal.id] for signal in self.corridor.all_signals)

    def zones(self, plan: Table) -> tuple[tuple[str, ...], ...]:
        """The runs of neighbouring signals that share a period."""
        heads: list[int] = []
        for number, parent in enumerate(self.parents):
            joined = parent != NONE and plan[number, ZONE] == plan[parent, ZONE]
            heads.append(heads[parent] if joined else number)
        members = defaultdict(list)
        for signal in self.corridor.all_signals:
            members[heads[self.number_of[signal.id]]].append(signal.id)
        return tuple(tuple(ids) for ids in members.values())

    def layout(self, nodes: Table, stop_penalty_s: float) -> Layout:
        signals = self.corridor.all_signals
        numbers = {signal.id: number for number, signal in enumerate(signals)}
        users_of = _users(nodes)
        controllers = []
        rings: list[tuple[int, int, list[int]]] = []
        services: list[tuple[int, ...]] = []
        users: list[int] = []
        for number, group in enumerate(self.groups):
            first_ring, first_service = len(rings), len(services)
            for _, block, ring, column in _ring_columns(group):
                rings.append((block, column, [phase.min_split_s for phase in ring]))
            for signal_id, movement, *values in _services(group):
                key, first_user = (numbers[signal_id], movement), len(users)
                users += users_of[key]
                services.append((*key, *values, first_user, len(users)))
            ranges = (first_ring, len(rings), first_service, len(services))
            controllers.append((self.parents[number], number + 1, *ranges, _least_blocks_s(group)))
        table = np.array(controllers, CONTROLLER)
        ends = table["subtree_end"]
        for number in range(len(table) - 1, 0, -1):
            ends[self.parents[number]] = max(ends[self.parents[number]], ends[number])
        owners = np.array([self.number_of[signal.id] for signal in signals], np.int64)
        roads = [
            (index, owners[nodes[index]["upstream"]], owners[nodes[index]["signal"]])
            for index in np.flatnonzero(nodes["upstream"] != NONE)
        ]
        return Layout(
            table,
            np.array(rings, RING),
            np.array(services, SERVICE),
            np.array(users, np.int64),
            np.array(roads, ROAD),
            owners,
            np.zeros(0, GATE),
            np.zeros(0, KEPT_BAND),
            float(stop_penalty_s),
            self.corridor.left_turn_order == "optimize",
        )


def _depth_first(corridor: Corridor) -> tuple[list[Group], list[int]]:
    """The controllers, and each one's parent. A branch comes before the rest of the arterial."""
    groups = [without_given_splits(group) for group in controller_groups(corridor)]
    home = {phasing.signal.id: n for n, group in enumerate(groups) for phasing in group}
    ids = [signal.id for signal in corridor.signals]
    roads = [
        *pairwise(ids),
        *((b.parent, b.signal.id) for b in corridor.branches),
    ]
    beside = defaultdict(list)
    for a, b in roads:
        beside[home[a]].append(home[b])
        beside[home[b]].append(home[a])
    numbers: dict[int, int] = {}
    parents: list[int] = []
    waiting = [(0, NONE)]
    while waiting:
        group, parent = waiting.pop()
        if group not in numbers:
            numbers[group] = len(parents)
            parents.append(parent)
            waiting += [(other, numbers[group]) for other in beside[group]]
    return [groups[group] for group in numbers], parents


def _rings(group: Group) -> Iterator[tuple[int, int, Ring, int]]:
    """Every ring with its member of the group, its block and its first column, if it has one."""
    column = FIRST_RING
    for member, phasing in enumerate(group):
        for block, rings in enumerate(phasing.blocks):
            for ring in rings:
                yield member, block, ring, column if len(ring) == 2 else NONE
                column += RING_COLUMNS * (len(ring) == 2)


def _ring_columns(group: Group) -> Iterator[tuple[int, int, Ring, int]]:
    return (entry for entry in _rings(group) if entry[3] != NONE)


def _least_blocks_s(group: Group) -> list[int]:
    least_s = [0, 0]
    for _, block, ring, _ in _rings(group):
        least_s[block] = max(least_s[block], sum(phase.min_split_s for phase in ring))
    return least_s


def _services(group: Group) -> Iterator[tuple[str, int, int, int, int, int, int, int, bool]]:
    """The leading fields of SERVICE. A movement has one protected and one permitted slot."""
    for member, block, ring, column in _rings(group):
        for second, phase in enumerate(ring):
            for movement in phase.protected + phase.permitted:
                protected = movement in phase.protected
                place = (group[member].signal.id, MOVEMENT_INDEX[movement], int(not protected))
                yield *place, block, column, second, phase.yellow_s, phase.clearance_s, protected
    for phasing in group:
        for movement in phasing.free:
            yield phasing.signal.id, MOVEMENT_INDEX[movement], 1, NONE, NONE, 0, 0, 0, False


def _users(nodes: Table) -> dict[tuple[int, int], list[int]]:
    """By signal and movement, the lane nodes that read its greens."""
    users = defaultdict(list)
    for index in np.flatnonzero(nodes["approach"] != NONE):
        node = nodes[index]
        turns = np.flatnonzero(node["share"])
        movements = {*(node["movement"] + turns), *node["rival"][turns]}
        if node["neighbour"] != NONE:
            movements.add(node["movement"] + THROUGH)
        for movement in movements:
            users[int(node["signal"]), int(movement)].append(int(index))
    return users


def _timings(group: Group, row: list[int]) -> Iterator[SignalTiming]:
    blocks_s = (row[BARRIER], row[CYCLE] - row[BARRIER])
    phase_s: list[dict[Movement, float]] = [{} for _ in group]
    lagging: list[set[Movement]] = [set() for _ in group]
    for member, block, ring, column in _rings(group):
        phase_s[member][ring[-1].key] = blocks_s[block]
        if column != NONE:
            phase_s[member][ring[0].key] = row[column + SPLIT]
            phase_s[member][ring[1].key] -= row[column + SPLIT]
            if row[column + LAGS]:
                lagging[member].add(ring[0].key)
    for phasing, own_s, lags in zip(group, phase_s, lagging, strict=True):
        yield phasing.timing(Splits(row[CYCLE], row[BARRIER], own_s), lags, row[OFFSET])
