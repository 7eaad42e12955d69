"""Write a street and its field timing as a scenario folder that a person can edit."""

import json
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from statistics import mode

import yaml

from greenband.corridor import Corridor, Direction, DriveOn, Movement, RightTurn, Signal
from greenband.errors import InputError
from greenband.exports.cells import write_csv
from greenband.exports.controller_tables import detector_rows, phase_rows
from greenband.inputs.field_timing import FIELD_TIMING_KEYS
from greenband.inputs.signal_columns import COLUMN_KEYS, FULL_LENGTH
from greenband.storage.atomic import write_text
from greenband.storage.records import FORMAT

_Cell = str | float | None
_TIMES = ("min_green", "yellow", "all_red")


def write_scenario(folder: Path, corridor: Corridor, notes: Sequence[str]) -> list[Path]:
    """The main street's signals only. The folder must be new or empty."""
    require_empty(folder)
    tables = {"signals.csv": list(_signal_rows(corridor))}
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
    def tidy(value: float) -> float:
        return int(value) if value == int(value) else value

    settings = {
        "outbound": str(corridor.outbound),
        **({"drive_on": "left"} if corridor.drive_on == DriveOn.LEFT else {}),
        "cycle_s": [tidy(value) for value in corridor.cycle_s],
        "speed_kmh": [tidy(value) for value in corridor.speed_kmh],
        "speed_limit_kmh": tidy(corridor.speed_limit_kmh),
        "saturation_flow_vphpl": tidy(corridor.saturation_flow_vphpl),
    }
    # The name is always quoted, so that "1e3" or "No" stays text.
    head = f"format: {FORMAT}\nname: {json.dumps(corridor.name, ensure_ascii=False)}\n"
    return head + "".join(
        yaml.safe_dump(part, sort_keys=False, allow_unicode=True, width=96, default_flow_style=flow)
        for part, flow in ((settings, None), ({"notes": list(notes)}, False))
    )


def _signal_rows(corridor: Corridor) -> Iterator[Sequence[_Cell]]:
    rows = [
        _signal_cells(signal, corridor.drive_on) | cells
        for signal, cells in zip(corridor.signals, _road_cells(corridor), strict=True)
    ]
    keys = [key for key in COLUMN_KEYS if key in tuple(Movement) or any(key in row for row in rows)]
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
