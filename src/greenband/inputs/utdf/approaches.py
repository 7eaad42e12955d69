"""A junction's lane groups as the lanes, bays and right-turn control of each approach."""

from collections.abc import Mapping, Sequence

from greenband.corridor import Approach, Direction, Movement, RightTurn, Turn
from greenband.inputs import limits
from greenband.inputs.lanes import crossing_paths, spell_lane
from greenband.inputs.utdf.junction import UNCONTROLLED, Junction, LaneGroup
from greenband.inputs.utdf.network import BEARINGS
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.sections import Utdf

_YIELD, _FREE, _STOP = 1, 2, 3  # codes of Right Channeled
_Lanes = list[set[Turn]]


def read_approaches(
    utdf: Utdf, junction: Junction, speeds_kmh: Mapping[Direction, float], notes: Notes
) -> dict[Direction, Approach]:
    lanes = {direction: _lanes(utdf, junction, direction, notes) for direction in junction.legs}
    _drop_dead_ends(utdf, junction, lanes)
    approaches = {}
    for direction in Direction:
        if found := lanes.get(direction):
            spelled = tuple(map(spell_lane, found))
            if problem := crossing_paths(spelled):
                problem = f"on its {junction.legs[direction].label} approach, {problem}"
                raise utdf.error(junction.node, problem, "Check Shared and Dest Node in Synchro.")
            approaches[direction] = Approach(
                spelled,
                _speed_kmh(utdf, junction, direction, speeds_kmh),
                _bay_m(junction, direction.left) if "L" in spelled else None,
                _bay_m(junction, direction.right) if "R" in spelled else None,
                right_turn=_right_turn(utdf, junction, direction.right, spelled, notes),
            )
    return approaches


def _lanes(utdf: Utdf, junction: Junction, direction: Direction, notes: Notes) -> _Lanes:
    origin = junction.legs[direction].neighbour
    arriving = [(m.turn, group) for m, group in junction.groups if m.approach == direction]
    own = [(turn, group) for turn, group in arriving if group.origin == origin]
    if sum(group.lanes for _, group in own) > limits.MAX_LANES:
        problem = f"its {own[0][1].column[:2]} approach has over {limits.MAX_LANES} lanes"
        raise utdf.error(junction.node, problem, "Correct them in Synchro.")
    lanes: _Lanes = []
    for index, (turn, group) in enumerate(own):
        block = [{turn} for _ in range(group.lanes)]
        if block and group.shares_left:
            block[0] |= _shared_turns(own[:index][::-1])
        if block and group.shares_right:
            block[-1] |= _shared_turns(own[index + 1 :])
        lanes += block
    for turn, group in arriving:
        if group.volume_vph and not any(turn in lane for lane in lanes):
            notes.add(junction.node, f"{group.column} has traffic but no lane, and shares one")
            lanes = lanes or [set()]
            place = sum(lane == {Turn.LEFT} for lane in lanes) if turn == Turn.THROUGH else 0
            lanes[-1 if turn == Turn.RIGHT else min(place, len(lanes) - 1)].add(turn)
    return lanes


def _shared_turns(outwards: Sequence[tuple[Turn, LaneGroup]]) -> set[Turn]:
    """The turns that a shared lane takes in, up to the first with lanes of its own."""
    turns: set[Turn] = set()
    for turn, group in outwards:
        if group.lanes or group.volume_vph or not group.column.endswith("U"):
            turns.add(turn)
        if group.lanes:
            break
    return turns


def _drop_dead_ends(utdf: Utdf, junction: Junction, lanes: dict[Direction, _Lanes]) -> None:
    """Synchro lists turns that nobody makes into legs that nobody can drive, such as a path."""
    used = {movement.exit for movement, group in junction.groups if group.volume_vph}
    if not any(group.volume_vph for _, group in junction.groups):
        used = {
            movement.exit
            for movement, group in junction.groups
            if _is_driven(utdf, junction, group)
        }
    while True:
        open_exits = used | {direction.opposite for direction, found in lanes.items() if found}
        kept = {
            direction: [
                turns
                for lane in found
                if (turns := {turn for turn in lane if direction.after(turn) in open_exits})
            ]
            for direction, found in lanes.items()
        }
        if kept == lanes:
            return
        lanes |= kept


def _is_driven(utdf: Utdf, junction: Junction, group: LaneGroup) -> bool:
    """With no counts to show a one-way exit: the group has lanes, or the link that it feeds has."""
    origins, lanes = (utdf.links.record(group.destination, name) for name in ("Up ID", "Lanes"))
    onward = (label for label in BEARINGS if origins.text(label) == junction.node)
    return bool(group.lanes) or any(lanes.number(label) for label in onward)


def _speed_kmh(
    utdf: Utdf, junction: Junction, direction: Direction, speeds_kmh: Mapping[Direction, float]
) -> float:
    leg = junction.legs[direction]
    speed_kmh = speeds_kmh.get(direction, leg.speed_kmh)
    if speed_kmh is None or speed_kmh not in limits.SPEED:
        problem = f"the speed of its {leg.label} link is missing or not {limits.SPEED}"
        raise utdf.error(junction.node, problem, "Set it in Synchro.")
    return round(speed_kmh, 1)


def _bay_m(junction: Junction, movement: Movement) -> float | None:
    bays_m = [group.bay_m for group in junction.groups_of(movement) if group.lanes]
    if not bays_m or None in bays_m:
        return None
    return round(min(max(limits.BAY.low, *filter(None, bays_m)), limits.BAY.high), 1)


def _right_turn(
    utdf: Utdf, junction: Junction, right: Movement, lanes: Sequence[str], notes: Notes
) -> RightTurn:
    groups = junction.groups_of(right)
    if not groups or Turn.RIGHT not in lanes[-1]:
        return RightTurn.SIGNAL
    group = max(groups, key=lambda group: group.volume_vph)
    channel, on_red = (
        utdf.lanes.record(junction.node, name).number(group.column)
        for name in ("Right Channeled", "Allow RTOR")
    )
    if channel in (_YIELD, _FREE) or UNCONTROLLED in group.phases:
        notes.add(junction.node, "channelised right turns give way and are never held on red")
        return RightTurn.FREE
    return RightTurn.ON_RED if on_red or channel == _STOP else RightTurn.SIGNAL
