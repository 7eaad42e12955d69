"""The logic of `control.ring_barrier`, compiled. A test holds the two to the same greens.

It reads each phase's `called` and `gapped_out`, and sets `beginning` and `ending`.
"""

import math

from greenband.meso.chance import stream, uniform
from greenband.meso.tables import NEVER_S, NONE
from greenband.traffic.flow.compiling import inlined, standalone
from greenband.traffic.flow.tables import Row, Table

_HALF_STEP_S = 0.499999
_TOLERANCE_S = 0.011


@standalone
def switch_on(own: Row, rings: Table, phases: Table, seed: int) -> int:
    """Returns the second of its first step. Until the clock's zero every phase runs its split."""
    for k in range(own.first_phase, own.last_phase):
        phase = phases[k]
        phase.random = stream(seed, -1 - phase.key)
        phase.pressed_s = -math.log(uniform(phase)) / phase.calls_ps if phase.calls_ps else NEVER_S
        phase.ended_s = 0.0
        phase.owed = phase.green = phase.beginning = phase.ending = phase.gapped_out = False
        phase.called = True
    own.zero_s = own.wake_s = -((-own.begins_s) % own.cycle_s)
    own.barrier, own.ring_from, own.ring_to = NONE, 0, 0
    _enter(own, rings, phases, 0, own.zero_s, -1)
    return math.floor(float(own.zero_s))


@inlined
def step(own: Row, rings: Table, phases: Table, now_s: int) -> None:
    """Also sets `wake_s`, before which no step can change anything."""
    until_s = now_s + _HALF_STEP_S
    if until_s > own.zero_s + own.cycle_s and _resting(own, phases):
        _count_cycle(own)
        for r in range(own.ring_from, own.ring_to):
            rings[r].gapped_out = False
    longest_s, soonest_s, holds_s = 0.0, NEVER_S, NEVER_S
    for r in range(own.ring_from, own.ring_to):
        ring = rings[r]
        if ring.phase != NONE and phases[ring.phase].pressed_s <= now_s:
            _recycle_walk(own, rings, phases, r, now_s)
        ring.ready_s = _ready_s(own, rings, phases, r, now_s)
        longest_s = max(longest_s, _clearance_s(ring, phases))
        soonest_s = min(soonest_s, ring.ready_s)
        holds_s = min(holds_s, _holds_s(own, ring, phases, now_s))
    own.wake_s = holds_s - longest_s - 1
    if soonest_s >= until_s + longest_s:
        return
    going_on, barrier_s = False, -NEVER_S
    for r in range(own.ring_from, own.ring_to):
        ring = rings[r]
        if ring.ahead < ring.last_phase:
            going_on |= _advance(own, rings, phases, r, now_s)
        barrier_s = max(barrier_s, ring.ready_s + _clearance_s(ring, phases))
    if not going_on and barrier_s - longest_s < until_s:
        _cross(own, rings, phases, barrier_s, now_s)


# When a phase may end


@inlined
def _clearance_s(ring: Row, phases: Table) -> float:
    return 0.0 if ring.phase == NONE else float(phases[ring.phase].clearance_s)


@inlined
def _force_off_s(own: Row, phase: Row) -> float:
    return float(own.zero_s + phase.start_s + phase.green_s)


@inlined
def _earliest_s(own: Row, ring: Row, phase: Row) -> float:
    if own.keeps_cycle and phase.coordinated:
        return float(max(ring.earliest_end_s, own.zero_s + phase.start_s + phase.min_green_s))
    return float(ring.earliest_end_s)


@inlined
def _holds_s(own: Row, ring: Row, phases: Table, now_s: int) -> float:
    """Until when the ring stays as it is, whatever the traffic does."""
    if ring.phase == NONE or not (own.keeps_cycle or ring.max_from_s < NEVER_S):
        return now_s
    phase = phases[ring.phase]
    holds_s = ring.ready_s if phase.runs_to_maximum else _earliest_s(own, ring, phase)
    return float(min(holds_s, phase.pressed_s) if phase.pressed_s > now_s else holds_s)


@inlined
def _ready_s(own: Row, rings: Table, phases: Table, r: int, now_s: int) -> float:
    ring = rings[r]
    if ring.phase == NONE:
        return float(max(ring.free_s, now_s))
    phase = phases[ring.phase]
    earliest_s = _earliest_s(own, ring, phase)
    if own.keeps_cycle:
        latest_s = _force_off_s(own, phase)
        if not (phase.coordinated or phase.fixed_force_off):
            latest_s = min(latest_s, phase.began_s + phase.max_green_s)
    else:
        if ring.max_from_s == NEVER_S and (
            phase.runs_to_maximum or _opposed(own, rings, phases, r)
        ):
            ring.max_from_s = max(phase.began_s, now_s - 1)
        latest_s = ring.max_from_s + phase.max_green_s
    if earliest_s < now_s + _HALF_STEP_S and now_s < latest_s:
        if phase.gapped_out and not (ring.gapped_out or own.simultaneous_gap):
            ring.gapped_out = _opposed(own, rings, phases, r)
        if ring.gapped_out or phase.gapped_out:
            latest_s = now_s
    ready_s = max(earliest_s, latest_s)
    return ready_s if ready_s >= now_s - 1 + _HALF_STEP_S else now_s


@standalone
def _opposed(own: Row, rings: Table, phases: Table, r: int) -> bool:
    """Whether any phase is called that cannot run before this ring's green ends."""
    for other in range(own.first_ring, own.last_ring):
        ring = rings[other]
        beside = other != r and own.ring_from <= other < own.ring_to
        for k in range(ring.first_phase, ring.ahead if beside else ring.last_phase):
            if phases[k].called and not phases[k].green:
                return True
    return False


@inlined
def _resting(own: Row, phases: Table) -> bool:
    found = False
    for k in range(own.first_phase, own.last_phase):
        if phases[k].coordinated:
            if not phases[k].green:
                return False
            found = True
    return bool(found and own.keeps_cycle)


# Which phase comes next in a ring


@inlined
def _fits(own: Row, phase: Row, start_s: float, now_s: int) -> bool:
    if not own.keeps_cycle or phase.recalled or phase.owed:
        return True
    needed_s = max(phase.min_green_s, phase.crossing_s if phase.pressed_s <= now_s else 0.0)
    return bool(start_s + min(phase.green_s, needed_s) <= _force_off_s(own, phase) + _TOLERANCE_S)


@standalone
def _first_called(own: Row, phases: Table, first: int, last: int, at_s: float, now_s: int) -> int:
    for k in range(first, last):
        if phases[k].called and _fits(own, phases[k], at_s, now_s):
            return k
    return NONE


@inlined
def _uncalled(own: Row, phases: Table, first: int, last: int, at_s: float, now_s: int) -> int:
    for k in range(last - 1, first - 1, -1):
        if phases[k].dual_entry and _fits(own, phases[k], at_s, now_s):
            return k
    return NONE


@inlined
def _following(own: Row, rings: Table, phases: Table, r: int, now_s: int) -> int:
    ring = rings[r]
    start_s = min(ring.ready_s, now_s + _HALF_STEP_S) + _clearance_s(ring, phases)
    if ring.phase != NONE and own.keeps_cycle and phases[ring.phase].coordinated:
        yield_s = max(_force_off_s(own, phases[ring.phase]), ring.earliest_end_s)
        for k in range(ring.ahead, ring.last_phase):
            phase = phases[k]
            late = own.late_yield or phase.owed or phase.recalled
            in_time = now_s - 1 + _HALF_STEP_S <= yield_s
            if phase.called and (in_time or (late and _fits(own, phase, start_s, now_s))):
                return k
        return NONE
    called = _first_called(own, phases, ring.ahead, ring.last_phase, start_s, now_s)
    if called != NONE:
        return called
    uncalled = _uncalled(own, phases, ring.ahead, ring.last_phase, start_s, now_s)
    for k in range(own.ring_from, own.ring_to if uncalled != NONE else 0):
        other = rings[k]
        if k == r:
            continue
        if other.phase != NONE and other.ahead == other.last_phase and other.ready_s > start_s:
            return uncalled
        if _first_called(own, phases, other.ahead, other.last_phase, start_s, now_s) != NONE:
            return uncalled
    return NONE


@inlined
def _advance(own: Row, rings: Table, phases: Table, r: int, now_s: int) -> bool:
    ring, following = rings[r], _following(own, rings, phases, r, now_s)
    if following != NONE and ring.ready_s < now_s + _HALF_STEP_S:
        start_s = ring.ready_s if ring.phase == NONE else _end(own, ring, phases, ring.ready_s)
        _begin(own, ring, phases, following, start_s, now_s)
        ring.ready_s = max(ring.earliest_end_s, start_s + phases[following].green_s)
    return following != NONE


# Barriers


@inlined
def _cross(own: Row, rings: Table, phases: Table, barrier_s: float, now_s: int) -> None:
    target = _called_barrier(own, rings, phases, barrier_s, now_s)
    if target == NONE:
        last = phases[rings[own.first_ring].last_phase - 1]
        yielded = barrier_s + _HALF_STEP_S > _force_off_s(own, last) + last.clearance_s
        own.past_yield |= own.keeps_cycle and yielded
        return
    if target == 0 or not own.past_yield:
        for k in range(own.first_phase, own.last_phase):
            phases[k].owed |= phases[k].called and not phases[k].green
    _enter(own, rings, phases, target, barrier_s, now_s)


@inlined
def _called_barrier(own: Row, rings: Table, phases: Table, barrier_s: float, now_s: int) -> int:
    for r in range(own.ring_to, own.last_ring):
        for k in range(rings[r].first_phase, rings[r].last_phase):
            in_time = not own.past_yield or (
                own.late_yield and _fits(own, phases[k], barrier_s, now_s)
            )
            if phases[k].called and in_time:
                return int(rings[r].barrier)
    if barrier_s + _HALF_STEP_S < own.zero_s + own.cycle_s and _resting(own, phases):
        waits = False
        for k in range(own.first_phase, rings[own.ring_to - 1].last_phase):
            waits |= phases[k].recalled and not phases[k].green
        if not waits:
            return NONE
    next_cycle_s = barrier_s - own.cycle_s
    for r in range(own.first_ring, own.ring_to):
        ring = rings[r]
        first = _first_called(own, phases, ring.first_phase, ring.last_phase, next_cycle_s, now_s)
        if first != NONE and not phases[first].green:
            return int(ring.barrier)
    return NONE


@standalone
def _enter(own: Row, rings: Table, phases: Table, barrier: int, at_s: float, now_s: int) -> None:
    if barrier <= own.barrier:
        _next_cycle(own, phases, at_s)
    for r in range(own.ring_from, own.ring_to if barrier != own.barrier else 0):
        if rings[r].phase != NONE:
            _end(own, rings[r], phases, at_s - _clearance_s(rings[r], phases))
    own.ring_from = own.last_ring
    for r in range(own.first_ring, own.last_ring):
        ring = rings[r]
        if ring.barrier != barrier:
            continue
        own.ring_from, own.ring_to = min(own.ring_from, r), r + 1
        first = _first_called(own, phases, ring.first_phase, ring.last_phase, at_s, now_s)
        if first == NONE:
            first = _uncalled(own, phases, ring.first_phase, ring.last_phase, at_s, now_s)
        if barrier == own.barrier and ring.phase != NONE:
            if ring.phase == first:
                ring.max_from_s, ring.gapped_out = NEVER_S, False
                _walk(ring, phases[first], at_s, now_s)
                continue
            _end(own, ring, phases, at_s - _clearance_s(ring, phases))
        ring.phase, ring.ahead, ring.free_s = NONE, ring.first_phase, at_s
        if first != NONE:
            _begin(own, ring, phases, first, at_s, now_s)
    own.barrier, own.past_yield = barrier, False


@inlined
def _next_cycle(own: Row, phases: Table, at_s: float) -> None:
    _count_cycle(own)
    yield_s = NEVER_S
    for k in range(own.first_phase, own.last_phase if own.keeps_cycle else 0):
        if phases[k].coordinated:
            yield_s = min(yield_s, phases[k].start_s + phases[k].green_s)
    while at_s > own.zero_s + yield_s + own.cycle_s / 4:
        _count_cycle(own)


@inlined
def _count_cycle(own: Row) -> None:
    own.zero_s += own.cycle_s
    own.past_yield = False


# Greens and walks


@inlined
def _begin(own: Row, ring: Row, phases: Table, k: int, at_s: float, now_s: int) -> None:
    phase = phases[k]
    phase.began_s, phase.owed = at_s, False
    phase.green = phase.beginning = own.changed = True
    ring.phase, ring.ahead, ring.max_from_s, ring.gapped_out = k, k + 1, NEVER_S, False
    ring.earliest_end_s = at_s + phase.min_green_s
    _walk(ring, phase, at_s, now_s)


@inlined
def _end(own: Row, ring: Row, phases: Table, at_s: float) -> float:
    phase = phases[ring.phase]
    phase.ended_s, phase.green = max(at_s, ring.earliest_end_s), False
    phase.ending = own.changed = True
    ring.phase, ring.free_s = NONE, phase.ended_s + phase.clearance_s
    return float(ring.free_s)


@inlined
def _walk(ring: Row, phase: Row, at_s: float, now_s: int) -> None:
    if (phase.walk_recall and now_s >= 0) or phase.pressed_s <= at_s:
        ring.earliest_end_s = max(ring.earliest_end_s, at_s + phase.crossing_s)
        while phase.pressed_s <= at_s + phase.walk_s:
            phase.pressed_s -= math.log(uniform(phase)) / phase.calls_ps


@standalone
def _recycle_walk(own: Row, rings: Table, phases: Table, r: int, now_s: int) -> None:
    phase = phases[rings[r].phase]
    yield_s = _force_off_s(own, phase)
    in_time = own.keeps_cycle and phase.coordinated and now_s + phase.crossing_s <= yield_s
    at_rest = not own.keeps_cycle or (now_s > yield_s and _resting(own, phases))
    if phase.began_s <= now_s and (in_time or (at_rest and not _opposed(own, rings, phases, r))):
        _walk(rings[r], phase, float(now_s), now_s)
