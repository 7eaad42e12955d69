"""Predict the delay and stops of a fixed-time plan without simulating it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from greenband.corridor import Corridor, DriveOn, Green, Movement, SignalTiming, Step
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.traffic.flow.attribution import delay_by_turn_veh
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.flow.clocks import common_periods
from greenband.traffic.flow.network import build_network
from greenband.traffic.flow.stacking import stacked
from greenband.traffic.flow.sweep import sweep
from greenband.traffic.flow.tables import (
    GREEN,
    MOVEMENT_INDEX,
    NONE,
    QUEUE_BACK,
    Table,
    Traffic,
    empty_traffic,
)
from greenband.traffic.requirements import Demand

STOP_PENALTY_S = 15.0
_SECONDS_PER_HOUR = 3600
_MOVEMENTS = tuple(Movement)


@dataclass(frozen=True)
class MovementPrediction:
    """On the way from the stop line before to this one, as a simulation measures it."""

    delay_s_per_veh: float
    stops_per_veh: float
    served_vph: float  # less than the count where capacity falls short


@dataclass(frozen=True)
class Prediction:
    """Means over all vehicles that enter the network, side streets included."""

    delay_s_per_veh: float
    stops_per_veh: float
    cost: float  # delay plus the stop penalty times stops, s/veh
    model: "FlowModel" = field(repr=False, compare=False)
    traffic: Traffic = field(repr=False, compare=False)

    @cached_property
    def movements(self) -> Mapping[Step, MovementPrediction]:
        """Every movement that has traffic."""
        signals, nodes = self.model.corridor.all_signals, self.model.network.nodes
        shares, losses = nodes["share"], self.traffic.losses
        periods_s = self.traffic.clocks["period_s"][nodes["signal"], None]
        totals = np.stack(
            [
                shares * nodes["volume_vps"][:, None],
                delay_by_turn_veh(self.model.network, losses),
                shares * losses["stops_vps"][:, None],
                self.traffic.profiles[:, :QUEUE_BACK].sum(axis=2) / periods_s * _SECONDS_PER_HOUR,
            ],
            axis=-1,
        )
        totals *= nodes["weight"][:, None, None]
        owners, lefts = nodes["signal"].tolist(), nodes["movement"].tolist()
        sums: dict[Step, Table] = defaultdict(lambda: np.zeros(4))
        for index, turn in np.argwhere(shares).tolist():
            sums[Step(signals[owners[index]].id, _MOVEMENTS[lefts[index] + turn])] += totals[
                index, turn
            ]
        mirror = self.model.mirror
        return {
            mirror(step) if mirror else step: MovementPrediction(
                float(delay / volume), float(stops / volume), float(served)
            )
            for step, (volume, delay, stops, served) in sums.items()
        }


class FlowModel:
    """One corridor, made ready to score many plans.

    Given `demands`, it predicts the mean over all their vehicles, in place of the corridor's own.
    """

    def __init__(
        self,
        corridor: Corridor,
        stop_penalty_s: float = STOP_PENALTY_S,
        behaviour: Behaviour | None = None,
        demands: Sequence[Demand] = (),
    ) -> None:
        self.mirror = Mirror.of(corridor) if corridor.drive_on == DriveOn.LEFT else None
        self.corridor = corridor = self.mirror(corridor) if self.mirror else corridor
        self.stop_penalty_s = stop_penalty_s
        streets = [self.mirror(d.street) if self.mirror else d.street for d in demands]
        parts = [build_network(each, behaviour or Behaviour()) for each in streets or [corridor]]
        for part, demand in zip(parts, demands, strict=False):
            part.nodes["weight"] = demand.share
        self.network = stacked(parts)
        approaches = self.network.nodes[self.network.nodes["approach"] == NONE]
        volumes_vps = approaches["volume_vps"] * approaches["weight"]
        self.entering_vps = max(float(volumes_vps @ (1 - approaches["platooned_share"])), 1e-12)
        self._running_loss_veh = float(volumes_vps @ approaches["running_loss_s"])
        numbers = {signal.id: number for number, signal in enumerate(corridor.all_signals)}
        self._neighbours = [(numbers[k.upstream], numbers[k.downstream]) for k in corridor.links]
        self._tabled: dict[str, tuple[Mapping[Movement, tuple[Green, ...]], Table]] = {}

    def predict(self, timings: Sequence[SignalTiming]) -> Prediction:
        """`timings` holds every signal of the corridor, in any order."""
        by_id = {t.id: self.mirror(t) if self.mirror else t for t in timings}
        for signal in self.corridor.all_signals:
            if signal.id not in by_id:
                raise InputError("plan", f"signal {signal.id} has no timing", "Give it one.")
        ordered = [by_id[signal.id] for signal in self.corridor.all_signals]
        periods = common_periods([timing.cycle_s for timing in ordered], self._neighbours)
        clocks = [
            (timing.cycle_s, timing.offset_s, period_s, max(1, round(period_s)), zone)
            for timing, (zone, period_s) in zip(ordered, periods, strict=True)
        ]
        tables = [self._green_table(timing) for timing in ordered]
        most_greens = max(table.shape[1] for table in tables)
        traffic = empty_traffic(self.network, len(ordered), most_greens, max(c[3] for c in clocks))
        traffic.clocks[:] = clocks
        for number, table in enumerate(tables):
            traffic.greens[number, :, : table.shape[1]] = table
        sweep(self.network, traffic)
        losses, weights = traffic.losses, self.network.nodes["weight"]
        delay_veh = float((weights * losses["delay_veh"]).sum()) + self._running_loss_veh
        delay_s = delay_veh / self.entering_vps
        stops = float((weights * losses["stops_vps"]).sum()) / self.entering_vps
        return Prediction(delay_s, stops, delay_s + self.stop_penalty_s * stops, self, traffic)

    def _green_table(self, timing: SignalTiming) -> Table:
        """Searches mostly change offsets, so each signal's last table is kept."""
        known = self._tabled.get(timing.id)
        if known and known[0] == timing.greens:
            return known[1]
        table = np.zeros((len(Movement), max([1, *map(len, timing.greens.values())])), GREEN)
        for movement, greens in timing.greens.items():
            for k, green in enumerate(greens):
                row = (green.start_s, green.green_s, green.yellow_s, green.protected)
                table[MOVEMENT_INDEX[movement], k] = row
        self._tabled[timing.id] = (dict(timing.greens), table)
        return table


def predict(corridor: Corridor, timings: Sequence[SignalTiming]) -> Prediction:
    """Score one plan. To score many, build a FlowModel once."""
    return FlowModel(corridor).predict(timings)
