"""Keep a plan within caps, by fining the lanes that are over them.

A lane's gauges are only near the figures that caps are set on. So after each search, every limit
is set again from how far the two then differ.
"""

from collections.abc import Callable, Collection, Sequence
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from greenband.search.bench import Bench
from greenband.traffic import requirements
from greenband.traffic.caps import CapCheck, Reading
from greenband.traffic.flow.tables import DELAY, LOAD, MOVEMENT_INDEX, Table

_FINE_VEH, _GROWTH, _TRIES = 100.0, 2.5, 5
_GENTLE_FINE_VEH = 5.0
_ROUNDS, _HEAT = 10, 1e-3
_AIM = 0.995  # of a cap
_LEAST_DELAY_S = 1.0
WORTH_PAYING = 0.1  # the share of cost that is spent on coming near to caps that stay out of reach

_Place = tuple[str, str]  # a signal and a measure


class _Outcome(NamedTuple):
    missed: list[Reading]
    cost: float  # with no fines
    plan: Table


def plan_within_caps(
    bench: Bench, asked: requirements.Requirements, search: Callable[[], Table], effort: float
) -> Table:
    """`search` finds a plan on the bench, whose model holds the demands that are asked for.

    Chasing a cap that no plan meets could jam everyone else. If it costs much, the search is made
    again with only a gentle fine on the caps of that kind at that signal.
    """
    if not asked.caps:
        return search()
    check = CapCheck(asked)
    free = _outcome(bench, check, search())
    if not free.missed:
        return free.plan
    strict = _enforced(bench, check, search, free, effort, ())
    if not strict.missed or strict.cost <= (1 + WORTH_PAYING) * free.cost:
        return strict.plan
    eased = _enforced(bench, check, search, free, effort, set(map(_place, strict.missed)))
    keep_strict = strict.cost <= (1 + WORTH_PAYING) * eased.cost
    return strict.plan if keep_strict and len(strict.missed) <= len(eased.missed) else eased.plan


def _place(reading: Reading) -> _Place:
    return reading.cap.step.signal, reading.cap.measure


def _outcome(bench: Bench, check: CapCheck, plan: Table) -> _Outcome:
    timings = bench.controllers.timings(plan)
    return _Outcome(check.breaches(timings), bench.model.predict(timings).cost, plan)


def _enforced(
    bench: Bench,
    check: CapCheck,
    search: Callable[[], Table],
    start: _Outcome,
    effort: float,
    eased: Collection[_Place],
) -> _Outcome:
    """Search with fines, and then anneal with ever higher ones until the caps are met."""

    def rank(outcome: _Outcome) -> tuple[int, float]:
        return sum(_place(each) not in eased for each in outcome.missed), outcome.cost

    _set_limits(bench, check, start.plan, _FINE_VEH, eased)
    found = [_outcome(bench, check, search())]
    for tried in range(_TRIES):
        _set_limits(bench, check, found[-1].plan, _FINE_VEH * _GROWTH**tried, eased)
        plan = bench.anneal(found[-1].plan, ceil(effort * _ROUNDS), _HEAT)
        found.append(_outcome(bench, check, plan))
        if rank(found[-1])[0] == 0:
            break
    return min(found, key=rank)


def _set_limits(
    bench: Bench, check: CapCheck, plan: Table, fine_veh: float, eased: Collection[_Place]
) -> None:
    timings, nodes = bench.controllers.timings(plan), bench.model.network.nodes
    gauges = bench.model.predict(timings).traffic.losses["gauges"]
    numbers = {signal.id: n for n, signal in enumerate(bench.model.corridor.all_signals)}
    lanes = _lanes_by_movement(nodes, [len(model.network.nodes) for model in check.models])
    limits = np.full(gauges.shape, inf)
    for reading in check.readings(timings):
        (signal, movement), measure, cap = reading.cap
        if reading.value == inf:  # a held signal gives it no green
            continue
        for lane in lanes[reading.demand, numbers[signal], MOVEMENT_INDEX[movement]]:
            if measure == requirements.DELAY:
                gauge = DELAY
                limit = max(_LEAST_DELAY_S, gauges[lane, DELAY] + _AIM * cap - reading.value)
            else:
                gauge, limit = LOAD, gauges[lane, LOAD] * _AIM * cap / reading.value
            limits[lane, gauge] = min(limits[lane, gauge], limit)
            gentle = _place(reading) in eased
            nodes["fines_veh"][lane, gauge] = _GENTLE_FINE_VEH if gentle else fine_veh
    nodes["limits"] = np.where(limits < inf, limits, 0.0)


def _lanes_by_movement(nodes: Table, counts: Sequence[int]) -> dict[tuple[int, ...], list[int]]:
    """By demand, signal and movement. `counts` are the numbers of the demands' nodes."""
    demands = np.repeat(np.arange(len(counts)), counts)
    lanes: dict[tuple[int, ...], list[int]] = {}
    for lane, turn in np.argwhere(nodes["share"]).tolist():
        key = (demands[lane], nodes["signal"][lane], nodes["movement"][lane] + turn)
        lanes.setdefault(tuple(map(int, key)), []).append(lane)
    return lanes
