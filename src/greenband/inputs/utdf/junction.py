"""One node's lane groups, as the twelve movements of a square junction."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from greenband.corridor import Direction, Movement, Turn
from greenband.inputs.utdf.network import BEARINGS, Leg, Network, angle, label_of
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.sections import Utdf

_TURN_ANGLES = {"U": -180, "L2": -135, "L": -90, "T": 0, "R": 90, "R2": 135}  # median to kerb
UNCONTROLLED = "-1"


@dataclass(frozen=True)
class LaneGroup:
    """One column of [Lanes]."""

    column: str
    origin: str  # nodes
    destination: str
    lanes: int
    shares_left: bool
    shares_right: bool
    volume_vph: float
    bay_m: float | None  # None where any of its lanes runs the whole link
    protected: tuple[str, ...]  # phases
    permitted: tuple[str, ...]

    @property
    def phases(self) -> tuple[str, ...]:
        return self.protected + self.permitted


@dataclass(frozen=True)
class Junction:
    node: str
    legs: Mapping[Direction, Leg]  # by the direction of travel into the node; the busiest
    groups: tuple[tuple[Movement, LaneGroup], ...]  # from each median to its kerb

    def groups_of(self, movement: Movement) -> list[LaneGroup]:
        return [group for own, group in self.groups if own == movement]


def has_lanes(utdf: Utdf, node: str) -> bool:
    """A node without any is a placeholder, such as a planned signal or the edge of the model."""
    lanes = utdf.lanes.record(node, "Lanes")
    return any(lanes.number(label + turn) for label in BEARINGS for turn in _TURN_ANGLES)


def read_junction(
    network: Network, node: str, arterial: Mapping[Direction, str], notes: Notes
) -> Junction:
    """`arterial` gives the node from which traffic arrives, for each way that has a neighbour.

    If it is empty, the widest way through the junction stands in for the street.
    """
    legs = dict(network.legs[node])
    groups = list(_lane_groups(network.utdf, node, legs, notes))
    if not any(group.lanes for group in groups):
        raise network.utdf.error(node, "the file gives it no lanes", "Code them in Synchro.")
    for group in groups:
        _add_unlisted_legs(group, legs)
    legs |= {other: network.leg(node, other) for other in arterial.values() if other not in legs}
    arterial = arterial or _widest_way(groups, legs)
    compass = _compass(legs, arterial)
    busiest = _busiest_legs(node, groups, legs, compass, arterial.values(), notes)
    if any(leg.label != direction for direction, leg in busiest.items()):
        renamed = sorted(f"{leg.label} is {d}" for d, leg in busiest.items() if leg.label != d)
        notes.add(node, f"the file's {', '.join(renamed)}")
    mapped = tuple((_movement(node, group, compass, notes), group) for group in groups)
    return Junction(node, busiest, mapped)


def _lane_groups(
    utdf: Utdf, node: str, legs: Mapping[str, Leg], notes: Notes
) -> Iterator[LaneGroup]:
    by_label = {leg.label: neighbour for neighbour, leg in legs.items()}
    for label in BEARINGS:
        groups = [_lane_group(utdf, node, label + turn) for turn in _TURN_ANGLES]
        origin = next((g.origin for g in groups if g.origin), by_label.get(label, label))
        routed = any(group.destination for group in groups)
        for group in groups:
            if group.destination:
                yield replace(group, origin=origin)
            elif routed and group.volume_vph:
                remark = f"{group.column} has {group.volume_vph:g} veh/h but no destination"
                notes.add(node, f"{remark}, and is left out", warning=True)
            elif not routed and (group.lanes or group.volume_vph):
                yield replace(
                    group, origin=origin, destination=_by_name(group.column, origin, legs)
                )


def _lane_group(utdf: Utdf, node: str, column: str) -> LaneGroup:
    def number(name: str, default: float = 0.0) -> float:
        record = utdf.lanes.record(node, name)
        value = record.number(column)
        if value is not None and value < 0:
            raise utdf.error(node, f"{name} of {column} is {value:g}", "Correct it in Synchro.")
        return default if value is None else value

    def phases(name: str) -> tuple[str, ...]:
        found = (utdf.lanes.record(node, f"{name}{index}").number(column) for index in range(1, 5))
        return tuple(f"{phase:g}" for phase in found if phase)

    lanes, shared = int(number("Lanes")), int(number("Shared"))
    all_in_bay = number("StLanes", lanes) >= lanes
    return LaneGroup(
        column,
        origin=utdf.lanes.record(node, "Up Node").text(column),
        destination=utdf.lanes.record(node, "Dest Node").text(column),
        lanes=lanes,
        shares_left=shared in (1, 3),
        shares_right=shared in (2, 3),
        volume_vph=round(number("Volume") * number("Growth", 100) / 100, 1),
        bay_m=(number("Storage") * utdf.m_per_unit or None) if all_in_bay else None,
        protected=phases("Phase"),
        permitted=phases("PermPhase"),
    )


def _facing_bearing(column: str) -> int:
    """Of the traffic that would come in by the leg that this column leaves by."""
    return (BEARINGS[column[:2]] + _TURN_ANGLES[column[2:]] + 180) % 360


def _by_name(column: str, origin: str, legs: Mapping[str, Leg]) -> str:
    wanted = _facing_bearing(column)
    if column[2:] == "U":
        return origin
    near = [(angle(leg.bearing, wanted), node) for node, leg in legs.items() if node != origin]
    off, node = min(near, default=(180, ""))
    return node if off <= 45 else f"{wanted} degrees"


def _add_unlisted_legs(group: LaneGroup, legs: dict[str, Leg]) -> None:
    facing = label_of(_facing_bearing(group.column))
    for neighbour, label in ((group.origin, group.column[:2]), (group.destination, facing)):
        legs.setdefault(neighbour, Leg(neighbour, label, "", None, None))


def _widest_way(groups: Sequence[LaneGroup], legs: Mapping[str, Leg]) -> dict[Direction, str]:
    """A diagonal is named so that the most legs keep their names, or else by where it leads."""

    def is_through(group: LaneGroup) -> bool:
        turn = angle(legs[group.origin].bearing, legs[group.destination].bearing)
        return group.column[2:] == "T" and turn > 90

    widest = max(groups, key=lambda group: (is_through(group) and group.lanes > 0, group.lanes))
    behind, ahead = legs[widest.origin].bearing, legs[widest.destination].bearing + 180

    def way(direction: Direction) -> dict[Direction, str]:
        onward = {direction.opposite: widest.destination} if is_through(widest) else {}
        return {direction: widest.origin, **onward}

    def misfit(direction: Direction) -> tuple[float, ...]:
        renamed = sum(legs[leg].label != own for leg, own in _compass(legs, way(direction)).items())
        return angle(BEARINGS[direction], behind), renamed, angle(BEARINGS[direction], ahead)

    return way(min(Direction, key=misfit))


def _compass(legs: Mapping[str, Leg], arterial: Mapping[Direction, str]) -> dict[str, Direction]:
    """For each leg, the direction that its incoming traffic has once the junction is square."""
    direction, behind = next(iter(arterial.items()))
    bearing = legs[behind].bearing
    ahead = arterial.get(direction.opposite)
    if ahead is None and len(arterial) == 2:
        return _corner_compass(legs, arterial)
    if ahead is None:
        ahead = max(legs, key=lambda other: angle(legs[other].bearing, bearing))
        ahead = ahead if angle(legs[ahead].bearing, bearing) > 90 else None
    straight = (legs[ahead].bearing - bearing) % 360 if ahead else 180
    compass = {
        other: direction.after(
            Turn.RIGHT if (leg.bearing - bearing) % 360 < straight else Turn.LEFT
        )
        for other, leg in legs.items()
    }
    return compass | {behind: direction} | ({ahead: direction.opposite} if ahead else {})


def _corner_compass(
    legs: Mapping[str, Leg], arterial: Mapping[Direction, str]
) -> dict[str, Direction]:
    """A side leg lies straight across from the street's leg that it is further from.

    One inside the corner is folded into the nearer.
    """
    (one, first), (other, second) = ((d, legs[node].bearing) for d, node in arterial.items())

    def side(leg: Leg) -> Direction:
        from_one, from_other = angle(leg.bearing, first), angle(leg.bearing, second)
        if from_one + from_other == angle(first, second):
            return one if from_one <= from_other else other
        return (one if from_one >= from_other else other).opposite

    return {node: side(leg) for node, leg in legs.items()}


def _busiest_legs(
    node: str,
    groups: Sequence[LaneGroup],
    legs: Mapping[str, Leg],
    compass: Mapping[str, Direction],
    arterial: Collection[str],
    notes: Notes,
) -> dict[Direction, Leg]:
    volumes: Counter[str] = Counter()
    lanes: Counter[str] = Counter()
    for group in groups:
        volumes[group.origin] += round(group.volume_vph)
        lanes[group.origin] += group.lanes
    busiest: dict[Direction, Leg] = {}
    for other in sorted(legs, key=lambda n: (n in arterial, volumes[n], lanes[n]), reverse=True):
        kept = busiest.setdefault(compass[other], legs[other])
        if kept.neighbour != other:
            remark = (
                f"its extra {legs[other].label} leg is folded into the {kept.label} leg, "
                "whose lanes carry the traffic and get the greens of both"
            )
            notes.add(node, remark, warning=True)
    return busiest


def _movement(
    node: str, group: LaneGroup, compass: Mapping[str, Direction], notes: Notes
) -> Movement:
    arriving, leaving = compass[group.origin], compass[group.destination].opposite
    if leaving != arriving.opposite:
        return arriving.onto(leaving)
    if group.destination != group.origin:  # a sharp turn, between two legs that are folded together
        return arriving.right if _TURN_ANGLES[group.column[2:]] > 0 else arriving.left
    if group.volume_vph:
        notes.add(node, "U-turns are counted as left turns")
    return arriving.left
