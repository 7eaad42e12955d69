"""Tune each signal around its bands, which stay exactly where they are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from greenband.bands.draft import AnySetting, Draft, Setting
from greenband.bands.local_cost import LocalCost
from greenband.bands.shares import SplitTable
from greenband.bands.windows import open_times_s
from greenband.corridor import Band, Corridor, Movement, SignalTiming

REACH = 2  # signals on each side by which a change is judged
MOST_OFFSETS = 8  # tried for each left-turn order
SPLIT_STEPS_S = (-4, -2, 2, 4)
_SLACK_S = 0.005


@dataclass(frozen=True)
class _Passage:
    """A band at a stop line."""

    movement: Movement
    front_s: float
    width_s: float
    starts_the_green: bool = False  # after a break, whose wait is part of the objective


def tuned(cost: LocalCost, table: SplitTable, drafts: Sequence[Draft]) -> list[Draft]:
    """One pass over the controllers: arterial orders and offset, then the side street's rings."""
    corridor = table.corridor
    timings = {i: timing for draft in drafts for i, timing in draft.timings.items()}
    result = []
    for draft in drafts:
        settings, passages = dict(draft.settings), _passages(corridor, draft)
        for controller in table.controllers(draft.settings):
            ids = table.members[controller]
            around = cost.near(ids, REACH)
            for moves in (_arterial_moves, _side_moves):
                current = {i: settings[i] for i in ids}
                options = [current, *moves(corridor, current, passages)]
                costs = [cost.on(around, timings | _timings(option)) for option in options]
                settings |= options[costs.index(min(costs))]
                timings |= {i: settings[i].timing for i in ids}
        result.append(replace(draft, settings=settings))
    return result


def _timings(settings: Mapping[str, AnySetting]) -> dict[str, SignalTiming]:
    return {signal_id: setting.timing for signal_id, setting in settings.items()}


def _passages(corridor: Corridor, draft: Draft) -> dict[str, list[_Passage]]:
    passages: dict[str, list[_Passage]] = {signal_id: [] for signal_id in draft.settings}
    for band in draft.bands:
        for signal_id, passage in _band_passages(band, draft):
            setting = draft.settings[signal_id]
            # A line of no width may have missed its green in the rounding.
            if _offsets_s(corridor, setting, [passage]) >= {setting.offset_s}:
                passages[signal_id].append(passage)
    return passages


def _band_passages(band: Band, draft: Draft) -> Iterator[tuple[str, _Passage]]:
    for link in band.links:
        yield link.upstream.signal, _Passage(link.upstream.movement, link.start_s, link.width_s)
        signal_id, movement = link.downstream
        if link.ends_in_stop:
            timing = draft.settings[signal_id].timing
            green = max(timing.greens[movement], key=lambda green: green.protected)
            yield signal_id, _Passage(movement, timing.offset_s + green.start_s, 0.0, True)
        else:
            front_s = link.start_s + link.travel_s - link.advance_s
            yield signal_id, _Passage(movement, front_s, link.width_s)


def _offsets_s(corridor: Corridor, setting: AnySetting, passages: Sequence[_Passage]) -> set[int]:
    """The offsets at which the signal lets every band through."""
    timing = setting.timing
    cycle_s = round(timing.cycle_s)
    allowed = set(range(cycle_s))
    for passage in passages:
        if passage.starts_the_green:
            greens = timing.greens[passage.movement]
            start_s = max(greens, key=lambda green: green.protected).start_s
            allowed &= {round(passage.front_s - start_s) % cycle_s}
            continue
        windows = open_times_s(corridor, timing, passage.movement, 0, cycle_s)
        fronts_s = {o: (passage.front_s + timing.offset_s - o) % cycle_s for o in allowed}
        allowed = {
            offset_s
            for offset_s, front_s in fronts_s.items()
            for start_s, end_s in windows
            for at_s in (front_s, front_s - cycle_s)
            if start_s - _SLACK_S <= at_s <= end_s - passage.width_s + _SLACK_S
        }
    return allowed


def _orders(corridor: Corridor, setting: AnySetting, block: int) -> list[AnySetting]:
    """The setting with each order of one block's left turns that the scenario allows."""
    if corridor.left_turn_order != "optimize" or not isinstance(setting, Setting):
        return [setting]
    keys = [ring[0].key for ring in setting.phasing.blocks[block] if len(ring) == 2]
    choices = product(*[(frozenset[Movement](), frozenset([key])) for key in keys])
    return [replace(setting, lagging=(setting.lagging - set(keys)).union(*c)) for c in choices]


def _arterial_moves(
    corridor: Corridor, group: Mapping[str, AnySetting], passages: Mapping[str, list[_Passage]]
) -> Iterator[dict[str, AnySetting]]:
    """One signal's orders, with any offset that suits all the signals of its controller."""
    for signal_id, setting in group.items():
        for ordered in _orders(corridor, setting, 0):
            changed = {**group, signal_id: ordered}
            each = (_offsets_s(corridor, s, passages[i]) for i, s in changed.items())
            offsets_s = sorted(set.intersection(*each))
            step = max(1, -(-len(offsets_s) // MOST_OFFSETS))
            near_s = {setting.offset_s + move for move in (-2, -1, 1, 2)}.intersection(offsets_s)
            for offset_s in sorted({*offsets_s[::step], *offsets_s[-1:], *near_s}):
                yield {i: replace(s, offset_s=offset_s) for i, s in changed.items()}


def _side_moves(
    corridor: Corridor, group: Mapping[str, AnySetting], passages: Mapping[str, list[_Passage]]
) -> Iterator[dict[str, AnySetting]]:
    for signal_id, setting in group.items():
        banded = {passage.movement for passage in passages[signal_id]}
        for changed in (*_orders(corridor, setting, 1), *_side_splits(setting, banded)):
            if changed != setting and setting.offset_s in _offsets_s(
                corridor, changed, passages[signal_id]
            ):
                yield {**group, signal_id: changed}


def _side_splits(setting: AnySetting, banded: set[Movement]) -> Iterator[Setting]:
    """Time moved between a side-street ring's two phases, if neither is given or has a band."""
    if not isinstance(setting, Setting):
        return
    phase_s = setting.splits.phase_s
    for ring, step_s in product(setting.phasing.blocks[1], SPLIT_STEPS_S):
        kept = any(
            p.share or p.fixed or banded.intersection(p.protected + p.permitted) for p in ring
        )
        if len(ring) == 2 and not kept:
            first, second = (phase.key for phase in ring)
            moved = {**phase_s, first: phase_s[first] + step_s, second: phase_s[second] - step_s}
            if all(moved[phase.key] >= phase.min_split_s for phase in ring):
                yield replace(setting, splits=replace(setting.splits, phase_s=moved))
