"""A plan as SUMO traffic light programs."""

from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.corridor import Corridor, Plan, SignalTiming
from greenband.corridor.mirror import on_either_side
from greenband.simulation.actuation import add_actuated_program
from greenband.simulation.imported.programs import add_stage_programs
from greenband.simulation.layout import Layout
from greenband.simulation.phases import PROGRAM_ID, on_whole_steps, phases
from greenband.simulation.xml_files import add, write_xml


@on_either_side
def write_programs(corridor: Corridor, plan: Plan, additional_file: Path) -> None:
    """Those at clock time 0. For all of a schedule, see `schedule_programs`."""
    root = ET.Element("additional")
    if corridor.sumo:
        add_stage_programs(root, corridor, plan)
    else:
        layout = Layout(corridor)
        for timing in plan.signals:
            if plan.actuation and timing.id not in plan.actuation.fixed_signals:
                add_actuated_program(root, layout, timing, plan.actuation)
            else:
                add_fixed_program(root, layout, timing)
    write_xml(root, additional_file)


def add_fixed_program(
    parent: ET.Element, layout: Layout, timing: SignalTiming, program: str = PROGRAM_ID
) -> None:
    timing = on_whole_steps(timing)
    light = layout.junction(timing.id)
    offset_s = timing.offset_s % timing.cycle_s
    logic = add(parent, "tlLogic", id=light, type="static", programID=program, offset=offset_s)
    for phase in phases(layout, timing):
        add(logic, "phase", duration=phase.duration_s, state=phase.state)
