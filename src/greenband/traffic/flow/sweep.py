"""Bring a street's flows up to date with its plan."""

from greenband.traffic.flow.arrivals import arrive, is_coordinated
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.discharge import find_capacity
from greenband.traffic.flow.queues import (
    held_upstream,
    hold_at_bay_mouth,
    overflow_veh,
    run_queue,
    trapped_behind_bay,
)
from greenband.traffic.flow.tables import (
    ARRIVALS,
    CAPACITY,
    DEMAND,
    NONE,
    Network,
    Row,
    Table,
    Traffic,
)

_TRICKLE_VPS = 1e-4  # keeps the delay of a movement with no green finite


@compiled
def _serve(
    index: int,
    nodes: Table,
    greens: Table,
    clocks: Table,
    drivers: Row,
    profiles: Table,
    work: Table,
) -> tuple[float, float]:
    """A lane node's mean number of delayed vehicles, and the share of its traffic that stops."""
    node = nodes[index]
    approach, clock = nodes[node.approach], clocks[node.signal]
    steps = clock.steps
    part = node.volume_vps / approach.volume_vps
    capacity = _TRICKLE_VPS * clock.period_s
    for t in range(steps):
        work[DEMAND, t] = part * profiles[node.approach, ARRIVALS, t]
        capacity += work[CAPACITY, t]
    demand = node.volume_vps * clock.period_s
    degree = demand / capacity
    admitted = min(1.0, 0.9999 * (capacity - _TRICKLE_VPS * clock.period_s) / demand)

    held = 0.0
    if node.neighbour != NONE:
        held = hold_at_bay_mouth(node, nodes[node.neighbour], steps, profiles, work)
    waited, stops = run_queue(index, node, steps, admitted, drivers.full_stop_s, profiles, work)
    stopping = min(1.0, stops / demand + 1 - admitted)

    pool = node.pooled_lanes / node.lanes
    randomness = drivers.randomness
    if is_coordinated(approach, clocks):
        randomness *= 1 - drivers.metering * approach.platooned_share * min(1.0, part * pool)
    pooled = overflow_veh(
        degree, pool * capacity / clock.period_s, clock.cycle_s, randomness, drivers
    )
    overflow = pooled / pool
    # A left-over queue stops some who would have passed, and those in it stop again.
    left_over = drivers.overflow_stops * overflow / (node.volume_vps * clock.cycle_s)
    stopping += min(left_over, 1.0) * (1.5 - stopping)

    delayed = (waited / max(admitted, 0.01) + held) / steps + overflow
    if node.neighbour != NONE:
        beside = nodes[node.neighbour]
        delayed += drivers.bay_overflow * trapped_behind_bay(
            index, node, beside, overflow, greens, clock, drivers, profiles, work
        )
    if approach.upstream != NONE:
        delayed += drivers.spillback * held_upstream(index, node, overflow, steps, profiles)
    return delayed + drivers.stop_loss_s * stopping * node.volume_vps, stopping


@compiled
def update_node(
    index: int,
    nodes: Table,
    inputs: Table,
    drivers: Row,
    clocks: Table,
    greens: Table,
    profiles: Table,
    losses: Table,
    work: Table,
) -> None:
    node = nodes[index]
    if node.approach == NONE:
        arrive(index, node, inputs, drivers, clocks, profiles, work)
        return
    find_capacity(node, inputs, greens, clocks[node.signal], drivers, profiles, work)
    delayed, stopping = _serve(index, nodes, greens, clocks, drivers, profiles, work)
    losses[index].delay_veh = delayed
    losses[index].stops_vps = stopping * node.volume_vps


@compiled
def sweep(network: Network, traffic: Traffic) -> None:
    """Compute every node, in order."""
    nodes, inputs, drivers = network.nodes, network.inputs, network.behaviour[0]
    clocks, greens, profiles, losses, work = traffic
    for index in range(len(nodes)):
        update_node(index, nodes, inputs, drivers, clocks, greens, profiles, losses, work)
