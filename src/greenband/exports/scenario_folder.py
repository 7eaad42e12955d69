"""Write a street or a grid and its field timing as a scenario folder that a person can edit."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, astuple
from itertools import zip_longest
from pathlib import Path
from statistics import mode

import yaml

from greenband.corridor import (
    Arterial,
    Corridor,
    Direction,
    DriveOn,
    Movement,
    Network,
    RightTurn,
    Road,
    Signal,
    Step,
    Transit,
    Turn,
)
from greenband.errors import InputError
from greenband.exports.cells import write_csv
from greenband.exports.controller_tables import detector_rows, phase_rows
from greenband.inputs.field_timing import FIELD_TIMING_KEYS
from greenband.inputs.links import LINK_KEYS
from greenband.inputs.settings import Settings
from greenband.inputs.signal_columns import COLUMN_KEYS, FULL_LENGTH
from greenband.storage.atomic import write_text
from greenband.storage.records import FORMAT

_Cell = str | float | None
_TIMES = ("min_green", "yellow", "all_red")


def write_scenario(folder: Path, corridor: Corridor, notes: Sequence[str]) -> list[Path]:
    """A street or a grid, under its steady volumes. The folder must be new or empty."""
    if corridor.programs or any(link.share is not None for link in corridor.links):
        raise ValueError("tables hold neither programs of stages nor roads that fork")
    require_empty(folder)
    tables = {"signals.csv": list(_signal_rows(corridor))}
    if not corridor.is_corridor:
        tables = {"links.csv": list(_link_rows(corridor)), **tables}
    if corridor.field_timing:
        tables = {"field_timing.csv": list(_timing_rows(corridor)), **tables}
    if controllers := corridor.field_controllers:
        writers = {"detectors.csv": detector_rows, "controllers.csv": phase_rows}
        tables = {**{name: list(of(controllers)) for name, of in writers.items()}, **tables}
    write_text(folder / "scenario.yaml", _settings(corridor, notes))
    # signals.csv comes last: without it, a half-written folder is no scenario.
    for name, rows in tables.items():
        write_csv(folder / name, rows)
    return [folder / name for name in ("scenario.yaml", *reversed(tables))]


def require_empty(folder: Path) -> None:
    try:
        taken = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    except OSError as error:
        problem = f"cannot write here ({error.strerror})"
        raise InputError(str(folder), problem, "Choose another place.") from error
    if taken:
        remedy = "Give --out a new folder, or move this one away."
        raise InputError(str(folder), "this exists already, and nothing is overwritten", remedy)


def _settings(corridor: Corridor, notes: Sequence[str]) -> str:
    optional = {
        "band_window": corridor.band_window,
        f"{corridor.drive_on.other}_turn_order": corridor.left_turn_order,
        "equal_speeds": corridor.equal_speeds,
        "max_pace_change_s_per_m": corridor.max_pace_change_s_per_m,
    }
    settings: dict[str, object] = {
        **({"outbound": corridor.outbound} if corridor.is_corridor else {}),
        **({"drive_on": "left"} if corridor.drive_on == DriveOn.LEFT else {}),
        "cycle_s": corridor.cycle_s,
        "speed_kmh": corridor.speed_kmh,
        "speed_limit_kmh": corridor.speed_limit_kmh,
        "saturation_flow_vphpl": corridor.saturation_flow_vphpl,
        **{k: v for k, v in optional.items() if v != Settings.model_fields[k].default},
    }
    parts = {
        "corridors": {} if corridor.is_corridor else dict(_corridors(corridor)),
        "routes": [
            {"name": route.name, **_path(route.path), "volume_vph": route.volume_vph}
            for route in corridor.routes
        ],
        "transit": _transit(corridor.transit) if corridor.transit else None,
    }
    settings |= {key: part for key, part in parts.items() if part}
    # The name is always quoted, so that "1e3" or "No" stays text.
    head = f"format: {FORMAT}\nname: {json.dumps(corridor.name, ensure_ascii=False)}\n"
    return head + "".join(
        yaml.safe_dump(
            _plain(part), sort_keys=False, allow_unicode=True, width=96, default_flow_style=flow
        )
        for part, flow in ((settings, None), ({"notes": list(notes)}, False))
    )


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if isinstance(value, str) else value


def _path(path: Sequence[Step]) -> dict[str, object]:
    ends = {"enter": path[0].movement.approach, "leave": path[-1].movement.exit}
    return {"signals": [step.signal for step in path], **ends}


def _corridors(network: Network) -> Iterator[tuple[str, object]]:
    """The main street first, under a name of its own if it is none of them."""
    main = tuple(network.main_step(signal.id, network.outbound) for signal in network.signals)
    arterials = sorted(network.arterials, key=lambda arterial: arterial.path != main)
    if len(main) > 1 and not (arterials and arterials[0].path == main):
        arterials.insert(0, Arterial(f"{main[0].signal} to {main[-1].signal}", main))
    for arterial in arterials:
        stated = _path(arterial.path)
        straight = {arterial.path[end].movement.turn for end in (0, -1)} == {Turn.THROUGH}
        yield arterial.name, stated["signals"] if straight else stated


def _transit(transit: Transit) -> dict[str, object]:
    stations = [
        dict(zip(("after", "direction", "distance_m", "dwell_s"), astuple(s), strict=True))
        for s in transit.stations
    ]
    return asdict(transit) | {"stations": stations}


def _signal_rows(corridor: Corridor) -> Iterator[Sequence[_Cell]]:
    rows = {s.id: _signal_cells(s, corridor.drive_on) for s in corridor.all_signals}
    if corridor.is_corridor:
        for signal, cells in zip(corridor.signals, _road_cells(corridor), strict=True):
            rows[signal.id] |= cells
        for branch in corridor.branches:
            cells = {"branch_of": branch.parent, "branch_direction": branch.direction}
            rows[branch.signal.id] |= {"distance_m": branch.distance_m, **cells}
    else:
        for signal_id, (east_m, north_m) in corridor.places_m.items():
            rows[signal_id] |= {"x_m": east_m, "y_m": north_m}
    order = (*COLUMN_KEYS[:2], "x_m", "y_m", *COLUMN_KEYS[2:])
    yield from _table(order, list(rows.values()), always=tuple(Movement))


def _link_rows(network: Network) -> Iterator[Sequence[_Cell]]:
    """One row for a road whose two ways are alike."""
    ways = dict.fromkeys(link.road for link in network.links)
    rows: dict[Road, dict[str, _Cell]] = {}
    for road in (road for road in ways if road.reverse not in rows):
        rows[road] = {"from": road.start, "to": road.end, "direction": road.leaving}
        rows[road] |= {"distance_m": road.length_m}
        rows[road] |= {"arrives": road.arriving} if road.arriving != road.leaving else {}
        rows[road] |= {} if road.reverse in ways else {"one_way": "yes"}
    yield from _table(LINK_KEYS, list(rows.values()))


def _table(
    order: Sequence[str], rows: Sequence[Mapping[str, _Cell]], always: Sequence[str] = ()
) -> Iterator[Sequence[_Cell]]:
    keys = [key for key in order if key in always or any(key in row for row in rows)]
    yield keys
    for row in rows:
        yield [row.get(key) for key in keys]


def _road_cells(corridor: Corridor) -> Iterator[dict[str, _Cell]]:
    """For each signal: where the street bends or turns there, and the road to the next."""
    heading = corridor.outbound
    for signal, road in zip_longest(corridor.signals, corridor.roads[: len(corridor.distances_m)]):
        main = corridor.main_step(signal.id, corridor.outbound).movement
        cells: dict[str, _Cell] = {"distance_m": road.length_m if road else None}
        cells |= {"enter": main.approach} if main.approach != heading else {}
        cells |= {"leave": main.exit} if main.exit != main.approach else {}
        if road and not all(corridor.open_ends(road) + corridor.open_ends(road.reverse)):
            cells["one_way"] = "yes"
        heading = main.exit
        yield cells


def _signal_cells(signal: Signal, side: DriveOn) -> dict[str, _Cell]:
    cells: dict[str, _Cell] = {"signal": signal.id}
    cells |= {k: v for k, v in (("name", signal.name), ("controller", signal.controller)) if v}
    for movement, stream in signal.streams.items():
        cells[movement] = stream.volume_vph
        if stream.split:
            cells[f"split_{movement}"] = stream.split
        if stream.fixed_green_s:
            cells[f"fixed_green_{movement}"] = stream.fixed_green_s
        if stream.pedestrian_s:
            cells[f"ped_{movement}"] = stream.pedestrian_s
        if stream.pedestrians_ph:
            cells[f"peds_{movement.approach.through}"] = stream.pedestrians_ph
    for direction in signal.approaches:
        cells |= _approach_cells(signal, direction, side)
    heavy_pct = {m: round(100 * s.heavy_share, 7) for m, s in signal.streams.items()}
    factors = {m: s.peak_hour_factor for m, s in signal.streams.items()}
    for name, values, default in (("heavy_pct", heavy_pct, 0), ("phf", factors, 1)):
        usual = mode(values.values())
        cells |= {name: usual} if usual != default else {}
        cells |= {f"{name}_{m}": value for m, value in values.items() if value != usual}
    return cells


def _approach_cells(signal: Signal, direction: Direction, side: DriveOn) -> dict[str, _Cell]:
    approach = signal.approaches[direction]
    cells: dict[str, _Cell] = {
        f"lanes_{direction}": " ".join(approach.lanes),
        f"speed_{direction}": approach.speed_limit_kmh,
        f"{side.other}_{direction}": approach.left_phasing,
    }
    if approach.saturation_flow_vphpl:
        cells[f"saturation_flow_{direction}"] = approach.saturation_flow_vphpl
    if approach.queue_clearance_cycles:
        cells[f"queue_{direction}"] = approach.queue_clearance_cycles
    if approach.platoon_vph is not None:
        cells[f"platoon_{direction}"] = approach.platoon_vph
    if approach.right_turn != RightTurn.SIGNAL:
        cells[f"{side}_{direction}"] = approach.right_turn
    for turn, bay_m in (
        (direction.left, approach.left_bay_m),
        (direction.right, approach.right_bay_m),
    ):
        if turn.turn in approach.lanes:
            cells[f"bay_{turn}"] = bay_m or FULL_LENGTH
    order = (direction.through, direction.right, direction.left)
    for name in _TIMES:
        values = {m: getattr(signal.streams[m], f"{name}_s") for m in order if m in signal.streams}
        usual = cells[f"{name}_{direction}"] = mode(values.values())
        cells |= {f"{name}_{m}": value for m, value in values.items() if value != usual}
    return cells


def _timing_rows(corridor: Corridor) -> Iterator[Sequence[_Cell]]:
    yield FIELD_TIMING_KEYS
    for timing in corridor.field_timing:
        for movement, greens in timing.greens.items():
            for green in greens:
                times_s = (green.start_s, green.green_s, green.yellow_s, green.all_red_s)
                protected = "yes" if green.protected else "no"
                yield (timing.id, timing.cycle_s, timing.offset_s, movement, *times_s, protected)
