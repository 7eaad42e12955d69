"""Fit planned bands to the whole-second timings that will really run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from greenband.bands.solver import Expr, Model, total
from greenband.bands.speeds import Speeds
from greenband.bands.windows import open_times_s
from greenband.corridor import Band, BandLink, Corridor, SignalTiming, Step

NARROWEST_S = 0.05
LEEWAY_S = 1.5
TIME_LIMIT_S = 120.0


@dataclass(frozen=True)
class PlannedBand:
    band: Band
    uniform: bool  # one width on all its links


@dataclass(frozen=True)
class FittedLink:
    centre: Expr
    width: Expr
    running: Expr
    hold: Expr


def remeasure(
    corridor: Corridor,
    timings: Mapping[str, SignalTiming],
    planned: Sequence[PlannedBand],
    leeway_s: float = LEEWAY_S,
) -> tuple[Band, ...]:
    """The widest bands through the greens that the planned ones use. Those with no room go."""
    if not planned:
        return ()
    model = Model(TIME_LIMIT_S)
    chains, straying = fit_bands(model, corridor, timings, planned, {}, leeway_s)
    widths = total(link.width for chain in chains for link in chain)
    # A line must not slide so that one link's planned width pays for the others'.
    losses = total(
        lost_width(model, link, fitted)
        for plan, chain in zip(planned, chains, strict=True)
        if not plan.uniform
        for link, fitted in zip(plan.band.links, chain, strict=True)
    )
    if model.maximise(widths - 10 * losses - straying).value is None:
        return ()  # the limits on speed contradict each other
    bands = (_read(model, plan.band, chain) for plan, chain in zip(planned, chains, strict=True))
    return tuple(b for b in bands if any(link.width_s >= NARROWEST_S for link in b.links))


def fit_bands(
    model: Model,
    corridor: Corridor,
    timings: Mapping[str, SignalTiming],
    planned: Sequence[PlannedBand],
    shifts_s: Mapping[str, Expr],
    leeway_s: float = LEEWAY_S,
) -> tuple[list[list[FittedLink]], Expr]:
    """Each band's variables, in seconds, and the cost of straying from the planned times.

    A running time moves by up to `leeway_s` almost freely. `shifts_s` are added to offsets.
    """
    speeds = {"car": Speeds(model, corridor, 1.0), "bus": Speeds(model, corridor, 1.0, "bus")}
    chains, costs = [], []
    for plan in planned:
        chains.append(_add_chain(model, corridor, timings, shifts_s, speeds[plan.band.mode], plan))
        for link, fitted in zip(plan.band.links, chains[-1], strict=True):
            moved = model.distance("moved", fitted.running - link.running_s)
            excess = model.continuous("excess", 0.0, inf)
            model.require("leeway", excess - moved + leeway_s)
            costs.append(0.01 * moved + 0.02 * fitted.hold + 1000 * excess)
    return chains, total(costs)


def lost_width(model: Model, planned: BandLink, fitted: FittedLink) -> Expr:
    """At least what the link falls short of its planned width by, and 0."""
    lost = model.continuous("lost", 0.0, inf)
    model.require("lost", lost + fitted.width - planned.width_s)
    return lost


def _add_chain(
    model: Model,
    corridor: Corridor,
    timings: Mapping[str, SignalTiming],
    shifts_s: Mapping[str, Expr],
    speeds: Speeds,
    planned: PlannedBand,
) -> list[FittedLink]:
    band = planned.band

    def fit(step: Step, near_s: float, centre: Expr, width: Expr) -> None:
        timing = timings[step.signal]
        around_s = near_s - timing.cycle_s, near_s + timing.cycle_s
        windows = open_times_s(corridor, timing, step.movement, *around_s)
        start_s, end_s = min(windows, key=lambda w: max(w[0] - near_s, near_s - w[1]))
        centre = centre - shifts_s.get(step.signal, 0)
        model.require("band after green starts", centre - 0.5 * width, low=start_s)
        model.require("band before green ends", centre + 0.5 * width, -inf, end_s)

    first_s = band.links[0].start_s + band.links[0].width_s / 2
    centre = model.continuous("centre", first_s - band.cycle_s, first_s + band.cycle_s)
    chain: list[FittedLink] = []
    for link in band.links:
        # A width may come out negative: that band has no room, and the others are still measured.
        shared = planned.uniform and chain
        width = chain[0].width if shared else model.continuous("width", -inf, band.cycle_s)
        running = speeds.running(corridor.link_after(link.upstream, link.downstream))
        may_hold = link.dwell_s + link.hold_s > 0
        longest_s = corridor.transit.max_hold_s if corridor.transit and may_hold else 0.0
        hold = model.continuous("hold", 0.0, min(longest_s, link.hold_s + 1))
        chain.append(FittedLink(centre, width, running, hold))
        near_s = link.start_s + link.width_s / 2
        fit(link.upstream, near_s, centre, width)
        arrival = model.continuous("centre", -inf, inf)
        travel = running + link.dwell_s + hold - link.advance_s
        model.require_zero("line", arrival - centre - travel)
        centre = arrival
        if not link.ends_in_stop:
            fit(link.downstream, near_s + link.travel_s - link.advance_s, centre, width)
    return chain


def _read(model: Model, band: Band, chain: Sequence[FittedLink]) -> Band:
    links = []
    for link, variables in zip(band.links, chain, strict=True):
        width_s = max(0.0, model.value(variables.width))
        links.append(
            replace(
                link,
                start_s=round(model.value(variables.centre) - width_s / 2, 3),
                width_s=round(width_s, 3),
                travel_s=round(model.value(variables.running + variables.hold) + link.dwell_s, 3),
                advance_s=round(link.advance_s, 3),
                hold_s=round(model.value(variables.hold), 3),
            )
        )
    return replace(band, links=tuple(links))
