"""[Timeplans] and [Phases]: each controller's cycle, offset and phases."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from greenband.corridor import Green, on_cycle
from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.limits import Range
from greenband.inputs.utdf.sections import Utdf

PRETIMED, COORDINATED = 0, 3  # codes of Control Type
_ROUNDING_S = 0.15
_DURATIONS = ("MinGreen", "MaxGreen", "Yellow", "AllRed", "Walk", "DontWalk", "ActGreen")
_DURATION = Range(0, 1000, "s")


@dataclass(frozen=True)
class Phase:
    green: Green  # its start counts from the controller's offset
    min_green_s: float
    pedestrian_s: float
    actuated_green_s: float  # the mean that Synchro expects; 0 if the file has none


@dataclass(frozen=True)
class Controller:
    id: str
    control_type: float | None
    cycle_s: float
    offset_s: float
    phases: Mapping[str, Phase]  # those in use
    nodes: tuple[str, ...]


def controller_of(utdf: Utdf, node: str) -> Controller | None:
    for controller_id in (node, *utdf.timeplans.records):
        nodes = _nodes_run_by(utdf, controller_id)
        cycle_s = utdf.timeplans.record(controller_id, "Cycle Length").number()
        if node in nodes and cycle_s and cycle_s > 0:
            offset_s = utdf.timeplans.record(controller_id, "Offset").number() or 0.0
            return Controller(
                controller_id,
                utdf.timeplans.record(controller_id, "Control Type").number(),
                cycle_s,
                on_cycle(offset_s, cycle_s),
                dict(_phases(utdf, controller_id, cycle_s, offset_s)),
                nodes,
            )
    return None


def _nodes_run_by(utdf: Utdf, controller_id: str) -> tuple[str, ...]:
    records = utdf.timeplans.records.get(controller_id, {})
    listed = (record.text() for name, record in records.items() if re.fullmatch(r"node \d+", name))
    return tuple(node for node in listed if node not in ("", "0")) or (controller_id,)


def _check_durations(utdf: Utdf, controller_id: str, column: str) -> None:
    for name in _DURATIONS:
        record = utdf.phases.record(controller_id, name)
        if (time_s := record.number(column) or 0.0) not in _DURATION:
            problem = f"{name} is {time_s:g} s, not {_DURATION}"
            raise InputError(f"{record.place}, column {column}", problem, "Correct it in Synchro.")


def _phases(
    utdf: Utdf, controller_id: str, cycle_s: float, offset_s: float
) -> Iterator[tuple[str, Phase]]:
    for column in utdf.phases.record(controller_id, "Start").cells:
        if not re.fullmatch(r"D\d+", column):
            continue
        _check_durations(utdf, controller_id, column)
        start_s, yield_s, end_s, max_green_s, *rest = (
            utdf.phases.record(controller_id, name).number(column)
            for name in (
                "Start",
                "Yield",
                "End",
                "MaxGreen",
                "Yellow",
                "MinGreen",
                "Walk",
                "DontWalk",
            )
        )
        if start_s is None or end_s is None or not max_green_s:
            continue
        yellow_s, min_green_s, walk_s, dont_walk_s = (value or 0.0 for value in rest)
        if yield_s is None:  # as PTV Vistro leaves it
            all_red_s = utdf.phases.record(controller_id, "AllRed").number(column) or 0.0
            yield_s = end_s - yellow_s - all_red_s
        # Start, Yield and End are on the system clock: the offset is in them already.
        green_s = on_cycle(yield_s - start_s, cycle_s)
        clearance_s = on_cycle(end_s - yield_s, cycle_s)
        if green_s and green_s + clearance_s <= cycle_s + _ROUNDING_S:
            if clearance_s not in limits.CLEARANCE:
                problem = f"phase {column[1:]} takes {clearance_s:g} s from its Yield to its End"
                raise utdf.error(controller_id, problem, "Correct its timing in Synchro.")
            yellow_s = min(yellow_s, clearance_s)
            green = Green(
                on_cycle(start_s - offset_s, cycle_s),
                min(green_s, round(cycle_s - clearance_s, 3)),
                yellow_s,
                round(clearance_s - yellow_s, 3),
            )
            actuated_s = utdf.phases.record(controller_id, "ActGreen").number(column) or 0.0
            yield column[1:], Phase(green, min_green_s, round(walk_s + dont_walk_s, 3), actuated_s)
