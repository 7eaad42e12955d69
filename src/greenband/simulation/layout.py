"""The roads of a corridor as SUMO edges: their names, lengths and lanes.

Every length is set here and forced on netconvert, so stop lines lie exactly at the stated
distances and a vehicle's odometer tells where it is. Names come from a signal's place in the
corridor, never from the user's text.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from greenband.corridor import (
    KMH_PER_MS,
    Approach,
    Corridor,
    Direction,
    LeftPhasing,
    Link,
    Movement,
    Signal,
    Step,
    Turn,
)
from greenband.corridor.mirror import Mirror, require_right_hand

CROSSING_M = 20.0  # from a stop line to the far side of its junction, on every movement
JOINT_M = 0.5  # where a bay opens or a lane ends
ENTRY_M = 250.0
EXIT_M = 100.0
LANE_DROP_M = 150.0
SHORTEST_SEGMENT_M = 12.0
TURN_SPEED_MS = {Turn.LEFT: 10.0, Turn.THROUGH: float("inf"), Turn.RIGHT: 7.5}


class Segment(NamedTuple):
    """One SUMO edge. A slot numbers a lane from the median and holds along the whole road."""

    edge: str
    start_m: float  # from the start of the road
    length_m: float
    slots: tuple[int, ...]

    def lane_index(self, slot: int) -> int:
        """SUMO counts lanes from the kerb."""
        return len(self.slots) - 1 - self.slots.index(slot)


@dataclass(frozen=True)
class Road:
    """One direction, from a junction or the edge of the network to the next."""

    direction: Direction  # of travel at its end
    upstream: str | None  # a signal, or None at the edge of the network
    downstream: str | None
    link: Link | None
    speed_ms: float
    segments: tuple[Segment, ...]
    driveways: Segment  # where vehicles join and leave mid-block: before the bays

    @cached_property
    def length_m(self) -> float:
        return self.segments[-1].start_m + self.segments[-1].length_m


class Layout:
    def __init__(self, corridor: Corridor) -> None:
        require_right_hand(corridor)
        self.corridor = corridor
        self._numbers = {signal.id: n for n, signal in enumerate(corridor.all_signals, start=1)}
        self._into: dict[tuple[str, Direction], Road] = {}
        self._out_of: dict[tuple[str, Direction], Road] = {}
        self._crossings_m = dict.fromkeys(self._numbers, CROSSING_M)
        for link in corridor.links:
            crossing_m = min(self._crossings_m[link.upstream], 0.4 * link.length_m)
            self._crossings_m[link.upstream] = crossing_m
        for signal in corridor.all_signals:
            for direction in signal.approaches:
                road = self._approach_road(signal, direction)
                self._into[signal.id, direction] = road
                if road.link is not None:
                    self._out_of[road.link.upstream, road.link.exit] = road
        for signal in corridor.all_signals:
            for direction in Direction:
                if (signal.id, direction) not in self._out_of and _lanes_fed(signal, direction):
                    self._out_of[signal.id, direction] = self._exit_road(signal, direction)

    @property
    def roads(self) -> list[Road]:
        exits = [road for road in self._out_of.values() if road.downstream is None]
        return [*self._into.values(), *exits]

    def junction(self, signal_id: str) -> str:
        """The id of the signal's junction and of its traffic light."""
        return f"J{self._numbers[signal_id]}"

    def road_into(self, signal_id: str, direction: Direction) -> Road:
        return self._into[signal_id, direction]

    def road_after(self, step: Step) -> Road:
        return self._out_of[step.signal, step.movement.exit]

    def crossing_m(self, signal_id: str) -> float:
        return self._crossings_m[signal_id]

    def crossing_speed_ms(self, step: Step) -> float:
        before = self.road_into(step.signal, step.movement.approach)
        faster_road_ms = max(before.speed_ms, self.road_after(step).speed_ms)
        return min(faster_road_ms, TURN_SPEED_MS[step.movement.turn])

    def signal_heads(self, signal_id: str) -> list[Movement]:
        """The movement behind each letter of the traffic light's state."""
        streams = self.corridor.signal(signal_id).streams
        return [movement for movement in Movement if movement in streams]

    def own_letters(self, signal_id: str, state: str) -> str:
        """Each signal has a light of its own, with a letter for each of `signal_heads`."""
        return state

    def _road_name(self, signal: Signal, direction: Direction) -> str:
        """By the direction in which it is drawn."""
        drawn = Mirror(self.corridor.outbound)(direction) if self.corridor.mirrored else direction
        return f"{self.junction(signal.id)}.{drawn}"

    def _approach_road(self, signal: Signal, direction: Direction) -> Road:
        approach = signal.approaches[direction]
        link = self.corridor.link_into(signal.id, direction)
        if link is None:
            longest_bay_m = max(approach.left_bay_m or 0, approach.right_bay_m or 0)
            length_m, fed = max(ENTRY_M, longest_bay_m + 100), 0
        else:
            length_m = link.length_m - self.crossing_m(link.upstream)
            fed = _lanes_fed(self.corridor.signal(link.upstream), link.exit)
        spans = _lane_spans(approach, length_m, fed)
        segments = _segments(self._road_name(signal, direction), spans)
        first_bay_m = min((start for start, _ in spans if start > 0), default=length_m)
        return Road(
            direction,
            link.upstream if link else None,
            signal.id,
            link,
            approach.speed_limit_kmh / KMH_PER_MS,
            segments,
            driveways=[segment for segment in segments if segment.start_m < first_bay_m][-1],
        )

    def _exit_road(self, signal: Signal, direction: Direction) -> Road:
        same_street = [signal.approaches.get(d) for d in (direction, direction.opposite)]
        approach = next(a for a in [*same_street, *signal.approaches.values()] if a)
        slots = tuple(range(_lanes_fed(signal, direction)))
        segment = Segment(f"{self._road_name(signal, direction)}.exit", 0.0, EXIT_M, slots)
        speed_ms = approach.speed_limit_kmh / KMH_PER_MS
        return Road(direction, signal.id, None, None, speed_ms, (segment,), segment)


def _lanes_fed(signal: Signal, direction: Direction) -> int:
    """Lanes needed on leaving, so that no two lanes of one movement merge in the junction."""
    left, through, right = map(signal.lane_count, direction.feeders)
    return max(through, left + right if turn_side_by_side(signal, direction) else max(left, right))


def turn_side_by_side(signal: Signal, leaving: Direction) -> bool:
    """Whether the left and the right turn that leave one way each have lanes of their own to enter.

    So it is between two freeway ramps, where a left arrow faces a right turn and no through lane.
    """
    left, _, right = leaving.feeders
    return (
        left in signal.streams
        and right in signal.streams
        and right.approach.through not in signal.streams
        and Turn.RIGHT in signal.approaches[right.approach].lanes
        and signal.approaches[left.approach].left_phasing is LeftPhasing.PROTECTED
    )


def _lane_spans(approach: Approach, length_m: float, fed: int) -> list[tuple[float, float]]:
    """Where each slot starts and ends: the approach's lanes, then any that end mid-block."""
    bays_m = {"L": approach.left_bay_m, "R": approach.right_bay_m}
    starts_m = [length_m - (bays_m.get(lane) or length_m) for lane in approach.lanes]
    starts_m = [0.0 if start < SHORTEST_SEGMENT_M else start for start in starts_m]
    starts_m = [min(start, length_m - SHORTEST_SEGMENT_M) if start else 0.0 for start in starts_m]
    earliest_m = min(starts_m)  # if every lane is a bay, the longest one is the road itself
    starts_m = [0.0 if start == earliest_m else start for start in starts_m]
    first_bay_m = min((start for start in starts_m if start > 0), default=length_m)
    starts_m = [
        first_bay_m if 0 < start < first_bay_m + SHORTEST_SEGMENT_M else start for start in starts_m
    ]
    spans = [(start, length_m) for start in starts_m]
    drop_m = min(LANE_DROP_M, 0.6 * first_bay_m)
    return spans + [(0.0, drop_m)] * (fed - starts_m.count(0.0))


def _segments(name: str, spans: list[tuple[float, float]]) -> tuple[Segment, ...]:
    cuts_m = sorted({at for span in spans for at in span})
    segments = []
    for number, (start_m, end_m) in enumerate(pairwise(cuts_m)):
        slots = tuple(slot for slot, (a, b) in enumerate(spans) if a <= start_m and end_m <= b)
        joint_m = JOINT_M if end_m < cuts_m[-1] else 0.0
        segments.append(Segment(f"{name}.{number}", start_m, end_m - start_m - joint_m, slots))
    return tuple(segments)
