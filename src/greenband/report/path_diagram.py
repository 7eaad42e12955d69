"""One time-space diagram on request, along whatever path a user names."""

from itertools import pairwise
from math import ceil
from pathlib import Path as File

from matplotlib.figure import Figure

from greenband.corridor import Network, Step, Turn
from greenband.errors import InputError, did_you_mean
from greenband.report.diagram import diagram
from greenband.report.figures import house_style
from greenband.report.timespace import Path, courses, paths, point_count, route_path, time_span_s
from greenband.results import Case
from greenband.storage.atomic import atomic_path

_MOST_POINTS = 80_000
_MARK = "greenband diagram"
_MARKED_BY = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}


def path_diagram(case: Case, name: str | None, place: str) -> Figure:
    """`place` says where the name came from, for the error message."""
    drawn = courses(case, named_paths(case.corridor, name, place))
    keep_every = max(1, ceil(sum(map(point_count, drawn)) / _MOST_POINTS))
    with house_style(_words(case)):
        return diagram(case.scheme, drawn, time_span_s(case), keep_every)


def named_paths(network: Network, name: str | None, place: str) -> list[Path]:
    """A corridor both ways or one way, a route, or signals with commas between them.

    None is the main street.
    """
    known = paths(network)
    street = next(iter(network.streets)) if name is None else name
    found = [p for p in known if p.street == street and not p.is_route]
    if found := found or [p for p in known if p.name == name]:
        return found
    if name and "," in name:
        return [_through(network, [part.strip() for part in name.split(",")], place)]
    names = [*dict.fromkeys(p.street or p.name for p in known)]
    by_signals = "name signals in driving order, with commas between them."
    if street in network.streets:
        problem = f"no traffic follows {street or 'the main street'} past two signals"
        raise InputError(place, problem, by_signals.capitalize())
    remedy = f"{did_you_mean(street, names)} Or {by_signals}" if names else by_signals.capitalize()
    raise InputError(place, f"{network.name} has no corridor or route '{name}'", remedy)


def check_file(file: File) -> None:
    """Only an earlier diagram may be replaced."""
    if file.suffix.lower() not in _MARKED_BY:
        raise InputError(str(file), "no figure has this ending", "Use .png, .svg or .pdf.")
    if file.is_file() and (content := file.read_bytes()) and _MARK.encode() not in content:
        raise InputError(
            str(file), f"it exists and `{_MARK}` did not write it", "Give another name."
        )


def write_diagram(figure: Figure, case: Case, file: File) -> None:
    check_file(file)
    with house_style(_words(case)), atomic_path(file) as scratch:
        figure.savefig(scratch, dpi=200, metadata={_MARKED_BY[file.suffix.lower()]: _MARK})


def _words(case: Case) -> list[str]:
    network = case.corridor
    named = (*network.streets, *(route.name for route in network.routes))
    return [case.scheme, *named, *(signal.id for signal in network.all_signals)]


def _through(network: Network, signal_ids: list[str], place: str) -> Path:
    """It goes straight on at its two ends if it can, and else as most of the traffic does."""
    known = [signal.id for signal in network.all_signals]
    for signal_id in (each for each in signal_ids if each not in known):
        raise InputError(place, f"there is no signal '{signal_id}'", did_you_mean(signal_id, known))
    if len(set(signal_ids)) < len(signal_ids):
        raise InputError(place, "the path passes a signal twice", "Name each signal once.")
    links = []
    for a, b in pairwise(signal_ids):
        onward = [link for link in network.links if link.upstream == a]
        if not (own := [link for link in onward if link.downstream == b]):
            reached = ", ".join(dict.fromkeys(link.downstream for link in onward)) or "no signal"
            raise InputError(place, f"no road leads from {a} to {b}", f"{a} leads to {reached}.")
        links.append(max(own, key=lambda link: link.share or 0))
    steps = []
    for signal_id, into, out in zip(signal_ids, [None, *links], [*links, None], strict=True):
        signal = network.signal(signal_id)
        movements = [
            movement
            for movement in signal.streams
            if (into is None or movement.approach == into.direction)
            and (out is None or movement.exit == out.exit)
        ]
        if not movements:
            problem = f"no lane at signal {signal_id} makes the turn that this path needs"
            raise InputError(place, problem, "Choose another path.")
        usual = max(movements, key=lambda m: (m.turn == Turn.THROUGH, signal.volume_vph(m)))
        steps.append(Step(signal_id, usual))
    return route_path(network, f"{signal_ids[0]} to {signal_ids[-1]}", tuple(steps))
