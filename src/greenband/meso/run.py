"""One run, second by second: detectors to controllers, controllers to lights, lights to queues."""

from greenband.meso.chance import stream, uniform
from greenband.meso.controller import step, switch_on
from greenband.meso.queues import LOOK_S, choose_turn, enter_bays, join, send, serve
from greenband.meso.tables import NEVER_S, NONE, SPARE, Cabinets, Roads
from greenband.traffic.flow.compiling import inlined, standalone
from greenband.traffic.flow.tables import Row, Table

_ARRIVAL_S = 1.0  # as in `control.calls`
_TOLERANCE_S = 0.011
_BATCH_S = 10  # of entering vehicles


@standalone
def run(
    roads: Roads,
    cabinets: Cabinets,
    vehicles: Table,
    due: Table,
    seed: int,
    load: float,
    from_s: int,
) -> None:
    """Adds up each movement's losses from `from_s` to `len(due)`, at `load` times the counts.

    The roads must be as new, and `vehicles` long enough for all that enter.
    """
    _fill_links(roads, vehicles, due, seed, load)
    controllers, wakes_s, start_s = cabinets.controllers, roads.wakes_s, 0
    for c in range(len(controllers)):
        start_s = min(start_s, switch_on(controllers[c], cabinets.rings, cabinets.phases, seed))
        _show(roads, cabinets, controllers[c])
    for now_s in range(start_s, len(due)):
        for c in range(len(controllers)):
            own = controllers[c]
            if own.wake_s <= now_s:
                if now_s >= 0:
                    _sense(roads, cabinets, vehicles, own, now_s)
                step(own, cabinets.rings, cabinets.phases, now_s)
                if own.changed:
                    _show(roads, cabinets, own)
        if now_s < 0:
            continue
        if now_s % _BATCH_S == 0:
            _let_enter(roads, vehicles, due, now_s)
        v = due[now_s]
        while v != NONE:
            behind = vehicles[v].behind
            join(roads, vehicles, v)
            v = behind
        for k in range(len(wakes_s)):
            if roads.lanes[k].held:
                enter_bays(roads, vehicles, k, now_s)
            if wakes_s[k] < now_s + 1:
                wakes_s[k] = serve(roads, vehicles, due, k, now_s, from_s)
    for k in range(len(wakes_s)):
        v = roads.lanes[k].head
        for _ in range(roads.lanes[k].count):
            waiting_s = len(due) - max(vehicles[v].due_s, from_s)
            roads.movements[vehicles[v].movement].delay_s += max(0.0, waiting_s)
            v = vehicles[v].behind


@inlined
def _fill_links(roads: Roads, vehicles: Table, due: Table, seed: int, load: float) -> None:
    """Draw those already on each link as the run begins, and the number still to enter."""
    due[:] = NONE
    vehicles[SPARE].behind, vehicles[SPARE].onward = NONE, SPARE
    for a in range(len(roads.approaches)):
        approach = roads.approaches[a]
        approach.random = stream(seed, a)
        for _ in range(int(load * approach.fed_vps * approach.run_s + uniform(approach))):
            _add_vehicle(roads, vehicles, due, a, uniform(approach) * approach.run_s, -1)
        approach.to_come = int(load * approach.joining_vps * len(due) + uniform(approach))
        _draw_next_entry(approach, len(due))


@inlined
def _let_enter(roads: Roads, vehicles: Table, due: Table, now_s: int) -> None:
    """Vehicles get rows only now, so that those in use fit the processor's cache."""
    for a in range(len(roads.approaches)):
        approach = roads.approaches[a]
        while approach.to_come and approach.next_s < now_s + _BATCH_S + LOOK_S:
            _add_vehicle(roads, vehicles, due, a, approach.next_s, now_s - 1)
            approach.to_come -= 1
            _draw_next_entry(approach, len(due))


@inlined
def _draw_next_entry(approach: Row, end_s: int) -> None:
    """The earliest of so many times, each anywhere in the rest of the run."""
    if approach.to_come:
        approach.next_s += (end_s - approach.next_s) * (
            1 - uniform(approach) ** (1 / approach.to_come)
        )


@inlined
def _add_vehicle(
    roads: Roads, vehicles: Table, due: Table, a: int, due_s: float, now_s: int
) -> None:
    approach, spare = roads.approaches[a], vehicles[SPARE]
    if spare.behind == NONE:
        v = spare.onward = spare.onward + 1
    else:
        v, spare.behind = spare.behind, vehicles[spare.behind].behind
    vehicle, spread = vehicles[v], roads.drivers[0].pace_spread
    vehicle.random, vehicle.due_s = stream(approach.random, a), due_s
    vehicle.pace = 1 + spread * 2 * (uniform(vehicle) + uniform(vehicle) + uniform(vehicle) - 1.5)
    vehicle.lost_s, vehicle.stored = approach.running_loss_s / 2, False
    vehicle.movement = choose_turn(roads, a, vehicle)
    send(vehicles, due, v, now_s)


@inlined
def _sense(roads: Roads, cabinets: Cabinets, vehicles: Table, own: Row, now_s: int) -> None:
    for p in range(own.first_phase, own.last_phase):
        phase = cabinets.phases[p]
        phase.called = phase.recalled or phase.pressed_s <= now_s
        phase.gapped_out = not phase.runs_to_maximum
        if phase.runs_to_maximum or (phase.called and not phase.green):
            continue
        for k in range(phase.first_loop, phase.last_loop):
            loop = cabinets.loops[k]
            lane = roads.lanes[loop.lane]
            idle_s = now_s - lane.left_s - loop.release_s
            if lane.count:
                first = vehicles[lane.head]
                if not first.held and first.ready_s - loop.reach_s <= now_s:
                    idle_s = 0.0
            if loop.calls and idle_s < (now_s - phase.ended_s if loop.locks else _ARRIVAL_S):
                phase.called = True
            if loop.extends and (idle_s <= 0 or idle_s < phase.passage_s - 0.5):
                phase.gapped_out = False


@standalone
def _show(roads: Roads, cabinets: Cabinets, own: Row) -> None:
    """Open and close movements. One that two phases serve in turn stays open between them."""
    own.changed = False
    for beginning in (False, True):
        for p in range(own.first_phase, own.last_phase):
            phase = cabinets.phases[p]
            if not (phase.beginning if beginning else phase.ending):
                continue
            for k in range(phase.first_service, phase.last_service):
                service = cabinets.services[k]
                movement = roads.movements[service.movement]
                if beginning:
                    _open(roads, movement, service.kind, phase.began_s)
                else:
                    _close(movement, service.kind, phase)
            phase.ending, phase.beginning = False, phase.beginning and not beginning


@inlined
def _open(roads: Roads, movement: Row, kind: int, at_s: float) -> None:
    if not movement.phases_green[kind] and at_s > movement.cleared_s[kind] + _TOLERANCE_S:
        movement.opens_s[kind] = at_s + roads.drivers[0].start_s
        closed_s = max(movement.closes_s[0], movement.closes_s[1])
        if at_s > max(movement.cleared_s[0], movement.cleared_s[1]) + _TOLERANCE_S:
            movement.period_s = max(1.0, closed_s - movement.red_from_s)
            movement.red_from_s = closed_s
    movement.phases_green[kind] += 1
    movement.closes_s[kind] = movement.cleared_s[kind] = NEVER_S
    for k in range(movement.first_lane, movement.last_lane):
        roads.wakes_s[k] = 0.0


@inlined
def _close(movement: Row, kind: int, phase: Row) -> None:
    movement.phases_green[kind] -= 1
    if not movement.phases_green[kind]:
        movement.closes_s[kind] = phase.ended_s + min(movement.yellow_used_s, phase.yellow_s)
        movement.cleared_s[kind] = phase.ended_s + phase.clearance_s
