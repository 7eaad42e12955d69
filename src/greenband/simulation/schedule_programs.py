"""A schedule as SUMO programs that need no controller.

Each period has its plan's programs. Each change of plan is recorded, second by second, from the
controller that a study runs, and becomes a program of its own. A WAUT switches between them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, groupby
from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.control.lights import Lights
from greenband.control.plan_changes import PlanChanges
from greenband.corridor import Corridor, Plan, SignalTiming
from greenband.corridor.mirror import on_either_side
from greenband.simulation.layout import Layout
from greenband.simulation.phases import light_state, on_whole_steps, phases
from greenband.simulation.programs import add_fixed_program
from greenband.simulation.xml_files import add, write_xml

_WAUT = "schedule"


@dataclass
class _Change:
    """From a period's start until every signal runs `plan` on its offset."""

    start_s: int
    plan: Plan
    states: list[dict[str, str]] = field(default_factory=list)  # for each second, by signal


@on_either_side
def write_schedule_programs(corridor: Corridor, plan: Plan, additional_file: Path) -> None:
    """They run the schedule once, return to its first plan, and then keep that."""
    layout, root = Layout(corridor), ET.Element("additional")
    names = {id(period.plan): f"period-{n}" for n, period in enumerate(plan.schedule, 1)}
    for period in {id(period.plan): period for period in plan.schedule}.values():
        for timing in period.plan.signals:
            add_fixed_program(root, layout, timing, names[id(period.plan)])
    switches = []
    for number, change in enumerate(_changes(layout, plan), 1):
        for timing in plan.signals:
            _add_recorded(root, layout, timing.id, change, f"change-{number}")
        switches.append((change.start_s, f"change-{number}"))
        switches.append((change.start_s + len(change.states), names[id(change.plan)]))
    waut = add(root, "WAUT", id=_WAUT, refTime=0, startProg=names[id(plan.in_force(0))])
    for at_s, program in dict(switches).items():
        add(waut, "wautSwitch", time=at_s, to=program)
    for timing in plan.signals:
        add(root, "wautJunction", wautID=_WAUT, junctionID=layout.junction(timing.id))
    write_xml(root, additional_file)


def _changes(layout: Layout, plan: Plan) -> Iterator[_Change]:
    lights, end_s = Lights(), plan.schedule[-1].end_s
    controller, first = PlanChanges(plan, lights), plan.in_force(0)
    shown: dict[str, str] = {}
    change, before = None, first
    for now_s in count():
        if now_s == end_s:
            controller.change_to(first)
        controller.step(now_s)
        for signal_id, aspects in lights.changes(now_s):
            shown[signal_id] = light_state(layout, signal_id, aspects)
        if (wanted := controller.plan.in_force(now_s)) is not before:
            change = change or _Change(now_s, wanted)
            change.plan = before = wanted
        if change:
            # Until its first cycle begins, the controller leaves a signal to its first program.
            state = {t.id: shown.get(t.id) or _state_at(layout, t, now_s) for t in first.signals}
            change.states.append(state)
            if controller.settled:
                yield change
                change = None
        if now_s >= end_s and not change:
            return


def _state_at(layout: Layout, timing: SignalTiming, clock_s: int) -> str:
    timing = on_whole_steps(timing)
    states = [p.state for p in phases(layout, timing) for _ in range(round(p.duration_s))]
    return states[round(clock_s - timing.offset_s) % len(states)]


def _add_recorded(
    parent: ET.Element, layout: Layout, signal_id: str, change: _Change, program: str
) -> None:
    light, offset_s = layout.junction(signal_id), change.start_s % len(change.states)
    logic = add(parent, "tlLogic", id=light, type="static", programID=program, offset=offset_s)
    for state, seconds in groupby(second[signal_id] for second in change.states):
        add(logic, "phase", duration=len(list(seconds)), state=state)
