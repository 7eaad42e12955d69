"""The cells of a UTDF file that change when a controller gets a new timing."""

from collections.abc import Iterator, Sequence

from greenband.corridor import ControllerTiming, NemaPhase, Step, Turn, on_cycle
from greenband.exports.utdf.copy import Cell, record_of
from greenband.exports.utdf.fitting import lead_step, spans_of
from greenband.inputs.utdf.actuation import MODES, RECALLS
from greenband.inputs.utdf.junction import Junction, LaneGroup
from greenband.inputs.utdf.sections import Utdf

_Change = tuple[Cell, float | None]
_SLOTS = range(1, 5)  # Phase1 to Phase4, and their kin
_PEDESTRIAN = ("walk", "dontwalk", "pedcalls")


class Records:
    """`key` is the controller's id in [Timeplans] and [Phases]."""

    def __init__(self, utdf: Utdf, key: str, old: ControllerTiming, new: ControllerTiming) -> None:
        self._utdf, self._key, self._old, self._new = utdf, key, old, new
        self._before = {phase.number: phase for phase in old.phases}

    def changes(self, junctions: Sequence[Junction]) -> dict[Cell, float | None]:
        changes = dict(self._timeplan())
        for number in self._before.keys() - {phase.number for phase in self._new.phases}:
            names = (name for name in self._utdf.phases.records[self._key] if name != "brp")
            changes |= {self._cell(name, number): None for name in names}
        for phase in self._new.phases:
            changes |= dict(self._phase(phase))
        changes |= dict(self._places())
        for junction in junctions:
            changes |= dict(self._lanes(junction))
        return {cell: None if v is None else round(v, 1) + 0.0 for cell, v in changes.items()}

    def _cell(self, name: str, number: int) -> Cell:
        return Cell("phases", self._key, name.casefold(), f"D{number}")

    def _value(self, cell: Cell) -> float | None:
        return record_of(self._utdf, cell).number(cell.column)

    def _timeplan(self) -> Iterator[_Change]:
        old, new = self._old, self._new
        yield Cell("timeplans", self._key, "Cycle Length"), new.cycle_s
        yield Cell("timeplans", self._key, "Offset"), new.offset_s
        if new.mode is not old.mode:
            yield Cell("timeplans", self._key, "Control Type"), MODES.index(new.mode)
        if reference_phases(new) != reference_phases(old):
            first, *second = reference_phases(new) or [0]
            code = 100 * first + second[0] if second else first
            yield Cell("timeplans", self._key, "Reference Phase"), code

    def _phase(self, phase: NemaPhase) -> Iterator[_Change]:
        """A new phase starts as a copy of the one that served its movement."""
        model = self._before.get(phase.number) or next(
            (p for p in self._old.phases if lead_step(phase) in p.steps), self._old.phases[0]
        )
        values = {
            name: self._value(self._cell(name, model.number))
            for name in self._utdf.phases.records[self._key]
            if name != "brp" and (model.number == phase.number or name not in _PEDESTRIAN)
        }
        cycle_s, start_s = self._new.cycle_s, spans_of(self._new)[phase.number].start_s
        early_s = (values.get("yield") or 0) - (values.get("yield170") or 0)
        early_s = on_cycle(early_s, self._old.cycle_s) if values.get("dontwalk") else 0
        if values.get("dontwalk") and phase.coordinated != model.coordinated:
            early_s = (values["dontwalk"] or 0) * phase.coordinated
        clock_s = {
            "start": start_s,
            "yield": start_s + phase.green_s,
            "yield170": start_s + phase.green_s - early_s,  # before the flashing don't walk
        }
        clock_s |= {f"local{name}": at_s - self._new.offset_s for name, at_s in clock_s.items()}
        clock_s["end"] = start_s + phase.split_s
        least_s = (values.get("minsplit") or 0) + phase.clearance_s - model.clearance_s
        times_s = {name: on_cycle(round(at_s, 1), cycle_s) for name, at_s in clock_s.items()} | {
            "maxgreen": phase.green_s,
            "actgreen": phase.green_s,  # Synchro works out its own on opening the file
            "yellow": phase.yellow_s,
            "allred": phase.all_red_s,
            "minsplit": least_s,
        }
        values |= {name: at_s for name, at_s in times_s.items() if values.get(name) is not None}
        if model.number != phase.number:
            values["mingreen"] = min(phase.min_green_s, phase.green_s)
            values["minsplit"] = values.get("minsplit") and phase.min_green_s + phase.clearance_s
        yield from ((self._cell(name, phase.number), value) for name, value in values.items())
        if phase.recall is not model.recall:
            yield self._cell("Recall", phase.number), RECALLS.index(phase.recall)
        if phase.crossings and not values.get("walk") and not values.get("dontwalk"):
            crossing = max(phase.crossings, key=lambda crossing: crossing.time_s)
            own = (crossing.walk_s, crossing.clearance_s, crossing.calls_ph)
            for name, value in zip(_PEDESTRIAN, own, strict=True):
                yield self._cell(name, phase.number), value

    def _places(self) -> Iterator[_Change]:
        """Phases that are not in use have places too, and give way to those that are."""
        places = {phase.number: _place(phase) for phase in self._new.phases}
        if all(n in self._before and _place(self._before[n]) == at for n, at in places.items()):
            return
        record = self._utdf.phases.record(self._key, "BRP")
        stated = {int(c[1:]): record.number(c) or 0 for c in record.cells if c[1:].isdigit()}
        idle = {number: int(at) for number, at in stated.items() if number not in places}
        places |= {number: at for number, at in idle.items() if at not in places.values()}
        vacated = [int(at) for at in stated.values() if at not in places.values()]
        places |= zip((number for number in idle if number not in places), vacated, strict=False)
        for number, at in places.items():
            yield Cell("phases", self._key, "BRP", f"D{number}"), at

    def _lanes(self, junction: Junction) -> Iterator[_Change]:
        for movement, group in junction.groups:
            step = Step(junction.node, movement)
            before, after = wiring(self._old, step), wiring(self._new, step)
            if before != after and (group.phases or self._needs_own_phases(junction, step)):
                yield from self._wires(junction.node, group, step)
            cell = Cell("lanes", junction.node, "LostTime", group.column)
            if before and after and (lost_s := self._value(cell)) is not None:
                added_s = _clearance_s(self._new, after) - _clearance_s(self._old, before)
                yield cell, lost_s + added_s

    def _needs_own_phases(self, junction: Junction, step: Step) -> bool:
        """A turn that lists no phase runs with its approach's through movement."""
        through = Step(step.signal, step.movement.approach.through)
        listed = any(group.phases for group in junction.groups_of(step.movement))
        return not listed and (
            step == through or wiring(self._new, step).keys() != wiring(self._new, through).keys()
        )

    def _wires(self, node: str, group: LaneGroup, step: Step) -> Iterator[_Change]:
        before, after = wiring(self._old, step), wiring(self._new, step)

        def is_arrow(number: int) -> bool:
            if before.get(number) == after[number] and str(number) in group.phases:
                return str(number) in group.protected
            phase = next(phase for phase in self._new.phases if phase.number == number)
            return after[number] and (step.movement.turn != Turn.RIGHT or step == lead_step(phase))

        arrows = [number for number in after if is_arrow(number)]
        lists = {"Phase": arrows, "PermPhase": [n for n in after if n not in arrows]}
        cells = [Cell("lanes", node, f"DetectPhase{slot}", group.column) for slot in _SLOTS]
        if called := [int(number) for cell in cells if (number := self._value(cell))]:
            lists["DetectPhase"] = [n for n in called if n in after] or (arrows or list(after))[:1]
        for name, numbers in lists.items():
            for slot in _SLOTS:
                cell = Cell("lanes", node, f"{name}{slot}", group.column)
                if slot <= len(numbers):
                    yield cell, numbers[slot - 1]
                elif self._value(cell):
                    yield cell, 0 if name == "DetectPhase" else None


def wiring(timing: ControllerTiming, step: Step) -> dict[int, bool]:
    """The phases that serve a movement, and whether each protects it."""
    return {phase.number: step in phase.protected for phase in timing.phases if step in phase.steps}


def reference_phases(timing: ControllerTiming) -> list[int]:
    return sorted(phase.number for phase in timing.phases if phase.coordinated)


def _place(phase: NemaPhase) -> int:
    return 100 * phase.barrier + 10 * phase.ring + phase.position


def _clearance_s(timing: ControllerTiming, numbers: dict[int, bool]) -> float:
    """That of the phase by which Synchro reckons a lane group's lost time: its protected one."""
    serving = (phase for phase in timing.phases if phase.number in numbers)
    return max(serving, key=lambda phase: (numbers[phase.number], -phase.number)).clearance_s
