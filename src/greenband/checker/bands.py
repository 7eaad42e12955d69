"""A band must follow the street and lie inside the greens it leaves and meets."""

from collections.abc import Iterator
from itertools import pairwise

from greenband.checker.arcs import TOLERANCE_S, Arc, run_from
from greenband.checker.violation import Violation
from greenband.corridor import Band, BandLink, Corridor, Plan, Step


def band_violations(corridor: Corridor, plan: Plan, band: Band) -> Iterator[Violation]:
    label = f"the {band.name} {band.mode} band"
    for before, after in pairwise(band.links):
        if before.downstream != after.upstream or before.ends_in_stop:
            yield Violation("band", after.upstream.signal, f"{label} is not unbroken here")
    for link in band.links:
        if not _follows_a_road(corridor, link):
            yield Violation("band", link.upstream.signal, f"{label} follows no road from here")
            continue
        ends = [(link.upstream, link.start_s)]
        if not link.ends_in_stop:
            ends.append((link.downstream, link.start_s + link.travel_s - link.advance_s))
        for step, front_s in ends:
            repeats = band.cycle_s / plan.timing(step.signal).cycle_s
            if abs(repeats - round(repeats)) > 1e-6 or round(repeats) < 1:
                yield Violation("band", step.signal, f"{label} runs on another cycle")
                continue
            outside_s = link.width_s - _window_from(corridor, plan, step, front_s)
            if outside_s > 2 * TOLERANCE_S:
                problem = f"{label} lies outside the green of {step.movement} by {outside_s:.3g} s"
                yield Violation("band", step.signal, problem)


def _follows_a_road(corridor: Corridor, link: BandLink) -> bool:
    road = corridor.link_between(link.upstream, link.downstream)
    return road is not None and link.running_s > 0 and link.width_s >= 0


def _window_from(corridor: Corridor, plan: Plan, step: Step, clock_s: float) -> float:
    timing = plan.timing(step.signal)
    whole_split = corridor.band_window == "split"
    arcs = [
        Arc(timing.offset_s + green.start_s, green.split_s if whole_split else green.green_s)
        for green in timing.greens.get(step.movement, ())
    ]
    return run_from(clock_s, arcs, timing.cycle_s)
