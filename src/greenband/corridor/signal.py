"""One signalised junction of up to four legs: its lanes, counts and timing limits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from greenband.corridor.movement import Direction, Movement, Turn

CARS_PER_HEAVY_VEHICLE = 2.0  # at a stop line; the Highway Capacity Manual's value


class LeftPhasing(StrEnum):
    PROTECTED = "protected"
    PERMITTED = "permitted"
    PROTECTED_PERMITTED = "protected-permitted"
    SPLIT = "split"  # the whole approach runs alone, before or after the opposing one


class RightTurn(StrEnum):
    SIGNAL = "signal"
    ON_RED = "on-red"  # may also go on red, after a stop
    FREE = "free"  # never held by the signal; gives way


@dataclass(frozen=True)
class Approach:
    """The road leading up to one stop line.

    Where traffic keeps left, `left_phasing` is that of the right turn, which crosses oncoming
    traffic, and `right_turn` is the control of the left turn.
    """

    lanes: tuple[str, ...]  # the turns each lane allows, median to kerb: ("L", "T", "TR")
    speed_limit_kmh: float
    left_bay_m: float | None = None  # length of the left-only lanes; None is the whole link
    right_bay_m: float | None = None
    left_phasing: LeftPhasing = LeftPhasing.PERMITTED
    right_turn: RightTurn = RightTurn.SIGNAL
    queue_clearance_cycles: float = 0.0
    platoon_vph: float | None = None  # overrides q*, the flow that also went through upstream
    saturation_flow_vphpl: float | None = None  # cars going straight; None is the street's


@dataclass(frozen=True)
class Stream:
    """The traffic of one movement and the limits on its green."""

    volume_vph: float
    split: float | None = None  # share of the cycle, yellow and all-red included; None is free
    min_green_s: float = 5.0
    pedestrian_s: float = 0.0  # walk plus flashing don't walk, served within the green
    yellow_s: float = 3.0
    all_red_s: float = 1.0
    heavy_share: float = 0.0  # of the volume: lorries and buses in mixed traffic
    peak_hour_factor: float = 1.0  # the volume over the flow rate of its busiest 15 minutes
    pedestrians_ph: float = 0.0  # people an hour who cross beside it
    fixed_green_s: float | None = None  # its phase's green on every cycle, in place of a split

    @property
    def cars_per_vehicle(self) -> float:
        """The green that its average vehicle takes, in cars."""
        return 1 + self.heavy_share * (CARS_PER_HEAVY_VEHICLE - 1)

    @property
    def shortest_green_s(self) -> float:
        return max(self.min_green_s, self.pedestrian_s, self.fixed_green_s or 0)

    @property
    def clearance_s(self) -> float:
        return self.yellow_s + self.all_red_s


@dataclass(frozen=True)
class Signal:
    """A missing approach is a T junction or a one-way leg.

    `streams` has an entry for exactly the movements that some lane allows.
    """

    id: str
    approaches: Mapping[Direction, Approach]
    streams: Mapping[Movement, Stream]
    name: str = ""
    controller: str | None = None  # signals that name the same one keep one cycle and offset

    def volume_vph(self, movement: Movement) -> float:
        stream = self.streams.get(movement)
        return stream.volume_vph if stream else 0.0

    def arriving_vph(self, direction: Direction) -> float:
        return sum(self.volume_vph(movement) for movement in direction.movements)

    def leaving_vph(self, direction: Direction) -> float:
        return sum(self.volume_vph(movement) for movement in direction.feeders)

    def lane_count(self, movement: Movement) -> int:
        """How many lanes allow the movement, shared ones included."""
        approach = self.approaches.get(movement.approach)
        return sum(movement.turn in lane for lane in approach.lanes) if approach else 0

    def saturation_flow_vphpl(self, movement: Movement, street_vphpl: float) -> float:
        """What a lane would discharge of the movement's cars and heavy vehicles, going straight."""
        if movement not in self.streams:
            return street_vphpl
        cars_vphpl = self.approaches[movement.approach].saturation_flow_vphpl or street_vphpl
        return cars_vphpl / self.streams[movement].cars_per_vehicle

    def turns_freely(self, movement: Movement) -> bool:
        """Whether it is a right turn that the signal never holds."""
        return (
            movement.turn == Turn.RIGHT
            and movement in self.streams
            and self.approaches[movement.approach].right_turn == RightTurn.FREE
        )

    def scaled(self, multiplier: float) -> Signal:
        approaches = {
            direction: approach
            if approach.platoon_vph is None
            else replace(approach, platoon_vph=approach.platoon_vph * multiplier)
            for direction, approach in self.approaches.items()
        }
        streams = {
            movement: replace(stream, volume_vph=stream.volume_vph * multiplier)
            for movement, stream in self.streams.items()
        }
        return replace(self, approaches=approaches, streams=streams)

    def with_volumes(self, volumes_vph: Mapping[Movement, float]) -> Signal:
        """A given platoon keeps its share of the through traffic."""
        approaches = dict(self.approaches)
        for direction, approach in self.approaches.items():
            if approach.platoon_vph and (before_vph := self.volume_vph(direction.through)):
                platoon_vph = approach.platoon_vph * volumes_vph[direction.through] / before_vph
                approaches[direction] = replace(approach, platoon_vph=platoon_vph)
        streams = {m: replace(s, volume_vph=volumes_vph[m]) for m, s in self.streams.items()}
        return replace(self, approaches=approaches, streams=streams)
