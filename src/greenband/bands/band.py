"""The band blocks: widths centred on a progression line, and their reading in seconds."""

from collections.abc import Sequence
from dataclasses import dataclass

from greenband.bands.line import Crossing, Line
from greenband.bands.solver import Expr, Model
from greenband.corridor import Band, BandLink


@dataclass(frozen=True)
class Progression:
    """A line with the width of its band on each leg."""

    name: str
    line: Line
    widths: tuple[Expr, ...]
    uniform: bool  # one width from a break to the next
    least: tuple[float, ...] = ()  # the narrowest it may be at each signal, in cycles


def add_uniform_band(name: str, line: Line, width: Expr) -> Progression:
    for crossing in line.crossings:
        _fit(line.timing.model, crossing, width)
    least = (line.timing.model.span(width)[0],) * len(line.crossings)
    return Progression(name, line, (width,) * len(line.legs), uniform=True, least=least)


def add_link_bands(name: str, line: Line) -> Progression:
    """A width for each link, which fits the green it leaves and, unbroken, the one it meets."""
    model = line.timing.model
    widths = []
    for upstream, _, downstream in line.spans:
        width = model.continuous("width", 0.0, upstream.window.longest)
        _fit(model, upstream, width)
        _fit(model, downstream, width - upstream.window.longest * downstream.broken)
        if not isinstance(downstream.broken, int):
            _fit(model, downstream, 0.0)
        widths.append(width)
    return Progression(name, line, tuple(widths), uniform=False)


def add_breaking_band(name: str, line: Line, widths: Sequence[Expr]) -> Progression:
    """PM-BAND's band, with a width at each signal that changes only at a break.

    After a break it starts with the green (Ma's eq. 12), and the front of the arriving band
    comes no earlier than the red (eq. 13).
    """
    model = line.timing.model
    for crossing, width in zip(line.crossings, widths, strict=True):
        _fit(model, crossing, width)
    for crossing, arriving, width in zip(line.crossings[1:], widths, widths[1:], strict=False):
        window, broken = crossing.window, crossing.broken
        if width is not arriving:
            low, high = model.span(width - arriving)
            model.require("one width", high * broken - (width - arriving))
            model.require("one width", width - arriving - low * broken)
        room = window.longest - model.span(width)[0]
        front = crossing.position - 0.5 * width
        model.require("starts with the green", room * (1 - broken) - front)
        arriving_front = crossing.position - crossing.wait - 0.5 * arriving
        model.require("arrives in red", arriving_front + (1 - window.length))
        # Implied once `broken` is whole, and much tighter before then.
        spread = max(0.0, model.span(width - arriving)[1]) if width is not arriving else 0.0
        longest_wait = 1 - model.span(window.length)[0] + spread / 2
        model.require("longest wait", longest_wait * broken - crossing.wait)
    least = tuple(model.span(width)[0] for width in widths)
    return Progression(name, line, tuple(widths[:-1]), uniform=True, least=least)


def solved_bands(progression: Progression, cycle_s: float) -> list[Band]:
    """The last solution's bands in clock time, one for each unbroken stretch."""
    line = progression.line
    value = line.timing.model.value
    first = line.crossings[0]
    centre = line.timing.solved_offset(first.step.signal) + value(
        first.window.start + first.position
    )
    centre_s = centre % 1 * cycle_s
    stretches: list[list[BandLink]] = [[]]
    for (a, leg, b), width in zip(line.spans, progression.widths, strict=True):
        width_s, hold_s = value(width) * cycle_s, value(leg.hold) * cycle_s
        link = BandLink(
            a.step,
            b.step,
            start_s=centre_s - width_s / 2,
            width_s=width_s,
            travel_s=value(leg.running) * cycle_s + leg.dwell_s + hold_s,
            advance_s=b.advance * cycle_s,
            dwell_s=leg.dwell_s,
            hold_s=hold_s,
            ends_in_stop=value(b.broken) > 0.5,
        )
        stretches[-1].append(link)
        centre_s += link.travel_s - link.advance_s + value(b.wait) * cycle_s
        if link.ends_in_stop:
            stretches.append([])
    return [Band(str(progression.name), cycle_s, tuple(s), line.mode) for s in stretches if s]


def _fit(model: Model, crossing: Crossing, width: Expr) -> None:
    """width / 2 <= position <= window - width / 2."""
    model.require("band after green starts", crossing.position - 0.5 * width)
    model.require(
        "band before green ends", crossing.window.length - crossing.position - 0.5 * width
    )
