"""A plan in a copy of the UTDF file that its street was imported from."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from greenband.checker import check_plan
from greenband.corridor import (
    ControllerTiming,
    Direction,
    DriveOn,
    Plan,
    SignalTiming,
    Status,
    Turn,
)
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.exports.utdf.copy import Cell, changed_copy
from greenband.exports.utdf.fitting import UnfitError, fitted, shows
from greenband.exports.utdf.records import Records, reference_phases, wiring
from greenband.inputs import limits
from greenband.inputs.utdf.actuation import UnusableError, stated_controller
from greenband.inputs.utdf.controllers import Controller, controller_of
from greenband.inputs.utdf.greens import field_greens
from greenband.inputs.utdf.grid import import_planned
from greenband.inputs.utdf.importer import Imported
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.notes import Notes
from greenband.inputs.utdf.sections import Utdf, mirrored, read_utdf
from greenband.storage.atomic import atomic_path

_MOST_NAMED = 12
_WAYS_OUT = (
    "Nothing was written. Give those controllers the phases in Synchro and import again, or leave "
    "them as they are with --skip {}."
)


def export_utdf(
    plan: Plan,
    into: Path,
    out: Path,
    drive_on: DriveOn = DriveOn.RIGHT,
    skip: Collection[str] = (),
) -> list[str]:
    """Write `out`, which must be new, and return what a user should know of it.

    The copy is imported again before it is kept, and must show the plan's greens. The controllers
    of the nodes in `skip` stay as they are.
    """
    _check_kind(plan, skip)
    if out.exists():
        raise InputError(
            str(out), "this exists already, and nothing is overwritten", "Name a new file."
        )
    original = read_utdf(into)
    mirror = (
        Mirror(Direction.EB, (t.id for t in plan.signals)) if drive_on == DriveOn.LEFT else None
    )
    plan = mirror(plan) if mirror else plan
    said = mirror.text if mirror else str

    def street(utdf: Utdf) -> _Street:
        return _Street(mirrored(utdf, mirror) if mirror else utdf, plan)

    before, notes = street(original), Notes()
    changes: dict[Cell, float | None] = {}
    faults = {}
    groups = [nodes for nodes in before.groups if set(nodes).isdisjoint(skip)]
    for nodes in groups:
        try:
            changes |= before.changes(nodes, notes)
        except (UnfitError, UnusableError) as error:
            faults[nodes] = said(str(error))
    _refuse(into, faults)
    changes = {cell._replace(column=said(cell.column)): value for cell, value in changes.items()}
    with atomic_path(out) as scratch:
        scratch.write_bytes(changed_copy(original, changes))
        after = street(read_utdf(scratch)) if changes else before
        wrong = [nodes for nodes in groups if not after.shows(nodes)]
        _refuse(into, dict.fromkeys(wrong, "its lane groups cannot show the plan's greens"))
    for node in (node for nodes in before.groups if nodes not in groups for node in nodes):
        notes.add(node, "the timing stays as it was, out of step with the plan", warning=True)
    return [said(line) for line in notes.lines()] if changes else ["No value changes."]


def _check_kind(plan: Plan, skip: Collection[str]) -> None:
    if plan.schedule:
        problem = f"it has {len(plan.schedule)} periods, and a UTDF file holds one"
        raise InputError("plan", problem, "Choose one with --period.")
    if plan.actuation or plan.adaptation or plan.control or plan.status == Status.INFEASIBLE:
        remedy = "Export a fixed-time plan, or one made with SCHEME+actuated."
        raise InputError("plan", "it has no cycle and splits that a controller could keep", remedy)
    if unknown := sorted(set(skip) - {timing.id for timing in plan.signals}):
        raise InputError("--skip", f"the plan has no signal {unknown[0]}", "List its own nodes.")


def _refuse(path: Path, faults: dict[tuple[str, ...], str]) -> None:
    if faults:
        lines = [f"  node {' and '.join(nodes)}: {why}." for nodes, why in faults.items()]
        lines[_MOST_NAMED:] = [f"  and {len(lines) - _MOST_NAMED} more."] * (
            len(lines) > _MOST_NAMED
        )
        remedy = "\n".join(["", *lines, _WAYS_OUT.format(",".join(nodes[0] for nodes in faults))])
        raise InputError(str(path), "its controllers cannot show the plan", remedy)


class _Street:
    """The plan's signals as one file has them."""

    def __init__(self, utdf: Utdf, plan: Plan) -> None:
        self._utdf, self._plan = utdf, plan
        try:
            self._imported: Imported = import_planned(Network(utdf), [t.id for t in plan.signals])
        except InputError as error:
            remedy = "Give --into the file from which the plan's street was imported."
            raise InputError(error.place, error.problem, remedy) from error
        groups: dict[str, tuple[str, ...]] = {}
        for signal in self._imported.corridor.all_signals:
            name = signal.controller or signal.id
            groups[name] = (*groups.get(name, ()), signal.id)
        self.groups = list(groups.values())  # the nodes of each controller

    def shows(self, nodes: Sequence[str]) -> bool:
        controller = controller_of(self._utdf, nodes[0])
        return controller is not None and all(
            shows(self._timing(node, controller), self._plan.timing(node)) for node in nodes
        )

    def _timing(self, node: str, controller: Controller) -> SignalTiming:
        greens = field_greens(self._imported.served[node], controller)
        return SignalTiming(node, controller.cycle_s, controller.offset_s, greens)

    def changes(self, nodes: Sequence[str], notes: Notes) -> dict[Cell, float | None]:
        controller = controller_of(self._utdf, nodes[0])
        if controller is None or controller.cycle_s not in limits.CYCLE or not controller.phases:
            raise UnfitError("the file gives it no phases")
        corridor = self._imported.corridor
        planned = next((c for c in self._plan.controllers if nodes[0] in c.signals), None)
        kept = next((c for c in corridor.field_controllers if nodes[0] in c.signals), None)
        if self.shows(nodes) and (planned is None or _same_control(planned, kept)):
            return {}
        junctions = [j for j in self._imported.junctions if j.node in nodes]
        old = stated_controller(self._utdf, controller, junctions, self._imported.served)
        timings = [self._plan.timing(node) for node in nodes]
        self._check_safety(old, timings)
        columns = self._utdf.phases.record(controller.id, "Start").columns
        numbers = (column[1:] for column in columns if column[:1] == "D" and column[1:].isdigit())
        spare = [int(number) for number in numbers if number not in controller.phases]
        new = fitted(corridor, old, timings, planned, spare)
        others = [node for node in controller.nodes if node not in nodes]
        if others and _splits_s(new) != _splits_s(old):
            raise UnfitError(f"it also runs node {others[0]}, which the plan does not time")
        for node, remark, warning in _remarks(old, new, bool(planned)):
            notes.add(node, remark, warning=warning)
        return Records(self._utdf, controller.id, old, new).changes(junctions)

    def _check_safety(self, old: ControllerTiming, timings: Sequence[SignalTiming]) -> None:
        corridor = self._imported.corridor
        signals = tuple(corridor.signal(timing.id) for timing in timings)
        plan = Plan(self._plan.scheme, self._plan.status, signals=tuple(timings))
        for fault in check_plan(replace(corridor, signals=signals, other_signals=()), plan):
            if fault.kind != "min-green":
                raise UnfitError(fault.problem)
        arrows = {step for phase in old.phases for step in phase.protected}
        for timing, signal in zip(timings, signals, strict=True):
            for left in (movement for movement in timing.greens if movement.turn == Turn.LEFT):
                opposed = left.approach.opposite.through in signal.streams
                asked = any(green.protected for green in timing.greens[left])
                if opposed and asked and (signal.id, left) not in arrows:
                    raise UnfitError(f"it has no protected phase for {left}")


def _splits_s(timing: ControllerTiming) -> dict[int, tuple[float, float]]:
    return {p.number: (timing.local_start_s(p), p.split_s) for p in timing.phases}


def _same_control(planned: ControllerTiming, field: ControllerTiming | None) -> bool:
    def control(timing: ControllerTiming) -> object:
        return timing.mode, {p.number: (p.recall, p.coordinated) for p in timing.phases}

    return field is not None and control(planned) == control(field)


def _remarks(
    old: ControllerTiming, new: ControllerTiming, actuated: bool
) -> Iterator[tuple[str, str, bool]]:
    """What changes beyond the cycle, offset, splits and order. Warnings are for the cabinet."""
    node, before = old.signals[0], {phase.number: phase for phase in old.phases}
    kept = [(before[phase.number], phase) for phase in new.phases if phase.number in before]
    if added := [str(phase.number) for phase in new.phases if phase.number not in before]:
        yield node, f"the plan needs the spare phase(s) {', '.join(added)}", True
    if unused := before.keys() - {phase.number for phase in new.phases}:
        yield node, f"the plan does not use phase(s) {', '.join(map(str, sorted(unused)))}", True
    if any((a.barrier, a.ring) != (b.barrier, b.ring) for a, b in kept):
        yield node, "phases move to another barrier or ring", True
    for signal in old.signals:
        steps = dict.fromkeys(s for phase in old.phases for s in phase.steps if s.signal == signal)
        moves = [
            f"{step.movement} from {'+'.join(map(str, was))} to {'+'.join(map(str, now))}"
            for step in steps
            if (was := sorted(wiring(old, step))) != (now := sorted(wiring(new, step)))
        ]
        if moves:
            yield (
                signal,
                f"movements change phases, as the plan runs them: {', '.join(moves)}",
                True,
            )
    if any(a.crossings and a.crossings[0].recall and a.recall != b.recall for a, b in kept):
        yield node, "a pedestrian recall gives way to the plan's recall", True
    if reference_phases(old) != reference_phases(new):
        phases = " and ".join(map(str, reference_phases(new)))
        yield node, f"the offset now refers to phase {phases}", False
    if old.mode != new.mode:
        yield node, f"control becomes {new.mode}", False
    if not actuated and any(a.recall != b.recall for a, b in kept):
        yield node, "every phase is put on maximum recall, since the plan is fixed time", False
    if any((a.yellow_s, a.all_red_s) != (b.yellow_s, b.all_red_s) for a, b in kept):
        yield node, "yellow and all-red become the plan's, and lost times follow them", False
