"""Who pays: delay and stops each time a vehicle passes a signal, by place and kind of movement."""

from collections import defaultdict
from collections.abc import Collection
from statistics import fmean
from typing import Literal

from greenband.analysis.measures import Measure
from greenband.analysis.plans import cycles_run_s
from greenband.corridor import Corridor, Step, Turn
from greenband.metrics.records import MovementMetrics, RunMetrics, weighted_mean
from greenband.metrics.service import LEVEL_LIMITS_S
from greenband.results import Case

Quantity = Literal["delay_s_per_veh", "stops_per_veh"]

ARTERIAL_THROUGH = "Arterial through"
_ARTERIAL_KINDS = {
    Turn.THROUGH: ARTERIAL_THROUGH,
    Turn.LEFT: "Arterial left",
    Turn.RIGHT: "Arterial right",
}
_SIDE_KINDS = {Turn.THROUGH: "Side through", Turn.LEFT: "Side left", Turn.RIGHT: "Side right"}
_MAIN_STREET, _OTHER_CORRIDORS = "Along the main street", "Along other corridors"
_TURN_KINDS = {Turn.THROUGH: "Side through", Turn.LEFT: "Left turns", Turn.RIGHT: "Right turns"}


def all_steps(corridor: Corridor) -> list[Step]:
    return [Step(s.id, movement) for s in corridor.all_signals for movement in s.streams]


def steps_by_kind(corridor: Corridor) -> dict[str, set[Step]]:
    """On a corridor, every movement of a signal off the main street counts as a side movement."""
    if not corridor.is_corridor:
        return _network_kinds(corridor)
    kinds: dict[str, set[Step]] = {
        kind: set() for kind in (*_ARTERIAL_KINDS.values(), *_SIDE_KINDS.values())
    }
    for step in all_steps(corridor):
        way = corridor.way_of(step)
        turn = step.movement.turn
        if way and (main := corridor.main_step(step.signal, way).movement).turn != Turn.THROUGH:
            # At a corner, the turn is the street's through and going straight turns off it.
            off = Turn.RIGHT if main.turn == Turn.LEFT else Turn.LEFT
            turn = Turn.THROUGH if step.movement == main else off
        kinds[(_ARTERIAL_KINDS if way else _SIDE_KINDS)[turn]].add(step)
    return {kind: steps for kind, steps in kinds.items() if steps}


def through_steps(street: Corridor) -> set[Step]:
    """Those that follow the main street, either way."""
    return {street.main_step(s.id, way) for s in street.signals for way in street.directions}


def _network_kinds(network: Corridor) -> dict[str, set[Step]]:
    main, *others = map(through_steps, network.streets.values())
    along = dict.fromkeys(set[Step]().union(*others), _OTHER_CORRIDORS)
    along |= dict.fromkeys(main, _MAIN_STREET)
    kinds = {kind: set[Step]() for kind in (_MAIN_STREET, _OTHER_CORRIDORS, *_TURN_KINDS.values())}
    for step in all_steps(network):
        if network.signal(step.signal).volume_vph(step.movement):
            kinds[along.get(step) or _TURN_KINDS[step.movement.turn]].add(step)
    return {kind: steps for kind, steps in kinds.items() if steps}


def delay_by_kind(corridor: Corridor) -> list[Measure]:
    return [per_passage(kind, steps) for kind, steps in steps_by_kind(corridor).items()]


def by_signal(case: Case) -> dict[str, dict[int, float]]:
    """Each signal's delay over all its movements, by seed."""
    delays: dict[str, dict[int, float]] = defaultdict(dict)
    for run in case.runs:
        rows: dict[str, list[MovementMetrics]] = defaultdict(list)
        for row in run.metrics.movements if run.metrics else ():
            rows[row.signal].append(row)
        for signal, own in rows.items():
            if (delay := weighted_mean(own, "delay_s_per_veh")) is not None:
                delays[signal][run.seed] = delay
    return dict(delays)


def by_movement(case: Case) -> dict[Step, dict[int, float]]:
    """Each movement's delay, by seed."""
    delays: dict[Step, dict[int, float]] = defaultdict(dict)
    for run in case.runs:
        for row in run.metrics.movements if run.metrics else ():
            if row.delay_s_per_veh is not None:
                delays[Step(row.signal, row.movement)][run.seed] = row.delay_s_per_veh
    return dict(delays)


def overloaded(case: Case) -> dict[Step, float]:
    """The mean delay of movements that wait over a cycle at level of service F, longest first."""
    cycles_s = cycles_run_s(case)
    means_s = {step: fmean(by_seed.values()) for step, by_seed in by_movement(case).items()}
    return {
        step: means_s[step]
        for step in sorted(means_s, key=means_s.__getitem__, reverse=True)
        if means_s[step] > max(LEVEL_LIMITS_S[-1], cycles_s.get(step.signal, 0))
    }


def delay_without(places: Collection[Step | str]) -> Measure:
    """The delay met anywhere but at these movements and signals, over all the run's vehicles."""

    def read(metrics: RunMetrics) -> float | None:
        lost_s = sum(
            row.vehicles * (row.delay_s_per_veh or 0)
            for row in metrics.movements
            if row.signal not in places and (row.signal, row.movement) not in places
        )
        return lost_s / metrics.vehicles if metrics.vehicles else None

    return Measure("delay_elsewhere_s_per_veh", "Delay elsewhere", "s/veh", 1, read)


def per_passage(
    label: str, steps: Collection[Step], quantity: Quantity = "delay_s_per_veh"
) -> Measure:
    """The mean over every vehicle that makes one of these movements."""

    def read(metrics: RunMetrics) -> float | None:
        rows = [row for row in metrics.movements if (row.signal, row.movement) in steps]
        return weighted_mean(rows, quantity)

    unit, decimals = ("s", 1) if quantity == "delay_s_per_veh" else ("stops", 2)
    return Measure(quantity, label, unit, decimals, read)
