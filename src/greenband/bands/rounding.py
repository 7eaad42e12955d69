"""Round a solution to whole seconds so that its bands lose as little as they can."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from greenband.bands.draft import AnySetting, Draft, Setting, StageSetting
from greenband.bands.remeasure import TIME_LIMIT_S, PlannedBand, fit_bands, lost_width, remeasure
from greenband.bands.solver import Model, total
from greenband.bands.timing import Timing
from greenband.traffic.programs import rounded_timing
from greenband.traffic.splits import whole_seconds

ROUNDING_NODES = 100
LOSS_COST = {"car": 1.0, "bus": 10.0}  # a bus band is narrow, and has a minimum to keep


def rounded(
    timing: Timing, controllers: Sequence[int], cycle_s: int, planned: Sequence[PlannedBand]
) -> Draft:
    """The draft of some controllers that the last solution ties together."""
    settings = dict(each for c in controllers for each in _settings(timing, c, cycle_s))
    own = [plan for plan in planned if plan.band.links[0].upstream.signal in settings]
    draft = Draft(cycle_s, settings, ())
    if not own:
        return draft
    for signal_id, shift_s in _nudges_s(timing, draft, own).items():
        setting = settings[signal_id]
        settings[signal_id] = replace(setting, offset_s=(setting.offset_s + shift_s) % cycle_s)
    return replace(draft, bands=remeasure(timing.corridor, draft.timings, own))


def _settings(timing: Timing, controller: int, cycle_s: int) -> Iterator[tuple[str, AnySetting]]:
    table = timing.table
    signal_ids = table.members[controller]
    offset_s = round(timing.solved_offset(signal_ids[0]) * cycle_s) % cycle_s
    if program := table.programs.get(controller):
        durations_s = rounded_timing(program, table.stages_s(controller, cycle_s)).durations_s
        yield from ((i, StageSetting(i, program, durations_s, offset_s)) for i in signal_ids)
        return
    group = table.groups[controller]
    splits = whole_seconds(group, [table.splits(signal_id, cycle_s) for signal_id in signal_ids])
    for signal_id, phasing, whole in zip(signal_ids, group, splits, strict=True):
        yield signal_id, Setting(phasing, whole, timing.solved_lagging(signal_id), offset_s)


def _nudges_s(timing: Timing, draft: Draft, planned: Sequence[PlannedBand]) -> Mapping[str, int]:
    """A second either way for each offset, where that gives back width that rounding took."""
    model, table = Model(TIME_LIMIT_S), timing.table
    nudges = {c: model.integer("nudge", -1, 1) for c in table.controllers(draft.settings)}
    shifts_s = {signal_id: nudges[table.controller(signal_id)] for signal_id in draft.settings}
    model.solution = [0.0] * len(nudges)  # the search starts from plain rounding
    chains, straying = fit_bands(model, timing.corridor, draft.timings, planned, shifts_s)
    costs = [0.02 * model.distance("nudged", nudge) for nudge in nudges.values()]
    for plan, chain in zip(planned, chains, strict=True):
        for link, fitted in zip(plan.band.links, chain, strict=True):
            costs.append(LOSS_COST[plan.band.mode] * lost_width(model, link, fitted))
    model.maximise(-total(costs) - straying, ROUNDING_NODES)
    return {signal_id: round(model.value(shift)) for signal_id, shift in shifts_s.items()}
