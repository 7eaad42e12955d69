"""Carry upstream departures down a link."""

import math

from greenband.traffic.flow.compiling import inlined, standalone
from greenband.traffic.flow.tables import ARRIVALS, DEMAND, NONE, SURGES, Row, Table

_LEAD_SHARE = 0.8  # Robertson's beta


@inlined
def _merge(index: int, node: Row, inputs: Table, clock: Row, profiles: Table) -> None:
    """Sum the links that feed an approach, if any. The rest of its traffic comes evenly."""
    even = (1 - node.platooned_share) * node.volume_vps * (clock.period_s / clock.steps)
    for t in range(clock.steps):
        profiles[index, ARRIVALS, t] = even
    for k in range(node.first_input, node.last_input):
        for t in range(clock.steps):
            profiles[index, ARRIVALS, t] += profiles[inputs[k, 0], ARRIVALS, t]


@inlined
def add_surges(index: int, node: Row, clock: Row, profiles: Table) -> None:
    """For a clock with whole seconds as its steps."""
    at = int(clock.offset_s) % clock.steps
    for t in range(clock.steps):
        surge = node.volume_vps * profiles[index, SURGES, at]
        profiles[index, ARRIVALS, t] = max(0.0, profiles[index, ARRIVALS, t] + surge)
        at = at + 1 if at + 1 < clock.steps else 0


@standalone
def arrive(
    index: int, node: Row, inputs: Table, drivers: Row, clocks: Table, profiles: Table, work: Table
) -> None:
    """Robertson's recurrence, lagged so that the mean running time is the drivers' own.

    The result is scaled to the counts: sinks thin the platoons and sources add an even flow.
    """
    clock = clocks[node.signal]
    if node.upstream == NONE:
        _merge(index, node, inputs, clock, profiles)
        return
    steps = clock.steps
    step_s = clock.period_s / steps
    total = 0.0
    if clocks[node.upstream].zone == clock.zone:  # else platoons come at any point of the period
        for t in range(steps):
            work[DEMAND, t] = 0.0
        for k in range(node.first_input, node.last_input):
            lane, turn = inputs[k, 0], inputs[k, 1]
            for t in range(steps):
                work[DEMAND, t] += profiles[lane, turn, t]
        for t in range(steps):
            total += work[DEMAND, t]
    platooned = node.platooned_share if total > 1e-9 else 0.0
    even = (1 - platooned) * node.volume_vps * step_s
    for t in range(steps):
        profiles[index, ARRIVALS, t] = even
    if platooned == 0.0:
        return

    run_s = node.run_s + drivers.pull_away_s
    spread = drivers.dispersion * _LEAD_SHARE * run_s / step_s
    keep = spread / (1 + spread)
    lag = (run_s + clocks[node.upstream].offset_s - clock.offset_s) / step_s - spread
    whole = math.floor(lag)
    late = lag - whole
    flow = 0.0
    for t in range(steps):
        flow = keep * flow + (1 - keep) * work[DEMAND, t]
    flow /= 1 - keep ** float(steps)  # what all earlier periods leave behind
    scale = platooned * node.volume_vps * clock.period_s / total
    at = int(whole) % steps
    for t in range(steps):
        before = flow
        flow = keep * flow + (1 - keep) * work[DEMAND, t]
        profiles[index, ARRIVALS, at] += scale * ((1 - late) * flow + late * before)
        at = at + 1 if at + 1 < steps else 0
