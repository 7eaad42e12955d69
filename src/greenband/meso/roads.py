"""A street's lanes and traffic as the model's tables."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from greenband.corridor import (
    KMH_PER_MS,
    QUEUED_CAR_M,
    Corridor,
    Direction,
    Link,
    Movement,
    RightTurn,
    Signal,
    Step,
    Turn,
)
from greenband.meso.tables import (
    APPROACH,
    DRIVERS,
    LANE,
    MOVEMENT,
    NEVER_S,
    NONE,
    STORE,
    Roads,
)
from greenband.traffic.flow.lanes import REFERENCE_KMH
from greenband.traffic.flow.tables import Row

_HOUR_S = 3600
_JUNCTION_M = 20.0  # of a link's length, where no queue stands


@dataclass(frozen=True)
class Driving:
    """One set for every street. benchmarks/prediction.py judges them against SUMO."""

    start_s: float = 2.2  # from the green to the first car's crossing
    yellow_used_s: float = 0.5  # straight on at 50 km/h; it grows with the speed
    turning_yellow_used_s: float = 0.62
    left_discharge: float = 0.99  # of a through lane's saturation flow
    right_discharge: float = 0.89
    shared_right_discharge: float = 0.69
    filtering_discharge: float = 0.76  # of a protected turn's, where it gives way
    on_red_discharge: float = 0.56
    headway_spread: float = 0.15  # either side of the mean, as a share
    left_gap_s: float = 2.89
    right_gap_s: float = 4.0
    sneakers: float = 1.21  # lefts that clear a lane as a permitted green ends
    halt_s: float = 3.0  # lost in stopping before a turn on red
    cruise_share: float = 0.97  # of the speed limit
    crowding: float = 0.08  # the share lost again on a link at saturation flow
    pace_spread: float = 0.06  # the standard deviation of running times, as a share
    stop_loss_s: float = 1.5  # pulling away to 50 km/h; it grows with the speed
    turn_loss_s: float = 2.3  # slowing for a turn from 50 km/h, likewise
    edge_loss_s: float = 0.5  # on the roads into and out of the street
    least_stop_s: float = 2.0  # a shorter wait is no stop
    full_stop_s: float = 7.0  # and a longer one is always a stop
    wave_s: float = 1.1  # for each car, as the start of a queue travels back


class Numbering:
    """The rows of a street's movements and lanes."""

    def __init__(self, corridor: Corridor) -> None:
        self.steps = [Step(s.id, movement) for s in corridor.all_signals for movement in Movement]
        self.movement = {step: number for number, step in enumerate(self.steps)}
        self.first_lane: dict[tuple[str, Direction], int] = {}
        self.lanes = 0
        for signal in corridor.all_signals:
            for direction, approach in signal.approaches.items():
                self.first_lane[signal.id, direction] = self.lanes
                self.lanes += len(approach.lanes)

    def approach(self, signal_id: str, direction: Direction) -> int:
        return self.movement[Step(signal_id, direction.left)] // 3

    def lanes_of(self, signal: Signal, movement: Movement) -> list[int]:
        if movement not in signal.streams:
            return []
        first = self.first_lane[signal.id, movement.approach]
        lanes = signal.approaches[movement.approach].lanes
        return [first + slot for slot, turns in enumerate(lanes) if movement.turn in turns]


def build_roads(corridor: Corridor, numbering: Numbering, driving: Driving) -> Roads:
    """As they are before a run: empty, with every light red."""
    approaches = np.zeros(len(numbering.steps) // 3, APPROACH)
    movements, lanes = np.zeros(len(numbering.steps), MOVEMENT), np.zeros(numbering.lanes, LANE)
    for name in ("onward", "store"):
        movements[name] = NONE
    movements["opens_s"] = NEVER_S
    movements["closes_s"] = movements["cleared_s"] = movements["red_from_s"] = -_HOUR_S
    lanes["trunk"], lanes["left_s"] = NONE, -_HOUR_S
    rivals: list[tuple[int, int]] = []
    rooms: list[tuple[int, float]] = []
    for signal in corridor.all_signals:
        for direction in signal.approaches:
            link = corridor.link_into(signal.id, direction)
            row = approaches[numbering.approach(signal.id, direction)]
            _fill_approach(row, corridor, signal, direction, link, driving)
            first = numbering.first_lane[signal.id, direction]
            bays = dict(_bays(signal, direction, link))
            for slot, (trunk, bay_veh) in bays.items():
                lanes[["trunk", "bay_veh"]][first + slot] = (first + trunk, bay_veh)
            for turns, count in _stores(signal, direction, bays) if link else ():
                assert link
                places = max(2.0, (link.length_m - _JUNCTION_M) / QUEUED_CAR_M)
                for turn in (m for m in direction.movements if m.turn in turns):
                    movements["store"][numbering.movement[Step(signal.id, turn)]] = len(rooms)
                rooms.append((round(count * places), places * driving.wave_s))
        for movement in signal.streams:
            row = movements[numbering.movement[Step(signal.id, movement)]]
            _fill_movement(row, corridor, signal, movement, numbering, driving)
            row["first_rival"] = len(rivals)
            rivals += _rivals(signal, movement, numbering)
            row["last_rival"] = len(rivals)
    stores = np.zeros(len(rooms), STORE)
    stores[["room_veh", "wave_s"]] = rooms or 0
    stores["first_slot"] = stores["room_veh"].cumsum() - stores["room_veh"]
    return Roads(
        approaches,
        movements,
        lanes,
        np.array(rivals, np.int64).reshape(-1, 2),
        stores,
        np.full(stores["room_veh"].sum(), -NEVER_S),
        np.zeros(len(lanes)),
        np.array([tuple(getattr(driving, name) for name in DRIVERS.names or ())], DRIVERS),
    )


def _fill_approach(
    row: Row,
    corridor: Corridor,
    signal: Signal,
    direction: Direction,
    link: Link | None,
    driving: Driving,
) -> None:
    arriving_vph = signal.arriving_vph(direction)
    if not arriving_vph:
        return
    shares = np.cumsum([signal.volume_vph(movement) for movement in direction.movements])
    row["left_share"], row["through_share"] = shares[:2] / shares[2]
    fed_vph = corridor.signal(link.upstream).leaving_vph(link.exit) if link else 0.0
    row["joining_vps"] = max(0.0, arriving_vph - fed_vph) / _HOUR_S
    row["fed_vps"] = min(arriving_vph, fed_vph) / _HOUR_S
    row["staying_share"] = min(1.0, arriving_vph / fed_vph) if fed_vph else 0.0
    if link:
        lane_vph = signal.saturation_flow_vphpl(direction.through, corridor.saturation_flow_vphpl)
        load = min(1.0, arriving_vph / max(1, signal.lane_count(direction.through)) / lane_vph)
        free_s = link.length_m / link.speed_limit_kmh * KMH_PER_MS
        row["run_s"] = free_s / (driving.cruise_share - driving.crowding * load)
        row["running_loss_s"] = row["run_s"] - free_s


def _bays(
    signal: Signal, direction: Direction, link: Link | None
) -> Iterator[tuple[int, tuple[int, int]]]:
    """Each bay's place from the median, the lane that it is entered from, and the cars it holds."""
    approach = signal.approaches[direction]
    lengths_m = {"L": approach.left_bay_m, "R": approach.right_bay_m}
    short = {
        slot: bay_m
        for slot, turns in enumerate(approach.lanes)
        if (bay_m := lengths_m.get(turns)) is not None and (link is None or bay_m < link.length_m)
    }
    trunks = [slot for slot in range(len(approach.lanes)) if slot not in short]
    for slot, bay_m in short.items() if trunks else ():
        trunk = trunks[0] if approach.lanes[slot] == "L" else trunks[-1]
        yield slot, (trunk, max(1, round(bay_m / QUEUED_CAR_M)))


def _stores(
    signal: Signal, direction: Direction, bays: dict[int, tuple[int, int]]
) -> list[tuple[set[str], int]]:
    """The turns that queue in the same full-length lanes, with the number of those lanes."""
    lanes = signal.approaches[direction].lanes
    stores: list[tuple[set[str], int]] = []
    for slot in (slot for slot in range(len(lanes)) if slot not in bays):
        turns = set(lanes[slot]).union(*(lanes[bay] for bay in bays if bays[bay][0] == slot))
        if stores and stores[-1][0] & turns:
            stores[-1] = (stores[-1][0] | turns, stores[-1][1] + 1)
        else:
            stores.append((turns, 1))
    return stores


def _fill_movement(
    row: Row,
    corridor: Corridor,
    signal: Signal,
    movement: Movement,
    numbering: Numbering,
    driving: Driving,
) -> None:
    approach, lanes = signal.approaches[movement.approach], numbering.lanes_of(signal, movement)
    row["first_lane"], row["last_lane"] = lanes[0], lanes[-1] + 1
    if link := corridor.link_from(signal.id, movement.exit):
        row["onward"] = numbering.approach(link.downstream, link.direction)
    own_lane = Turn.RIGHT in approach.lanes
    discharge = {
        Turn.LEFT: driving.left_discharge,
        Turn.THROUGH: 1.0,
        Turn.RIGHT: driving.right_discharge if own_lane else driving.shared_right_discharge,
    }[movement.turn]
    straight_s = _HOUR_S / (approach.saturation_flow_vphpl or corridor.saturation_flow_vphpl)
    row["headway_s"] = straight_s / discharge
    row["heavy_share"] = signal.streams[movement].heavy_share
    on_red = movement.turn is Turn.RIGHT and approach.right_turn is RightTurn.ON_RED
    yielding = driving.on_red_discharge if on_red else driving.filtering_discharge
    row["yielding_headway_s"] = row["headway_s"] / yielding
    row["goes_on_red"] = on_red
    row["turns_left"] = movement.turn is Turn.LEFT
    row["gap_s"] = driving.left_gap_s if row["turns_left"] else driving.right_gap_s
    speed, turns = approach.speed_limit_kmh / REFERENCE_KMH, movement.turn is not Turn.THROUGH
    row["turn_loss_s"] = driving.turn_loss_s * speed * turns
    row["stop_loss_s"] = driving.stop_loss_s * speed + row["turn_loss_s"]
    row["yellow_used_s"] = driving.turning_yellow_used_s if turns else driving.yellow_used_s * speed


def _rivals(signal: Signal, movement: Movement, numbering: Numbering) -> list[tuple[int, int]]:
    """A left crosses the opposing lanes, and a right merges with the cross street's kerb lane."""
    opposing, crossing = movement.approach.opposite, movement.exit.through
    narrow = max(map(signal.lane_count, movement.exit.feeders)) < 2
    lanes = {rival: numbering.lanes_of(signal, rival) for rival in Movement}
    found = []
    if movement.turn is Turn.LEFT:
        found = [(opposing.through, lane) for lane in lanes[opposing.through]]
        found += [(opposing.right, lane) for lane in lanes[opposing.right] if narrow]
    elif movement.turn is Turn.RIGHT:
        found = [(crossing, lane) for lane in lanes[crossing][-1:]]
        if narrow or len(lanes[opposing.left]) > 1:
            found += [(opposing.left, lane) for lane in lanes[opposing.left][-1:]]
    return [(numbering.movement[Step(signal.id, rival)], lane) for rival, lane in found]
