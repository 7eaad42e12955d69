"""MaxBandLAM as Wen et al. (2023) state it: partition and bands in one big-M model.

It is the cross-check and the benchmark baseline of `decomposition`. Numbers are their equations'.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from greenband.bands.decomposition import no_tiling
from greenband.bands.flows import band_weight
from greenband.bands.partition import Zone, uncuttable
from greenband.bands.shares import SplitTable
from greenband.bands.solver import SETTINGS, Expr, Model, Outcome, total
from greenband.bands.speeds import running_range_s
from greenband.bands.timing import Timing
from greenband.corridor import Direction, Step
from greenband.errors import InputError, TimeLimitError
from greenband.traffic.splits import NoTimingError


def solve_single_milp(
    table: SplitTable,
    power: float,
    zone_size: tuple[int, int],
    time_limit_s: float,
    settings: Mapping[str, Any] = SETTINGS,
) -> tuple[Outcome, list[Zone]]:
    corridor = table.corridor
    ids = [signal.id for signal in corridor.signals]
    if sum(map(corridor.is_arterial, corridor.links)) < 2 * len(corridor.distances_m):
        raise NoTimingError(
            "The paper's single model needs traffic in both directions, and the street is one-way. "
            "Use method: decomposition."
        )
    if (
        corridor.course
        or uncuttable(corridor)
        or any(len(corridor.arterial_path(heading)) < len(ids) for heading in corridor.directions)
    ):
        raise InputError(
            "maxbandlam option method",
            "the paper's single model knows no shared controllers, bends or missing throughs",
            "Use method: decomposition.",
        )
    smallest = min(zone_size[0], len(ids))
    if len(ids) // smallest * zone_size[1] < len(ids):
        raise NoTimingError(no_tiling(corridor, zone_size, None))
    milp = _SingleMilp(Model(time_limit_s, settings), table, len(ids) // smallest)
    milp.add_partition(smallest, zone_size[1])
    milp.add_cycles()
    passing = [milp.add_bands(heading) for heading in corridor.directions]
    milp.add_loops(passing, [milp.add_speeds(heading) for heading in corridor.directions])
    outcome = milp.model.maximise(milp.objective(power))
    if outcome.value is None and outcome.proved:
        raise NoTimingError("Every partition has a zone with no two-way progression.")
    if outcome.value is None:
        raise TimeLimitError(
            f"No plan was found within the time limit of {time_limit_s:g} s, though one may "
            "exist. Raise time_limit_s."
        )
    zones = [
        tuple(i for i, member in zip(ids, row, strict=True) if milp.model.value(member) > 0.5)
        for row in milp.has_signal
    ]
    return outcome, sorted(filter(None, zones), key=lambda zone: ids.index(zone[0]))


class _SingleMilp:
    """Lists are indexed by candidate zone, then by signal or link. Every M is kept small."""

    def __init__(self, model: Model, table: SplitTable, candidates: int) -> None:
        self.model = model
        self.corridor = table.corridor
        self.ids = [signal.id for signal in self.corridor.signals]
        self.links = range(len(self.ids) - 1)
        self.timings = [Timing(model, table, [signal_id]) for signal_id in self.ids]
        self.low_z, self.high_z = (1 / cycle_s for cycle_s in reversed(self.corridor.cycle_s))
        zones = range(candidates)
        self.has_signal = [[model.binary("beta") for _ in self.ids] for _ in zones]
        self.has_link = [[model.binary("alpha") for _ in self.links] for _ in zones]
        self.z = [model.continuous("zone_z", self.low_z, self.high_z) for _ in zones]
        self.widths = {d: [model.continuous("b") for _ in zones] for d in self.corridor.directions}

    def add_partition(self, smallest: int, largest: int) -> None:
        model = self.model
        for members in zip(*self.has_signal, strict=True):
            model.require_zero("eq. 3", total(members) - 1)
        for signals, links in zip(self.has_signal, self.has_link, strict=True):
            exists = model.binary("lambda")
            model.require("eq. 2 and 4", total(signals) - smallest * exists)
            model.require("eq. 2 and 4", largest * exists - total(signals))
            model.require_zero("eq. 5", total(links) - total(signals) + exists)
            for link, (a, b) in zip(links, pairwise(signals), strict=True):
                model.require("eq. 6", a + b - 2 * link)
                model.require("eq. 6", 1 + link - a - b)

    def add_cycles(self) -> None:
        """The paper's greens are fixed shares. A signal whose greens are not takes its zone's z."""
        for index, timing in enumerate(self.timings):
            windows = [self._window(index, heading) for heading in self.corridor.directions]
            shares = [timing.model.span(window.length) for window in windows]
            fixed = all(high - low < 1e-9 for low, high in shares)
            if fixed and timing.knots_s[0] == self.corridor.cycle_s[0]:
                continue
            for z, signals in zip(self.z, self.has_signal, strict=True):
                slack = (self.high_z - self.low_z) * (1 - signals[index])
                self._within("own cycle", 100 * (timing.z - z), 100 * slack)

    def add_bands(self, heading: Direction) -> list[Expr]:
        """Returns the time at which the middle of the band passes each signal."""
        passing = []
        for index in range(len(self.ids)):
            window = self._window(index, heading)
            position = self.model.continuous("w", 0.0, window.longest)
            for width, signals in zip(self.widths[heading], self.has_signal, strict=True):
                slack = 0.5 * (1 - signals[index]) - 0.5 * width
                self.model.require("eq. 7 and 8", position + slack)
                self.model.require("eq. 7 and 8", window.length - position + slack)
            passing.append(window.start + position)
        return passing

    def add_speeds(self, heading: Direction) -> list[Expr]:
        """Returns each link's travel time."""
        corridor, model = self.corridor, self.model
        starts = self.ids[:-1] if heading == corridor.outbound else self.ids[1:]
        roads = [corridor.link_after(Step(start, heading.through)) for start in starts]
        times = []
        for index, road in enumerate(roads):
            short_s, long_s = running_range_s(corridor, road, "car")
            times.append(model.continuous("t", short_s * self.low_z, long_s * self.high_z))
            for z, links in zip(self.z, self.has_link, strict=True):
                slack = (self.high_z - self.low_z) * (1 - links[index])
                model.require("eq. 12 and 13", times[-1] - short_s * (z - slack))
                model.require("eq. 12 and 13", long_s * (z + slack) - times[-1])
        limit = corridor.max_pace_change_s_per_m
        for index, (road, following) in enumerate(pairwise(roads) if limit is not None else ()):
            change = road.length_m / following.length_m * times[index + 1] - times[index]
            most = max(map(abs, model.span(change)))
            for z, links in zip(self.z, self.has_link, strict=True):
                slack = most * (2 - links[index] - links[index + 1])
                self._within("eq. 14 and 15", change, (limit or 0) * road.length_m * z + slack)
        return times

    def add_loops(self, passing: list[list[Expr]], times: list[list[Expr]]) -> None:
        corridor = self.corridor
        for index in self.links:
            first, second = corridor.signals[index : index + 2]
            queues = (
                second.approaches[corridor.outbound].queue_clearance_cycles
                + first.approaches[corridor.inbound].queue_clearance_cycles
            )
            outbound = passing[0][index] + times[0][index] - passing[0][index + 1]
            inbound = passing[1][index + 1] + times[1][index] - passing[1][index]
            loop = outbound + inbound - queues
            low, high = self.model.span(loop)
            whole = self.model.integer("gamma", round(low), round(high))
            cut = 1 - total(links[index] for links in self.has_link)
            self._within("eq. 9", loop - whole, 0.5 * cut)
            if corridor.equal_speeds:
                difference = times[0][index] - times[1][index]
                most = max(map(abs, self.model.span(difference)))
                self._within("equal speeds", difference, most * cut)

    def objective(self, power: float) -> Expr:
        terms = []
        for index in self.links:
            for heading, widths in self.widths.items():
                band = self.model.continuous("link_b")
                self.model.require("eq. 17", total(links[index] for links in self.has_link) - band)
                for width, links in zip(widths, self.has_link, strict=True):
                    self._within("eq. 18 and 19", band - width, 1 - links[index])
                step = Step(self.ids[index], heading.through)
                terms.append(band_weight(self.corridor, step, power) * band)
        return total(terms)

    def _window(self, index: int, heading: Direction) -> Any:
        return self.timings[index].window(Step(self.ids[index], heading.through))

    def _within(self, name: str, expression: Expr, slack: Expr) -> None:
        self.model.require(name, slack - expression)
        self.model.require(name, slack + expression)
