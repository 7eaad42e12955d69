"""The signals table as a Corridor: the arterial, its branches, and the roads between them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product, takewhile
from typing import NoReturn

from greenband.corridor import Branch, Corridor, Direction, DriveOn, Movement, Road, Signal
from greenband.errors import InputError, did_you_mean
from greenband.inputs import limits
from greenband.inputs.left_hand import mirror_of, mirrored_inputs
from greenband.inputs.settings import Settings
from greenband.inputs.signals import Site, build_signal
from greenband.inputs.spellings import YES_OR_NO
from greenband.inputs.tables.table import Row, Table


def build_corridor(name: str, table: Table, settings: Settings) -> Corridor:
    rows = rows_by_id(table)
    main = {signal_id: row for signal_id, row in rows.items() if "branch_of" not in row.texts}
    if not 2 <= len(main) <= len(rows) <= limits.MAX_SIGNALS:
        problem = f"the table has {len(rows)} signal(s), {len(main)} on the main street"
        raise InputError(table.place, problem, f"Give 2 to {limits.MAX_SIGNALS}, one a row.")
    outbound = settings.outbound or busier_street(main)
    if settings.drive_on == DriveOn.LEFT:
        mirror = mirror_of(table, outbound)
        with mirror.errors():
            return mirror(build_corridor(name, *mirrored_inputs(table, settings, outbound)))
    course = _course(main, outbound)
    arterial_roads = _arterial_roads(main, course)
    branch_roads = _branch_roads(rows, course)
    apart_m = neighbours_m(rows, arterial_roads + branch_roads)
    signals = {}
    for signal_id, row in rows.items():
        onward = course.get(signal_id)
        arterial = (onward.approach, onward.reverse.approach) if onward else ()
        site = Site(signal_id, row, arterial, apart_m[signal_id])
        signals[signal_id] = build_signal(site, settings)
    distances_m = tuple(road.length_m for road in arterial_roads)
    corridor = replace(
        street_of(name, settings, outbound, tuple(signals[s] for s in main), distances_m),
        branches=tuple(
            Branch(signals[r.end], r.start, r.leaving, r.length_m) for r in branch_roads
        ),
        course={signal_id: m for signal_id, m in course.items() if m != outbound.through},
    )
    _check_arterial(corridor, rows)
    for road in branch_roads:
        _check_branch(corridor, road, rows)
    return corridor


def street_of(
    name: str,
    settings: Settings,
    outbound: Direction,
    signals: tuple[Signal, ...],
    distances_m: tuple[float, ...],
) -> Corridor:
    return Corridor(
        name=name,
        outbound=outbound,
        signals=signals,
        distances_m=distances_m,
        cycle_s=settings.cycle_s,
        speed_kmh=settings.band_speed_kmh,
        speed_limit_kmh=settings.arterial_limit_kmh,
        saturation_flow_vphpl=settings.saturation_flow_vphpl,
        band_window=settings.band_window,
        left_turn_order=settings.left_turn_order,
        equal_speeds=settings.equal_speeds,
        max_pace_change_s_per_m=settings.max_pace_change_s_per_m,
    )


def neighbours_m(
    signal_ids: Iterable[str], roads: Iterable[Road]
) -> dict[str, dict[Direction, float]]:
    """From each signal, the distance to the next in each direction that has one."""
    apart_m: dict[str, dict[Direction, float]] = {signal_id: {} for signal_id in signal_ids}
    for road in roads:
        apart_m[road.start].setdefault(road.leaving, road.length_m)
        apart_m[road.end][road.arriving.opposite] = road.length_m
    return apart_m


def rows_by_id(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table.rows:
        key = "name" if "name" in row.titles and "signal" not in row.titles else "signal"
        if key not in row.texts:
            problem = "the signal has no id" if key in row.titles else "there is no such column"
            raise row.error(key, problem, "Give each signal a name or number of its own.")
        signal_id = row.texts[key]
        if signal_id in rows:
            raise row.error(key, f"signal {signal_id} appears twice", "Give each row its own id.")
        rows[signal_id] = row
    return rows


def busier_street(rows: Mapping[str, Row]) -> Direction:
    """The way in which the street begins, judged by its rows up to the first bend or corner."""
    first, *later = rows.values()
    if stated := first.choice("enter", Direction) or first.choice("leave", Direction):
        return stated
    straight = [first, *takewhile(lambda row: not {"enter", "leave"} & row.texts.keys(), later)]

    def through_vph(direction: Direction) -> float:
        movements = (direction.through, direction.opposite.through)
        return sum(row.numbers.get(m, 0) for row in straight for m in movements)

    return max((Direction.EB, Direction.NB), key=through_vph)


def _length_m(row: Row, between: str) -> float:
    length_m = row.numbers.get("distance_m")
    if length_m is None or length_m not in limits.DISTANCE:
        state = "missing" if length_m is None else f"{length_m:g} m"
        problem = f"the distance {between} is {state}"
        raise row.error("distance_m", problem, f"Give {limits.DISTANCE}.")
    return length_m


def _course(rows: Mapping[str, Row], outbound: Direction) -> dict[str, Movement]:
    """The movement that follows the street at each signal: straight on, unless its row says."""
    course, heading = {}, outbound
    for signal_id, row in rows.items():
        entering = row.choice("enter", Direction) or heading
        heading = row.choice("leave", Direction) or entering
        if heading == entering.opposite:
            problem = f"the street enters signal {signal_id} {entering} and cannot leave {heading}"
            raise row.error("leave", problem, "Give directions of travel, in the rows' order.")
        course[signal_id] = entering.onto(heading)
    return course


def _arterial_roads(rows: Mapping[str, Row], course: Mapping[str, Movement]) -> list[Road]:
    *_, (last_id, last) = rows.items()
    if last.numbers.get("distance_m"):
        problem = f"{last_id} is the last signal, yet it has a distance"
        remedy = "A distance runs to the next signal, not from the one before: leave this empty."
        raise last.error("distance_m", problem, remedy)
    for row in rows.values():
        if "branch_direction" in row.texts:
            problem = "the signal has a branch_direction but no parent"
            raise row.error("branch_of", problem, "Name the signal whose side street it is on.")
    return [
        Road(a, b, course[a].exit, course[b].approach, length_m)
        for a, b in pairwise(rows)
        if (length_m := _length_m(rows[a], f"from {a} to the next signal, {b},"))
    ]


def _branch_roads(rows: Mapping[str, Row], main: Mapping[str, Movement]) -> list[Road]:
    roads: dict[tuple[str, Direction], Road] = {}
    for signal_id, row in rows.items():
        if signal_id in main:
            continue
        parent = row.texts["branch_of"]
        if parent not in main:
            problem = f"'{parent}' is not a signal of the main street"
            raise row.error("branch_of", problem, did_you_mean(parent, main))
        sideways = [d for d in Direction if d not in (main[parent].exit, main[parent].reverse.exit)]
        direction = row.choice("branch_direction", sideways)
        if direction is None:
            remedy = f"Give {' or '.join(sideways)}: the way one drives from {parent} to it."
            raise row.error("branch_direction", f"signal {signal_id} has no direction", remedy)
        if taken := roads.get((parent, direction)):
            problem = f"signal {taken.end} already lies {direction} of {parent}"
            raise row.error("branch_direction", problem, "A side street holds one signal a side.")
        length_m = _length_m(row, f"from {parent} to {signal_id}")
        roads[parent, direction] = Road(parent, signal_id, direction, direction, length_m)
    return list(roads.values())


def arterial_break(signals: Sequence[Signal], outbound: Direction) -> tuple[str, Direction] | None:
    """Where a straight street is not two-way. It may end at a T."""
    for direction, ordered in ((outbound, signals), (outbound.opposite, signals[::-1])):
        first, *middle, last = ordered
        broken = [signal for signal in middle if direction.through not in signal.streams]
        if not any(movement in first.streams for movement in direction.feeders):
            broken.append(first)
        if direction not in last.approaches:
            broken.append(last)
        if broken:
            return broken[0].id, direction
    return None


def _check_arterial(corridor: Corridor, rows: Mapping[str, Row]) -> None:
    """A road may be one-way. But a way that is open at one end only is most often a lost count."""

    def refuse(signal_id: str, way: Direction, remedy: str) -> NoReturn:
        movement = corridor.main_step(signal_id, way).movement
        problem = f"no {movement.approach} traffic passes signal {signal_id}"
        remedy = (
            f"Give the count, or {remedy}. If the rows do not run {corridor.outbound}, set "
            "outbound in scenario.yaml, or say where the street turns in the column leave."
        )
        raise rows[signal_id].error(movement, problem, remedy)

    for road in corridor.roads[: len(corridor.distances_m)]:
        one_way = YES_OR_NO[rows[road.start].choice("one_way", YES_OR_NO) or "no"]
        ends = [corridor.open_ends(road), corridor.open_ends(road.reverse)]
        open_ways = sum(map(all, ends))
        if one_way and open_ways == 2:
            problem = f"traffic runs both ways between {road.start} and {road.end}"
            raise rows[road.start].error("one_way", problem, "Empty this, or one way's counts.")
        for way, driven, (leaves, arrives) in zip(
            corridor.directions, (road, road.reverse), ends, strict=True
        ):
            start, end = corridor.signal(driven.start), corridor.signal(driven.end)
            counted = start.leaving_vph(driven.leaving) or end.arriving_vph(driven.arriving)
            if leaves != arrives and counted and not (one_way and open_ways):
                remedy = f"write 'yes' under one_way at signal {road.start} if the road is one-way"
                refuse(driven.end if leaves else driven.start, way, remedy)
        if not open_ways:
            refuse(road.end, corridor.outbound, "end the street before it")
    for signal, way in product(corridor.signals, corridor.directions):
        step = corridor.main_step(signal.id, way)
        arriving, lanes_key = step.movement.approach, f"lanes_{step.movement.approach}"
        linked = corridor.link_into(signal.id, arriving) and corridor.link_from(
            signal.id, step.movement.exit
        )
        if linked and not corridor.has(step) and lanes_key not in rows[signal.id].texts:
            refuse(signal.id, way, f"state {lanes_key} if all of it must turn off")


def _check_branch(corridor: Corridor, road: Road, rows: Mapping[str, Row]) -> None:
    """The side street may be one-way, but its two ends must agree."""
    open_ways = 0
    for driven in (road, road.reverse):
        start, end, direction = driven.start, driven.end, driven.leaving
        leaves, arrives = corridor.open_ends(driven)
        open_ways += arrives
        if leaves != arrives:
            lacking, verb = (end, "arrives at") if leaves else (start, "leaves")
            problem = f"traffic runs {direction} from {start} to {end}, but none {verb} {lacking}"
            raise rows[lacking].error(direction.through, problem, "Give the counts at both ends.")
    if not open_ways:
        problem = f"no traffic runs between {road.start} and {road.end}"
        raise rows[road.end].error("branch_direction", problem, "Check it, and the counts.")
