"""Where a trajectory lies against the plan's bands."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import KMH_PER_MS, BandLink, Corridor, Link, Plan
from greenband.metrics.delay import LegCost
from greenband.simulation.trajectory import Trajectory

DROP_OUT_TOLERANCE_S = 2.0


class BandUse(NamedTuple):
    inside: list[NDArray[np.bool_]]  # for each leg, which of its points lie in a band
    entered: bool
    dropped_out: bool


class _Piece(NamedTuple):
    band: int
    cycle_s: float
    link: BandLink


class BandMap:
    """The plan's car bands, by the link they run on."""

    def __init__(self, corridor: Corridor, plan: Plan) -> None:
        self._pieces: dict[Link | None, list[_Piece]] = defaultdict(list)
        for number, band in enumerate(plan.bands):
            for link in band.links if band.mode == "car" else ():
                piece = _Piece(number, band.cycle_s, link)
                self._pieces[corridor.link_after(link.upstream, link.downstream)].append(piece)
        self.has_bands = any(p.link.width_s > 0 for ps in self._pieces.values() for p in ps)
        self.coordinated_links = {
            link
            for link, pieces in self._pieces.items()
            if not any(piece.link.ends_in_stop for piece in pieces)
        }

    def advised_loss_s(self, cost: LegCost) -> float:
        """What it costs on this leg to keep to the widest band's speed and not to the limit."""
        link, pieces = cost.leg.link, self._pieces.get(cost.leg.link)
        if link is None or not pieces:
            return 0.0
        running_s = max(pieces, key=lambda piece: piece.link.width_s).link.running_s
        return cost.driven_m * (running_s / link.length_m - KMH_PER_MS / link.speed_limit_kmh)

    def strays(self, costs: list[LegCost], inside: list[NDArray[np.bool_]]) -> bool:
        """Ma's rule for a drop-out: a point outside every band follows one inside.

        The wait at a planned break is part of the band, so that link is not judged.
        """
        entered = False
        for cost, covered in zip(costs, inside, strict=True):
            count = np.count_nonzero(covered)  # several times as fast as `any` or `sum`
            if not (entered or count):
                continue
            since_entry = len(covered) - (0 if entered else covered.argmax())
            pieces = self._pieces.get(cost.leg.link, ())
            if count < since_entry and not any(piece.link.ends_in_stop for piece in pieces):
                return True
            entered = True
        return False

    def use_by(self, trajectory: Trajectory, costs: list[LegCost]) -> BandUse:
        """A car drops out when, once inside, it gets ahead of or behind that passage of the band.

        It is not judged on the link where it turns off or where the plan ends the band at a red:
        slowing down there is no failure of the band.
        """
        inside = []
        passages: dict[int, float] = {}  # for each band entered, the clock time of its passage
        dropped_out = False
        for cost in costs:
            leg, points = cost.leg, cost.points
            inside.append(covered := np.zeros(points.stop - points.start, dtype=bool))
            if leg.link is None or not (pieces := self._pieces.get(leg.link)):
                continue
            along = (trajectory.odometer_m[points] - leg.start_m) / leg.link.length_m
            first_s = float(trajectory.start_s + points.start)
            clock_s = np.arange(first_s, first_s + len(covered))
            for band, cycle_s, link in pieces:
                behind_front_s = clock_s - link.start_s - along * link.travel_s
                within = behind_front_s % cycle_s < link.width_s
                covered |= within
                if dropped_out or link.ends_in_stop or leg.step != link.downstream:
                    continue
                if band not in passages:
                    if not np.count_nonzero(within):
                        continue
                    behind_front_s = behind_front_s[within.argmax() :]
                    passages[band] = behind_front_s[0] // cycle_s * cycle_s
                off_middle_s = np.abs(behind_front_s - passages[band] - link.width_s / 2)
                too_far = off_middle_s > link.width_s / 2 + DROP_OUT_TOLERANCE_S
                dropped_out = bool(np.count_nonzero(too_far))
        return BandUse(inside, bool(passages), dropped_out)
