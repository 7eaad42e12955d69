"""Measure in SUMO what a saturated lane discharges, by speed limit, turn and heavy share.

    python benchmarks/saturation_flow.py [--limits 70 55 50 40] [--flow 1900] [--green 30]

One junction has an approach at each limit. The saturation flow is measured as in the field, from
the fourth queued vehicle to the end of green. Capacity is all that crosses in a cycle, over the
displayed green. Both are divided by the rate that the plans assume.
"""

import argparse
from collections import defaultdict

from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    Green,
    Plan,
    Signal,
    SignalTiming,
    Status,
    Stream,
    Turn,
)
from greenband.evaluation import prepared
from greenband.metrics.delay import leg_costs
from greenband.simulation.run import simulate
from greenband.simulation.window import Window
from greenband.traffic.capacity import protected_flow_vphpl

CLEARANCE_S = (4, 1)
START_UP_VEHICLES = 4
FILLING_CYCLES = 5


def junction(limits_kmh, turn, flow_vphpl, heavy_share):
    """Each approach has a quarter of the cycle, and more traffic than it can serve."""
    limits = dict(zip(Direction, limits_kmh, strict=True))
    approaches = {d: Approach((str(turn),), limit) for d, limit in limits.items()}
    stream = Stream(0.27 * flow_vphpl / (1 + heavy_share), heavy_share=heavy_share)
    streams = {m: stream for d in Direction for m in d.movements if m.turn == turn}
    signal, limit_kmh = Signal("A", approaches, streams), limits_kmh[0]
    speeds_kmh = (limit_kmh, limit_kmh)
    return Corridor(
        "one", Direction.EB, (signal,), (), (60, 200), speeds_kmh, limit_kmh, flow_vphpl
    )


def discharge(corridor, green_s, cycles):
    """By movement: the saturation flow, and the capacity of an hour of green."""
    split_s = green_s + sum(CLEARANCE_S)
    cycle_s = 4 * split_s
    starts_s = {m: n * split_s for n, m in enumerate(corridor.signals[0].streams)}
    greens = {m: (Green(start_s, green_s, *CLEARANCE_S),) for m, start_s in starts_s.items()}
    plan = Plan("in turn", Status.HEURISTIC, signals=(SignalTiming("A", cycle_s, 0, greens),))
    crossings_s = defaultdict(lambda: defaultdict(list))

    def receive(trajectory, _):
        first = leg_costs(trajectory)[0]
        if first.crossed_s is not None:
            movement = first.leg.step.movement
            cycle, into_s = divmod(first.crossed_s - starts_s[movement], cycle_s)
            if 0 <= cycle - FILLING_CYCLES < cycles:
                crossings_s[movement][cycle].append(into_s)

    with prepared(corridor, Window((FILLING_CYCLES + cycles) * cycle_s, 1), 1) as inputs:
        simulate(inputs, plan, receive)
    for movement in starts_s:
        queues = [sorted(queue) for queue in crossings_s[movement].values()]
        steady = [[t for t in queue[START_UP_VEHICLES - 1 :] if t <= green_s] for queue in queues]
        headway_s = sum(q[-1] - q[0] for q in steady) / sum(len(q) - 1 for q in steady)
        yield movement, 3600 / headway_s, 3600 * sum(map(len, queues)) / (cycles * green_s)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--limits", type=float, nargs=4, default=(70, 55, 50, 40), help="km/h")
    parser.add_argument("--flow", type=float, default=1900, help="veh/h a lane")
    parser.add_argument("--green", type=int, default=30, help="seconds")
    parser.add_argument("--cycles", type=int, default=40)
    given = parser.parse_args()
    print("turn heavy km/h assumed  saturation flow    capacity")
    cases = [(turn, 0) for turn in Turn] + [(Turn.THROUGH, 0.1), (Turn.THROUGH, 0.3)]
    for turn, heavy_share in cases:
        corridor = junction(given.limits, turn, given.flow, heavy_share)
        (signal,) = corridor.signals
        for movement, *rates_vph in discharge(corridor, given.green, given.cycles):
            assumed_vph = protected_flow_vphpl(signal, movement, given.flow)
            limit_kmh = signal.approaches[movement.approach].speed_limit_kmh
            measured = "".join(f"{rate:10.0f} {rate / assumed_vph:5.3f}" for rate in rates_vph)
            print(f"{turn:>4} {heavy_share:5.0%} {limit_kmh:4g} {assumed_vph:7.0f}{measured}")


if __name__ == "__main__":
    main()
