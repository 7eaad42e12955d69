"""Turn a network of signals into the model's graph of approaches and lanes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from math import inf
from typing import Any

import numpy as np

from greenband.corridor import (
    KMH_PER_MS,
    Approach,
    Corridor,
    Direction,
    Link,
    Movement,
    RightTurn,
    Signal,
    Turn,
)
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.flow.lanes import (
    REFERENCE_KMH,
    TURNING_KMH,
    LaneKind,
    lane_kinds,
    saturation_vps,
)
from greenband.traffic.flow.tables import ARRIVALS, BEHAVIOUR, MOVEMENT_INDEX, NODE, NONE, Network

_SECONDS_PER_HOUR = 3600
_ENDLESS_VEH = 1e4  # the room on a leg that no signal feeds
_TURN_INDEX = {turn: index for index, turn in enumerate(Turn)}

_Key = tuple[str, Direction, str]  # a signal, an approach, and a kind of lane, a link or neither
_Kinds = Mapping[tuple[str, Direction], list[LaneKind]]


@dataclass
class _Draft:
    """A node whose references are still keys."""

    values: dict[str, Any]
    references: dict[str, _Key] = field(default_factory=dict)
    inputs: list[tuple[_Key, int]] = field(default_factory=list)

    @property
    def sources(self) -> list[_Key]:
        return list(dict.fromkeys([*self.references.values(), *(key for key, _ in self.inputs)]))


def build_network(corridor: Corridor, drivers: Behaviour) -> Network:
    """Signals are numbered as in `corridor.all_signals`. Lanes with no traffic are left out."""
    numbers = {signal.id: number for number, signal in enumerate(corridor.all_signals)}
    kinds = {
        (signal.id, direction): lane_kinds(corridor, signal, direction, drivers)
        for signal in corridor.all_signals
        for direction in signal.approaches
    }
    drafts: dict[_Key, _Draft] = {}
    for (signal_id, direction), lanes in kinds.items():
        signal = corridor.signal(signal_id)
        if lanes:
            drafts |= _approach(corridor, signal, direction, kinds, numbers, drivers)
        for lane in lanes:
            draft = _lane(corridor, signal, direction, lane, kinds, drivers)
            drafts[signal_id, direction, lane.turns] = draft
    for (signal_id, _, _), draft in drafts.items():
        draft.values["signal"] = numbers[signal_id]
    return _as_tables(drafts, drivers)


def _lanes_carrying(
    kinds: _Kinds, signal_id: str, movements: list[Movement]
) -> list[tuple[_Key, int]]:
    return [
        ((signal_id, movement.approach, lane.turns), _TURN_INDEX[movement.turn])
        for movement in movements
        for lane in kinds.get((signal_id, movement.approach), [])
        if movement in lane.volumes_vps
    ]


def _approach(
    corridor: Corridor,
    signal: Signal,
    direction: Direction,
    kinds: _Kinds,
    numbers: Mapping[str, int],
    drivers: Behaviour,
) -> dict[_Key, _Draft]:
    """Its node and, where roads merge before it, a node for each link, which it sums."""
    arriving_vph = signal.arriving_vph(direction)
    lanes = max(1, signal.lane_count(direction.through))
    lane_vph = signal.saturation_flow_vphpl(direction.through, corridor.saturation_flow_vphpl)
    load = min(1.0, arriving_vph / lanes / lane_vph)

    def linked_vph(link: Link) -> float:
        leaving_vph = corridor.signal(link.upstream).leaving_vph(link.exit)
        return leaving_vph if link.share is None else min(leaving_vph, link.share * arriving_vph)

    def fed(link: Link, volume_vph: float) -> _Draft:
        free_s = link.length_m / link.speed_limit_kmh * KMH_PER_MS
        run_s = free_s / (drivers.cruise_share - drivers.crowding * load)
        values = {
            "volume_vps": volume_vph / _SECONDS_PER_HOUR,
            "upstream": numbers[link.upstream],
            "run_s": run_s,
            "running_loss_s": run_s - free_s,
            "platooned_share": min(1.0, linked_vph(link) / volume_vph),
        }
        return _Draft(values, inputs=_lanes_carrying(kinds, link.upstream, list(link.exit.feeders)))

    key, links = (signal.id, direction, ""), corridor.links_into(signal.id, direction)
    if len(links) == 1:
        return {key: fed(links[0], arriving_vph)}
    total_vph = sum(map(linked_vph, links))
    fitting = arriving_vph / max(arriving_vph, total_vph)
    merging = {
        (signal.id, direction, f"link {number}"): fed(link, fitting * linked_vph(link))
        for number, link in enumerate(links)
        if linked_vph(link) > 0
    }
    values = {
        "volume_vps": arriving_vph / _SECONDS_PER_HOUR,
        "platooned_share": min(1.0, total_vph / arriving_vph),
    }
    return {**merging, key: _Draft(values, inputs=[(each, ARRIVALS) for each in merging])}


def _lane(
    corridor: Corridor,
    signal: Signal,
    direction: Direction,
    lane: LaneKind,
    kinds: _Kinds,
    drivers: Behaviour,
) -> _Draft:
    approach = signal.approaches[direction]
    link = corridor.link_into(signal.id, direction)
    volume_vps = sum(lane.volumes_vps.values())
    movements = direction.movements
    speed = approach.speed_limit_kmh / REFERENCE_KMH
    slowing = (max(0.0, approach.speed_limit_kmh - TURNING_KMH) / REFERENCE_KMH) ** 2
    turning = 1 - lane.volumes_vps.get(direction.through, 0.0) / volume_vps
    entering_s = 0.0 if link else drivers.entry_loss_s
    values = {
        "volume_vps": volume_vps,
        "movement": MOVEMENT_INDEX[direction.left],
        "lanes": lane.count,
        "pooled_lanes": lane.pooled_count,
        "share": [lane.volumes_vps.get(m, 0.0) / volume_vps for m in movements],
        "saturation_vps": [saturation_vps(corridor, signal, m, drivers) for m in movements],
        "stop_loss_s": drivers.stop_loss_s * speed,
        "turn_loss_s": drivers.turn_loss_s * slowing / speed * turning + entering_s,
        "goes_on_red": approach.right_turn == RightTurn.ON_RED,
        "link_veh": _room_veh(link, drivers) if link else _ENDLESS_VEH,
    }
    draft = _Draft(
        values | _rivals(corridor, signal, direction), {"approach": (signal.id, direction, "")}
    )
    if lane.turns == Turn.LEFT:  # shared lanes settle for the rival's mean flow: no loops that way
        draft.inputs = _lanes_carrying(kinds, signal.id, _crossed(signal, direction))
    if beside := _beside_bay(approach, lane, kinds[signal.id, direction], link):
        draft.references["neighbour"] = (signal.id, direction, beside.turns)
        room_m = _bay_m(approach, lane) + drivers.bay_extra_m
        draft.values["bay_veh"] = max(1.0, room_m / drivers.spacing_m)
    return draft


def _bay_m(approach: Approach, lane: LaneKind) -> float:
    bay_m = {"L": approach.left_bay_m, "R": approach.right_bay_m}.get(lane.turns)
    return inf if bay_m is None else bay_m


def _beside_bay(
    approach: Approach, lane: LaneKind, lanes: list[LaneKind], link: Link | None
) -> LaneKind | None:
    """The lanes from which a bay is entered: the nearest longer ones. None if it is no bay."""
    longer = [other for other in lanes if _bay_m(approach, other) > _bay_m(approach, lane)]
    if not longer or (link and _bay_m(approach, lane) >= link.length_m):
        return None
    return longer[0] if lane.turns == Turn.LEFT else longer[-1]


def _room_veh(link: Link, drivers: Behaviour) -> float:
    """A link is measured between stop lines, and nobody queues in the junction."""
    return max(link.length_m - drivers.junction_m, link.length_m / 2) / drivers.spacing_m


def _crossed(signal: Signal, direction: Direction) -> list[Movement]:
    """What a left turn waits for. The opposing right is in its way only on a one-lane exit."""
    opposing = direction.opposite
    narrow = max(map(signal.lane_count, direction.left.exit.feeders)) < 2
    rivals = [opposing.through, opposing.right] if narrow else [opposing.through]
    return [movement for movement in rivals if signal.volume_vph(movement) > 0]


def _rivals(corridor: Corridor, signal: Signal, direction: Direction) -> dict[str, Any]:
    """A left crosses the opposing flow; a right merges into one lane of the cross street's."""
    crossed, crossing = _crossed(signal, direction), direction.right.exit.through
    opposing_vph = sum(map(signal.volume_vph, crossed))
    crossing_vph = signal.volume_vph(crossing) / max(1, signal.lane_count(crossing))
    leader = crossed[0] if crossed else direction.opposite.through
    leader_vps, crossing_vps = (
        signal.saturation_flow_vphpl(rival, corridor.saturation_flow_vphpl) / _SECONDS_PER_HOUR
        for rival in (leader, crossing)
    )
    leader_vps *= max(1, signal.lane_count(leader))
    return {
        "rival": [
            MOVEMENT_INDEX[leader] if opposing_vph else NONE,
            NONE,
            MOVEMENT_INDEX[crossing] if crossing_vph else NONE,
        ],
        "rival_vps": [opposing_vph / _SECONDS_PER_HOUR, 0, crossing_vph / _SECONDS_PER_HOUR],
        "rival_saturation_vps": [leader_vps, crossing_vps, crossing_vps],
    }


def _order_round_loops(drafts: Mapping[_Key, _Draft]) -> list[_Key]:
    """Nodes after those they read, as far as loops allow.

    When none is ready, the link that still waits for the least of its traffic goes next. So loops
    are mostly cut at turns, and each pass carries platoons down the whole of a street.
    """
    waiting: dict[_Key, dict[_Key, float]] = {}  # the share of a link's traffic from each source
    read_by: dict[_Key, list[_Key]] = {key: [] for key in drafts}
    for key, draft in drafts.items():
        waiting[key] = dict.fromkeys(draft.sources, 2.0)  # more than any link waits for
        if "upstream" in draft.values:
            flows_vps = dict.fromkeys(draft.sources, 0.0)
            for lane, turn in draft.inputs:
                values = drafts[lane].values
                flows_vps[lane] += values["volume_vps"] * values["share"][turn]
            waiting[key] = {lane: vps / sum(flows_vps.values()) for lane, vps in flows_vps.items()}
        for source in draft.sources:
            read_by[source].append(key)
    heap = sorted((sum(shares.values()), key) for key, shares in waiting.items())
    order: dict[_Key, None] = {}
    while heap:
        _, key = heappop(heap)
        if key not in order:
            order[key] = None
            for reader in read_by[key]:
                del waiting[reader][key]
                heappush(heap, (sum(waiting[reader].values()), reader))
    return list(order)


def _as_tables(drafts: Mapping[_Key, _Draft], drivers: Behaviour) -> Network:
    try:
        sorter = TopologicalSorter({key: draft.sources for key, draft in drafts.items()})
        order, has_loops = list(sorter.static_order()), False
    except CycleError:
        order, has_loops = _order_round_loops(drafts), True
    index = {key: position for position, key in enumerate(order)}
    read_by: dict[_Key, list[int]] = {key: [] for key in order}
    for key in order:
        for source in drafts[key].sources:
            read_by[source].append(index[key])

    nodes = np.zeros(len(order), NODE)
    nodes["approach"] = nodes["upstream"] = nodes["neighbour"] = NONE
    nodes["weight"] = 1.0
    inputs: list[tuple[int, int]] = []
    readers: list[int] = []
    for node, key in zip(nodes, order, strict=True):
        draft = drafts[key]
        for name, value in draft.values.items():
            node[name] = value
        for name, target in draft.references.items():
            node[name] = index[target]
        node["first_input"], node["first_reader"] = len(inputs), len(readers)
        inputs += [(index[source], turn) for source, turn in draft.inputs]
        readers += read_by[key]
        node["last_input"], node["last_reader"] = len(inputs), len(readers)
    return Network(
        nodes,
        np.array(inputs, np.int64).reshape(-1, 2),
        np.array(readers, np.int64),
        np.array([astuple(drivers)], BEHAVIOUR),
        has_loops,
    )
