"""The tables of signals and links as a Network of any shape."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from greenband.corridor import Arterial, Direction, DriveOn, Link, Network, Road, Signal
from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.corridors import stated_corridors, straight_runs
from greenband.inputs.left_hand import mirror_of, mirrored_inputs
from greenband.inputs.links import StatedRoad, read_places, read_roads
from greenband.inputs.settings import Settings
from greenband.inputs.signals import Site, build_signal
from greenband.inputs.street import neighbours_m, rows_by_id, street_of
from greenband.inputs.tables.table import Row, Table

_OF_ONE_STREET = ("enter", "leave", "one_way", "branch_of", "branch_direction")


def build_network(
    name: str, table: Table, links: Table, settings: Settings, settings_place: str
) -> Network:
    """Its first corridor is the main street."""
    rows = rows_by_id(table)
    if not 2 <= len(rows) <= limits.MAX_SIGNALS:
        problem = f"the table has {len(rows)} signal(s)"
        raise InputError(table.place, problem, f"Give 2 to {limits.MAX_SIGNALS}, one a row.")
    for row in rows.values():
        for key in (key for key in _OF_ONE_STREET if key in row.texts):
            problem = "the table of links says how the signals are joined"
            raise row.error(key, problem, "Empty this column.")
    if settings.outbound:
        problem = "a grid's main street runs as its first corridor is listed"
        raise InputError(f"{settings_place}, outbound", problem, "Remove this key.")
    places_m = read_places(rows)
    stated = read_roads(links, rows, places_m)
    roads = [own.road for own in stated]
    arterials = stated_corridors(settings.corridors, roads, settings_place) or straight_runs(roads)
    first, *others = _signals(table, settings, roads, arterials)
    network = replace(
        street_of(name, settings, Direction.EB, (first,), ()),
        drive_on=settings.drive_on,
        other_signals=tuple(others),
        arterials=arterials,
        places_m=places_m,
    )
    network = replace(network, stated_links=_links(network, stated, rows))
    if settings.drive_on == DriveOn.LEFT:
        network = replace(network, left_turn_order=settings.right_turn_order)
    return network.along(arterials[0].path)


def _signals(
    table: Table, settings: Settings, roads: Sequence[Road], arterials: Sequence[Arterial]
) -> list[Signal]:
    """Every corridor has the main street's default lanes and speed."""
    if settings.drive_on == DriveOn.LEFT:
        mirror = mirror_of(table, Direction.EB)
        inputs = mirrored_inputs(table, settings, Direction.EB)
        with mirror.errors():
            return mirror(_signals(*inputs, mirror(roads), mirror(arterials)))
    rows = rows_by_id(table)
    along: dict[str, tuple[Direction, ...]] = dict.fromkeys(rows, ())
    for signal_id, movement in (step for arterial in arterials for step in arterial.path):
        along[signal_id] += (movement.approach, movement.reverse.approach)
    apart_m = neighbours_m(rows, roads)
    return [build_signal(Site(s, row, along[s], apart_m[s]), settings) for s, row in rows.items()]


def _links(
    network: Network, stated: Sequence[StatedRoad], rows: Mapping[str, Row]
) -> tuple[Link, ...]:
    """A way that is open at one end only is most often a lost count or a wrong direction."""
    starts = {(way.start, way.leaving) for own in stated for way in own.ways}
    ends = {(way.end, way.arriving) for own in stated for way in own.ways}
    links: list[Link] = []
    for road, one_way, row in stated:
        open_ways = []
        for way in (road,) if one_way else (road, road.reverse):
            leaves, arrives = network.open_ends(way)
            counted_vph = network.signal(way.start).leaving_vph(way.leaving)
            counted_vph += network.signal(way.end).arriving_vph(way.arriving)
            if leaves and arrives:
                open_ways.append(way)
            elif counted_vph:
                lacking, heading, verb = (
                    (way.end, way.arriving, "arrives at")
                    if leaves
                    else (way.start, way.leaving, "leaves")
                )
                problem = (
                    f"traffic runs from {way.start} to {way.end}, "
                    f"but none {verb} {lacking} {heading}"
                )
                remedy = f"Give the counts at both ends, or check {row.place}: is it one_way?"
                raise rows[lacking].error(heading.through, problem, remedy)
        if not open_ways:
            problem = f"no lane leads from {road.start} to {road.end}"
            raise row.error("direction", problem, "Check it, and the counts at both signals.")
        back = road.reverse
        unclaimed = (back.start, back.leaving) not in starts and (
            back.end,
            back.arriving,
        ) not in ends
        if unclaimed and all(network.open_ends(back)):
            problem = f"traffic runs both ways between {road.start} and {road.end}"
            raise row.error("one_way", problem, "Empty this, or one way's counts.")
        links += map(network.link_along, open_ways)
    return tuple(links)
