"""A green wave for one direction: each through green starts one travel time after the last."""

from dataclasses import replace
from typing import Literal

from pydantic import Field

from greenband.corridor import KMH_PER_MS, Corridor, Plan, Status
from greenband.schemes.options import SchemeOptions
from greenband.schemes.registry import make_plan


class Options(SchemeOptions):
    direction: Literal["outbound", "inbound"] = "outbound"
    speed_share: float = Field(default=0.95, gt=0, le=1)  # of the speed limit


def plan(corridor: Corridor, options: Options) -> Plan:
    alone = make_plan(corridor, "isolated")
    if alone.status == Status.INFEASIBLE:
        return alone

    # All run the cycle of the busiest signal, each with splits for its own traffic.
    cycle_s = max(timing.cycle_s for timing in alone.signals)
    common = make_plan(replace(corridor, cycle_s=(cycle_s, cycle_s)), "isolated")
    if common.status == Status.INFEASIBLE:
        return common

    direction = corridor.outbound if options.direction == "outbound" else corridor.inbound
    arrival_s = 0.0
    offsets_s: dict[tuple[str, ...], float] = {}
    controller_of = {signal: zone for zone in common.zones for signal in zone}
    for signal, through in corridor.arterial_path(direction):
        if link := corridor.link_into(signal, direction):
            arrival_s += link.length_m / (options.speed_share * link.speed_limit_kmh / KMH_PER_MS)
        start_s = common.timing(signal).greens[through][0].start_s
        # Signals on one controller share an offset: the first that the wave meets sets it.
        offsets_s.setdefault(controller_of[signal], round(arrival_s - start_s) % cycle_s)

    return Plan(
        "one-way-wave",
        Status.HEURISTIC,
        zones=(tuple(timing.id for timing in common.signals),),
        signals=tuple(
            replace(timing, offset_s=offsets_s.get(controller_of[timing.id], 0))
            for timing in common.signals
        ),
    )
