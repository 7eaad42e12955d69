"""Which lanes an approach's traffic uses, and how fast each turn leaves them."""

from collections import Counter
from dataclasses import dataclass
from math import exp

from greenband.corridor import Corridor, Direction, LeftPhasing, Movement, Signal, Turn
from greenband.traffic.flow.behaviour import Behaviour

TURNING_KMH, REFERENCE_KMH = 33.0, 50.0
_SECONDS_PER_HOUR = 3600
_BALANCING_ROUNDS = 30
_UNUSED_SHARE = 0.01  # of a movement; a lane that gets less is not a choice for it


@dataclass(frozen=True)
class LaneKind:
    """The lanes of an approach that allow the same turns."""

    turns: str
    count: int
    volumes_vps: dict[Movement, float]
    pooled_count: int  # these and the other lanes that share a movement with them


def saturation_vps(
    corridor: Corridor, signal: Signal, movement: Movement, drivers: Behaviour
) -> float:
    """One lane's discharge on a protected green."""
    approach = signal.approaches[movement.approach]
    factor = {
        Turn.LEFT: drivers.left_discharge,
        Turn.THROUGH: (approach.speed_limit_kmh / corridor.speed_limit_kmh)
        ** drivers.speed_elasticity,
        Turn.RIGHT: drivers.right_discharge,
    }[movement.turn]
    if movement.turn == Turn.RIGHT and Turn.RIGHT not in approach.lanes:
        factor = 1 / (1 / factor + _braking_headways(signal, movement, drivers))
    straight_vph = signal.saturation_flow_vphpl(movement, corridor.saturation_flow_vphpl)
    return float(factor * straight_vph / _SECONDS_PER_HOUR)


def _braking_headways(signal: Signal, right: Movement, drivers: Behaviour) -> float:
    """What a right turner in a shared lane costs a follower who goes straight on."""
    through = right.approach.through
    right_vph = signal.volume_vph(right)
    lane_vph = (signal.volume_vph(through) + right_vph) / max(1, signal.lane_count(through))
    straight = max(0.0, 1 - right_vph / lane_vph) if lane_vph else 1.0
    limit_kmh = signal.approaches[right.approach].speed_limit_kmh
    braking = max(0.0, 1 - TURNING_KMH / limit_kmh) / (1 - TURNING_KMH / REFERENCE_KMH)
    return (1 / drivers.shared_right_discharge - 1 / drivers.right_discharge) * straight * braking


def lane_kinds(
    corridor: Corridor, signal: Signal, direction: Direction, drivers: Behaviour
) -> list[LaneKind]:
    """The kinds of lane that carry traffic. Drivers with a choice even out the lanes' load."""
    counts = Counter(signal.approaches[direction].lanes)
    volumes = {m: signal.volume_vph(m) / _SECONDS_PER_HOUR for m in direction.movements}
    choices = {m: [kind for kind in counts if m.turn in kind] for m, v in volumes.items() if v > 0}
    headways_s = {m: _headway_s(corridor, signal, m, drivers) for m in choices}
    flows = {kind: dict.fromkeys(choices, 0.0) for kind in counts}
    for _ in range(_BALANCING_ROUNDS if sum(len(c) > 1 for c in choices.values()) > 1 else 1):
        for movement, kinds in sorted(choices.items(), key=lambda item: len(item[1])):
            others = {
                kind: sum(flows[kind][m] * headways_s[m] for m in choices if m != movement)
                for kind in kinds
            }
            work = _level(volumes[movement] * headways_s[movement], others, counts)
            for kind in kinds:
                flows[kind][movement] = work[kind] / headways_s[movement]
    used = {
        kind: {m: flow for m, flow in by_movement.items() if flow > 1e-9 * volumes[m]}
        for kind, by_movement in flows.items()
    }
    chosen = {
        kind: {m for m, flow in by_movement.items() if flow > _UNUSED_SHARE * volumes[m]}
        for kind, by_movement in used.items()
    }
    return [
        LaneKind(
            kind,
            counts[kind],
            used[kind],
            sum(counts[k] for k in counts if k == kind or chosen[k] & chosen[kind]),
        )
        for kind in counts
        if used[kind]
    ]


def _headway_s(corridor: Corridor, signal: Signal, movement: Movement, drivers: Behaviour) -> float:
    """The green time one vehicle takes; a left that must find a gap takes more."""
    headway_s = 1 / saturation_vps(corridor, signal, movement, drivers)
    phasing = signal.approaches[movement.approach].left_phasing
    if movement.turn == Turn.LEFT and phasing == LeftPhasing.PERMITTED:
        opposing_vps = signal.volume_vph(movement.approach.opposite.through) / _SECONDS_PER_HOUR
        return headway_s * exp(drivers.gap_s * min(2 * opposing_vps, 0.6))
    return headway_s


def _level(work: float, loads: dict[str, float], counts: Counter[str]) -> dict[str, float]:
    """Pour work into the least loaded lanes, like water."""
    kinds = sorted(loads, key=lambda kind: loads[kind] / counts[kind])
    level = min(
        (work + sum(loads[k] for k in kinds[:filled])) / sum(counts[k] for k in kinds[:filled])
        for filled in range(1, len(kinds) + 1)
    )
    return {kind: max(0.0, level * counts[kind] - loads[kind]) for kind in kinds}
