"""Read a SUMO scenario into a `Network`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf
from pathlib import Path
from statistics import median

from greenband.corridor import (
    Direction,
    DriveOn,
    EdgeTurn,
    Movement,
    Network,
    Program,
    Step,
    SumoSource,
)
from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.settings import SLOWEST_BAND_SHARE
from greenband.inputs.sumo.configuration import Contents, read_configuration, seconds
from greenband.inputs.sumo.junctions import Junction, signalised_junctions
from greenband.inputs.sumo.links import find_arterials, find_links
from greenband.inputs.sumo.programs import build_program, running_logics
from greenband.inputs.sumo.signals import build_signal, main_connections
from greenband.inputs.sumo.traffic import Census, Traffic, census_of
from greenband.simulation.imported.roads import Connection, roads_of
from greenband.traffic.programs import stage_blocks

CYCLE_S = (30.0, 150.0)
MIN_GREEN_S = 5.0
_ENDING = re.compile(r"(?<=.)(\.(net|sumo|sumocfg|cfg|xml|gz))+$", re.IGNORECASE)


@dataclass(frozen=True)
class Imported:
    network: Network
    notes: tuple[str, ...]


def read_sumo(configuration: Path) -> Imported:
    source, contents = read_configuration([configuration], {})
    return derive(source, contents, census_of(source), MIN_GREEN_S)


def derive(source: SumoSource, contents: Contents, census: Census, min_green_s: float) -> Imported:
    """A phase's minDur overrules `min_green_s`."""
    roads, logics = roads_of(source), running_logics(contents)
    drive_on = DriveOn.LEFT if roads.left_hand else DriveOn.RIGHT
    traffic = Traffic(census)
    start_s, end_s = traffic.demand_s(source.demand_s[1] or inf)
    junctions = signalised_junctions(roads.net, list(logics), drive_on, traffic.edges)
    if not junctions:
        remedy = "Give junctions the type traffic_light, with netedit or netconvert --tls.guess."
        raise InputError(source.files["net-file"][0], "no traffic light controls a road", remedy)
    connections = {junction.id: main_connections(junction, traffic) for junction in junctions}
    programs = {}
    for light in dict.fromkeys(junction.light for junction in junctions):
        own = [junction for junction in junctions if junction.light == light]
        used = {c.getTLLinkIndex() for j in own for way in j.ways for c in way.connections}
        heads = _heads(max(used) + 1, {j.id: connections[j.id] for j in own})
        switched = light in contents.switched
        program = build_program(logics[light], heads, used, switched, source.begin_s, min_green_s)
        programs[light] = replace(program, repeaters=tuple(sorted(set(_repeaters(program, own)))))
    step_s = seconds(source.options.get("step-length", "1"))
    signals = [
        build_signal(
            junction,
            connections[junction.id],
            programs[junction.light],
            traffic,
            duration_s=end_s - start_s,
            step_s=step_s,
            drive_on=drive_on,
        )
        for junction in junctions
    ]
    signals.sort(key=lambda signal: -sum(map(signal.arriving_vph, Direction)))
    approaches = [approach for signal in signals for approach in signal.approaches.values()]
    limit_kmh = median(approach.speed_limit_kmh for approach in approaches)
    cycles_s = [_cycle_to_allow_s(p) for p in programs.values() if not p.kept_because]
    network = Network(
        _ENDING.sub("", Path(source.configuration).name),
        max(Direction, key=signals[0].arriving_vph),
        (signals[0],),
        (),
        (CYCLE_S[0], max([CYCLE_S[1], *cycles_s])),
        (round(SLOWEST_BAND_SHARE * limit_kmh, 1), limit_kmh),
        limit_kmh,
        median(approach.saturation_flow_vphpl or 0 for approach in approaches),
        field_timing=tuple(t for p in programs.values() for t in p.signal_timings(p.field_timing)),
        drive_on=drive_on,
        other_signals=tuple(signals[1:]),
        stated_links=find_links(junctions, roads, traffic),
        places_m={junction.id: junction.place_m for junction in junctions},
        programs=tuple(programs.values()),
        sumo=replace(source, demand_s=(start_s, end_s), turns=tuple(_turns(junctions))),
    )
    if arterials := find_arterials(network):
        network = replace(network.along(arterials[0].path), arterials=arterials)
    others = [light for light in logics if light not in programs]
    return Imported(network, tuple(_notes(network, contents, junctions, others)))


def _cycle_to_allow_s(program: Program) -> int:
    """Its own or, where a stage is held as if by hand, the shortest that it can run."""
    shortest_s = sum(block.least_s for block in stage_blocks(program))
    own_s = ceil(program.field_timing.cycle_s)
    return min(max(shortest_s, own_s * (own_s in limits.CYCLE)), int(limits.CYCLE.high))


def _heads(
    number: int, connections: Mapping[str, Mapping[Movement, Sequence[Connection]]]
) -> list[tuple[Step, ...]]:
    heads: list[dict[Step, None]] = [{} for _ in range(number)]
    for signal_id, movements in connections.items():
        for movement, own in movements.items():
            for connection in own:
                heads[connection.getTLLinkIndex()][Step(signal_id, movement)] = None
    return [tuple(steps) for steps in heads]


def _repeaters(program: Program, junctions: Sequence[Junction]) -> Iterator[int]:
    """Such as a little-used U-turn's head, which is green whenever its left turn's is."""
    letters = list(zip(*(stage.lights for stage in program.stages), strict=False))
    for junction in junctions:
        for way in junction.ways:
            step = Step(junction.id, way.movement)
            main = [letters[head] for head, steps in enumerate(program.heads) if step in steps]
            heads = (connection.getTLLinkIndex() for connection in way.connections)
            yield from (head for head in heads if not program.heads[head] and letters[head] in main)


def _turns(junctions: Sequence[Junction]) -> Iterator[EdgeTurn]:
    for junction in junctions:
        for way in junction.ways:
            lanes = dict.fromkeys(c.getFromLane().getID() for c in way.connections)
            yield EdgeTurn(*way.edges, Step(junction.id, way.movement), tuple(lanes))


def _notes(
    network: Network, contents: Contents, junctions: Sequence[Junction], others: Sequence[str]
) -> Iterator[str]:
    assert network.sumo is not None
    for program in network.programs:
        if program.kept_because:
            yield f"Light {program.id} runs unchanged under every scheme: {program.kept_because}."
    free = (program for program in network.programs if not program.kept_because)
    if held := [p.id for p in free if p.field_timing.cycle_s > limits.CYCLE.high]:
        yield (
            f"Warning: these lights have cycles of over {limits.CYCLE.high:g} s: {_some(held)}. "
            "If a script switches them in your runs, given is no fair baseline here."
        )
    if "load-state" in network.sumo.files:
        yield "The vehicles of the saved state drive on, but are neither counted nor measured."
    if others:
        yield f"These lights control no road traffic and run unchanged: {_some(others)}."
    if adaptive := [p.id for p in network.programs if p.adapts and not p.kept_because]:
        yield (
            f"These lights adapt to the traffic under given: {_some(adaptive)}. "
            "A fixed-time scheme runs their stages without detectors."
        )
    places = [(junction.node, junction.light) for junction in junctions]
    if split := sorted({node for node, light in places if places.count((node, light)) > 1}):
        yield f"With over four approaches, each of these is several signals: {_some(split)}."
    if network.sumo.finds_routes:
        yield (
            "SUMO finds some routes itself. For each seed they are found once, under the network's "
            "own programs, and every scheme's vehicles set out on those."
        )
    if contents.tags & {"person", "personFlow"}:
        yield "People walk and ride as the files say. Their waiting is not in the delay."


def _some(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
