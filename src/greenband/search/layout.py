"""Between a network's controllers and the search's tables."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from greenband.corridor import Movement, Network, ProgramTiming, SignalTiming
from greenband.search.controllers import (
    HeldController,
    RingController,
    StageController,
    controllers_of,
)
from greenband.search.neighbours import Parts, neighbours_of
from greenband.search.tables import (
    BARRIERS,
    BLOCK,
    CONTROLLER,
    CYCLE,
    GATE,
    KEPT_BAND,
    OFFSET,
    PERIOD,
    RING,
    RING_COLUMNS,
    ROAD,
    SERVICE,
    ZONE,
    Layout,
)
from greenband.traffic.flow.tables import MOVEMENT_INDEX, NONE, THROUGH, Row, Table
from greenband.traffic.phasing import Splits
from greenband.traffic.programs import rounded_timing


class Controllers:
    """A network's controllers in the order of a plan's rows, and the meaning of those rows.

    `held` are the timings of any signals that must stay as they are.
    """

    def __init__(self, corridor: Network, held: Sequence[SignalTiming] = ()) -> None:
        self.corridor = corridor
        found = controllers_of(corridor, held)
        self.neighbours = neighbours_of(
            corridor,
            {name: number for number, each in enumerate(found) for name in each.signals},
            [number for number, each in enumerate(found) if isinstance(each, HeldController)],
        )
        self.all = [found[number] for number in self.neighbours.order]
        self.parents = self.neighbours.parents
        self.held = {n: each for n, each in enumerate(self.all) if isinstance(each, HeldController)}
        self.number_of = {name: n for n, each in enumerate(self.all) for name in each.signals}
        self.columns = BARRIERS + max(
            len(each.least_blocks_s) + 1 + RING_COLUMNS * len(each.rings) for each in self.all
        )
        self._first_settings: dict[tuple[int, int], list[int]] = {}

    def first_row(self, number: int, cycle_s: int) -> Table:
        """With offset 0, and splits at equal degrees of saturation."""
        if (number, cycle_s) not in self._first_settings:
            self._first_settings[number, cycle_s] = self.all[number].first_settings(cycle_s)
        return self._row(cycle_s, self._first_settings[number, cycle_s])

    def row(
        self, number: int, splits: Sequence[Splits], lagging: Sequence[Collection[Movement]]
    ) -> Table:
        """For a controller of rings. `splits` and `lagging` have an entry for each signal."""
        controller = self.all[number]
        assert isinstance(controller, RingController)
        return self._row(int(splits[0].cycle_s), controller.settings(splits, lagging))

    def staged_row(self, number: int, timing: ProgramTiming) -> Table:
        """For a controller of stages, and a timing in whole seconds."""
        controller = self.all[number]
        assert isinstance(controller, StageController)
        row = self._row(round(timing.cycle_s), controller.settings(timing))
        row[OFFSET] = round(timing.offset_s)
        return row

    def field_plan(self) -> Table | None:
        """The programs' own timings in whole seconds, if all may run their own cycles."""
        rows = []
        for number, controller in enumerate(self.all):
            if isinstance(controller, StageController):
                program = controller.program
                timing = rounded_timing(program, program.field_timing.durations_s, program.offset_s)
                if not controller.shortest_cycle_s() <= timing.cycle_s <= self.corridor.cycle_s[1]:
                    return None
                rows.append(self.staged_row(number, timing))
            elif isinstance(controller, HeldController):
                rows.append(self.first_row(number, controller.cycle_s))
                rows[-1][OFFSET] = controller.offset_s
            else:
                return None
        return np.array(rows)

    def _row(self, cycle_s: int, settings: Sequence[int]) -> Table:
        row = np.zeros(self.columns, np.int64)
        row[[CYCLE, PERIOD, ZONE]] = cycle_s
        row[BARRIERS : BARRIERS + len(settings)] = settings
        return row

    def timings(self, plan: Table) -> tuple[SignalTiming, ...]:
        by_id = {
            timing.id: timing
            for controller, row in zip(self.all, plan.tolist(), strict=True)
            for timing in controller.timings(row)
        }
        return tuple(by_id[signal.id] for signal in self.corridor.all_signals)

    def program_timings(self, plan: Table) -> tuple[ProgramTiming, ...]:
        retimed = {
            controller.program.id: controller.program_timing(row)
            for controller, row in zip(self.all, plan.tolist(), strict=True)
            if isinstance(controller, StageController)
        }
        return tuple(retimed.get(each.id, each.field_timing) for each in self.corridor.programs)

    def zones(self, plan: Table) -> tuple[tuple[str, ...], ...]:
        """The sets of neighbouring signals that share a period."""
        parts = Parts(len(plan))
        for a, b in self.neighbours.pairs:
            if plan[a, ZONE] == plan[b, ZONE]:
                parts.join(a, b)
        members = defaultdict(list)
        for signal in self.corridor.all_signals:
            members[parts.of(self.number_of[signal.id])].append(signal.id)
        return tuple(tuple(ids) for ids in members.values())

    def layout(self, nodes: Table, stop_penalty_s: float, inputs: Table | None = None) -> Layout:
        """`nodes` and `inputs` are the flow model's. `inputs` matter only where links merge."""
        numbers = {signal.id: number for number, signal in enumerate(self.corridor.all_signals)}
        owners = np.array([self.number_of[name] for name in numbers], np.int64)
        users_of, roads_of = _users(nodes), _roads(nodes, inputs, owners)
        controllers = []
        signals, blocks, rings, services, users, roads = (_Rows() for _ in range(6))
        for number, shift_end in enumerate(self.neighbours.shift_ends()):
            controller, own_services = self.all[number], []
            for name, movement, *values in controller.services():
                key = (numbers[name], MOVEMENT_INDEX[movement])
                own_services.append((*key, *values, *users.add(users_of[key])))
            controllers.append(
                (
                    self.parents[number],
                    shift_end,
                    number in self.held,
                    *signals.add([numbers[name] for name in controller.signals]),
                    *blocks.add(
                        list(zip(controller.least_blocks_s, controller.most_blocks_s, strict=True))
                    ),
                    *rings.add(controller.rings),
                    *services.add(own_services),
                    *roads.add(roads_of[number]),
                )
            )
        return Layout(
            controllers=np.array(controllers, CONTROLLER),
            rings=np.array(rings, RING),
            services=np.array(services, SERVICE),
            users=np.array(users, np.int64),
            roads=np.array(roads, ROAD),
            owners=owners,
            gates=np.zeros(0, GATE),
            bands=np.zeros(0, KEPT_BAND),
            stop_penalty_s=float(stop_penalty_s),
            free_order=self.corridor.left_turn_order == "optimize",
            blocks=np.array(blocks, BLOCK),
            signals=np.array(signals, np.int64),
        )


class _Rows(list[Any]):
    def add(self, rows: Sequence[Any]) -> tuple[int, int]:
        """The range that they take."""
        self.extend(rows)
        return len(self) - len(rows), len(self)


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


def _roads(nodes: Table, inputs: Table | None, owners: Table) -> dict[int, list[Row]]:
    """By controller, the rows of ROAD that join it to another, or to surges from outside."""
    approaches = np.arange(len(nodes))
    if inputs is not None:
        for index in np.flatnonzero((nodes["approach"] == NONE) & (nodes["upstream"] == NONE)):
            approaches[inputs[nodes[index]["first_input"] : nodes[index]["last_input"], 0]] = index
    roads = defaultdict(list)
    for index in np.flatnonzero(nodes["upstream"] != NONE):
        ends = (owners[nodes[index]["upstream"]], owners[nodes[index]["signal"]])
        for end in ends if ends[0] != ends[1] else ():
            roads[int(end)].append((index, approaches[index], *ends))
    for index in np.flatnonzero(nodes["has_surges"]):
        owner = int(owners[nodes[index]["signal"]])
        roads[owner].append((index, index, NONE, owner))
    return roads
