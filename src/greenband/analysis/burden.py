"""Who pays: delay and stops each time a vehicle passes a signal, by place and kind of movement."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Literal

from greenband.analysis.measures import Measure
from greenband.corridor import Corridor, Step, Turn
from greenband.metrics.records import RunMetrics
from greenband.results import Case

Quantity = Literal["delay_s_per_veh", "stops_per_veh"]

ARTERIAL_THROUGH = "Arterial through"
_ARTERIAL_KINDS = {
    Turn.THROUGH: ARTERIAL_THROUGH,
    Turn.LEFT: "Arterial left",
    Turn.RIGHT: "Arterial right",
}
_SIDE_KINDS = {Turn.THROUGH: "Side through", Turn.LEFT: "Side left", Turn.RIGHT: "Side right"}


def all_steps(corridor: Corridor) -> list[Step]:
    return [Step(s.id, movement) for s in corridor.all_signals for movement in s.streams]


def steps_by_kind(corridor: Corridor) -> dict[str, set[Step]]:
    """Every movement of a signal off the main street counts as a side movement."""
    kinds: dict[str, set[Step]] = {
        kind: set() for kind in (*_ARTERIAL_KINDS.values(), *_SIDE_KINDS.values())
    }
    for step in all_steps(corridor):
        on_arterial = (
            step.signal in corridor.positions_m and step.movement.approach in corridor.directions
        )
        kinds[(_ARTERIAL_KINDS if on_arterial else _SIDE_KINDS)[step.movement.turn]].add(step)
    return {kind: steps for kind, steps in kinds.items() if steps}


def delay_by_kind(corridor: Corridor) -> list[Measure]:
    return [per_passage(kind, steps) for kind, steps in steps_by_kind(corridor).items()]


def delay_by_signal(corridor: Corridor) -> list[Measure]:
    return [
        per_passage(signal.id, {Step(signal.id, movement) for movement in signal.streams})
        for signal in corridor.all_signals
    ]


def by_movement(case: Case) -> dict[Step, dict[int, float]]:
    """Each movement's delay, by seed."""
    delays: dict[Step, dict[int, float]] = defaultdict(dict)
    for run in case.runs:
        for row in run.metrics.movements if run.metrics else ():
            if row.delay_s_per_veh is not None:
                delays[Step(row.signal, row.movement)][run.seed] = row.delay_s_per_veh
    return dict(delays)


def per_passage(
    label: str, steps: Collection[Step], quantity: Quantity = "delay_s_per_veh"
) -> Measure:
    """The mean over every vehicle that makes one of these movements."""
    unit, decimals = ("s", 1) if quantity == "delay_s_per_veh" else ("stops", 2)
    return Measure(quantity, label, unit, decimals, _weighted_mean(steps, quantity))


def _weighted_mean(
    steps: Collection[Step], quantity: Quantity
) -> Callable[[RunMetrics], float | None]:
    signals = {step.signal for step in steps}

    def read(metrics: RunMetrics) -> float | None:
        total, vehicles = 0.0, 0
        for row in metrics.movements:
            if row.signal in signals and (row.signal, row.movement) in steps:
                value = getattr(row, quantity)
                if value is not None:
                    total += value * row.vehicles
                    vehicles += row.vehicles
        return total / vehicles if vehicles else None

    return read
