"""Induction loops: a plan's own detectors, and those past every stop line that count movements."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from math import inf
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree as ET

from greenband.control.detection import detected_slots
from greenband.control.protocol import load_control
from greenband.control.sensors import COUNTING_S, Queue
from greenband.corridor import Detector, Plan, Step
from greenband.simulation.layout import Layout, Road
from greenband.simulation.lights_shown import Wiring
from greenband.simulation.queues import Traffic, queues_of
from greenband.simulation.session import Api
from greenband.simulation.xml_files import add, write_xml

_PAST_THE_LINE_M = 0.5
_FIRST_CAR_M = 2.0  # SUMO's drivers stop a metre short of the line, where a short loop might miss


def write_detectors(
    layout: Wiring, net_file: Path, additional_file: Path, plan: Plan | None = None
) -> None:
    """What the plan's control reads. Without a plan, the counting loops."""
    root = ET.Element("additional")
    laid = {loop for loops in _presence_loops(layout, plan).values() for loop in loops}
    for loop in sorted(laid):
        place = {"lane": loop.lane, "pos": loop.start_m, "length": loop.length_m}
        add(root, "inductionLoop", id=loop.id, period=COUNTING_S, file="NUL", **place)
    for lane, _ in _counted_lanes(layout, net_file) if _counts(plan) else ():
        place = {"lane": lane, "pos": _PAST_THE_LINE_M, "friendlyPos": "true"}
        add(root, "inductionLoop", id=f"count{lane}", period=COUNTING_S, file="NUL", **place)
    write_xml(root, additional_file)


class Loops:
    """A controller's sensors in SUMO."""

    def __init__(self, layout: Wiring, net_file: Path, plan: Plan) -> None:
        self.api: Api = None  # of the run, once it has begun
        self.traffic: Callable[[], Traffic] = tuple
        self._steps = [Step(s.id, m) for s in layout.corridor.all_signals for m in s.streams]
        laid = _presence_loops(layout, plan)
        self._loops = {detector: [loop.id for loop in loops] for detector, loops in laid.items()}
        self._counting = Detectors(layout, net_file) if _counts(plan) else None

    def idle_s(self, detector: Detector) -> float:
        since = self.api.inductionloop.getTimeSinceDetection
        return min(map(since, self._loops[detector]), default=inf)

    def counts(self) -> Counter[Step]:
        if self._counting is None:
            raise RuntimeError("a control that reads counts must set NEEDS_COUNTS = True")
        return self._counting.read(self.api)

    def queues(self) -> Mapping[Step, Queue]:
        return queues_of(self.traffic(), self._steps)


class Detectors:
    """The counting loops."""

    def __init__(self, layout: Wiring, net_file: Path) -> None:
        self._loops = {f"count{lane}": step for lane, step in _counted_lanes(layout, net_file)}
        self._seen: dict[Step, set[str]] = {step: set() for step in self._loops.values()}

    def read(self, api: Api) -> Counter[Step]:
        """The vehicles of the last `COUNTING_S`. Call it at every multiple of that."""
        seen: dict[Step, set[str]] = {step: set() for step in self._seen}
        for loop, step in self._loops.items():
            seen[step].update(api.inductionloop.getLastIntervalVehicleIDs(loop))
        # A car that stands on a loop is reported in each interval.
        counts = Counter({step: len(names - self._seen[step]) for step, names in seen.items()})
        self._seen = seen
        return counts


def _counts(plan: Plan | None) -> bool:
    control = load_control(plan.control_name) if plan and plan.control_name else None
    return plan is None or getattr(control, "NEEDS_COUNTS", False)


class _Loop(NamedTuple):
    lane: str
    start_m: float
    length_m: float

    @property
    def id(self) -> str:
        return f"presence.{self.lane}.{self.start_m:g}.{self.length_m:g}"


def _presence_loops(layout: Wiring, plan: Plan | None) -> dict[Detector, list[_Loop]]:
    """A loop cannot span two of SUMO's edges, so a detector may be several in each lane."""
    plans = [plan, *(period.plan for period in plan.schedule)] if plan else []
    found: dict[Detector, list[_Loop]] = {}
    for timing in (timing for part in plans for timing in part.controllers):
        assert isinstance(layout, Layout), "rings and barriers run on generated models only"
        for detector in timing.detectors:
            signal_id, movement = detector.step
            detected = {d.step.movement for d in timing.detectors if d.step.signal == signal_id}
            slots = detected_slots(layout.corridor.signal(signal_id), movement, detected)
            found[detector] = list(
                _laid(layout.road_into(signal_id, movement.approach), detector, slots)
            )
    return found


def _laid(road: Road, detector: Detector, slots: list[int]) -> Iterator[_Loop]:
    """One set back beyond the start of its lane lies at that start."""
    for slot in slots:
        segments = [segment for segment in road.segments if slot in segment.slots]
        end_m = max(road.length_m - detector.setback_m, segments[0].start_m + _FIRST_CAR_M)
        start_m = min(end_m - detector.length_m, road.length_m - _FIRST_CAR_M)
        for segment in segments:
            low_m = max(0.0, start_m - segment.start_m)
            high_m = min(segment.length_m - 0.02, end_m - segment.start_m)
            if low_m <= high_m:
                lane = f"{segment.edge}_{segment.lane_index(slot)}"
                yield _Loop(lane, round(low_m, 2), round(high_m - low_m, 2))


def _counted_lanes(layout: Wiring, net_file: Path) -> Iterator[tuple[str, Step]]:
    """The lanes inside the junctions, since each of them carries one movement."""
    if source := layout.corridor.sumo:
        steps = {(turn.from_edge, turn.to_edge): turn.step for turn in source.turns}
        for each in (connection.attrib for connection in ET.parse(net_file).iter("connection")):
            if "via" in each and (step := steps.get((each["from"], each["to"]))):
                yield each["via"], step
        return
    assert isinstance(layout, Layout)
    stop_lines = {r.segments[-1].edge: r.downstream for r in layout.roads if r.downstream}
    for connection in ET.parse(net_file).iter("connection"):
        if signal_id := stop_lines.get(connection.attrib["from"]):
            movement = layout.signal_heads(signal_id)[int(connection.attrib["linkIndex"])]
            yield connection.attrib["via"], Step(signal_id, movement)
