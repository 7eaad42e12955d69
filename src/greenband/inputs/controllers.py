"""The controllers in the field: a table with a row for each phase, and one of detectors."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from greenband.checker.arcs import TOLERANCE_S
from greenband.checker.controllers import settings_problems
from greenband.control.detection import undetected
from greenband.control.programmed import (
    ROUNDING_S,
    programmed_conflict,
    programmed_timings,
    same_lights,
)
from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    Corridor,
    Crossing,
    Detector,
    Movement,
    NemaPhase,
    OffsetReference,
    Recall,
    Step,
)
from greenband.errors import InputError, did_you_mean
from greenband.inputs import limits
from greenband.inputs.spellings import match_choice, squash
from greenband.inputs.tables.header import Column, Layout
from greenband.inputs.tables.table import Row, read_table

_NUMBER = limits.Range(1, 999, "(a whole number)")
_PASSAGE = limits.Range(0, 60, "s")
_ALONG_THE_LANE = limits.Range(0, 500, "m")
_YES = {
    **dict.fromkeys(("yes", "y", "true", "1", "x"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_PHASE_COLUMNS = (
    Column("controller"),
    Column("mode"),
    Column("cycle_s", limits.CYCLE),
    Column("offset_s", limits.CLOCK),
    Column("reference"),
    Column("late_yield"),
    Column("simultaneous_gap"),
    Column("phase", _NUMBER),
    Column("barrier", _NUMBER),
    Column("ring", _NUMBER),
    Column("position", _NUMBER),
    Column("coordinated"),
    Column("protected"),
    Column("permitted"),
    Column("split_s", limits.GREEN),
    Column("min_green_s", limits.GREEN),
    Column("max_green_s", limits.GREEN),
    Column("passage_s", _PASSAGE),
    Column("yellow_s", limits.CLEARANCE),
    Column("all_red_s", limits.CLEARANCE),
    Column("recall"),
    Column("dual_entry"),
    Column("force_off"),
    Column("walk_s", limits.PEDESTRIAN),
    Column("ped_clearance_s", limits.PEDESTRIAN),
    Column("ped_calls_ph", limits.Range(0, 20_000, "an hour")),
    Column("ped_recall"),
)
_DETECTOR_COLUMNS = (
    Column("signal"),
    Column("movement"),
    Column("phases"),
    Column("setback_m", _ALONG_THE_LANE),
    Column("length_m", _ALONG_THE_LANE),
    Column("calls"),
    Column("extends"),
    Column("locking"),
)
PHASE_KEYS = tuple(column.key for column in _PHASE_COLUMNS)
DETECTOR_KEYS = tuple(column.key for column in _DETECTOR_COLUMNS)
_IN_EVERY_ROW = (
    *("controller", "phase", "barrier", "ring", "position"),
    *("split_s", "min_green_s", "yellow_s", "all_red_s"),
)


def _layout(columns: Sequence[Column], required: tuple[str, ...]) -> Layout:
    by_spelling = {
        squash(spelling): column
        for column in columns
        for spelling in (column.key, re.sub("_(s|m|ph)$", "", column.key))
    }
    return Layout(
        recognise=lambda title: by_spelling.get(squash(title)),
        advise=lambda title: did_you_mean(title, [column.key for column in columns]),
        required=required,
    )


CONTROLLERS_TABLE = _layout(_PHASE_COLUMNS, (*_IN_EVERY_ROW, "mode", "protected", "permitted"))
DETECTORS_TABLE = _layout(_DETECTOR_COLUMNS, DETECTOR_KEYS[:3])


def with_controllers(
    corridor: Corridor, phases: Path, detectors: Path | None
) -> tuple[Corridor, list[str]]:
    """The street with its controllers, and notes. Their splits outrank the field timing's table."""
    tables = [read_table(phases, CONTROLLERS_TABLE)]
    tables += [read_table(detectors, DETECTORS_TABLE)] if detectors else []
    controllers = _controllers(corridor, tables[0].rows, tables[-1].rows if detectors else ())
    field = {timing.id: timing for timing in corridor.field_timing}
    notes = [note for table in tables for note in table.notes]
    overruled = []
    for timing in (t for c in controllers for t in programmed_timings(corridor, c)):
        if timing.id not in field or not same_lights(timing, field[timing.id]):
            overruled += [timing.id] if timing.id in field else []
            field[timing.id] = timing
    if missing := [signal.id for signal in corridor.all_signals if signal.id not in field]:
        problem = f"there is no timing for signal {', '.join(missing)}"
        raise InputError(str(phases), problem, "Add its phases, or add field_timing.csv.")
    if overruled:
        notes.append(
            f"Warning: field_timing and {phases.name} differ at signal {', '.join(overruled)}, "
            f"and {phases.name} is used. Delete a controller's rows to run the other table."
        )
    if unseen := [f"{s} {m}" for c in controllers for s, m in undetected(corridor, c)]:
        notes.append(f"No detector calls {', '.join(unseen)}, so one is assumed at the stop line.")
    notes += (warning for timing in controllers for warning in _late_in_every_cycle(timing))
    if detectors:
        run = {signal for timing in controllers for signal in timing.signals}
        if idle := sorted({row.texts["signal"] for row in tables[-1].rows} - run):
            notes.append(
                f"{phases.name} has no rows for signal {', '.join(idle)}, "
                "so the field plan is fixed time there and its detectors are not used."
            )
    timings = tuple(field[signal.id] for signal in corridor.all_signals)
    return replace(corridor, field_timing=timings, field_controllers=controllers), notes


def _late_in_every_cycle(timing: ControllerTiming) -> Iterator[str]:
    for phase in timing.phases if timing.keeps_cycle else ():
        for crossing in phase.crossings:
            if crossing.recall and crossing.time_s > phase.green_s + ROUNDING_S:
                yield (
                    f"Warning: phase {phase.number} of controller {timing.id} has "
                    f"{phase.green_s:g} s of green and a pedestrian recall of "
                    f"{crossing.time_s:g} s, so it may overrun its split in every cycle."
                )


def _controllers(
    corridor: Corridor, phases: Sequence[Row], detectors: Sequence[Row]
) -> tuple[ControllerTiming, ...]:
    """In the order of the street. A signal that the table leaves out has no controller."""
    signals: dict[str, list[str]] = defaultdict(list)
    for signal in corridor.all_signals:
        signals[signal.controller or signal.id].append(signal.id)
    rows: dict[str, list[Row]] = {name: [] for name in signals}
    for row in phases:
        _require(row, _IN_EVERY_ROW)
        name = row.texts["controller"]
        if name not in rows:
            raise row.error("controller", f"unknown controller '{name}'", did_you_mean(name, rows))
        rows[name].append(row)
    timings = [_timing(corridor, n, tuple(signals[n]), own) for n, own in rows.items() if own]
    found = _detectors(corridor, timings, detectors)
    return tuple(replace(timing, detectors=tuple(found[timing.id])) for timing in timings)


def _require(row: Row, keys: Sequence[str]) -> None:
    for key in keys:
        if key not in row.texts and key not in row.numbers:
            raise row.error(key, "the cell is empty", "Every row needs it.")


def _timing(
    corridor: Corridor, name: str, signals: tuple[str, ...], rows: Sequence[Row]
) -> ControllerTiming:
    mode = _stated(rows, "mode").choice("mode", ControlMode)
    if mode is None:
        raise rows[0].error("mode", "the cell is empty", f"Give one of {', '.join(ControlMode)}.")
    timing = ControllerTiming(
        name,
        signals,
        mode,
        _stated(rows, "offset_s").numbers.get("offset_s", 0.0),
        tuple(_phase(corridor, name, signals, row) for row in rows),
        reference=_stated(rows, "reference").choice("reference", OffsetReference)
        or OffsetReference.FIRST_GREEN,
        late_yield=_yes(_stated(rows, "late_yield"), "late_yield"),
        simultaneous_gap=_yes(_stated(rows, "simultaneous_gap"), "simultaneous_gap", default=True),
    )
    if problem := next(settings_problems(corridor, timing), None):
        raise InputError(f"{rows[0].place}, controller {name}", problem, "Correct its rows.")
    if conflict := programmed_conflict(corridor, timing):
        remedy = "Move one of them to another phase, or list a turn that gives way as permitted."
        raise InputError(f"{rows[0].place}, controller {name}", conflict, remedy)
    row = _stated(rows, "cycle_s")
    cycle_s = row.numbers.get("cycle_s", timing.cycle_s)
    if abs(cycle_s - timing.cycle_s) > TOLERANCE_S or timing.cycle_s not in limits.CYCLE:
        problem = f"the splits of controller {name} add up to a cycle of {timing.cycle_s:g} s"
        remedy = f"Make the splits and the cycle agree, within {limits.CYCLE}."
        raise row.error("cycle_s", problem, remedy)
    return replace(timing, offset_s=timing.offset_s % timing.cycle_s)


def _stated(rows: Sequence[Row], key: str) -> Row:
    """The row that gives a value of the whole controller. The others may repeat it or be empty."""

    def value(row: Row) -> str | float | None:
        return squash(row.texts[key]) if key in row.texts else row.numbers.get(key)

    first, *others = [row for row in rows if value(row) is not None] or rows[:1]
    for row in others:
        if value(row) != value(first):
            remedy = "Give a controller one value, in its first row or in all."
            raise row.error(key, "it differs from the rows above", remedy)
    return first


def _yes(row: Row, key: str, default: bool = False) -> bool:
    word = row.choice(key, _YES)
    return default if word is None else _YES[word]


def _whole(row: Row, key: str) -> int:
    if not row.numbers[key].is_integer():
        raise row.error(key, f"{row.numbers[key]:g} is not a whole number", "Number it 1, 2, 3, …")
    return int(row.numbers[key])


def _phase(corridor: Corridor, name: str, signals: Sequence[str], row: Row) -> NemaPhase:
    numbers, number = row.numbers, _whole(row, "phase")
    crossing = Crossing(
        f"{name} phase {number}",
        numbers.get("walk_s", 0.0),
        numbers.get("ped_clearance_s", 0.0),
        numbers.get("ped_calls_ph", 0.0),
        _yes(row, "ped_recall"),
    )
    if (crossing.calls_ph or crossing.recall) and not crossing.time_s:
        raise row.error("walk_s", "pedestrians call, but have no time", "Give their walk time.")
    protected, permitted = (
        tuple(_steps(corridor, signals, row, key)) for key in ("protected", "permitted")
    )
    if both := [step.movement for step in permitted if step in protected]:
        raise row.error("permitted", f"{both[0]} is protected too", "Keep it in one column.")
    return NemaPhase(
        protected,
        permitted,
        numbers["min_green_s"],
        numbers["yellow_s"],
        numbers["all_red_s"],
        number,
        _whole(row, "barrier"),
        _whole(row, "ring"),
        _whole(row, "position"),
        numbers["split_s"],
        coordinated=_yes(row, "coordinated"),
        passage_s=numbers.get("passage_s", NemaPhase.passage_s),
        max_green_s=numbers.get("max_green_s"),
        recall=row.choice("recall", Recall) or Recall.NONE,
        dual_entry=_yes(row, "dual_entry"),
        fixed_force_off=row.choice("force_off", ("fixed", "floating")) != "floating",
        crossings=(crossing,) if crossing.time_s else (),
    )


def _steps(corridor: Corridor, signals: Sequence[str], row: Row, key: str) -> Iterator[Step]:
    """`EBT EBR`, or for several junctions `39: EBT EBR | 43: WBT`."""
    for part in filter(str.strip, row.texts.get(key, "").split("|")):
        named, _, listed = part.rpartition(":")
        signal_id = named.strip() or (signals[0] if len(signals) == 1 else "")
        if signal_id not in signals:
            remedy = f"Write it as '{' | '.join(f'{signal}: EBT EBR' for signal in signals)}'."
            raise row.error(key, "it does not name one of this controller's signals", remedy)
        for word in _words(listed):
            yield _step(corridor, signal_id, word, row, key)


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, re.split(r"[\s,;+/&]+", text))))


def _step(corridor: Corridor, signal_id: str, word: str, row: Row, key: str) -> Step:
    streams = corridor.signal(signal_id).streams
    if (movement := match_choice(word, streams)) is None:
        raise row.error(key, f"signal {signal_id} has no '{word}'", did_you_mean(word, streams))
    return Step(signal_id, Movement(movement))


def _detectors(
    corridor: Corridor, timings: Sequence[ControllerTiming], rows: Sequence[Row]
) -> Mapping[str, list[Detector]]:
    by_signal = {signal: timing for timing in timings for signal in timing.signals}
    signals = [signal.id for signal in corridor.all_signals]
    found: dict[str, list[Detector]] = defaultdict(list)
    for row in rows:
        _require(row, DETECTOR_KEYS[:3])
        signal_id = row.texts["signal"]
        if signal_id not in signals:
            problem = f"the street has no signal '{signal_id}'"
            raise row.error("signal", problem, did_you_mean(signal_id, signals))
        if signal_id not in by_signal:
            continue
        timing = by_signal[signal_id]
        known = [str(phase.number) for phase in timing.phases]
        listed = [word.removesuffix(".0") for word in _words(row.texts["phases"])] or [""]
        if unknown := [word for word in listed if word not in known]:
            problem = f"controller {timing.id} has no phase '{unknown[0]}'"
            raise row.error("phases", problem, f"Give some of {' '.join(known)}.")
        found[timing.id].append(
            Detector(
                _step(corridor, signal_id, row.texts["movement"], row, "movement"),
                tuple(map(int, listed)),
                row.numbers.get("setback_m", Detector.setback_m),
                row.numbers.get("length_m", Detector.length_m),
                _yes(row, "calls", default=True),
                _yes(row, "extends", default=True),
                _yes(row, "locking"),
            )
        )
    return found
