"""The queue at a stop line: what it costs in an average cycle, and what peaks add."""

import math

from greenband.traffic.flow.compiling import standalone
from greenband.traffic.flow.tables import CAPACITY, DEMAND, HALTS, QUEUE_BACK, SUPPLY, Row, Table


@standalone
def overflow_veh(
    degree: float, capacity_vps: float, cycle_s: float, drivers: Row, variance: float = 1.0
) -> float:
    """The mean queue that random peaks and lasting overload leave behind at the end of green.

    Well below capacity it is k·x^m/(1 - x); well above, half of what piles up over the horizon.
    `variance` scales k, for traffic that varies more or less than usual.
    """
    served = capacity_vps * drivers.horizon_s
    onset = 1 + drivers.overflow_onset * math.sqrt(capacity_vps * cycle_s)
    peaks = variance * drivers.randomness * (min(degree, 1.0) ** onset) * max(degree, 1.0)
    return float(served / 4 * (degree - 1 + math.sqrt((degree - 1) ** 2 + 8 * peaks / served)))


@standalone
def run_queue(
    index: int,
    node: Row,
    steps: int,
    admitted: float,
    full_stop: float,
    profiles: Table,
    work: Table,
) -> tuple[float, float, float, float]:
    """Serve a share of DEMAND by CAPACITY: the vehicle-steps waited, the stops in the queue,
    the further stops to give way, and the longest queue.

    With no more demand than capacity, the queue that one lap leaves is the steady one.
    """
    queue = joined = 0.0
    for t in range(steps):
        arriving = admitted * work[DEMAND, t]
        queue = max(0.0, queue + (arriving - work[CAPACITY, t]))
        joined = joined + arriving if queue > 0 else 0.0
    waited = stops = halts = longest = 0.0
    per_stop = 1 / full_stop
    for t in range(steps):
        arriving = admitted * work[DEMAND, t]
        per_capacity = 1 / (work[CAPACITY, t] + 1e-12)
        waiting = queue + arriving
        queue = max(0.0, queue + (arriving - work[CAPACITY, t]))
        joined = joined + arriving if queue > 0 else 0.0
        waited += queue
        longest = max(longest, joined)
        queued = min(1.0, queue * per_capacity * per_stop)
        stops += arriving * queued
        halts += arriving * max(0.0, work[HALTS, t] - queued)
        used = node.lanes * (waiting - queue) * per_capacity
        for turn in range(3):
            profiles[index, turn, t] = used * work[turn, t]
        profiles[index, QUEUE_BACK, t] = joined
        profiles[index, SUPPLY, t] = work[CAPACITY, t]
    return waited, stops, halts, longest
