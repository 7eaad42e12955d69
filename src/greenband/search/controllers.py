"""The kinds of controller, each described in the search's terms: blocks, rings and greens."""

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

from greenband.corridor import Movement, Network, Program, ProgramTiming, SignalTiming
from greenband.search.tables import BARRIERS, CYCLE, ENDLESS_S, LAGS, OFFSET, RING_COLUMNS, SPLIT
from greenband.traffic.flow.tables import NONE
from greenband.traffic.phasing import Phasing, Ring, Splits, controller_groups, default_lagging
from greenband.traffic.programs import (
    block_timing,
    program_cycle_range_s,
    stage_blocks,
    stage_timing,
)
from greenband.traffic.splits import (
    cycle_range_s,
    equal_saturation_splits,
    whole_seconds,
    without_given_splits,
)

Group = tuple[Phasing, ...]


class Service(NamedTuple):
    """One green of one movement. Each of its ends keeps its distance from a barrier.

    If it has a ring's `column`, its phase takes only the ring's first or second part of that time.
    """

    signal: str
    movement: Movement
    slot: int  # its number among the movement's greens
    start_barrier: int
    start_after_s: float
    end_barrier: int
    end_after_s: float
    yellow_s: float
    protected: bool
    column: int = NONE
    second: int = 0  # 1 for the ring's second phase in leading order


class RingController:
    """One or more signals whose rings cross two barriers together."""

    def __init__(self, network: Network, group: Group) -> None:
        self.network, self.group = network, group
        self.signals = tuple(phasing.signal.id for phasing in group)
        self.least_blocks_s, fixed_blocks_s = [0, 0], [ENDLESS_S, ENDLESS_S]
        self.rings: list[tuple[int, int, list[int], list[int]]] = []  # rows of RING
        for _, block, ring, column in self._all_rings():
            least_s = [phase.min_split_s for phase in ring]
            most_s = [phase.min_split_s if phase.fixed else ENDLESS_S for phase in ring]
            self.least_blocks_s[block] = max(self.least_blocks_s[block], sum(least_s))
            fixed_blocks_s[block] = min(fixed_blocks_s[block], sum(most_s))
            if column != NONE:
                self.rings.append((block, column, least_s, most_s))
        # A fixed green yields to the other rings' minimums, and to the shortest cycle allowed.
        first_s, second_s = map(max, fixed_blocks_s, self.least_blocks_s)
        self.most_blocks_s = [first_s, max(second_s, ceil(network.cycle_s[0]) - first_s)]

    def shortest_cycle_s(self) -> int:
        return ceil(cycle_range_s(self.network, self.group)[0])

    def services(self) -> Iterator[Service]:
        """A movement has one protected and one permitted slot."""
        for member, block, ring, column in self._all_rings():
            for second, phase in enumerate(ring):
                ends = (block, 0, block + 1, -phase.clearance_s)
                for movement in phase.protected + phase.permitted:
                    protected = movement in phase.protected
                    place = (self.signals[member], movement, int(not protected))
                    yield Service(*place, *ends, phase.yellow_s, protected, column, second)
        for phasing in self.group:
            for movement in phasing.free:
                yield Service(phasing.signal.id, movement, 1, 0, 0, 2, 0, 0, protected=False)

    def first_settings(self, cycle_s: int) -> list[int]:
        """Its row from BARRIERS on, at equal degrees of saturation."""
        exact = equal_saturation_splits(self.network, self.group, cycle_s)
        lagging = [default_lagging(self.network, phasing) for phasing in self.group]
        return self.settings(whole_seconds(self.group, exact), lagging)

    def settings(
        self, splits: Sequence[Splits], lagging: Sequence[Collection[Movement]]
    ) -> list[int]:
        values = [0, int(splits[0].barrier_s), int(splits[0].cycle_s)]
        for member, _, ring, column in self._all_rings():
            if column != NONE:
                key = ring[0].key
                values += [int(splits[member].phase_s[key]), key in lagging[member]]
        return values

    def timings(self, row: list[int]) -> Iterator[SignalTiming]:
        blocks_s = _blocks_s(row, 2)
        phase_s: list[dict[Movement, float]] = [{} for _ in self.group]
        lagging: list[set[Movement]] = [set() for _ in self.group]
        for member, block, ring, column in self._all_rings():
            phase_s[member][ring[-1].key] = blocks_s[block]
            if column != NONE:
                phase_s[member][ring[0].key] = row[column + SPLIT]
                phase_s[member][ring[1].key] -= row[column + SPLIT]
                if row[column + LAGS]:
                    lagging[member].add(ring[0].key)
        for phasing, own_s, lags in zip(self.group, phase_s, lagging, strict=True):
            yield phasing.timing(Splits(row[CYCLE], blocks_s[0], own_s), lags, row[OFFSET])

    def _all_rings(self) -> Iterator[tuple[int, int, Ring, int]]:
        """Each with its member of the group, its block and, if it has two phases, its column."""
        column = BARRIERS + len(self.least_blocks_s) + 1
        for member, phasing in enumerate(self.group):
            for block, rings in enumerate(phasing.blocks):
                for ring in rings:
                    yield member, block, ring, column if len(ring) == 2 else NONE
                    column += RING_COLUMNS * (len(ring) == 2)


class StageController:
    """A program of stages, of which some may change in length."""

    rings = ()

    def __init__(self, network: Network, program: Program, signals: tuple[str, ...]) -> None:
        self.network, self.program, self.signals = network, program, signals
        self._blocks = stage_blocks(program)
        self.least_blocks_s = [block.least_s for block in self._blocks]
        self.most_blocks_s = [ENDLESS_S] * len(self._blocks)

    def shortest_cycle_s(self) -> int:
        return ceil(program_cycle_range_s(self.network, self.program)[0])

    def services(self) -> Iterator[Service]:
        for (signal, movement), greens in self.program.greens.items():
            for slot, green in enumerate(greens if signal in self.signals else ()):
                ends = (*self._start_of(green.green[0]), *self._start_of(green.green[-1] + 1))
                yellow_s = sum(self.program.stages[stage].duration_s for stage in green.yellow)
                yield Service(signal, movement, slot, *ends, yellow_s, green.protected)

    def first_settings(self, cycle_s: int) -> list[int]:
        return self.settings(stage_timing(self.network, self.program, cycle_s))

    def settings(self, timing: ProgramTiming) -> list[int]:
        starts_s = [round(start_s) for start_s in accumulate(timing.durations_s, initial=0.0)]
        return [*(starts_s[block.stages.start] for block in self._blocks), starts_s[-1]]

    def program_timing(self, row: list[int]) -> ProgramTiming:
        return block_timing(self.program, _blocks_s(row, len(self._blocks)), row[OFFSET])

    def timings(self, row: list[int]) -> Iterator[SignalTiming]:
        yield from self.program.signal_timings(self.program_timing(row))

    def _start_of(self, stage: int) -> tuple[int, float]:
        """The barrier that only kept stages part it from, and the time from there to its start."""
        barrier = sum(block.free_stage < stage for block in self._blocks)
        at_barrier = self._blocks[barrier - 1].stages.stop if barrier else 0
        durations_s = self.program.field_timing.durations_s
        return barrier, sum(durations_s[:stage]) - sum(durations_s[:at_barrier])


class HeldController:
    """Signals that keep the timings given. Its row holds their cycle and offset, rounded."""

    rings = ()

    def __init__(self, timings: Sequence[SignalTiming]) -> None:
        self._timings = timings
        self.signals = tuple(timing.id for timing in timings)
        self.cycle_s, self.offset_s = round(timings[0].cycle_s), round(timings[0].offset_s)
        self.least_blocks_s = self.most_blocks_s = [self.cycle_s]

    def shortest_cycle_s(self) -> int:
        return self.cycle_s

    def services(self) -> Iterator[Service]:
        for timing in self._timings:
            for movement, greens in timing.greens.items():
                for slot, green in enumerate(greens):
                    start_s = timing.offset_s - self.offset_s + green.start_s
                    ends = (0, start_s, 0, start_s + green.green_s)
                    yield Service(timing.id, movement, slot, *ends, green.yellow_s, green.protected)

    def first_settings(self, cycle_s: int) -> list[int]:
        return [0, cycle_s]

    def timings(self, row: list[int]) -> Iterator[SignalTiming]:
        yield from self._timings


Controller = RingController | StageController | HeldController


def controllers_of(network: Network, held: Sequence[SignalTiming]) -> list[Controller]:
    """A controller is held if one of its signals is. A held program runs as in the field."""
    given = {timing.id: timing for timing in held}
    present = {signal.id for signal in network.all_signals}
    found: list[Controller] = []
    for group in controller_groups(network):
        if any(phasing.signal.id in given for phasing in group):
            found.append(HeldController([given[phasing.signal.id] for phasing in group]))
        else:
            found.append(RingController(network, without_given_splits(group)))
    for program in network.programs:
        signals = tuple(name for name in program.signals if name in present)
        if stage_blocks(program) and not any(name in given for name in signals):
            found.append(StageController(network, program, signals))
        elif signals:
            timings = program.signal_timings(program.field_timing)
            found.append(HeldController([each for each in timings if each.id in present]))
    return found


def _blocks_s(row: list[int], blocks: int) -> list[int]:
    return [end_s - start_s for start_s, end_s in pairwise(row[BARRIERS : BARRIERS + blocks + 1])]
