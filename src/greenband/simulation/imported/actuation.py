"""A timing of a network's own stages under actuated control, in SUMO's own switching rules.

Stages keep their order, and one that nobody calls is skipped. The timing gives each a turn on the
clock. A called stage takes the green when its turn comes, or sooner if the present one gaps out.
"""

from collections.abc import Collection, Iterator
from xml.etree import ElementTree as ET

from greenband.control.program_stages import StageCycle, detection_m
from greenband.corridor import DAY_S, Network, Program, ProgramTiming, Step
from greenband.simulation.xml_files import add

_UNREPORTED = {"period": DAY_S, "file": "NUL", "friendlyPos": "true"}


def add_actuated_stages(
    parent: ET.Element, network: Network, program: Program, timing: ProgramTiming
) -> None:
    """The first phases are the stages. Each change between two of them has phases of its own."""
    assert network.sumo is not None
    cycle, occupied = StageCycle(program), _add_detectors(parent, network, program)
    name = network.sumo.free_program_id
    logic = add(parent, "tlLogic", id=program.id, type="actuated", programID=name, offset=0)
    add(logic, "param", key="coordinated", value="true")
    add(logic, "param", key="cycleTime", value=round(timing.cycle_s, 3))
    for stage, turn in enumerate(_turns(cycle, timing, network.sumo.begin_s)):
        add(logic, "condition", id=f"turn{stage}", value=turn)

    def anyone(steps: Collection[Step]) -> str:
        found = [detector for step, own in occupied.items() if step in steps for detector in own]
        return f"(({' + '.join(found) or 0}) > 0)"

    greens = [
        add(logic, "phase", duration=least_s, minDur=least_s, maxDur=DAY_S, state=lights)
        for least_s, lights in zip((s.min_green_s for s in cycle.stages), cycle.lights, strict=True)
    ]
    phases = len(greens)
    for stage, green in enumerate(greens):
        calls = {other: f"call{stage}to{other}" for other in cycle.following(stage)}
        for other, call in calls.items():
            value = "1" if cycle.recalled(stage, other) else anyone(cycle.calling(stage, other))
            add(logic, "condition", id=call, value=value)
        due = " or ".join(f"({call} and turn{other})" for other, call in calls.items())
        add(logic, "condition", id=f"forceOff{stage}", value=due)
        firsts, uncalled = list[str](), list[str]()
        for target, call in calls.items():
            ends = f"(forceOff{stage} or ({anyone(cycle.ending(stage, target))} = 0))"
            # A rule needs a phase to stand on, even where no light has to clear.
            change = cycle.change(stage, target) or [(cycle.lights[target], 1)]
            own = [
                add(logic, "phase", duration=length_s, state=lights, next=phases + number)
                for number, (lights, length_s) in enumerate(change, 1)
            ]
            own[0].set("earlyTarget", " and ".join([call, *uncalled, ends]))
            own[-1].set("next", str(target))
            firsts.append(str(phases))
            uncalled.append(f"({call} = 0)")
            phases += len(own)
        green.set("next", " ".join(firsts))


def _turns(cycle: StageCycle, timing: ProgramTiming, begin_s: float) -> Iterator[str]:
    """From the end of the stage before, for as long as its least green would still end on time.

    The offset is worked into these, as SUMO's time in the cycle is negative before an offset.
    """
    ends_s = cycle.ends_s(timing)
    for stage, green_s in enumerate(cycle.greens_s(timing)):
        from_s = (begin_s + timing.offset_s + ends_s[stage - 1]) % timing.cycle_s
        until_s = from_s + max(0, green_s - cycle.stages[stage].min_green_s) + 1
        if until_s <= timing.cycle_s:
            yield f"(c: >= {from_s:g}) and (c: < {until_s:g})"
        else:
            yield f"(c: >= {from_s:g}) or (c: < {until_s - timing.cycle_s:g})"


def _add_detectors(parent: ET.Element, network: Network, program: Program) -> dict[Step, list[str]]:
    """One for each turn in each of its lanes. Gives the expressions for the vehicles on them."""
    assert network.sumo is not None
    found: dict[Step, list[str]] = {step: [] for step in program.shown}
    for number, turn in enumerate(network.sumo.turns):
        for place, lane in enumerate(turn.lanes if turn.step in found else ()):
            name = f"{network.sumo.free_program_id}.{number}.{place}"
            length_m = round(detection_m(network, turn.step), 1)  # SUMO lays it back over any edges
            zone = {"endPos": -0.1, "length": length_m, **_UNREPORTED}
            add(parent, "laneAreaDetector", id=name, lane=lane, nextEdges=turn.to_edge, **zone)
            found[turn.step].append(f"a:{name}")
    return found
