"""The queue at a stop line: its delay and stops, and what it costs when it outgrows its room."""

import math

from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.discharge import mark_greens
from greenband.traffic.flow.tables import (
    CAPACITY,
    DEMAND,
    NEIGHBOUR_GREEN,
    QUEUE_BACK,
    THROUGH,
    Row,
    Table,
)


@compiled
def _excess(mean: float, room: float) -> float:
    """The expected part of a count beyond `room`, if it varies like a Poisson count."""
    beyond = mean - room
    width = 1.5 * math.sqrt(room + 1.0)
    if beyond <= -width:
        return 0.0
    return beyond if beyond >= width else (beyond + width) ** 2 / (4 * width)


@compiled
def overflow_veh(
    degree: float, capacity_vps: float, cycle_s: float, randomness: float, drivers: Row
) -> float:
    """The mean queue that random peaks and lasting overload leave behind at the end of green.

    Well below capacity it is k·x^m/(1 - x); well above, half of what piles up over the horizon.
    """
    served = capacity_vps * drivers.horizon_s
    onset = 1 + drivers.overflow_onset * math.sqrt(capacity_vps * cycle_s)
    peaks = randomness * (min(degree, 1.0) ** onset) * max(degree, 1.0)
    return float(served / 4 * (degree - 1 + math.sqrt((degree - 1) ** 2 + 8 * peaks / served)))


@compiled
def run_queue(
    index: int,
    node: Row,
    steps: int,
    admitted: float,
    full_stop: float,
    profiles: Table,
    work: Table,
) -> tuple[float, float]:
    """Serve a share of DEMAND by CAPACITY: the vehicle-steps waited and the stops in a period.

    With no more demand than capacity, the queue that one lap leaves is the steady one.
    """
    queue = joined = 0.0
    for t in range(steps):
        arriving = admitted * work[DEMAND, t]
        queue = max(0.0, queue + arriving - work[CAPACITY, t])
        joined = joined + arriving if queue > 0 else 0.0
    waited = stops = 0.0
    for t in range(steps):
        arriving = admitted * work[DEMAND, t]
        capacity = work[CAPACITY, t] + 1e-12
        waiting = queue + arriving
        queue = max(0.0, waiting - capacity)
        joined = joined + arriving if queue > 0 else 0.0
        waited += queue
        stops += arriving * min(1.0, queue / (capacity * full_stop))
        used = node.lanes * (waiting - queue) / capacity
        for turn in range(3):
            profiles[index, turn, t] = used * work[turn, t]
        profiles[index, QUEUE_BACK, t] = joined
    return waited, stops


@compiled
def hold_at_bay_mouth(node: Row, beside: Row, steps: int, profiles: Table, work: Table) -> float:
    """Delay the turners who meet a through queue longer than their bay, until it moves on.

    Changes DEMAND, and returns the vehicle-steps waited outside the bay.
    """
    room = node.bay_veh
    width = 1.5 * math.sqrt(room + 1.0)
    held = ahead = waited = 0.0
    lane = node.neighbour
    for lap in range(2):
        back = profiles[lane, QUEUE_BACK, steps - 1]
        for t in range(steps):
            before, back = back, profiles[lane, QUEUE_BACK, t]
            leaving = profiles[lane, 0, t] + profiles[lane, 1, t] + profiles[lane, 2, t]
            blocked = min(1.0, max(0.0, 0.5 + (back / beside.lanes - room) / (2 * width)))
            arriving = work[DEMAND, t]
            if back == 0:
                released, ahead = held + arriving, 0.0
            else:
                ahead += back - before - leaving  # the through queue itself
                # Those outside the bay move only once the queue's first `room` cars have.
                moving = min(1.0, max(0.0, 0.5 + ((back - ahead) / beside.lanes - room) / width))
                released = (1 - blocked) * arriving + held * moving * leaving / max(
                    ahead, leaving, 1e-9
                )
            held += arriving - released
            if lap == 1:
                work[DEMAND, t] = released
                waited += held
    return waited


@compiled
def trapped_behind_bay(
    index: int,
    node: Row,
    beside: Row,
    overflow: float,
    greens: Table,
    clock: Row,
    drivers: Row,
    profiles: Table,
    work: Table,
) -> float:
    """The mean number of through vehicles that lose their green behind a bay that is full."""
    rows = (NEIGHBOUR_GREEN, NEIGHBOUR_GREEN)
    mark_greens(work, rows, greens, node, node.movement + THROUGH, clock, drivers)
    outside = 0.0
    for t in range(clock.steps):
        if work[NEIGHBOUR_GREEN, t] > 0 and work[CAPACITY, t] < 0.1 * node.lanes:
            back = (profiles[index, QUEUE_BACK, t] + overflow) / node.lanes
            outside += work[NEIGHBOUR_GREEN, t] * min(_excess(back, node.bay_veh), node.link_veh)
    followers = beside.volume_vps / beside.lanes / node.volume_vps * node.lanes
    return float(outside / clock.steps * min(followers, 10.0))


@compiled
def held_upstream(index: int, node: Row, overflow: float, steps: int, profiles: Table) -> float:
    """The mean number of vehicles that a queue as long as its link keeps from entering it."""
    longest = 0.0
    for t in range(steps):
        longest = max(longest, profiles[index, QUEUE_BACK, t])
    return float(0.5 * node.lanes * _excess((longest + overflow) / node.lanes, node.link_veh))
