"""Flow ratios and degrees of saturation, with shared lanes and permitted left turns.

Effective green is the displayed green: start-up loss and the use of the yellow cancel.
The turn factors and gap acceptance are the Highway Capacity Manual's usual values.
`OPPOSING_START_S` brings permitted lefts into line with their capacity in SUMO.
"""

from collections.abc import Mapping
from itertools import combinations
from math import exp, inf

from greenband.corridor import Green, Movement, Signal, SignalTiming, Turn

TURN_FACTOR = {Turn.LEFT: 0.95, Turn.THROUGH: 1.0, Turn.RIGHT: 0.85}
CRITICAL_GAP_S = 4.5
FOLLOW_UP_S = 2.5
OPPOSING_START_S = 3.0  # gaps open this much later than the opposing flow alone explains
SNEAKERS_PER_CYCLE = 2.0  # left turners that wait in the junction and leave on the yellow


def lane_loads(signal: Signal, loads: Mapping[Movement, float]) -> dict[Movement, float]:
    """The load on each movement's lanes, once drivers have spread out as evenly as they can.

    `loads` are in lanes' worth. Movements that compete for a lane end with the same load.
    """
    result: dict[Movement, float] = {}
    for direction, approach in signal.approaches.items():
        lanes = list(approach.lanes)
        waiting = [movement for movement in direction.movements if movement in loads]
        while waiting:
            groups = [g for n in range(len(waiting), 0, -1) for g in combinations(waiting, n)]
            spread = [
                sum(loads[m] for m in group)
                / max(1, sum(any(m.turn in lane for m in group) for lane in lanes))
                for group in groups
            ]
            busiest = groups[spread.index(max(spread))]
            result |= dict.fromkeys(busiest, max(spread))
            lanes = [lane for lane in lanes if not any(m.turn in lane for m in busiest)]
            waiting = [movement for movement in waiting if movement not in busiest]
    return result


def protected_flow_vphpl(signal: Signal, movement: Movement, street_vphpl: float) -> float:
    """What one lane discharges of a movement while it has the right of way."""
    return signal.saturation_flow_vphpl(movement, street_vphpl) * TURN_FACTOR[movement.turn]


def flow_ratios(signal: Signal, saturation_flow_vphpl: float) -> dict[Movement, float]:
    """Flow over saturation flow in each movement's lanes, were every turn protected."""
    loads = {
        movement: stream.volume_vph / protected_flow_vphpl(signal, movement, saturation_flow_vphpl)
        for movement, stream in signal.streams.items()
    }
    return lane_loads(signal, loads)


def filtering_flow_vph(signal: Signal, left: Movement) -> float:
    """The rate at which one lane turns left through gaps, once the opposing queue has gone."""
    opposite = left.approach.opposite
    opposing_vps = (signal.volume_vph(opposite.through) + signal.volume_vph(opposite.right)) / 3600
    if opposing_vps < 1e-9:
        return 3600 / FOLLOW_UP_S
    usable = exp(-opposing_vps * CRITICAL_GAP_S) / (1 - exp(-opposing_vps * FOLLOW_UP_S))
    return 3600 * opposing_vps * usable


def opposing_ratio(ratios: Mapping[Movement, float], left: Movement) -> float:
    """The flow ratio of the queue that a permitted left turn waits for."""
    opposite = left.approach.opposite
    return ratios.get(opposite.through, ratios.get(opposite.right, 0.0))


def degrees_of_saturation(
    signal: Signal, timing: SignalTiming, saturation_flow_vphpl: float
) -> dict[Movement, float]:
    """Flow over capacity in each movement's lanes. Right turns on red are not counted."""
    ratios = flow_ratios(signal, saturation_flow_vphpl)
    loads, never = {}, []
    for movement, stream in signal.streams.items():
        greens = timing.greens.get(movement, ())
        filtering = [g for g in greens if not g.protected and movement.turn == Turn.LEFT]
        flowing = [green for green in greens if green not in filtering]
        rate_vph = protected_flow_vphpl(signal, movement, saturation_flow_vphpl)
        lane_vph = rate_vph * _covered_s(flowing, timing.cycle_s) / timing.cycle_s
        if filtering:
            open_s = _covered_s(list(greens), timing.cycle_s) - _covered_s(flowing, timing.cycle_s)
            queue = min(opposing_ratio(ratios, movement), 0.99)
            gaps_s = max(0.0, (open_s - queue * timing.cycle_s) / (1 - queue) - OPPOSING_START_S)
            turned = gaps_s * min(rate_vph, filtering_flow_vph(signal, movement))
            lane_vph += (turned + 3600 * SNEAKERS_PER_CYCLE) / timing.cycle_s
        if lane_vph > 0:
            loads[movement] = stream.volume_vph / lane_vph
        else:
            loads[movement] = 0.0
            never += [movement] if stream.volume_vph else []
    return lane_loads(signal, loads) | dict.fromkeys(never, inf)


def _covered_s(greens: list[Green], cycle_s: float) -> float:
    """The time in a cycle during which any of the greens shows."""
    spans = sorted(
        (green.start_s % cycle_s + shift, green.start_s % cycle_s + shift + green.green_s)
        for green in greens
        for shift in (-cycle_s, 0)
    )
    covered_s = reached_s = 0.0
    for start_s, end_s in spans:
        covered_s += max(0.0, min(end_s, cycle_s) - max(start_s, reached_s))
        reached_s = max(reached_s, end_s)
    return covered_s
