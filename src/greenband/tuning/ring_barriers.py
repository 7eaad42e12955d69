"""What may be set in a street's ring-barrier controllers: times, and choices between two ways."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from greenband.corridor import (
    ControllerTiming,
    ControlMode,
    NemaPhase,
    Network,
    Recall,
    SignalTiming,
    Step,
)
from greenband.meso.cabinets import build_cabinets, in_running_order
from greenband.meso.roads import Numbering
from greenband.meso.tables import Cabinets
from greenband.traffic.flow.tables import Table
from greenband.tuning import equipment
from greenband.tuning.splits import Point, Slot, Splits, Times

# Log odds with which a choice starts as it was. Trying one that is seldom better only adds noise.
_LEANING, _FIRM_LEANING = 2.2, 3.6
_STRETCH_S = 4  # by which a zone's period may grow to take in a controller


@dataclass(frozen=True)
class Freedoms:
    half_cycles: bool = True
    zones: bool = True  # of different periods, and controllers that run free
    every_crossing_fits: bool = False  # in its phase's split, wherever it does in the field
    held_steps: frozenset[Step] = frozenset()  # their phases keep their splits and recalls

    def holds(self, phase: NemaPhase) -> bool:
        return not self.held_steps.isdisjoint(phase.protected)


class Choices(NamedTuple):
    """The parts of a point's choices, each as a slice or as its values."""

    held: Table  # [phase] on maximum recall
    recalled: Table  # [phase] on minimum recall at least
    swapped: Table  # [ring] its two phases run in the other order than the equipment's
    floating: Table  # [controller] force-offs
    halved: Table  # [controller]
    free: Table  # [controller]


class RingBarriers:
    """`others` run beside them in the model, unchanged."""

    def __init__(
        self,
        street: Network,
        controllers: Sequence[ControllerTiming],
        freedoms: Freedoms,
        others: Sequence[ControllerTiming] = (),
    ) -> None:
        self.street, self.controllers, self.freedoms = street, controllers, freedoms
        self.controller_of = {s: n for n, each in enumerate(controllers) for s in each.signals}
        self._rings = [(c, ring) for c in controllers for _, ring in in_running_order(c)]
        self._phases = [(c, phase) for c, ring in self._rings for phase in ring]
        self.splits = splits = Splits(
            [self._frame(c, freedoms) for c in controllers], street.cycle_s
        )
        ring_owners = np.array([self.controller_of[c.signals[0]] for c, _ in self._rings])
        each = np.arange(len(controllers))
        owners = (splits.owner_of, splits.owner_of, ring_owners, each, each, each)
        self.choice_owners = np.concatenate(owners)
        ends = np.cumsum([len(part) for part in owners]).tolist()
        self._parts = [slice(end - len(part), end) for part, end in zip(owners, ends, strict=True)]

        self._pairs = np.array([len(ring) == 2 for _, ring in self._rings])[splits.ring_of]
        self._places = np.arange(len(self._phases))
        firsts = np.searchsorted(splits.ring_of, splits.ring_of)
        self._partners = np.where(self._pairs, 2 * firsts + 1 - self._places, self._places)
        self._reversible = np.array(
            [
                len(ring) == 2 and equipment.can_be_reordered(street, c, ring[0].barrier)
                for c, ring in self._rings
            ]
        )
        self._bounds = self._least_and_most(freedoms)

        # The model's tables hold each phase twice: as it is wired, and as it is once reordered.
        reordered = [
            equipment.with_lefts_beside_opposing(street, c, {p.barrier for p in c.phases})
            for c in controllers
        ]
        self._both = build_cabinets(street, Numbering(street), [*controllers, *others, *reordered])
        self._tuned, self._running = len(self._phases), len(controllers) + len(others)
        self._rows = len(self._both.phases) - self._tuned
        self._both.phases["key"][self._rows :] = self._places
        self._fixed = np.array([bool(phase.max_green_s) for _, phase in self._phases])

    def _frame(self, timing: ControllerTiming, freedoms: Freedoms) -> list[list[list[Slot]]]:
        def slot(phase: NemaPhase) -> Slot:
            fits, held = freedoms.every_crossing_fits, freedoms.holds(phase)
            least_s = equipment.least_split_s(self.street, timing, phase, fits)
            least_s = max(least_s, round(phase.split_s)) if held else least_s
            return Slot(least_s, phase.coordinated, not (held or phase.max_green_s))

        return [[list(map(slot, ring)) for ring in rings.values()] for rings in timing.barriers]

    def _least_and_most(self, freedoms: Freedoms) -> tuple[Table, Table]:
        """The choices that must be made, and those that may be."""
        street, count = self.street, len(self.controllers)
        actuated = np.array([c.mode is not ControlMode.PRETIMED for c in self.controllers])
        kept = np.array([freedoms.holds(phase) for _, phase in self._phases])
        recalls = np.array([phase.recall for _, phase in self._phases])
        held = ~np.array([equipment.can_gap_out(street, *each) for each in self._phases])
        held |= kept & (recalls == Recall.MAXIMUM)
        recalled = ~np.array([equipment.can_be_skipped(street, *each) for each in self._phases])
        recalled |= kept & (recalls != Recall.NONE)
        no, yes = np.zeros(count, bool), np.ones(count, bool)
        must = (held, recalled, np.zeros(len(self._rings), bool), no, no, no)
        may = (
            ~kept,
            recalls != Recall.NONE,
            self._reversible,
            actuated,
            yes & freedoms.half_cycles,
            actuated & freedoms.zones,
        )
        return np.concatenate(must), np.concatenate(may)

    # From a point to the controllers

    def _choices(self, point: Point) -> Choices:
        chosen = point.choices
        return Choices(*(chosen[part] for part in self._parts))

    def _order(self, swapped: Table) -> Table:
        return np.where(swapped[self.splits.ring_of], self._partners, self._places)

    def _times(self, point: Point, choices: Choices, order: Table) -> tuple[Times, Table]:
        periods_s = self.splits.periods_s(point.values, point.zones)
        cycles_s = self.splits.cycles_s(point.values, periods_s, choices.halved, choices.free)
        return self.splits.times(point.values, periods_s, cycles_s, order), cycles_s

    def cabinets(self, point: Point) -> Cabinets:
        """The model's tables for `timings(point)`, made fast enough for thousands of runs."""
        both, splits, choices = self._both, self.splits, self._choices(point)
        order = self._order(choices.swapped)
        times, cycles_s = self._times(point, choices, order)
        reordered = np.bincount(splits.barrier_of, order != self._places) > 0
        rows = np.arange(self._rows)
        rows[: self._tuned] = order + self._rows * reordered[splits.barrier_of]
        phases = both.phases.take(rows)
        tuned = phases[: self._tuned]
        tuned["start_s"] = times.starts_s
        tuned["green_s"] = tuned["max_green_s"] = times.splits_s - tuned["clearance_s"]
        tuned["runs_to_maximum"] = choices.held[order]
        tuned["recalled"] = (choices.held | choices.recalled)[order] | tuned["walk_recall"]
        tuned["fixed_force_off"] = ~(choices.floating[splits.owner_of] | self._fixed[order])
        controllers = both.controllers[: self._running]
        own = controllers[: splits.count]
        own["cycle_s"], own["begins_s"], own["keeps_cycle"] = (
            cycles_s,
            times.begins_s,
            ~choices.free,
        )
        return both._replace(controllers=controllers, phases=phases)

    def timings(self, point: Point) -> list[ControllerTiming]:
        choices = self._choices(point)
        order = self._order(choices.swapped)
        times, _ = self._times(point, choices, order)
        phases: list[dict[int, NemaPhase]] = [{} for _ in self.controllers]
        reordered: list[set[int]] = [set() for _ in self.controllers]
        for place, slot in enumerate(order.tolist()):
            (timing, phase), n = self._phases[slot], self.splits.owner_of[slot]
            recall = Recall.MINIMUM if choices.recalled[slot] else Recall.NONE
            floats = choices.floating[n] or self._fixed[slot]
            kept = phase.coordinated or timing.mode is ControlMode.PRETIMED
            phases[n][phase.number] = replace(
                phase,
                split_s=float(times.splits_s[place]),
                position=self._phases[place][1].position,
                max_green_s=None,
                recall=Recall.MAXIMUM if choices.held[slot] else recall,
                fixed_force_off=phase.fixed_force_off if kept else not floats,
            )
            reordered[n] |= {phase.barrier} if slot != place else set()
        found = []
        for n, timing in enumerate(self.controllers):
            made = replace(timing, phases=tuple(phases[n][p.number] for p in timing.phases))
            made = replace(made, mode=_mode(made, bool(choices.free[n])))
            made = equipment.with_lefts_beside_opposing(self.street, made, reordered[n])
            first = next(iter(made.barriers[0].values()))[0]
            found.append(made.starting(first, float(times.begins_s[n])))
        return found

    def zones(self, point: Point) -> tuple[tuple[str, ...], ...]:
        """Runs of neighbours that keep one period. A free controller is alone."""
        free = self._choices(point).free
        keys = {
            signal: -1 - n if free[n] else int(point.zones[n])
            for signal, n in self.controller_of.items()
        }
        return connected(self.street, keys)

    # From fixed-time greens to a point

    def point(self, timings: Sequence[SignalTiming], zones: Sequence[Sequence[str]]) -> Point:
        """As near those greens as the equipment allows, with its own recalls and force-offs."""
        by_id = {timing.id: timing for timing in timings}
        cycles_s = np.array([by_id[each.signals[0]].cycle_s for each in self.controllers])
        heads = np.arange(len(self.controllers))
        for zone in zones:
            members = sorted({self.controller_of[s] for s in zone if s in self.controller_of})
            heads[members] = members[:1] or 0
        # A controller that needs a longer cycle than its zone's leaves it.
        periods_s = np.zeros(len(heads))
        np.maximum.at(periods_s, heads, cycles_s)
        apart = self.splits.shortest_s > periods_s[heads] + _STRETCH_S
        apart &= self.freedoms.zones
        for head in set(heads[apart]):
            staying = np.flatnonzero((heads == head) & ~apart)
            heads[staying] = staying[:1]
        heads[apart] = np.flatnonzero(apart)
        periods_s = np.zeros(len(heads))
        np.maximum.at(periods_s, heads, cycles_s)
        periods_s = periods_s[heads]

        starts_s, splits_s, weights = np.array(list(self._spans_s(by_id))).T
        own_cycles_s = cycles_s[self.splits.owner_of]
        gaps_s = (starts_s - starts_s[self._partners] - splits_s[self._partners] + 1) % own_cycles_s
        leads = self._partners > self._places
        follows = np.bincount(self.splits.ring_of, np.where(leads, 1, -1) * gaps_s) < 0
        swapped = self._reversible & follows
        order = self._order(swapped)

        values = self.splits.values(splits_s, np.zeros(len(heads)), periods_s, order)
        fitted_s = np.maximum(cycles_s, self.splits.shortest_s)
        times = self.splits.times(values, periods_s, fitted_s, order)
        ours_s = times.begins_s[self.splits.owner_of] + times.starts_s + times.splits_s
        turns = ((starts_s + splits_s)[order] - ours_s) / own_cycles_s
        pulls = weights[order] * np.exp(2j * np.pi * turns)
        sums = [np.bincount(self.splits.owner_of, part) for part in (pulls.imag, pulls.real)]
        later_s = np.rint(np.arctan2(*sums) / (2 * np.pi) * cycles_s)
        values = self.splits.moved(values, 100 * later_s / periods_s)

        recalls = np.array([phase.recall for _, phase in self._phases])
        floating = [
            not all(p.fixed_force_off for p in c.phases if not p.coordinated)
            for c in self.controllers
        ]
        alone = np.bincount(heads, minlength=len(heads))[heads] == 1
        chosen = (recalls == Recall.MAXIMUM, recalls != Recall.NONE, swapped, floating)
        leanings = _LEANING * (2.0 * np.concatenate((*chosen, cycles_s < periods_s, alone)) - 1)
        minor = np.array([not phase.coordinated for _, phase in self._phases])
        leanings[self._parts[0]][minor] *= _FIRM_LEANING / _LEANING
        reorders = self.street.left_turn_order == "optimize"
        leanings[self._parts[2]] *= _FIRM_LEANING / _LEANING if reorders else np.inf
        must, may = self._bounds
        return Point(values, np.where(must, np.inf, np.where(may, leanings, -np.inf)), heads)

    def on_maximum_recall(self, point: Point, least_vph: Table) -> Point:
        """With the phases that carry their controller's `least_vph` so, unless it runs free."""
        leanings = point.leanings.copy()
        held = leanings[self._parts[0]]
        volumes_vph = np.array([equipment.volume_vph(self.street, p) for _, p in self._phases])
        least_vph = np.where(self._choices(point).free, np.inf, least_vph)[self.splits.owner_of]
        held[(volumes_vph >= least_vph) & np.isfinite(held)] = _LEANING
        return point._replace(leanings=leanings)

    def _spans_s(self, timings: Mapping[str, SignalTiming]) -> Iterator[tuple[float, float, float]]:
        """When each phase's leading movement starts on the clock, its split, and its traffic."""
        for (timing, phase), least_s in zip(self._phases, self.splits.least_s, strict=True):

            def sharing(step: Step, phases: Sequence[NemaPhase] = timing.phases) -> list[NemaPhase]:
                return [other for other in phases if step in other.protected]

            stopping = {
                step: green
                for step in phase.protected
                for green in timings[step.signal].greens.get(step.movement, ())
                if green.protected and green.green_s < timings[step.signal].cycle_s
            }
            if not stopping:
                yield 0.0, least_s, 0.0
                continue
            lead = min(stopping, key=lambda s: (len(sharing(s)), "TLR".index(s.movement.turn)))
            green, share = stopping[lead], phase.split_s / sum(p.split_s for p in sharing(lead))
            volume_vph = equipment.volume_vph(self.street, phase)
            yield (
                timings[lead.signal].offset_s + green.start_s,
                share * green.split_s,
                volume_vph**2,
            )


def _mode(timing: ControllerTiming, free: bool) -> ControlMode:
    if not free:
        return timing.mode if timing.keeps_cycle else ControlMode.COORDINATED
    held = all(phase.recall is Recall.MAXIMUM for phase in timing.phases if phase.coordinated)
    return ControlMode.SEMI_ACTUATED if held else ControlMode.FREE


def connected(street: Network, keys: Mapping[str, int]) -> tuple[tuple[str, ...], ...]:
    """The groups of neighbouring signals that have one key. A signal with none is alone."""
    groups = {signal.id: [signal.id] for signal in street.all_signals}
    for link in street.links:
        one, other = groups[link.upstream], groups[link.downstream]
        if one is not other and keys.get(link.upstream, one) == keys.get(link.downstream, other):
            one += other
            groups |= dict.fromkeys(other, one)
    place = {signal_id: n for n, signal_id in enumerate(groups)}
    return tuple(dict.fromkeys(tuple(sorted(g, key=place.__getitem__)) for g in groups.values()))
