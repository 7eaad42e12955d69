"""One row of the signals table as a Signal."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from greenband.corridor import Approach, Direction, Movement, RightTurn, Signal, Stream, Turn
from greenband.inputs.extra_columns import pedestrians_ph
from greenband.inputs.lanes import default_lanes, stated_lanes
from greenband.inputs.left_turns import check_splits, left_phasing
from greenband.inputs.limits import MAX_LANE_FLOW_VPH
from greenband.inputs.settings import Settings
from greenband.inputs.signal_columns import FULL_LENGTH
from greenband.inputs.tables.table import Row

LIGHT_SIDE_STREET_VPH = 200  # through and right, on its busier approach
CROSSING = Approach(("T",), speed_limit_kmh=20.0)  # one side of a crossing, as a street


@dataclass(frozen=True)
class Site:
    """Where a signal stands."""

    id: str
    row: Row
    arterial: tuple[Direction, ...]  # empty off the main street
    neighbours_m: Mapping[Direction, float]  # the distance to a signal in each direction

    def count(self, movement: Movement) -> float:
        return self.row.numbers.get(movement, 0.0)

    def has_approach(self, direction: Direction) -> bool:
        return f"lanes_{direction}" in self.row.texts or any(map(self.count, direction.movements))

    def has_exit(self, direction: Direction) -> bool:
        """A one-way exit shows in a count towards it, which may be 0 where lanes are stated."""
        return self.has_approach(direction.opposite) or any(
            self.count(m) or (m in self.row.numbers and m.turn in self._lanes(m.approach))
            for m in direction.feeders
        )

    def _lanes(self, direction: Direction) -> str:
        return self.row.texts.get(f"lanes_{direction}", "").upper()


def build_signal(site: Site, settings: Settings) -> Signal:
    row = site.row
    if not any(map(site.has_approach, Direction)):
        remedy = "Enter them, or carry the through traffic over from its neighbours."
        raise row.error(Movement.EBT, f"signal {site.id} has no counts", remedy)
    approaches = {d: _approach(site, d, settings) for d in Direction if site.has_approach(d)}
    streams = {
        movement: _stream(row, movement, settings)
        for direction, approach in approaches.items()
        for movement in direction.movements
        if any(movement.turn in lane for lane in approach.lanes)
    }
    name, controller = row.texts.get("name", ""), row.texts.get("controller")
    signal = Signal(site.id, approaches, streams, "" if name == site.id else name, controller)
    _check_movements(site, signal)
    phased = {
        direction: replace(approach, left_phasing=left_phasing(row, signal, direction))
        for direction, approach in approaches.items()
    }
    signal = _with_crossings(row, replace(signal, approaches=phased), settings)
    check_splits(row, signal)
    return signal


def _with_crossings(row: Row, signal: Signal, settings: Settings) -> Signal:
    """People cross beside a movement whether or not any vehicle makes it.

    Their time goes to the movement that leads that street's green. With no street to have one, as
    mid-block, the crossing becomes a side street without traffic.
    """
    approaches, streams = dict(signal.approaches), dict(signal.streams)
    for movement in Movement:
        crossing_s = row.numbers.get(f"ped_{movement}", 0.0)
        if not crossing_s or movement in signal.streams:
            continue
        axis = (movement.approach, movement.approach.opposite)
        if not any(direction in approaches for direction in axis):
            approaches |= dict.fromkeys(axis, CROSSING)
            streams |= {d.through: _stream(row, d.through, settings) for d in axis}
        beside = (m for d in axis for m in (d.through, d.left, d.right))
        host = next((m for m in beside if m in streams and not signal.turns_freely(m)), None)
        if host is None:
            problem = f"no green runs beside this crossing at signal {signal.id}"
            raise row.error(f"ped_{movement}", problem, "Put the free turn under the signal.")
        crossing_s = max(crossing_s, streams[host].pedestrian_s)
        streams[host] = replace(streams[host], pedestrian_s=crossing_s)
    held = [movement for movement in streams if not signal.turns_freely(movement)]
    for movement, people_ph in pedestrians_ph(row, held).items():
        streams[movement] = replace(streams[movement], pedestrians_ph=people_ph)
    return replace(signal, approaches=approaches, streams=streams)


def _approach(site: Site, direction: Direction, settings: Settings) -> Approach:
    row = site.row
    lanes = stated_lanes(row, direction) or _default_lanes(site, direction, settings)
    on_arterial = direction in site.arterial
    limit_kmh = settings.arterial_limit_kmh if on_arterial else settings.side_speed_limit_kmh
    left_bay_m = _bay_m(site, direction.left, lanes, settings.left_bay_m)
    right_bay_m = _bay_m(site, direction.right, lanes, settings.right_bay_m)
    if left_bay_m and right_bay_m and set(lanes) == {"L", "R"}:
        # Some lane has to reach the junction from upstream.
        left_bay_m, right_bay_m = (
            (None, right_bay_m) if left_bay_m >= right_bay_m else (left_bay_m, None)
        )
    return Approach(
        lanes,
        row.numbers.get(f"speed_{direction}", limit_kmh),
        left_bay_m,
        right_bay_m,
        right_turn=row.choice(f"right_{direction}", RightTurn) or RightTurn.SIGNAL,
        queue_clearance_cycles=row.numbers.get(f"queue_{direction}", 0.0),
        platoon_vph=row.numbers.get(f"platoon_{direction}"),
        saturation_flow_vphpl=row.numbers.get(
            f"saturation_flow_{direction}", row.numbers.get("saturation_flow")
        ),
    )


def _default_lanes(site: Site, direction: Direction, settings: Settings) -> tuple[str, ...]:
    """A count of 0 is a movement that nobody made; an empty cell is one that does not exist."""
    turns = [m.turn for m in direction.movements if m in site.row.numbers and site.has_exit(m.exit)]
    counts = settings.lanes
    if direction in site.arterial:
        return default_lanes(turns, counts.left, counts.through, counts.right)
    busier_vph = max(
        site.count(d.through) + site.count(d.right) for d in (direction, direction.opposite)
    )
    through = counts.side_through or (1 if busier_vph < LIGHT_SIDE_STREET_VPH else 2)
    return default_lanes(turns, counts.side_left, through, counts.side_right)


def _bay_m(
    site: Site, movement: Movement, lanes: tuple[str, ...], default_m: float
) -> float | None:
    """None where the turn has no lane of its own, or one as long as the link."""
    key = f"bay_{movement}"
    if movement.turn not in lanes or len(set(lanes)) == 1 or site.row.texts.get(key) == FULL_LENGTH:
        return None
    if key not in site.row.numbers and not any(Turn.THROUGH in lane for lane in lanes):
        return None
    length_m = site.row.numbers.get(key, default_m)
    link_m = site.neighbours_m.get(movement.approach.opposite)
    return None if link_m is not None and length_m >= link_m else length_m


def _stream(row: Row, movement: Movement, settings: Settings) -> Stream:
    def nearest(quantity: str, default: float) -> float:
        keys = (f"{quantity}_{movement}", f"{quantity}_{movement.approach}", quantity)
        return next((row.numbers[key] for key in keys if key in row.numbers), default)

    return Stream(
        volume_vph=row.numbers.get(movement, 0.0),
        split=row.numbers.get(f"split_{movement}") or None,
        min_green_s=nearest("min_green", settings.min_green_s),
        pedestrian_s=row.numbers.get(f"ped_{movement}", 0.0),
        yellow_s=nearest("yellow", settings.yellow_s),
        all_red_s=nearest("all_red", settings.all_red_s),
        heavy_share=round(nearest("heavy_pct", settings.heavy_pct) / 100, 9),
        peak_hour_factor=nearest("phf", settings.peak_hour_factor),
        fixed_green_s=row.numbers.get(f"fixed_green_{movement}"),
    )


def _check_movements(site: Site, signal: Signal) -> None:
    row = site.row
    for movement in Movement:
        count, lanes = site.count(movement), signal.lane_count(movement)
        lanes_key, split_key = f"lanes_{movement.approach}", f"split_{movement}"
        if count and not lanes:
            problem = f"no lane allows {movement}, which has {count:g} veh/h"
            raise row.error(lanes_key, problem, f"Add {movement.turn} to a lane.")
        if lanes and not site.has_exit(movement.exit):
            problem = f"{movement} leads to a leg that signal {site.id} does not have"
            raise row.error(lanes_key, problem, f"Remove {movement.turn}, or give its count.")
        if count > lanes * MAX_LANE_FLOW_VPH:
            problem = (
                f"{count:g} veh/h is impossible for {movement} at signal {site.id}: "
                f"{lanes} lane(s) carry at most {lanes * MAX_LANE_FLOW_VPH} with no red at all"
            )
            raise row.error(movement, problem, f"Correct the count, or the lanes in {lanes_key}.")
        split = row.numbers.get(split_key)
        if split and not lanes:
            problem = f"{movement} has a split but does not exist at signal {site.id}"
            raise row.error(split_key, problem, "Give it a count (0 will do), or empty the split.")
        if row.numbers.get(fixed_key := f"fixed_green_{movement}") and (split or not lanes):
            problem = f"{movement} has a split too" if split else f"there is no {movement} here"
            raise row.error(fixed_key, problem, "Empty this cell.")
        if split == 0 and lanes and movement.turn == Turn.THROUGH:
            problem = f"a split of 0 never serves {movement}"
            raise row.error(split_key, problem, "Give its share of the cycle, or leave it empty.")
