"""The band models of the arterial, each a short composition of the blocks."""

from collections.abc import Mapping, Sequence

from greenband.bands.band import Progression, add_breaking_band, add_link_bands, add_uniform_band
from greenband.bands.flows import band_weight, platoon_vph, saturation_flow_vph, volume_vph
from greenband.bands.line import Line, add_line, through_paths
from greenband.bands.problem import Level, Problem
from greenband.bands.solver import Expr, Model, total
from greenband.bands.speeds import Mode, Speeds
from greenband.bands.timing import Timing
from greenband.corridor import Corridor, Direction, Step

CAR_BAND = "car-band"


def maxband(timing: Timing, zone: Sequence[str], buses: bool) -> Problem:
    """b + k b', with k the ratio of inbound to outbound through traffic.

    Where several streets have bands, each width counts by its through traffic, in 1000 veh/h.
    """
    corridor = timing.corridor
    progressions, widths = _uniform_bands(timing, zone)
    outbound_vph, inbound_vph = (
        sum(volume_vph(corridor, corridor.main_step(signal_id, heading)) for signal_id in zone)
        for heading in corridor.directions
    )
    outbound, inbound = (widths.get(heading, 0.0) for heading in corridor.directions)
    if len(widths) == 2:
        _keep_ratio(timing.model, outbound, inbound, outbound_vph, inbound_vph)
    ratio = inbound_vph / outbound_vph if outbound_vph else 1.0
    objective = outbound + ratio * inbound
    if len(corridor.arterials) > 1:
        objective = (outbound_vph * outbound + inbound_vph * inbound) / 1000
    return with_buses(timing, zone, progressions, objective, buses)


def multiband(timing: Timing, zone: Sequence[str], power: float, buses: bool) -> Problem:
    """The sum of (v / S) ** power times each link's width, with v at the link's far end."""
    lines = _through_lines(timing, zone, queues=True)
    progressions = [add_link_bands(heading, line) for heading, line in lines]
    keep_link_ratios(timing, progressions)
    bands = _link_bands(progressions).values()
    objective = total(band_weight(timing.corridor, step, power) * width for width, step in bands)
    return with_buses(timing, zone, progressions, objective, buses)


def keep_link_ratios(timing: Timing, progressions: Sequence[Progression]) -> None:
    """MULTIBAND's ratio rule, on each arterial link that has a band both ways."""
    corridor, bands = timing.corridor, _link_bands(progressions)
    for (a, b), (width, step) in bands.items():
        if corridor.way_of(step) == corridor.outbound and (b, a) in bands:
            back, back_step = bands[b, a]
            flows_vph = volume_vph(corridor, step), volume_vph(corridor, back_step)
            _keep_ratio(timing.model, width, back, *flows_vph)


def zone_band(timing: Timing, zone: Sequence[str], weights: Mapping[Direction, float]) -> Problem:
    """One zone of MaxBandLAM or MaxBandLA: a weighted width each way, and no ratio rule."""
    progressions, widths = _uniform_bands(timing, zone)
    objective = total(weights[heading] * width for heading, width in widths.items())
    return Problem(timing, tuple(progressions), (Level(CAR_BAND, objective),))


def link_weights(corridor: Corridor, zone: Sequence[str], power: float) -> dict[Direction, float]:
    """MaxBandLAM's weights, summed over a zone. Link i takes both counts from signal i."""
    return {
        heading: sum(
            band_weight(corridor, step, power)
            for path in through_paths(corridor, zone, heading)
            for step in (path[:-1] if heading == corridor.outbound else path[1:])
        )
        for heading in corridor.directions
    }


def pm_band(
    timing: Timing, zone: Sequence[str], order: Sequence[str], zeta: float, buses: bool
) -> Problem:
    """Ma's model. Flows are in 1000 veh/h, and `order` names the levels, most important first."""
    corridor, model = timing.corridor, timing.model
    # The buses' lines come first: seldom broken, they are the firmer base for the loops.
    progressions, objectives = _bus_bands(timing, zone, breakable=True) if buses else ([], {})
    nonstop, band, waiting = [], [], []
    for heading, line in _through_lines(timing, zone, breakable=True):
        widths = []
        for crossing in line.crossings:
            flow_vph = platoon_vph(corridor, crossing.step)
            least = flow_vph / saturation_flow_vph(corridor, crossing.step)
            widths.append(model.continuous("width", least, max(least, crossing.window.longest)))
            nonstop.append(zeta * flow_vph / 1000 * (1 - crossing.broken))
            band.append(flow_vph / 1000 * widths[-1])
            waiting.append(flow_vph / 1000 * crossing.wait)
        progressions.append(add_breaking_band(heading, line, widths))
    objectives |= {
        "car-stops": total(nonstop),
        CAR_BAND: total(band),
        "car-wait": -total(waiting),
    }
    levels = tuple(Level(name, objectives[name]) for name in order if name in objectives)
    return Problem(timing, tuple(progressions), levels)


def _link_bands(progressions: Sequence[Progression]) -> dict[tuple[str, str], tuple[Expr, Step]]:
    """By the signals at a link's ends: its band's width, and the step it meets."""
    return {
        (a.step.signal, b.step.signal): (width, b.step)
        for progression in progressions
        for (a, _, b), width in zip(progression.line.spans, progression.widths, strict=True)
    }


def _through_lines(
    timing: Timing,
    zone: Sequence[str],
    mode: Mode = "car",
    *,
    queues: bool = False,
    breakable: bool = False,
) -> list[tuple[Direction, Line]]:
    speeds = Speeds(timing.model, timing.corridor, timing.z, mode)
    return [
        (heading, add_line(timing, speeds, path, queues=queues, breakable=breakable))
        for heading in timing.corridor.directions
        for path in through_paths(timing.corridor, zone, heading)
    ]


def _uniform_bands(
    timing: Timing, zone: Sequence[str]
) -> tuple[list[Progression], dict[Direction, Expr]]:
    progressions, widths = [], {}
    for heading, line in _through_lines(timing, zone, queues=True):
        if heading not in widths:
            shortest = min(crossing.window.longest for crossing in line.crossings)
            widths[heading] = timing.model.continuous("width", 0.0, shortest)
        progressions.append(add_uniform_band(heading, line, widths[heading]))
    return progressions, widths


def _keep_ratio(
    model: Model, outbound: Expr, inbound: Expr, outbound_vph: float, inbound_vph: float
) -> None:
    """(1 - k) b' >= (1 - k) k b, and b' = b if k = 1: the lighter direction gets its share."""
    if outbound_vph == inbound_vph:
        model.require_zero("band ratio", inbound - outbound)
    elif outbound_vph > inbound_vph:
        model.require("band ratio", inbound - inbound_vph / outbound_vph * outbound)
    else:
        model.require("band ratio", outbound - outbound_vph / inbound_vph * inbound)


def with_buses(
    timing: Timing, zone: Sequence[str], cars: list[Progression], objective: Expr, buses: bool
) -> Problem:
    """The bus band must exist, unbroken. It is widened only where that costs cars nothing."""
    bus_bands, objectives = _bus_bands(timing, zone, breakable=False) if buses else ([], {})
    levels = [Level(name, value) for name, value in ({CAR_BAND: objective} | objectives).items()]
    return Problem(timing, (*cars, *bus_bands), tuple(levels))


def _bus_bands(
    timing: Timing, zone: Sequence[str], breakable: bool
) -> tuple[list[Progression], dict[str, Expr]]:
    """Ma's eq. 15-24: one width both ways, of at least the line's minimum."""
    model, transit = timing.model, timing.corridor.transit
    lines = _through_lines(timing, zone, "bus", breakable=breakable) if transit else []
    if transit is None or not lines:
        return [], {}
    crossings = [crossing for _, line in lines for crossing in line.crossings]
    least = transit.min_band_s / timing.knots_s[-1]
    most = max(least, min(crossing.window.longest for crossing in crossings))
    width = model.continuous("bus_width", least, most)
    model.require("least bus band", width - transit.min_band_s * timing.z)
    progressions = [
        add_breaking_band(heading, line, [width] * len(line.crossings))
        if breakable
        else add_uniform_band(heading, line, width)
        for heading, line in lines
    ]
    holds = total(leg.hold for _, line in lines for leg in line.legs)
    objectives = {"bus-band": width, "bus-wait": -holds - total(c.wait for c in crossings)}
    if breakable:
        objectives["bus-stops"] = -total(crossing.broken for crossing in crossings)
    return progressions, objectives
