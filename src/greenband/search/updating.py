"""Change one part of a plan and compute again only the flows that it reaches."""

import math

from greenband.search.moves import block_s
from greenband.search.tables import (
    BARRIERS,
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
_MOST_WAVES = 8  # what a change leaves undone after these waits for the next full sweep
_STILL_TO_COME = (
    0.5  # the most that later waves are expected to gain, against the last one's swings
)


@compiled
def _green_s(service: Row, row: Table) -> tuple[float, float]:
    """The start and length of a service's green."""
    start_s = row[BARRIERS + service.start_barrier] + service.start_after_s
    green_s = row[BARRIERS + service.end_barrier] + service.end_after_s - start_s
    if service.column != NONE:
        left_s = row[service.column + SPLIT]
        other_s = left_s if service.second else block_s(row, service.start_barrier) - left_s
        green_s -= other_s  # the ring's other phase
        if service.second != row[service.column + LAGS]:
            start_s += other_s
    return start_s, green_s if green_s > 0 else green_s + row[CYCLE]


@compiled
def install(layout: Layout, traffic: Traffic, stale: Table, plan: Table, number: int) -> None:
    """Give a controller's signals the timing in its row, and mark what that changes."""
    controller, row = layout.controllers[number], plan[number]
    for k in range(controller.first_signal, controller.last_signal):
        clock = traffic.clocks[layout.signals[k]]
        if clock.offset_s != row[OFFSET] or clock.zone != row[ZONE]:
            mark_cut(layout, stale, number, number + 1)
        clock.offset_s, clock.zone = row[OFFSET], row[ZONE]
        clock.period_s = clock.steps = row[PERIOD]
        clock.cycle_s = row[CYCLE]
    for k in range(controller.first_service, controller.last_service):
        service = layout.services[k]
        start_s, green_s = _green_s(service, row)
        green = traffic.greens[service.signal, service.movement, service.slot]
        if green.start_s != start_s or green.green_s != green_s:
            green.start_s, green.green_s = start_s, green_s
            green.yellow_s, green.protected = service.yellow_s, service.protected != 0
            for user in range(service.first_user, service.last_user):
                stale[layout.users[user]] = True


@compiled
def mark_roads(roads: Table, stale: Table, first: int, last: int) -> None:
    """Mark those of the links that lead into or out of a range of controllers."""
    for k in range(len(roads)):
        road = roads[k]
        if (first <= road.upstream < last) != (first <= road.downstream < last):
            stale[road.node] = True


@compiled
def mark_cut(layout: Layout, stale: Table, first: int, last: int) -> None:
    """Mark every link that leads into or out of a range of controllers."""
    start, end = layout.controllers[first].first_road, layout.controllers[last - 1].last_road
    mark_roads(layout.roads[start:end], stale, first, last)


@compiled
def shift(layout: Layout, clocks: Table, plan: Table, first: int, last: int, by_s: int) -> None:
    controllers, signals = layout.controllers, layout.signals
    for number in range(first, last):
        plan[number, OFFSET] += by_s
        for k in range(controllers[number].first_signal, controllers[number].last_signal):
            clocks[signals[k]].offset_s += by_s


@compiled
def _enqueue(queue: Table, size: int, index: int) -> int:
    """Put a node in its place in a sorted queue, and give the new size."""
    at = size
    while at > 0 and queue[at - 1] > index:
        queue[at] = queue[at - 1]
        at -= 1
    queue[at] = index
    return size + 1


@compiled
def settle(
    network: Network, traffic: Traffic, journal: Journal, stop_penalty_s: float, limit: float
) -> tuple[float, int]:
    """Compute the stale nodes and those they disturb: the change in cost, and how many it took.

    The change spreads in waves, one link further each. It is given up, as infinite, once it is so
    far over `limit` that the fainter waves to come are unlikely to bring it back.
    """
    nodes, inputs, drivers = network.nodes, network.inputs, network.behaviour[0]
    clocks, greens, profiles, losses, work = traffic
    stale, touched, former, former_losses, wave, next_wave = journal
    change, count, size = 0.0, 0, 0
    for index in range(len(nodes)):
        if stale[index]:
            size = _enqueue(wave, size, index)
    for _ in range(_MOST_WAVES):
        if size == 0 or count + len(nodes) > len(touched):
            break
        done, waiting, swing, crossed_a_link = 0, 0, 0.0, False
        while done < size:
            index = wave[done]
            node, stale[index], done = nodes[index], False, done + 1
            steps = clocks[node.signal].steps
            rows = 1 if node.approach == NONE else PROFILE_ROWS
            for row in range(rows):
                for t in range(steps):
                    former[count, row, t] = profiles[index, row, t]
            touched[count], former_losses[count] = index, losses[index]
            update_node(index, nodes, inputs, drivers, clocks, greens, profiles, losses, work)
            loss, before = losses[index], former_losses[count]
            own = loss.delay_veh - before.delay_veh
            own += stop_penalty_s * (loss.stops_vps - before.stops_vps)
            own = node.weight * own + loss.fine_veh - before.fine_veh
            change, swing = change + own, swing + abs(own)
            crossed_a_link |= node.upstream != NONE
            moved = 0.0
            for row in range(min(rows, 3)):
                if rows == 1 or node.share[row] > 0:
                    for t in range(steps):
                        moved += abs(profiles[index, row, t] - former[count, row, t])
            count += 1
            for k in range(node.first_reader, node.last_reader if moved > _NOTICED_VEH else 0):
                reader = network.readers[k]
                if not stale[reader] and nodes[reader].upstream == NONE:
                    size = _enqueue(wave, size, reader)
                elif not stale[reader]:
                    waiting = _enqueue(next_wave, waiting, reader)
                stale[reader] = True
        wave, next_wave, size = next_wave, wave, waiting
        if crossed_a_link and change - _STILL_TO_COME * swing > limit:
            change = math.inf
            break
    for k in range(size):
        stale[wave[k]] = False
    return change, count


@compiled
def restore(nodes: Table, traffic: Traffic, journal: Journal, count: int) -> None:
    """Undo the last `settle`."""
    profiles, former = traffic.profiles, journal.profiles
    for entry in range(count - 1, -1, -1):
        index = journal.touched[entry]
        steps = traffic.clocks[nodes[index].signal].steps
        for row in range(1 if nodes[index].approach == NONE else PROFILE_ROWS):
            for t in range(steps):
                profiles[index, row, t] = former[entry, row, t]
        traffic.losses[index] = journal.losses[entry]
    journal.stale.fill(False)
