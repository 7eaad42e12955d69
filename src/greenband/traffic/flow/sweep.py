"""Bring a street's flows up to date with its plan."""

from greenband.traffic.flow.arrivals import arrive
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.discharge import find_capacity
from greenband.traffic.flow.queues import overflow_veh, run_queue
from greenband.traffic.flow.storage import (
    bay_blockage_veh,
    excess_veh,
    hold_at_bay_mouth,
    longest_veh,
    scatter_veh,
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

_STOPS_IN_A_JAM = 2.0
_TRICKLE_VPS = 1e-4  # keeps the delay of a movement with no green finite
_MOST_PASSES = 30
_STEADY_SHARE = 1e-4  # of all delay: the most that the last pass may change, summed over lanes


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

    held = caught = 0.0
    beside = nodes[node.neighbour]
    safe_veh = node.bay_veh - scatter_veh(node.bay_veh)  # a shorter queue never reaches the mouth
    cut_off = node.neighbour != NONE and (
        longest_veh(node.neighbour, steps, profiles) > safe_veh * beside.lanes
    )
    if cut_off:
        held, caught = hold_at_bay_mouth(node, beside, steps, profiles, work)
    waited, stops, halts, longest = run_queue(
        index, node, steps, admitted, drivers.full_stop_s, profiles, work
    )
    stopping = min(1.0, (stops + halts) / demand + 1 - admitted)

    pool = node.pooled_lanes / node.lanes
    pooled_vps = pool * capacity / clock.period_s
    overflow = overflow_veh(degree, pooled_vps, clock.cycle_s, drivers) / pool
    # A left-over queue stops some who would have passed, and those in it stop again.
    left_over = drivers.overflow_stops * overflow / (node.volume_vps * clock.cycle_s)
    stopping += left_over / (1 + left_over) * (_STOPS_IN_A_JAM - stopping)
    stopping += drivers.bay_stops * caught / demand

    delayed = (waited / max(admitted, 0.01) + held) / steps + overflow
    reach = (longest + overflow) / node.lanes
    if node.neighbour != NONE and (cut_off or reach > safe_veh):
        delayed += bay_blockage_veh(
            index,
            node,
            beside,
            overflow,
            caught / clock.period_s,
            greens,
            clock,
            drivers,
            profiles,
            work,
        )
    held_upstream = node.lanes * excess_veh(reach - node.link_veh, scatter_veh(node.link_veh))
    delayed += drivers.spillback * held_upstream
    slowing_s = (
        stopping * node.stop_loss_s + node.turn_loss_s + halts / demand * drivers.yield_loss_s
    )
    return delayed + slowing_s * node.volume_vps, stopping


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
    """Compute every node in order and, where there are loops, again until the delays are steady."""
    nodes, inputs, drivers = network.nodes, network.inputs, network.behaviour[0]
    clocks, greens, profiles, losses, work = traffic
    if network.has_loops:  # start empty, so that the result owes nothing to an earlier plan
        profiles.fill(0.0)
    for done in range(_MOST_PASSES if network.has_loops else 1):
        delay_veh = changed_veh = 0.0
        for index in range(len(nodes)):
            before_veh = losses[index].delay_veh
            update_node(index, nodes, inputs, drivers, clocks, greens, profiles, losses, work)
            delay_veh += losses[index].delay_veh
            changed_veh += abs(losses[index].delay_veh - before_veh)
        if done > 0 and changed_veh <= _STEADY_SHARE * delay_veh:
            return
