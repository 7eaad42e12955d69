"""A plan as new programs for the lights of a user's network."""

from dataclasses import replace
from xml.etree import ElementTree as ET

from greenband.control.program_stages import runs_unchanged
from greenband.corridor import Network, Plan, SumoSource
from greenband.errors import InputError
from greenband.simulation.imported.actuation import add_actuated_stages
from greenband.simulation.xml_files import add


def add_stage_programs(parent: ET.Element, network: Network, plan: Plan) -> None:
    """SUMO runs the program that it loads last, so a light that is left out keeps its own."""
    assert network.sumo is not None
    timings = {timing.id: timing for timing in plan.programs}
    for program in network.programs:
        timing = timings.get(program.id)
        if program.kept_because or timing == replace(program.field_timing, own_logic=True):
            continue
        if timing is None:
            problem = f"it does not time the stages of light {program.id}"
            remedy = "On an imported SUMO network, a plan must hold programs."
            raise InputError(f"the plan of {plan.scheme}", problem, remedy)
        if timing.actuated and not runs_unchanged(program):
            add_actuated_stages(parent, network, program, timing)
            continue
        actuated = plan.actuation and not set(program.signals) & set(plan.actuation.fixed_signals)
        logic = add(
            parent,
            "tlLogic",
            id=program.id,
            type="actuated" if actuated else "static",
            programID=network.sumo.free_program_id,
            offset=round((timing.offset_s + network.sumo.begin_s) % timing.cycle_s, 3),
        )
        if plan.actuation and actuated:
            add(logic, "param", key="max-gap", value=plan.actuation.max_gap_s)
            add(logic, "param", key="detector-gap", value=plan.actuation.detector_gap_s)
        for stage, duration_s in zip(program.stages, timing.durations_s, strict=True):
            phase = add(logic, "phase", duration=round(duration_s, 3), state=stage.lights)
            if actuated and stage.min_s is not None and stage.min_s < duration_s:
                phase.attrib |= {"minDur": f"{stage.min_s:g}", "maxDur": f"{duration_s:g}"}
    if "load-state" in network.sumo.files:
        kept = {
            p.id for p in network.programs if timings.get(p.id) == p.field_timing and not p.adapts
        }
        _switch_over(parent, network.sumo, set() if plan.actuation else kept)


def _switch_over(parent: ET.Element, source: SumoSource, kept: set[str]) -> None:
    """A saved state brings back the programs that ran when it was saved, so switch after it."""
    name = source.free_program_id
    lights = [logic.attrib["id"] for logic in parent.findall("tlLogic")]
    if lights := [light for light in lights if light not in kept]:
        switch = add(parent, "WAUT", id=name, refTime=0, startProg=name)
        add(switch, "wautSwitch", time=source.begin_s + 1, to=name)
        for light in lights:
            add(parent, "wautJunction", wautID=name, junctionID=light)
