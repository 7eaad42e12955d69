"""Division in space: a link is coordinated between a least and a greatest flow."""

from itertools import pairwise

from greenband.bands.partition import Zone, cut_where
from greenband.corridor import Corridor, Link, Rules, Step, Turn
from greenband.corridor.geometry import connected_parts
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import NoTimingError, equal_saturation_splits
from greenband.traffic.webster import natural_cycle_s


def divide_space(corridor: Corridor, rules: Rules) -> list[Zone]:
    """Raises NoTimingError if some signal fits no allowed cycle, or runs given stages."""
    if corridor.programs:
        raise NoTimingError(
            "Zones and periods are timed for signals that run rings and barriers, "
            "and this network's run their own stages."
        )
    ids = [s.id for s in (corridor.signals if corridor.is_corridor else corridor.all_signals)]
    if not rules.divide_space:
        return [tuple(ids)]
    cycles_s = natural_cycles_s(corridor)

    def is_cut(index: int) -> bool:
        if correlation(corridor, index) < rules.threshold:
            return True
        if correlation(corridor, index) >= rules.must_threshold:
            return False  # so short that a queue would block the signal behind
        ends = set(corridor.roads[index][:2])
        links = [link for link in corridor.links if {link.upstream, link.downstream} == ends]
        cycle_s = max(cycles_s[signal_id] for signal_id in ends)
        return any(
            wave_flow_vph(corridor, link) >= wave_capacity_vph(corridor, link, cycle_s)
            for link in links
        )

    if corridor.is_corridor:
        return cut_where(corridor, is_cut)
    joined = [road[:2] for index, road in enumerate(corridor.roads) if not is_cut(index)]
    for group in controller_groups(corridor):
        joined += pairwise(phasing.signal.id for phasing in group)
    return connected_parts(ids, joined)


def natural_cycles_s(corridor: Corridor, share: float = 1.0) -> dict[str, int]:
    """The cycle that each signal would run on its own, starting from a `share` of Webster's."""
    groups = controller_groups(corridor)
    found = [(group, natural_cycle_s(corridor, group, share)) for group in groups]
    return {phasing.signal.id: cycle_s for group, cycle_s in found for phasing in group}


def correlation(corridor: Corridor, index: int) -> float:
    """Feng's eq. 3: the link's two-way flow in 1000 veh/h, over the square of its length in km."""
    road = corridor.roads[index]
    first, second = corridor.signal(road.start), corridor.signal(road.end)
    flow_vph = second.arriving_vph(road.arriving) + first.arriving_vph(road.reverse.arriving)
    return flow_vph / 1000 / (road.length_m / 1000) ** 2


def wave_flow_vph(corridor: Corridor, link: Link) -> float:
    """Feng's eq. 2: what enters the link, less the arterial's turns at its end."""
    end, onward = corridor.signal(link.downstream), corridor.steps_along(link)[1].movement
    turning_vph = sum(end.volume_vph(m) for m in link.direction.movements if m != onward)
    return corridor.signal(link.upstream).leaving_vph(link.exit) - turning_vph


def wave_capacity_vph(corridor: Corridor, link: Link, cycle_s: int) -> float:
    """Feng's eq. 1, for the widest band that the link could have: the shorter through green.

    Where the street ends at a T or turns a corner there is no through band, and so no limit.
    """
    ends = corridor.steps_along(link)
    if not all(corridor.has(step) and step.movement.turn == Turn.THROUGH for step in ends):
        return float("inf")
    band_s = min(_through_green_s(corridor, step, cycle_s) for step in ends)
    discharge_vph = min(
        corridor.signal(signal_id).lane_count(through)
        * corridor.signal(signal_id).saturation_flow_vphpl(through, corridor.saturation_flow_vphpl)
        for signal_id, through in ends
    )
    return band_s / cycle_s * discharge_vph


def _through_green_s(corridor: Corridor, step: Step, cycle_s: int) -> float:
    signal = corridor.signal(step.signal)
    group = next(g for g in controller_groups(corridor) if any(p.signal is signal for p in g))
    member = [phasing.signal.id for phasing in group].index(signal.id)
    phase = group[member].place(step.movement)[2]
    splits = equal_saturation_splits(corridor, group, cycle_s)[member]
    return splits.phase_s[phase.key] - phase.clearance_s
