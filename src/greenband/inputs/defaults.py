"""Say which defaults a scenario rests on."""

from collections.abc import Iterator

from greenband.corridor import Corridor, DriveOn, Movement, Step, Turn
from greenband.inputs.left_hand import mirror_of, mirrored_inputs
from greenband.inputs.settings import Settings
from greenband.inputs.signals import CROSSING
from greenband.inputs.tables.table import Table

_PLACES_NAMED = 4


def defaults_in_use(corridor: Corridor, table: Table, settings: Settings) -> tuple[str, ...]:
    if corridor.drive_on == DriveOn.LEFT:
        mirror = mirror_of(table, corridor.outbound)
        inputs = mirrored_inputs(table, settings, corridor.outbound)
        return tuple(map(mirror.text, defaults_in_use(mirror(corridor), *inputs)))
    return (
        *_street_defaults(corridor, settings),
        *_signal_defaults(corridor, table, settings),
        *_absent_movements(corridor),
    )


def _absent_movements(corridor: Corridor) -> Iterator[str]:
    """An empty count may be a banned turn, or one that somebody forgot to type."""
    for signal in corridor.all_signals:
        two_way = {direction.opposite for direction in signal.approaches}
        absent = [
            movement
            for movement in Movement
            if movement.approach in signal.approaches
            and movement.exit in two_way
            and movement not in signal.streams
        ]
        if absent:
            yield f"signal {signal.id}: no count, so no lane, for {', '.join(absent)}"


def _street_defaults(corridor: Corridor, settings: Settings) -> Iterator[str]:
    values = {
        "outbound": f"{corridor.outbound}, the order of the rows",
        "cycle_s": "{:g} to {:g}".format(*corridor.cycle_s),
        "speed_limit_kmh": f"{corridor.speed_limit_kmh:g}",
        "speed_kmh": "{:g} to {:g}".format(*corridor.speed_kmh),
        "saturation_flow_vphpl": f"{corridor.saturation_flow_vphpl:g}",
        "band_window": corridor.band_window,
        "left_turn_order": corridor.left_turn_order,
    }
    if not corridor.is_corridor:
        del values["outbound"]
        values["corridors"] = "every straight run of signals"
    yield from (f"{k}: {v}" for k, v in values.items() if k not in settings.model_fields_set)


def _signal_defaults(corridor: Corridor, table: Table, settings: Settings) -> Iterator[str]:
    rows = {row.texts.get("signal") or row.texts["name"]: row for row in table.rows}
    used: dict[str, None] = {}
    approaches: dict[str, list[str]] = {}
    no_crossings: list[str] = []
    steps = (step for arterial in corridor.arterials for step in arterial.path)
    along = {(s.signal, m.approach) for s in steps for m in (s.movement, s.movement.reverse)}

    def note(key: str, value: object, given: set[str], *columns: str) -> None:
        if key not in settings.model_fields_set and given.isdisjoint(columns):
            used[f"{key}: {value:g}" if isinstance(value, float) else f"{key}: {value}"] = None

    for signal in corridor.all_signals:
        given = {*rows[signal.id].texts, *rows[signal.id].numbers}
        for d, approach in signal.approaches.items():
            if approach == CROSSING:
                continue
            on_arterial = corridor.way_of(Step(signal.id, d.through)) or (signal.id, d) in along
            if f"lanes_{d}" not in given and (
                ("through" if on_arterial else "side_through")
                not in settings.lanes.model_fields_set
            ):
                street = "main street" if on_arterial else "side street"
                lanes = f"lanes, {street}: {' '.join(approach.lanes)}"
                approaches.setdefault(lanes, []).append(f"{signal.id} {d}")
            if not on_arterial:
                note("side_speed_limit_kmh", settings.side_speed_limit_kmh, given, f"speed_{d}")
            for key, turn in (("left_bay_m", d.left), ("right_bay_m", d.right)):
                if getattr(approach, key):
                    note(key, getattr(settings, key), given, f"bay_{turn}")
        for m in signal.streams:
            for name in ("min_green", "yellow", "all_red"):
                columns = (name, f"{name}_{m}", f"{name}_{m.approach}")
                note(f"{name}_s", getattr(settings, f"{name}_s"), given, *columns)
            columns = ("heavy_pct", f"heavy_pct_{m}", f"heavy_pct_{m.approach}")
            note("heavy_pct", settings.heavy_pct, given, *columns)
            if m.turn == Turn.LEFT:
                columns = (f"left_{m.approach}", f"split_{m}", f"split_{m.approach.through}")
                note("left-turn phasing", "from the counts", given, *columns)
        if not any(stream.pedestrian_s for stream in signal.streams.values()):
            no_crossings.append(signal.id)
        note("splits", "from the counts", given, *(f"split_{m}" for m in Movement))
    for lanes, places in approaches.items():
        used[f"{lanes} ({_named(places, 'approaches')})"] = None
    if no_crossings:
        where = _named(no_crossings, "signals")
        used[f"pedestrian times: none, so a green may be too short to cross in ({where})"] = None
    yield from sorted(used)


def _named(places: list[str], kind: str) -> str:
    return ", ".join(places) if len(places) <= _PLACES_NAMED else f"{len(places)} {kind}"
