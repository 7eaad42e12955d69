"""A grid's named corridors: those of scenario.yaml, or else its straight runs of signals."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from greenband.corridor import Arterial, Direction, Road, Step
from greenband.errors import InputError, did_you_mean
from greenband.inputs.settings import CorridorSettings


def stated_corridors(
    stated: Mapping[str, CorridorSettings], roads: Sequence[Road], place: str
) -> tuple[Arterial, ...]:
    """A corridor may run against a one-way road."""
    onward: dict[str, dict[str, Road]] = {}
    for road in (*roads, *(road.reverse for road in roads)):
        onward.setdefault(road.start, {}).setdefault(road.end, road)
    return tuple(
        Arterial(name, _stated_path(own, onward, f"{place}, corridors, {name}"))
        for name, own in stated.items()
    )


def _stated_path(
    stated: CorridorSettings, onward: Mapping[str, Mapping[str, Road]], place: str
) -> tuple[Step, ...]:
    for index, signal_id in enumerate(stated.signals):
        if signal_id not in onward:
            raise InputError(
                place, f"unknown signal '{signal_id}'", did_you_mean(signal_id, onward)
            )
        if signal_id in stated.signals[:index]:
            raise InputError(place, f"it passes {signal_id} twice", "End it before it returns.")
    if len(stated.signals) < 2:
        raise InputError(place, "a corridor needs two signals or more", "List them in order.")
    for start, end in pairwise(stated.signals):
        if end not in onward[start]:
            remedy = f"List every signal on the way; {start} adjoins {', '.join(onward[start])}."
            raise InputError(place, f"no road joins {start} to {end}", remedy)
    roads = [onward[start][end] for start, end in pairwise(stated.signals)]
    arriving = [stated.enter or roads[0].leaving, *(road.arriving for road in roads)]
    leaving = [*(road.leaving for road in roads), stated.leave or roads[-1].arriving]
    for signal_id, into, out in zip(stated.signals, arriving, leaving, strict=True):
        if out == into.opposite:
            problem = f"it enters signal {signal_id} {into} and cannot leave {out}"
            raise InputError(place, problem, "enter and leave are directions of travel.")
    return tuple(map(Step, stated.signals, map(Direction.onto, arriving, leaving)))


def straight_runs(roads: Sequence[Road]) -> tuple[Arterial, ...]:
    """Each road lies on one. The longest come first, each in the direction of its first road."""
    onward = {(road.start, road.leaving): road for road in (*(r.reverse for r in roads), *roads)}
    used: set[Road] = set()

    def extended(run: list[Road]) -> list[Road]:
        while road := onward.get((run[-1].end, run[-1].arriving)):
            if road in used or any(road.end == passed.start for passed in run):
                break
            run = [*run, road]
        return run

    def turned(run: list[Road]) -> list[Road]:
        return [road.reverse for road in reversed(run)]

    runs: dict[tuple[str, ...], tuple[Step, ...]] = {}
    for first in (road for road in roads if road not in used):
        run = turned(extended(turned(extended([first]))))
        used.update(run, turned(run))
        steps = (Step(road.end, road.arriving.through) for road in run)
        path = (Step(run[0].start, run[0].leaving.through), *steps)
        if tuple(step.signal for step in reversed(path)) not in runs:
            runs.setdefault(tuple(step.signal for step in path), path)
    named: dict[str, tuple[Step, ...]] = {}
    for path in sorted(runs.values(), key=len, reverse=True):
        name = f"{path[0].signal} to {path[-1].signal}"
        named[f"{name} by {path[1].signal}" if name in named else name] = path
    return tuple(map(Arterial, named, named.values()))
