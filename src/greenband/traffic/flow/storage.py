"""What queues cost when they outgrow a bay. Lengths are in vehicles a lane."""

import math

from greenband.traffic.flow.compiling import inlined, standalone
from greenband.traffic.flow.discharge import mark_greens
from greenband.traffic.flow.queues import overflow_veh
from greenband.traffic.flow.tables import (
    CAPACITY,
    DEMAND,
    LEFT,
    NEIGHBOUR_GREEN,
    QUEUE_BACK,
    RIGHT,
    SUPPLY,
    THROUGH,
    Row,
    Table,
)

_FLOWING_VPS = 0.35  # a lane on its green discharges at least this
_TURNING_VEH = 0.2  # a step: a bay's lane that discharges less is as good as stopped
_MOST_FOLLOWERS = 10.0  # through vehicles trapped for each turner


@standalone
def scatter_veh(room: float) -> float:
    """How far from its mean a queue of about this length may be, from cycle to cycle."""
    return 2.0 * math.sqrt(room + 1.0)


@inlined
def _chance(beyond: float, scatter: float) -> float:
    return min(1.0, max(0.0, 0.5 + beyond / (2 * scatter)))


@standalone
def excess_veh(beyond: float, scatter: float) -> float:
    """The expected length outside the room, of a queue whose mean is `beyond` past its end."""
    return beyond if beyond >= scatter else scatter * _chance(beyond, scatter) ** 2


@standalone
def longest_veh(lane: int, steps: int, profiles: Table) -> float:
    longest = 0.0
    for t in range(steps):
        longest = max(longest, profiles[lane, QUEUE_BACK, t])
    return longest


@standalone
def hold_at_bay_mouth(
    node: Row, beside: Row, steps: int, profiles: Table, work: Table, standing: float = 0.0
) -> tuple[float, float]:
    """Delay the turners who meet a through queue longer than their bay, until it moves on.

    Changes DEMAND, and returns the vehicle-steps waited outside the bay and the number held.
    `standing` vehicles a lane are in that queue all the time.
    """
    lane, per_lane = node.neighbour, 1 / beside.lanes
    room, scatter = max(0.0, node.bay_veh - standing), scatter_veh(node.bay_veh)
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


@inlined
def bay_throughput_veh(
    node: Row, beside: Row, clock: Row, drivers: Row, profiles: Table, work: Table
) -> float:
    """The most that a bay can serve in a period: what it holds, and what follows on its green.

    Those who follow come down one lane, among through traffic that may be standing at a red.
    """
    flowing = _FLOWING_VPS * beside.lanes * clock.period_s / clock.steps
    turning = node.volume_vps / (node.volume_vps + beside.volume_vps / beside.lanes)
    passing = 1 - 1 / beside.pooled_lanes  # through traffic keeps out of their way if it can
    sparing = drivers.bay_feed_passing * passing
    among_moving = turning + (1 - turning) * (1 + sparing)
    among_standing = turning + (1 - turning) * (drivers.bay_feed_red + sparing)
    fed = 0.0
    for t in range(clock.steps):
        moving = min(1.0, profiles[node.neighbour, SUPPLY, t] / flowing)
        share = among_standing + (among_moving - among_standing) * moving
        fed += share * work[CAPACITY, t] / node.lanes
    stored = node.lanes * node.bay_veh * clock.period_s / clock.cycle_s
    return float(drivers.bay_storing * stored + drivers.bay_following * fed)


@standalone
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
    arriving: float = 1.0,
) -> float:
    """The mean number of vehicles delayed in the lanes beside a bay, because they share a road.

    A full bay traps through traffic and takes capacity from it. Turners held outside the bay
    use the through lanes' green. `arriving` is the share of the counts that gets here.
    """
    steps, room, scatter = clock.steps, node.bay_veh, scatter_veh(node.bay_veh)
    rows = (NEIGHBOUR_GREEN, NEIGHBOUR_GREEN)
    turn = THROUGH if beside.share[THROUGH] > 0 else LEFT if beside.share[LEFT] > 0 else RIGHT
    mark_greens(work, rows, greens, node, node.movement + turn, clock, drivers)
    green, supply, blocked = 1e-3, 1e-3, 0.0
    for t in range(steps):
        through = min(work[NEIGHBOUR_GREEN, t], 1.0)
        supply += profiles[node.neighbour, SUPPLY, t]
        green += through
        if through > 0 and work[CAPACITY, t] <= _TURNING_VEH * node.lanes:
            beyond = (profiles[index, QUEUE_BACK, t] + overflow) / node.lanes - room
            blocked += through * _chance(beyond, scatter)
    lanes, lane_vps = beside.pooled_lanes, beside.volume_vps / beside.lanes
    passing = drivers.bay_passing if lanes > 1 else 1.0
    followers = min(lane_vps * node.lanes / node.volume_vps, _MOST_FOLLOWERS)
    trapped = drivers.bay_overflow * excess_veh(overflow / node.lanes - room, scatter)

    capacity_vps = supply / clock.period_s * lanes / beside.lanes
    degree = arriving * lanes * lane_vps / capacity_vps
    squeezed = degree / (1 - min(0.9, passing * drivers.bay_blocking * blocked / green / lanes))
    before = overflow_veh(degree, capacity_vps, clock.cycle_s, drivers)
    after = overflow_veh(squeezed, capacity_vps, clock.cycle_s, drivers)
    slowed = drivers.bay_queueing * held_vps * clock.cycle_s * min(degree, 1.0) ** 2
    return float(passing * trapped * followers + after - before + slowed)
