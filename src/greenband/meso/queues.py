"""Vehicles run down a link unhindered, queue in a lane at its stop line, and leave when they may.

A vehicle joins its lane `LOOK_S` before it is due there, so that detectors and those who give
way can see it coming. `due` lists, for each second, the vehicles that join then.
"""

import math

from greenband.corridor.signal import CARS_PER_HEAVY_VEHICLE
from greenband.meso.chance import uniform
from greenband.meso.tables import NEVER_S, NONE, PERMITTED, PROTECTED, SPARE, Roads
from greenband.traffic.flow.compiling import inlined
from greenband.traffic.flow.tables import Row, Table

LOOK_S = 6
_SNEAK_S = 5.0  # in which those who wait inside the junction leave it
_SCATTERING = 0.6180339887  # its multiples spread evenly between whole numbers
_PASSING_S = 1.0  # that a rival takes to get out of the way
_MOVING_UP_S = 1.5  # for each place in a queue


@inlined
def choose_turn(roads: Roads, approach: int, vehicle: Row) -> int:
    draw, shares = uniform(vehicle), roads.approaches[approach]
    return int(3 * approach + (draw > shares.left_share) + (draw > shares.through_share))


@inlined
def send(vehicles: Table, due: Table, v: int, now_s: int) -> None:
    vehicle = vehicles[v]
    vehicle.ready_s = vehicle.due_s
    second = max(now_s + 1, int(vehicle.due_s) - LOOK_S)
    if second < len(due):
        vehicle.behind, due[second] = due[second], v


@inlined
def join(roads: Roads, vehicles: Table, v: int) -> None:
    """Take the shortest of the movement's lanes, or wait beside a bay that is out of reach."""
    vehicle = vehicles[v]
    movement = roads.movements[vehicle.movement]
    if not vehicle.stored and movement.store != NONE:
        roads.stores[movement.store].entered += 1
    vehicle.onward = NONE
    if (
        movement.onward != NONE
        and uniform(vehicle) < roads.approaches[movement.onward].staying_share
    ):
        vehicle.onward = choose_turn(roads, movement.onward, vehicle)
    chosen = _shortest_lane(roads.lanes, movement)
    lane = roads.lanes[chosen]
    vehicle.held = False
    if lane.trunk != NONE:
        trunk = roads.lanes[lane.trunk]
        if max(lane.count, trunk.count) >= lane.bay_veh:
            chosen, vehicle.held = lane.trunk, True
            trunk.held += 1
        else:
            _leave_store(roads, movement, vehicle.due_s - LOOK_S)
    _append(roads, vehicles, chosen, v)


@inlined
def _shortest_lane(lanes: Table, movement: Row) -> int:
    chosen, least = movement.first_lane, NEVER_S
    for k in range(movement.first_lane, movement.last_lane):
        length = lanes[k].count + 1e-6 * lanes[k].left_s  # among equals, the longest unused
        if length < least:
            chosen, least = k, length
    return int(chosen)


@inlined
def _append(roads: Roads, vehicles: Table, k: int, v: int) -> None:
    lane = roads.lanes[k]
    vehicles[v].behind = NONE
    if lane.count:
        vehicles[lane.tail].behind = v
    else:
        lane.head, roads.wakes_s[k] = v, 0.0
    lane.tail = v
    lane.count += 1


@inlined
def _leave_store(roads: Roads, movement: Row, at_s: float) -> None:
    if movement.store != NONE:
        store = roads.stores[movement.store]
        roads.slots[store.first_slot + store.left % store.room_veh] = at_s
        store.left += 1


@inlined
def _has_room(roads: Roads, movement: int, at_s: float) -> bool:
    """A place on a full link comes free once the start of its queue has travelled back."""
    if movement == NONE or roads.movements[movement].store == NONE:
        return True
    store = roads.stores[roads.movements[movement].store]
    if store.entered - store.left >= store.room_veh:
        return False
    return bool(
        roads.slots[store.first_slot + store.entered % store.room_veh] + store.wave_s <= at_s
    )


@inlined
def enter_bays(roads: Roads, vehicles: Table, k: int, now_s: int) -> None:
    """The first turner held in a lane moves over, once at the mouth of a bay that has room."""
    lane = roads.lanes[k]
    before, v, ahead = NONE, lane.head, 0
    while not vehicles[v].held:
        before, v, ahead = v, vehicles[v].behind, ahead + 1
    vehicle = vehicles[v]
    movement = roads.movements[vehicle.movement]
    chosen = _shortest_lane(roads.lanes, movement)
    bay = roads.lanes[chosen]
    if chosen == k:  # it may turn from here too
        vehicle.held = False
        lane.held -= 1
        roads.wakes_s[k] = 0.0
        return
    if bay.trunk != NONE and max(bay.count, ahead) >= bay.bay_veh:
        return
    if before == NONE:
        lane.head, roads.wakes_s[k] = vehicle.behind, 0.0
    else:
        vehicles[before].behind = vehicle.behind
    if lane.tail == v:
        lane.tail = before
    lane.count -= 1
    lane.held -= 1
    vehicle.held = False
    if vehicle.behind != NONE:  # all pass the bay's mouth in single file, so it leaves a gap
        follower, clear_s = vehicles[vehicle.behind], now_s + (ahead + 1) * movement.headway_s
        clear_s = max(vehicle.ready_s, clear_s) + movement.headway_s
        follower.ready_s = max(follower.ready_s, clear_s)
    vehicle.ready_s = max(vehicle.ready_s, now_s + ahead * _MOVING_UP_S)
    if bay.trunk != NONE:
        _leave_store(roads, movement, now_s)
    _append(roads, vehicles, chosen, v)


@inlined
def _has_gap(roads: Roads, vehicles: Table, movement: Row, at_s: float) -> bool:
    until_s = at_s + movement.gap_s
    for k in range(movement.first_rival, movement.last_rival):
        rival, lane = roads.movements[roads.rivals[k, 0]], roads.lanes[roads.rivals[k, 1]]
        if rival.opens_s[PROTECTED] > until_s or rival.closes_s[PROTECTED] + _PASSING_S < at_s:
            continue
        if lane.left_s + _PASSING_S > at_s:
            return False
        if lane.count == 0:
            continue
        # A lane sends nobody from behind one who waits for a full bay, or for a gap of their own.
        first = vehicles[lane.head]
        own = roads.movements[first.movement]
        waits = first.held or (own.turns_left and own.closes_s[PROTECTED] < at_s)
        if not waits and first.ready_s < min(until_s, rival.closes_s[PROTECTED]):
            return False
    return True


@inlined
def _sneaks(lane: Row, movement: Row, vehicle: Row, at_s: float, drivers: Row) -> bool:
    """Whether it waited inside the junction as its permitted green ended."""
    closed_s = movement.closes_s[PERMITTED]
    if not (movement.turns_left and vehicle.ready_s < closed_s < at_s < closed_s + _SNEAK_S):
        return False
    if lane.sneaking_s != closed_s:
        lane.sneaking_s, lane.sneakers = closed_s, 0
    lane.sneakers += 1
    # A fraction of a vehicle is a whole one in that share of the cycles.
    return bool(lane.sneakers - 1 + closed_s * _SCATTERING % 1 < drivers.sneakers)


@inlined
def serve(roads: Roads, vehicles: Table, due: Table, k: int, now_s: int, from_s: int) -> float:
    """Let the lane's first vehicle go if it may. Returns when to look at the lane again."""
    lane, drivers = roads.lanes[k], roads.drivers[0]
    if lane.count == 0 or vehicles[lane.head].held:
        return NEVER_S
    vehicle = vehicles[lane.head]
    movement = roads.movements[vehicle.movement]
    at_s, next_s = max(vehicle.ready_s, lane.next_s, float(now_s)), now_s + 1.0
    if at_s >= next_s:
        return float(at_s)
    opens_s, closes_s = movement.opens_s, movement.closes_s
    headway_s, halts = movement.headway_s, False
    if opens_s[PROTECTED] < next_s and at_s <= closes_s[PROTECTED]:
        at_s = max(at_s, opens_s[PROTECTED])
    elif opens_s[PERMITTED] < next_s and at_s <= closes_s[PERMITTED]:
        at_s, headway_s = max(at_s, opens_s[PERMITTED]), movement.yielding_headway_s
        if not _has_gap(roads, vehicles, movement, at_s):
            return next_s
    elif movement.goes_on_red:
        headway_s, halts = movement.yielding_headway_s, True
        if at_s < vehicle.ready_s + drivers.halt_s or not _has_gap(roads, vehicles, movement, at_s):
            return next_s
    elif not _sneaks(lane, movement, vehicle, at_s, drivers):
        coming_s = NEVER_S
        for kind in (PROTECTED, PERMITTED):
            coming_s = min(coming_s, opens_s[kind] if opens_s[kind] >= next_s else NEVER_S)
        return coming_s
    if not _has_room(roads, vehicle.onward, at_s):
        return next_s
    _cross(roads, vehicles, due, lane, at_s, headway_s, halts, now_s, from_s)
    return float(lane.next_s)


@inlined
def _cross(
    roads: Roads,
    vehicles: Table,
    due: Table,
    lane: Row,
    at_s: float,
    headway_s: float,
    halts: bool,
    now_s: int,
    from_s: int,
) -> None:
    v, drivers = lane.head, roads.drivers[0]
    vehicle = vehicles[v]
    movement = roads.movements[vehicle.movement]
    lane.head, lane.count, lane.left_s = vehicle.behind, lane.count - 1, at_s
    if uniform(vehicle) < movement.heavy_share:
        headway_s *= CARS_PER_HEAVY_VEHICLE
    lane.next_s = at_s + headway_s * (1 + drivers.headway_spread * (2 * uniform(vehicle) - 1))
    if lane.trunk == NONE:
        _leave_store(roads, movement, at_s)

    waited_s = at_s - vehicle.due_s
    slowed = 1.0 if halts else min(1.0, waited_s / drivers.full_stop_s)
    pulling_s = slowed * movement.stop_loss_s + (1 - slowed) * movement.turn_loss_s
    if at_s >= from_s:
        stops = (waited_s - drivers.least_stop_s) / (drivers.full_stop_s - drivers.least_stop_s)
        # Whoever already stood as an earlier green ended has moved up and stopped again.
        stood_s = movement.red_from_s - drivers.full_stop_s - vehicle.due_s
        movement.stops += 1.0 if halts else min(1.0, max(0.0, stops))
        movement.stops += math.ceil(stood_s / movement.period_s) if stood_s > 0 else 0
        movement.delay_s += at_s - max(vehicle.due_s, from_s) + vehicle.lost_s
        movement.delay_s += pulling_s + drivers.edge_loss_s if vehicle.onward == NONE else 0.0
        movement.served += 1
    if vehicle.onward != NONE:
        link = roads.approaches[movement.onward]
        vehicle.movement, vehicle.stored = vehicle.onward, True
        vehicle.due_s = at_s + pulling_s + link.run_s * vehicle.pace
        vehicle.lost_s = pulling_s + link.running_loss_s
        if roads.movements[vehicle.onward].store != NONE:
            roads.stores[roads.movements[vehicle.onward].store].entered += 1
        send(vehicles, due, v, now_s)
    else:
        vehicle.behind, vehicles[SPARE].behind = vehicles[SPARE].behind, v
