"""A signal's dual-ring phase structure, and the green intervals that follow from it.

A cycle is two blocks, the arterial's and then the side street's, with a barrier between them.
A block has a ring for each approach: the opposing protected left, and the approach's own phase.
Under split phasing it has one ring, in which the two approaches follow each other.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import ceil

from greenband.corridor import (
    Corridor,
    Direction,
    Green,
    LeftPhasing,
    Movement,
    Signal,
    SignalTiming,
)
from greenband.corridor.mirror import require_right_hand


@dataclass(frozen=True)
class Phase:
    """Times are whole seconds: the longest that any of its movements needs, rounded up."""

    key: Movement  # the left turn for a left phase, else the approach's through, even at a T
    protected: tuple[Movement, ...]
    permitted: tuple[Movement, ...]  # the opposing left, which filters through this phase
    min_green_s: int
    yellow_s: int
    all_red_s: int
    share: float | None  # the split that the scenario gives
    fixed: bool = False  # it runs `min_green_s`, whatever the cycle and the traffic

    @property
    def clearance_s(self) -> int:
        return self.yellow_s + self.all_red_s

    @property
    def min_split_s(self) -> int:
        return self.min_green_s + self.clearance_s


Ring = tuple[Phase, ...]  # one phase, or two in leading order
Block = tuple[Ring, ...]


@dataclass(frozen=True)
class Splits:
    """How long each phase runs, yellow and all-red included."""

    cycle_s: float
    barrier_s: float  # the end of the arterial's block
    phase_s: Mapping[Movement, float]  # by `Phase.key`


@dataclass(frozen=True)
class Phasing:
    signal: Signal
    blocks: tuple[Block, Block]
    free: tuple[Movement, ...]  # right turns that the signal never holds

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        return tuple(phase for block in self.blocks for ring in block for phase in ring)

    @cached_property
    def reversible(self) -> tuple[Movement, ...]:
        """The keys of the phases that can either lead or lag in their ring."""
        return tuple(ring[0].key for block in self.blocks for ring in block if len(ring) == 2)

    def place(self, movement: Movement) -> tuple[int, Ring, Phase]:
        """The block, ring and phase of a movement's protected green, or else its permitted one."""
        places = [
            (index, ring, phase)
            for index, block in enumerate(self.blocks)
            for ring in block
            for phase in ring
            if movement in phase.protected + phase.permitted
        ]
        return max(places, key=lambda place: movement in place[2].protected)

    def starts_s(
        self, splits: Splits, lagging: Collection[Movement] = ()
    ) -> Iterator[tuple[Phase, float]]:
        """Each phase with its start, counted from the start of the arterial's block."""
        for block, block_start_s in zip(self.blocks, (0, splits.barrier_s), strict=True):
            for ring in block:
                start_s = block_start_s
                for phase in ring[::-1] if ring[0].key in lagging else ring:
                    yield phase, start_s
                    start_s += splits.phase_s[phase.key]

    def timing(
        self, splits: Splits, lagging: Collection[Movement] = (), offset_s: float = 0
    ) -> SignalTiming:
        """`lagging` names those of `reversible` that run second in their ring."""
        greens: dict[Movement, list[Green]] = {m: [] for m in Movement if m in self.signal.streams}
        for phase, start_s in self.starts_s(splits, lagging):
            green_s = splits.phase_s[phase.key] - phase.clearance_s
            for movement in phase.protected + phase.permitted:
                protected = movement in phase.protected
                greens[movement].append(
                    Green(start_s, green_s, phase.yellow_s, phase.all_red_s, protected)
                )
        for movement in self.free:
            greens[movement].append(Green(0, splits.cycle_s, 0, 0, protected=False))
        ordered = {m: tuple(sorted(found, key=lambda g: g.start_s)) for m, found in greens.items()}
        return SignalTiming(self.signal.id, splits.cycle_s, offset_s % splits.cycle_s, ordered)


def phasing_of(corridor: Corridor, signal: Signal) -> Phasing:
    """On a branch too, the first block is the one that runs parallel to the arterial.

    At a corner, it is the one that serves the outbound arterial.
    """
    require_right_hand(corridor)
    main = corridor.main_step(signal.id, corridor.outbound).movement.approach
    free = tuple(d.right for d in Direction if signal.turns_freely(d.right))
    return Phasing(signal, (_block(signal, main), _block(signal, main.left.exit)), free)


def controller_groups(corridor: Corridor) -> tuple[tuple[Phasing, ...], ...]:
    """Every signal that runs rings, grouped with those that keep its cycle, offset and barrier."""
    staged = {name for program in corridor.programs for name in program.signals}
    groups: dict[tuple[bool, str], list[Phasing]] = {}
    for signal in (signal for signal in corridor.all_signals if signal.id not in staged):
        key = (signal.controller is None, signal.controller or signal.id)
        groups.setdefault(key, []).append(phasing_of(corridor, signal))
    return tuple(tuple(group) for group in groups.values())


def default_lagging(corridor: Corridor, phasing: Phasing) -> frozenset[Movement]:
    """Left turns lead, unless the scenario says that they lag."""
    return frozenset(phasing.reversible if corridor.left_turn_order == "lag" else ())


def _held(signal: Signal, direction: Direction) -> tuple[Movement, ...]:
    """An approach's through and right movements that obey the signal."""
    through, right = direction.through, direction.right
    held = (through,) if signal.turns_freely(right) else (through, right)
    return tuple(movement for movement in held if movement in signal.streams)


def _left_phasing(signal: Signal, direction: Direction) -> LeftPhasing | None:
    """How an opposed left turn runs. None if there is none, or nothing opposes it."""
    if direction.left not in signal.streams or not _held(signal, direction.opposite):
        return None
    approach = signal.approaches[direction]
    if approach.left_phasing == LeftPhasing.SPLIT:
        return LeftPhasing.SPLIT
    if signal.streams[direction.left].split == 0:
        return LeftPhasing.PERMITTED
    shares_a_lane = any("L" in lane and lane != "L" for lane in approach.lanes)
    if approach.left_phasing == LeftPhasing.PROTECTED and shares_a_lane:
        return LeftPhasing.SPLIT  # with separate greens, each would block the other's lane
    return approach.left_phasing


def _block(signal: Signal, first: Direction) -> Block:
    axis = (first, first.opposite)
    lefts = {direction: _left_phasing(signal, direction) for direction in axis}
    split = any(
        lefts[d] == LeftPhasing.SPLIT or signal.approaches[d].left_phasing == LeftPhasing.SPLIT
        for d in axis
        if d in signal.approaches
    )
    if split:
        lefts = dict.fromkeys(axis)
    rings: list[Ring] = []
    for direction in axis:
        own = _held(signal, direction)
        if direction.left in signal.streams and lefts[direction] is None:
            own += (direction.left,)
        if not own:
            continue
        left, kind = direction.opposite.left, lefts[direction.opposite]
        filtering = (left,) if kind not in (None, LeftPhasing.PROTECTED) else ()
        ring: Ring = (_phase(signal, direction.through, own, filtering),)
        if kind not in (None, LeftPhasing.PERMITTED):
            ring = (_phase(signal, left, (left,), ()), *ring)
        rings.append(ring)
    if split and rings:
        return (tuple(ring[0] for ring in reversed(rings)),)
    return tuple(rings)


def _phase(
    signal: Signal, key: Movement, protected: tuple[Movement, ...], permitted: tuple[Movement, ...]
) -> Phase:
    streams = [signal.streams[movement] for movement in protected + permitted]
    shares = (signal.streams[movement].split for movement in protected)
    return Phase(
        key,
        protected,
        permitted,
        min_green_s=max(1, _round_up(max(stream.shortest_green_s for stream in streams))),
        yellow_s=_round_up(max(stream.yellow_s for stream in streams)),
        all_red_s=_round_up(max(stream.all_red_s for stream in streams)),
        share=next((share for share in shares if share), None),
        fixed=any(signal.streams[movement].fixed_green_s for movement in protected),
    )


def _round_up(seconds: float) -> int:
    return ceil(seconds - 1e-9)
