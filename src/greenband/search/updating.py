"""Change one part of a plan and compute again only the flows that it reaches."""

from greenband.search.tables import (
    BARRIER,
    CYCLE,
    LAGS,
    OFFSET,
    PERIOD,
    SPLIT,
    ZONE,
    Journal,
    Layout,
)
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.sweep import update_node
from greenband.traffic.flow.tables import NONE, PROFILE_ROWS, Network, Row, Table, Traffic

_NOTICED_VEH = 0.1  # a smaller change to a period's profile is not passed downstream


@compiled
def _span_s(service: Row, plan: Table, number: int) -> tuple[int, int]:
    """The start and split of a service's phase."""
    cycle_s, barrier_s = plan[number, CYCLE], plan[number, BARRIER]
    if service.block == NONE:
        return 0, cycle_s
    start_s = barrier_s if service.block else 0
    block_s = cycle_s - barrier_s if service.block else barrier_s
    if service.column == NONE:
        return start_s, block_s
    split_s = plan[number, service.column + SPLIT]
    if service.second:
        split_s = block_s - split_s
    if service.second != plan[number, service.column + LAGS]:
        start_s += block_s - split_s
    return start_s, split_s


@compiled
def install(layout: Layout, traffic: Traffic, stale: Table, plan: Table, number: int) -> None:
    """Give a controller's signals the timing in its row, and mark what that changes."""
    controller = layout.controllers[number]
    moved = False
    for k in range(controller.first_service, controller.last_service):
        service = layout.services[k]
        clock = traffic.clocks[service.signal]
        if clock.offset_s != plan[number, OFFSET] or clock.zone != plan[number, ZONE]:
            moved = True
        clock.offset_s, clock.zone = plan[number, OFFSET], plan[number, ZONE]
        clock.period_s = clock.steps = plan[number, PERIOD]
        clock.cycle_s = plan[number, CYCLE]
        start_s, split_s = _span_s(service, plan, number)
        green = traffic.greens[service.signal, service.movement, service.slot]
        if green.start_s != start_s or green.green_s != split_s - service.clearance_s:
            green.start_s, green.green_s = start_s, split_s - service.clearance_s
            green.yellow_s, green.protected = service.yellow_s, service.protected != 0
            for user in range(service.first_user, service.last_user):
                stale[layout.users[user]] = True
    if moved:
        mark_roads(layout.roads, stale, number, number + 1)


@compiled
def mark_roads(roads: Table, stale: Table, first: int, last: int) -> None:
    """Mark the links that lead into or out of a range of controllers."""
    for k in range(len(roads)):
        road = roads[k]
        if (first <= road.upstream < last) != (first <= road.downstream < last):
            stale[road.node] = True


@compiled
def shift(layout: Layout, clocks: Table, plan: Table, first: int, last: int, by_s: int) -> None:
    for number in range(first, last):
        plan[number, OFFSET] += by_s
    for signal in range(len(clocks)):
        if first <= layout.owners[signal] < last:
            clocks[signal].offset_s += by_s


@compiled
def settle(
    network: Network, traffic: Traffic, journal: Journal, stop_penalty_s: float
) -> tuple[float, int]:
    """Compute the stale nodes and those they disturb: the change in cost, and how many it took."""
    nodes, inputs, drivers = network.nodes, network.inputs, network.behaviour[0]
    clocks, greens, profiles, losses, work = traffic
    stale, touched, former, former_losses = journal
    change, count = 0.0, 0
    for index in range(len(nodes)):
        if not stale[index]:
            continue
        stale[index] = False
        node, loss = nodes[index], losses[index]
        steps = clocks[node.signal].steps
        rows = 1 if node.approach == NONE else PROFILE_ROWS
        for row in range(rows):
            for t in range(steps):
                former[count, row, t] = profiles[index, row, t]
        touched[count] = index
        former_losses[count, 0], former_losses[count, 1] = loss.delay_veh, loss.stops_vps
        update_node(index, nodes, inputs, drivers, clocks, greens, profiles, losses, work)
        change += loss.delay_veh - former_losses[count, 0]
        change += stop_penalty_s * (loss.stops_vps - former_losses[count, 1])
        moved = 0.0
        for row in range(min(rows, 3)):
            if rows == 1 or node.share[row] > 0:
                for t in range(steps):
                    moved += abs(profiles[index, row, t] - former[count, row, t])
        if moved > _NOTICED_VEH:
            for k in range(node.first_reader, node.last_reader):
                stale[network.readers[k]] = True
        count += 1
    return change, count


@compiled
def restore(nodes: Table, traffic: Traffic, journal: Journal, count: int) -> None:
    """Undo the last `settle`."""
    profiles, former = traffic.profiles, journal.profiles
    for entry in range(count):
        index = journal.touched[entry]
        steps = traffic.clocks[nodes[index].signal].steps
        for row in range(1 if nodes[index].approach == NONE else PROFILE_ROWS):
            for t in range(steps):
                profiles[index, row, t] = former[entry, row, t]
        loss = traffic.losses[index]
        loss.delay_veh, loss.stops_vps = journal.losses[entry, 0], journal.losses[entry, 1]
    for index in range(len(nodes)):
        journal.stale[index] = False
