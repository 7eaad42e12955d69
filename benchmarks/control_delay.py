"""Simulated delay at one fixed-time signal against the Highway Capacity Manual's formula.

python benchmarks/control_delay.py [SEEDS]

The approach is a side street with two through lanes and random arrivals, in a cycle of 90 s with
40 s of green. The running loss is its delay when it has the green all the time.
"""

import sys
from math import sqrt
from statistics import fmean

from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    Green,
    Movement,
    Plan,
    Signal,
    SignalTiming,
    Status,
    Stream,
)
from greenband.evaluation import measure, prepared
from greenband.simulation.window import Window

CYCLE_S, GREEN_S, LANES, SATURATION_VPHPL = 90, 40, 2, 1800
CAPACITY_VPH = LANES * SATURATION_VPHPL * GREEN_S / CYCLE_S
WINDOW = Window(300, 3600)


def hcm_delay_s(x):
    """Uniform plus incremental delay, for an isolated fixed-time signal (k = 0.5, I = 1)."""
    share, hours = GREEN_S / CYCLE_S, WINDOW.duration_s / 3600
    uniform_s = 0.5 * CYCLE_S * (1 - share) ** 2 / (1 - min(1, x) * share)
    return uniform_s + 900 * hours * (x - 1 + sqrt((x - 1) ** 2 + 4 * x / (CAPACITY_VPH * hours)))


def street(x):
    main = dict.fromkeys((Direction.EB, Direction.WB), Approach(("T",), 50))
    flows = {Movement.EBT: Stream(10), Movement.WBT: Stream(10)}
    side = {Direction.NB: Approach(("T",) * LANES, 50)}
    signals = (
        Signal("A", main | side, flows | {Movement.NBT: Stream(x * CAPACITY_VPH)}),
        Signal("B", main, flows),
    )
    return Corridor("one", Direction.EB, signals, (300,), (90, 90), (50, 50), 50, SATURATION_VPHPL)


def plan(always_green):
    side = Green(0, CYCLE_S, 0, 0) if always_green else Green(0, GREEN_S, 3, 1)
    main = dict.fromkeys((Movement.EBT, Movement.WBT), (Green(GREEN_S + 4, 42, 3, 1),))
    at_a = {Movement.NBT: (side,)} | ({} if always_green else main)
    timings = (SignalTiming("A", CYCLE_S, 0, at_a), SignalTiming("B", CYCLE_S, 0, main))
    return Plan("fixed", Status.OPTIMAL, zones=(("A", "B"),), signals=timings)


def side_street(metrics):
    return next(row for row in metrics.movements if row.movement == Movement.NBT)


if __name__ == "__main__":
    seeds = range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 5))
    print("v/c  reported  HCM s  delay s  against  running s  without it  on green  queue m")
    for x in (0.3, 0.5, 0.7, 0.9):
        rows, running_s = [], []
        for seed in seeds:
            with prepared(street(x), WINDOW, seed) as inputs:
                rows.append(side_street(measure(inputs, plan(False))))
                running_s.append(side_street(measure(inputs, plan(True))).delay_s_per_veh)
        v_c, delay_s, on_green, queue_m = (
            fmean(getattr(row, key) for row in rows)
            for key in ("v_c", "delay_s_per_veh", "arrivals_on_green", "queue_95_m")
        )
        hcm_s, loss_s = hcm_delay_s(x), fmean(running_s)
        print(
            f"{x:3} {v_c:9.2f} {hcm_s:6.1f} {delay_s:8.1f} {delay_s / hcm_s - 1:+8.0%} "
            f"{loss_s:10.1f} {(delay_s - loss_s) / hcm_s - 1:+11.0%} "
            f"{on_green:9.0%} {queue_m:8.0f}",
            flush=True,
        )
