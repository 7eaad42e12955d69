"""Bring a street's flows up to date with its plan."""

import math

from greenband.traffic.flow.arrivals import add_surges, arrive
from greenband.traffic.flow.compiling import inlined, standalone
from greenband.traffic.flow.discharge import find_capacity
from greenband.traffic.flow.queues import overflow_veh, run_queue
from greenband.traffic.flow.spillback import hold_at_link_mouth, spill_veh
from greenband.traffic.flow.storage import (
    bay_blockage_veh,
    bay_throughput_veh,
    hold_at_bay_mouth,
    longest_veh,
    scatter_veh,
)
from greenband.traffic.flow.tables import (
    ARRIVALS,
    CAPACITY,
    DELAY,
    DEMAND,
    LEFT,
    LOAD,
    NONE,
    PROFILE_ROWS,
    RIGHT,
    THROUGH,
    Network,
    Row,
    Table,
    Traffic,
)

_METERING_POWER = 2.68  # of the upstream degree of saturation, as in the Highway Capacity Manual
_FILLING_SHARE = 0.6  # of a link: a shorter queue leaves room for any likely peak
_LEAST_ARRIVING = 1e-3
_TRICKLE_VPS = 1e-4  # keeps the delay of a movement with no green finite
_MOST_PASSES = 30
_STEADY_SHARE = 1e-4  # of all delay: the most that the last pass may change, summed over lanes


@inlined
def _thin(
    index: int, nodes: Table, inputs: Table, steps: int, profiles: Table, losses: Table
) -> None:
    """What the signal before does to an approach's traffic: it cuts off peaks, and any overload."""
    node = nodes[index]
    fed_vps, unserved, metered = 1e-12, 0.0, 0.0
    for k in range(node.first_input, node.last_input):
        source, turn = inputs[k, 0], inputs[k, 1]
        share = 1.0 if node.upstream == NONE else nodes[source].share[turn]
        fed_vps += share * nodes[source].volume_vps
        unserved += share * nodes[source].volume_vps * losses[source].unserved
        metered += share * nodes[source].volume_vps * losses[source].metered
    loss = losses[index]
    loss.unserved = node.platooned_share * unserved / fed_vps
    loss.metered = node.platooned_share * metered / fed_vps
    if loss.unserved > 0 and node.upstream != NONE:  # a sum of links is already thin
        for t in range(steps):
            profiles[index, ARRIVALS, t] *= 1 - loss.unserved


@inlined
def _serve(
    index: int,
    filtering: float,
    nodes: Table,
    inputs: Table,
    greens: Table,
    clocks: Table,
    drivers: Row,
    profiles: Table,
    losses: Table,
    work: Table,
) -> None:
    """Find a lane node's departures and losses, given its CAPACITY."""
    node, loss = nodes[index], losses[index]
    approach, clock = nodes[node.approach], clocks[node.signal]
    steps = clock.steps
    part = node.volume_vps / approach.volume_vps
    capacity = 0.0
    for t in range(steps):
        work[DEMAND, t] = part * profiles[node.approach, ARRIVALS, t]
        capacity += work[CAPACITY, t]
    arriving = max(_LEAST_ARRIVING, 1 - losses[node.approach].unserved)
    demand = arriving * node.volume_vps * clock.period_s
    admitted = min(1.0, 0.9999 * capacity / demand)
    loss.unserved = 1 - arriving * admitted
    capacity += _TRICKLE_VPS * clock.period_s
    loss.degree = demand / capacity
    loss.metered = min(1.0, loss.degree) ** _METERING_POWER

    held = caught = 0.0
    beside, scatter = nodes[node.neighbour], scatter_veh(node.bay_veh)
    cut_off = False
    if node.neighbour != NONE:
        standing = drivers.bay_standing * losses[node.neighbour].overflow_veh / beside.lanes
        room = max(0.0, node.bay_veh - standing)
        cut_off = longest_veh(node.neighbour, steps, profiles) > (room - scatter) * beside.lanes
        if cut_off:
            held, caught = hold_at_bay_mouth(node, beside, steps, profiles, work, standing)
    waited, stops, halts, longest = run_queue(
        index, node, steps, admitted, drivers.full_stop_s, profiles, work
    )
    stopping = min(1.0, (stops + halts) / demand + 1 - admitted)

    # A signal near capacity upstream cuts off peaks, and waiting for gaps adds chance.
    pool = node.pooled_lanes / node.lanes
    calm = min(1.0, pool * part) * losses[node.approach].metered
    variance = 1 - calm + drivers.gap_randomness * filtering
    usable = 1.0
    if node.neighbour != NONE and demand > node.lanes * node.bay_veh / 2:
        usable = min(
            1.0, bay_throughput_veh(node, beside, clock, drivers, profiles, work) / capacity
        )
    pooled_vps = usable * pool * capacity / clock.period_s
    overflow = overflow_veh(loss.degree / usable, pooled_vps, clock.cycle_s, drivers, variance)
    overflow = loss.overflow_veh = overflow / pool
    # A left-over queue stops some who would have passed, and those in it stop again.
    left_over = drivers.overflow_stops * overflow / (demand * clock.cycle_s / clock.period_s)
    stopping += left_over / (1 + left_over) * (drivers.jam_stops - stopping)
    stopping += drivers.bay_stops * caught / demand

    # Those who are held back upstream meet the same delay here when they come.
    delayed = ((waited / max(admitted, 0.01) + held) / steps + overflow) / arriving
    reach = (longest + overflow) / node.lanes
    delayed += spill_veh(node, loss, delayed, reach, drivers)
    loss.beside_veh = 0.0
    loss.upstream_veh[LEFT] = loss.upstream_veh[THROUGH] = loss.upstream_veh[RIGHT] = 0.0
    if node.neighbour != NONE:
        if cut_off or reach > node.bay_veh - scatter:
            held_vps = caught / clock.period_s
            loss.beside_veh = bay_blockage_veh(
                index,
                node,
                beside,
                overflow,
                held_vps,
                greens,
                clock,
                drivers,
                profiles,
                work,
                arriving,
            )
            delayed += loss.beside_veh
    elif approach.upstream != NONE and reach > _FILLING_SHARE * node.link_veh:
        delayed += hold_at_link_mouth(
            node, loss, max(admitted, 0.01), nodes, inputs, clocks, drivers, profiles, work
        )
    if approach.upstream == NONE:  # it enters the network, or sums several links
        loss.off_link_veh = 0.0
    yield_s = drivers.gap_loss_s if node.share[LEFT] > 0 else drivers.yield_loss_s
    slowing_s = stopping * node.stop_loss_s + node.turn_loss_s + halts / demand * yield_s
    loss.delay_veh = delayed + (slowing_s + node.burst_s * loss.degree**2) * node.volume_vps
    loss.stops_vps = stopping * node.volume_vps


@inlined
def _fine(node: Row, filtering: float, greens: Table, clock: Row, loss: Row) -> None:
    """Gauge a lane node's own delay and its load, and fine it for being over their limits.

    The load rises in step with the v/c that reports give, which leaves out turns on red.
    """
    others_veh = loss.beside_veh + loss.off_link_veh
    green_s = 1e-3
    for turn in range(3):
        others_veh += loss.upstream_veh[turn]
        for k in range(greens.shape[2]):
            green_s += node.share[turn] * greens[node.signal, node.movement + turn, k].green_s
    loss.gauges[DELAY] = (loss.delay_veh - others_veh) / node.volume_vps
    loss.gauges[LOAD] = loss.degree if filtering > 0 else clock.cycle_s / green_s
    loss.fine_veh = 0.0
    for gauge in (DELAY, LOAD):
        if 0 < node.limits[gauge] < loss.gauges[gauge]:
            loss.fine_veh += node.fines_veh[gauge] * math.log(
                loss.gauges[gauge] / node.limits[gauge]
            )


@standalone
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
    clock = clocks[node.signal]
    if node.approach == NONE:
        arrive(index, node, inputs, drivers, clocks, profiles, work)
        if node.has_surges:
            add_surges(index, node, clock, profiles)
        _thin(index, nodes, inputs, clock.steps, profiles, losses)
        return
    filtering = find_capacity(node, inputs, greens, clock, drivers, profiles, work)
    _serve(index, filtering, nodes, inputs, greens, clocks, drivers, profiles, losses, work)
    _fine(node, filtering, greens, clock, losses[index])


@standalone
def sweep(network: Network, traffic: Traffic) -> None:
    """Compute every node in order and, where there are loops, again until the delays are steady."""
    nodes, inputs, drivers = network.nodes, network.inputs, network.behaviour[0]
    clocks, greens, profiles, losses, work = traffic
    if network.has_loops:  # start empty, so that the result owes nothing to an earlier plan
        for index in range(len(nodes)):
            losses[index].unserved = losses[index].metered = 0.0
            for row in range(1 if nodes[index].approach == NONE else PROFILE_ROWS):
                for t in range(profiles.shape[2]):
                    profiles[index, row, t] = 0.0
    for done in range(_MOST_PASSES if network.has_loops else 1):
        delay_veh = changed_veh = 0.0
        for index in range(len(nodes)):
            before_veh = losses[index].delay_veh
            update_node(index, nodes, inputs, drivers, clocks, greens, profiles, losses, work)
            delay_veh += losses[index].delay_veh
            changed_veh += abs(losses[index].delay_veh - before_veh)
        if done > 0 and changed_veh <= _STEADY_SHARE * delay_veh:
            return
