"""A junction's lanes, counts and timing limits, from its ways, its traffic and its program."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from greenband.corridor import (
    KMH_PER_MS,
    Approach,
    Direction,
    DriveOn,
    Green,
    LeftPhasing,
    Movement,
    Program,
    RightTurn,
    Signal,
    Step,
    Stream,
    Turn,
)
from greenband.inputs.sumo.junctions import Junction, Way, carries_traffic
from greenband.inputs.sumo.traffic import Traffic, headway_s
from greenband.simulation.imported.roads import Connection, Lane
from greenband.simulation.imported.survey import VehicleType

DEFAULT_CAR = VehicleType("passenger", 7.5, 1.0, 0.5, 55.0)
_MINOR_SHARE = 0.25
_LONGEST_BAY_M = 500.0


def main_connections(junction: Junction, traffic: Traffic) -> dict[Movement, list[Connection]]:
    """Each movement's, less those that few of its vehicles may or do use, as a bus lane's."""
    users: dict[Movement, dict[Connection, int]] = {}
    for way in junction.ways:
        for connection in way.connections:
            lanes = (connection.getFromLane(), connection.getToLane())
            users.setdefault(way.movement, {})[connection] = sum(
                number
                for kind, number in traffic.turns[way.edges].items()
                if all(lane.allows(kind.vehicle_class) for lane in lanes)
                or kind.vehicle_class == "ignoring"
            )
    return {
        movement: [c for c, number in own.items() if number >= _MINOR_SHARE * max(own.values())]
        for movement, own in users.items()
    }


def build_signal(
    junction: Junction,
    connections: Mapping[Movement, Sequence[Connection]],
    program: Program,
    traffic: Traffic,
    *,
    duration_s: float,
    step_s: float,
    drive_on: DriveOn,
) -> Signal:
    greens, shortest = (
        next(t.greens for t in program.signal_timings(timing) if t.id == junction.id)
        for timing in (
            program.field_timing,
            replace(program.field_timing, durations_s=_least(program)),
        )
    )
    vehicles: Counter[Movement] = Counter()
    for way in junction.ways:
        vehicles[way.movement] += traffic.turns[way.edges].total()
    streams = {
        m: _stream(vehicles[m] * 3600 / duration_s, greens[m], shortest[m])
        for m in Movement
        if m in connections
    }
    approaches = {}
    for direction in Direction:
        if ways := [way for way in junction.ways if way.movement.approach == direction]:
            across, beside = (
                Movement(direction + side.across) for side in (drive_on, drive_on.other)
            )
            approaches[direction] = replace(
                _approach(ways, connections, traffic, step_s),
                left_phasing=_phasing(program.shown.get(Step(junction.id, across), "")),
                right_turn=_kerb_turn(program, Step(junction.id, beside)),
            )
    streets = dict.fromkeys(filter(None, (way.start.getName() for way in junction.ways)))
    name = " & ".join(streets) or (junction.node if junction.node != junction.id else "")
    return Signal(junction.id, approaches, streams, name, junction.light)


def _least(program: Program) -> tuple[float, ...]:
    return tuple(stage.min_s or stage.duration_s for stage in program.stages)


def _stream(volume_vph: float, greens: Sequence[Green], shortest: Sequence[Green]) -> Stream:
    ending = [green for green in greens if green.yellow_s] or greens
    return Stream(
        round(volume_vph, 2),
        min_green_s=min((green.green_s for green in shortest), default=0.0),
        yellow_s=min((green.yellow_s for green in ending), default=0.0),
        all_red_s=min((green.all_red_s for green in ending), default=0.0),
    )


def _approach(
    ways: Sequence[Way],
    connections: Mapping[Movement, Sequence[Connection]],
    traffic: Traffic,
    step_s: float,
) -> Approach:
    turns: dict[Lane, str] = {}
    for movement in ways[0].movement.approach.movements:
        for lane in dict.fromkeys(c.getFromLane() for c in connections.get(movement, ())):
            turns[lane] = turns.get(lane, "") + movement.turn
    lanes = sorted(turns, key=lambda lane: -lane.getIndex())  # SUMO counts from the kerb
    limit_ms = max(lane.getSpeed() for lane in lanes)
    kinds = sum((traffic.turns[way.edges] for way in ways), Counter[VehicleType]())
    kinds = kinds or Counter([DEFAULT_CAR])
    taken_s = sum(number * headway_s(kind, limit_ms, step_s) for kind, number in kinds.items())
    left_bay_m, right_bay_m = (
        _bay_m([lane for lane in lanes if turns[lane] == turn], traffic)
        for turn in (Turn.LEFT, Turn.RIGHT)
    )
    return Approach(
        tuple(turns[lane] for lane in lanes),
        round(limit_ms * KMH_PER_MS, 1),
        left_bay_m,
        right_bay_m,
        saturation_flow_vphpl=round(3600 * kinds.total() / taken_s),
    )


def _bay_m(lanes: Sequence[Lane], traffic: Traffic) -> float | None:
    """How far back the lanes run before they share one with other traffic. None if all the way."""
    own, length_m = set(lanes), 0.0
    while own and length_m < _LONGEST_BAY_M:
        edge = next(iter(own)).getEdge()
        length_m += float(edge.getLength())
        feeders = [e for e in edge.getIncoming() if e.getFunction() == ""]
        if not feeders or own >= set(filter(carries_traffic, edge.getLanes())):
            return None
        before = max(feeders, key=lambda e: traffic.turns[e.getID(), edge.getID()].total())
        joins = before.getConnections(edge)
        if any(join.getTLSID() for join in joins):
            return None
        shared = {join.getFromLane() for join in joins if join.getToLane() not in own}
        own = {join.getFromLane() for join in joins if join.getToLane() in own} - shared
        if not own:
            return round(length_m, 1)
    return None


def _phasing(letters: str) -> LeftPhasing:
    if "G" not in letters:
        return LeftPhasing.PERMITTED
    return LeftPhasing.PROTECTED_PERMITTED if "g" in letters else LeftPhasing.PROTECTED


def _kerb_turn(program: Program, step: Step) -> RightTurn:
    if set(program.shown.get(step, "")) == {"g"}:
        return RightTurn.FREE
    heads = [head for head, steps in enumerate(program.heads) if step in steps]
    on_red = any(stage.lights[head] == "s" for stage in program.stages for head in heads)
    return RightTurn.ON_RED if on_red else RightTurn.SIGNAL
