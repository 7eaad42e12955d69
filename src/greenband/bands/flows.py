"""The flows by which the band models weigh their bands."""

from greenband.corridor import Corridor, Step


def saturation_flow_vph(corridor: Corridor, step: Step) -> float:
    """S: that of all the lanes that allow the movement."""
    signal = corridor.signal(step.signal)
    lane_vph = signal.saturation_flow_vphpl(step.movement, corridor.saturation_flow_vphpl)
    return signal.lane_count(step.movement) * lane_vph


def volume_vph(corridor: Corridor, step: Step) -> float:
    return corridor.signal(step.signal).volume_vph(step.movement)


def band_weight(corridor: Corridor, step: Step, power: float) -> float:
    """(v / S) ** power."""
    return float((volume_vph(corridor, step) / saturation_flow_vph(corridor, step)) ** power)


def platoon_vph(corridor: Corridor, step: Step) -> float:
    """q* (Ma's eq. 3): the through flow here that also went through the signal before.

    A loss between the two signals' counts is taken as traffic that left mid-block. Where the
    street begins, it is the through count.
    """
    signal, heading = corridor.signal(step.signal), step.movement.approach
    approach = signal.approaches.get(heading)
    if approach is None:
        return 0.0
    if approach.platoon_vph is not None:
        return approach.platoon_vph
    link = corridor.link_into(step.signal, heading)
    if link is None:
        return signal.volume_vph(step.movement)
    upstream = corridor.signal(link.upstream)
    flow_vph = max(upstream.leaving_vph(link.exit), signal.arriving_vph(heading))
    straight = volume_vph(corridor, corridor.steps_along(link)[0]) / flow_vph if flow_vph else 0.0
    return straight * signal.volume_vph(step.movement)
