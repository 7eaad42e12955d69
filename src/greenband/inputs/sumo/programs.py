"""Which program each light runs, its stages, and which of those may be made longer or shorter."""

from collections.abc import Collection, Sequence
from itertools import accumulate, groupby, pairwise
from xml.etree import ElementTree as ET

from greenband.corridor import Program, Stage, Step
from greenband.inputs import limits
from greenband.inputs.sumo.configuration import Contents, seconds

_GREEN, _CHANGING = "Gg", "yYu"
_RETIMED_LOGICS = ("static", "actuated", "delay_based")
_LONGEST_INTERGREEN_S = 10.0


def running_logics(contents: Contents) -> dict[str, ET.Element]:
    """By light, the one loaded last. An element without phases only sets an earlier's offset."""
    loaded: dict[tuple[str, str | None], ET.Element] = {}
    running = {}
    for logic in contents.logics:
        key = (logic.get("id", ""), logic.get("programID"))
        if key in loaded and logic.find("phase") is None:
            loaded[key].set("offset", logic.get("offset", "0"))
        else:
            running[key[0]] = loaded[key] = logic
    return running


def build_program(
    logic: ET.Element,
    heads: Sequence[tuple[Step, ...]],
    traffic_heads: Collection[int],
    switched: bool,
    begin_s: float,
    min_green_s: float,
) -> Program:
    """`traffic_heads` are those of road vehicles. The others serve people, bicycles or trams."""
    phases, kind = logic.findall("phase"), logic.get("type", "static")
    kept_because = _why_kept(logic, switched)
    if not phases or logic.get("programID") == "off":
        stages: tuple[Stage, ...] = (Stage("o" * len(heads), 60.0),)
    elif kind == "NEMA":
        stages = _ring_stages(logic)
    else:
        stages = tuple(Stage(p.attrib["state"], seconds(p.attrib["duration"])) for p in phases)
    if not kept_because:
        stated_s = [seconds(p.attrib["minDur"]) if "minDur" in p.attrib else None for p in phases]
        stages = _with_minimums(stages, stated_s, traffic_heads, min_green_s)
        if all(stage.min_s is None for stage in stages):
            kept_because = "it has no green stage whose length could change"
        elif sum(stage.min_s or stage.duration_s for stage in stages) > limits.CYCLE.high:
            kept_because = f"its clearances and minimum greens take over {limits.CYCLE.high:g} s"
    offset = logic.get("offset", "0")
    cycle_s = sum(stage.duration_s for stage in stages)
    offset_s = 0.0 if offset == "begin" else round((seconds(offset) - begin_s) % cycle_s, 3)
    unused = ((),) * (len(stages[0].lights) - len(heads))
    return Program(logic.attrib["id"], (*heads, *unused), stages, offset_s, kept_because, kind)


def _why_kept(logic: ET.Element, switched: bool) -> str | None:
    phases, kind = logic.findall("phase"), logic.get("type", "static")
    if not phases or "off" in (kind, logic.get("programID")):
        return "it is switched off"
    if switched:
        return "a WAUT switches its program during the run"
    if kind not in _RETIMED_LOGICS:
        return f"its type is {kind}, which has no fixed order of stages"
    for number, phase in enumerate(phases):
        if phase.get("next", "").split() not in ([], [str((number + 1) % len(phases))]):
            return "its phases name others to follow them, so they have no fixed order"
    if len({phase.attrib["state"] for phase in phases}) == 1:
        return "its lights never change"
    return None


def _with_minimums(
    stages: Sequence[Stage],
    stated_s: Sequence[float | None],
    traffic_heads: Collection[int],
    min_green_s: float,
) -> tuple[Stage, ...]:
    """Phases that show the same lights in a row are one green, and are judged together."""
    changing = [h for h in traffic_heads if any(s.lights[h] not in _GREEN for s in stages)]
    result = list(stages)
    for lights, group in groupby(range(len(stages)), lambda number: stages[number].lights):
        run = list(group)
        moving = any(lights[head] in _GREEN for head in changing)
        if not moving or any(letter in _CHANGING for letter in lights):
            continue
        earlier = (stages[run[0] - back].lights for back in range(1, len(stages)))
        before = next(each for each in earlier if each != lights)
        pairs = list(enumerate(zip(before, lights, strict=True)))
        begins_green = any(now in _GREEN and now != was != "G" for _, (was, now) in pairs)
        clears_crossing = not begins_green and any(
            was in _GREEN and now == "r" and head not in traffic_heads for head, (was, now) in pairs
        )
        if clears_crossing:
            continue
        # A stage in which no green begins may be there to let the junction clear.
        floor_s = min_green_s if begins_green else max(min_green_s, _LONGEST_INTERGREEN_S)
        least_s = {n: min(stated_s[n] or floor_s, stages[n].duration_s) for n in run}
        free = [n for n in run if least_s[n] < stages[n].duration_s]
        if not free and sum(stages[n].duration_s for n in run) >= min_green_s:
            free = [max(run, key=lambda n: stages[n].duration_s)]
        for n in free:
            result[n] = Stage(lights, stages[n].duration_s, least_s[n])
    return tuple(result)


def _ring_stages(logic: ET.Element) -> tuple[Stage, ...]:
    """What a NEMA controller shows when each phase runs to its maximum."""
    phases = {phase.get("name"): phase for phase in logic.findall("phase")}
    parameters = {each.get("key"): each.get("value", "") for each in logic.findall("param")}
    rings = []
    for key in ("ring1", "ring2"):
        names = dict.fromkeys(name.strip() for name in parameters.get(key, "").split(","))
        ring = []
        for phase in (phases[name] for name in names if name in phases):
            green = phase.attrib["state"]
            ring += [
                (green, seconds(phase.get("maxDur", phase.attrib["duration"]))),
                (green.replace("G", "y").replace("g", "y"), seconds(phase.get("yellow", "0"))),
                ("r" * len(green), seconds(phase.get("red", "0"))),
            ]
        ends_s = accumulate(duration_s for _, duration_s in ring)
        rings.append([(end_s, lights) for end_s, (lights, _) in zip(ends_s, ring, strict=True)])
    stages = []
    for start_s, end_s in pairwise(sorted({0.0, *(end_s for ring in rings for end_s, _ in ring)})):
        shown = [next((s for at_s, s in ring if at_s > start_s), "") for ring in rings]
        columns = zip(*filter(None, shown), strict=True)
        lights = "".join(min(letters, key="GgysrOoYu".index) for letters in columns)
        stages.append(Stage(lights, end_s - start_s))
    return tuple(stages)
