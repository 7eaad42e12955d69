"""What queues cost when they outgrow a bay or a link. Lengths are in vehicles a lane."""

import math

from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.discharge import mark_greens
from greenband.traffic.flow.queues import overflow_veh
from greenband.traffic.flow.tables import (
    CAPACITY,
    DEMAND,
    NEIGHBOUR_GREEN,
    QUEUE_BACK,
    THROUGH,
    Row,
    Table,
)

_MOST_FOLLOWERS = 10.0  # through vehicles trapped for each turner


@compiled
def scatter_veh(room: float) -> float:
    """How far from its mean a queue of about this length may be, from cycle to cycle."""
    return 1.5 * math.sqrt(room + 1.0)


@compiled
def _chance(beyond: float, scatter: float) -> float:
    return min(1.0, max(0.0, 0.5 + beyond / (2 * scatter)))


@compiled
def excess_veh(beyond: float, scatter: float) -> float:
    """The expected length outside the room, of a queue whose mean is `beyond` past its end."""
    return beyond if beyond >= scatter else scatter * _chance(beyond, scatter) ** 2


@compiled
def longest_veh(lane: int, steps: int, profiles: Table) -> float:
    longest = 0.0
    for t in range(steps):
        longest = max(longest, profiles[lane, QUEUE_BACK, t])
    return longest


@compiled
def hold_at_bay_mouth(
    node: Row, beside: Row, steps: int, profiles: Table, work: Table
) -> tuple[float, float]:
    """Delay the turners who meet a through queue longer than their bay, until it moves on.

    Changes DEMAND, and returns the vehicle-steps waited outside the bay and the number held.
    """
    room, lane, per_lane = node.bay_veh, node.neighbour, 1 / beside.lanes
    scatter = scatter_veh(room)
    held = ahead = waited = caught = 0.0
    for lap in range(2):
        back = profiles[lane, QUEUE_BACK, steps - 1]
        for t in range(steps):
            before, back = back, profiles[lane, QUEUE_BACK, t]
            blocked = work[DEMAND, t] * _chance(back * per_lane - room, scatter)
            if back == 0:
                released, ahead, blocked = held, 0.0, 0.0
            else:
                leaving = profiles[lane, 0, t] + profiles[lane, 1, t] + profiles[lane, 2, t]
                ahead += back - before - leaving
                # Those outside the bay move only once the cars beside it have.
                moving = _chance((back - ahead) * per_lane - room, scatter / 2)
                released = held * moving * leaving / max(ahead, leaving, 1e-9)
            held += blocked - released
            if lap == 1:
                work[DEMAND, t] += released - blocked
                waited += held
                caught += blocked
    return waited, caught


@compiled
def bay_blockage_veh(
    index: int,
    node: Row,
    beside: Row,
    overflow: float,
    held_vps: float,
    greens: Table,
    clock: Row,
    drivers: Row,
    profiles: Table,
    work: Table,
) -> float:
    """The mean number of vehicles delayed because a bay and the through lanes share a road.

    A full bay traps through traffic and takes capacity from it. Turners held outside the bay
    use the through lanes' green, and share their overflow.
    """
    steps, room = clock.steps, node.bay_veh
    scatter = scatter_veh(room)
    rows = (NEIGHBOUR_GREEN, NEIGHBOUR_GREEN)
    mark_greens(work, rows, greens, node, node.movement + THROUGH, clock, drivers)
    green = either = blocked = outside = 1e-3
    for t in range(steps):
        through = min(work[NEIGHBOUR_GREEN, t], 1.0)
        flowing = work[CAPACITY, t] > 0.2 * node.lanes
        green += through
        either += 1.0 if flowing else through
        if through > 0 and not flowing:
            beyond = (profiles[index, QUEUE_BACK, t] + overflow) / node.lanes - room
            blocked += through * _chance(beyond, scatter)
            outside += through * min(excess_veh(beyond, scatter), room)
    lane_vps, lanes = beside.volume_vps / beside.lanes, beside.pooled_lanes
    trapped = outside / steps * min(lane_vps * node.lanes / node.volume_vps, _MOST_FOLLOWERS)

    headway_s = 0.0
    for turn in range(3):
        headway_s += beside.share[turn] / beside.saturation_vps[turn]
    capacity_vps = lanes * green / steps / headway_s
    degree = lanes * lane_vps / capacity_vps
    stored_vps = node.lanes * room / clock.cycle_s
    mouth_vps = (
        lanes * lane_vps
        + excess_veh((node.volume_vps - stored_vps) * clock.cycle_s, scatter) / clock.cycle_s
    )
    squeezed = max(
        (degree + drivers.bay_queueing * held_vps / capacity_vps)
        / (1 - min(0.9, drivers.bay_blocking * blocked / green / lanes)),
        mouth_vps / capacity_vps * green / either,
    )
    before = overflow_veh(degree, capacity_vps, clock.cycle_s, drivers)
    after = overflow_veh(squeezed, capacity_vps, clock.cycle_s, drivers)
    reach = longest_veh(node.neighbour, steps, profiles) / beside.lanes + after / lanes
    caught = after * node.volume_vps / (lanes * lane_vps) * _chance(reach - room, scatter)
    return float(drivers.bay_overflow * trapped + after - before + min(caught, after))
