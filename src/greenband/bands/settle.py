"""The simple tie rule: from a model's optimum to whole seconds, at no cost to its objective.

Among the optimal solutions it takes the cycle nearest a target; then speeds near those that
drivers keep, bands in the middle of their greens, and leading left turns.
"""

from dataclasses import replace
from math import ceil, floor

from greenband.bands.band import solved_bands
from greenband.bands.draft import Draft, combined
from greenband.bands.flows import volume_vph
from greenband.bands.joins import joined
from greenband.bands.problem import Optimum, Problem, hold_levels, solve
from greenband.bands.remeasure import PlannedBand
from greenband.bands.rounding import rounded
from greenband.bands.solver import Expr, total
from greenband.bands.speeds import driven_s
from greenband.bands.timing import Timing
from greenband.traffic.capacity import flow_ratios
from greenband.traffic.splits import PRACTICAL_SATURATION

TIE_NODES = 200  # a limit on work and not on time, so that plans do not depend on the machine
# What a second costs, against a second by which a band is off the middle of its green.
SPEED_COST = 2.0
LAG_COST_S = 0.5


def wanted_cycle_s(timing: Timing) -> int:
    """The cycle that the busiest signal would choose, or longer if its given splits need it."""
    corridor = timing.corridor
    cycles_s: list[float] = []
    for controller in timing.controllers:
        cycles_s.append(timing.table.natural_cycle_s(controller))
        for phasing in (
            () if controller in timing.table.programs else timing.table.groups[controller]
        ):
            ratios = flow_ratios(phasing.signal, corridor.saturation_flow_vphpl)
            for phase in phasing.phases:
                if phase.share:
                    needed = max(ratios[m] for m in phase.protected) / PRACTICAL_SATURATION
                    cycles_s.append(phase.clearance_s / max(phase.share - needed, 1e-6))
    return min(ceil(max(cycles_s)), floor(timing.knots_s[-1]))


def nearest_cycle(optimum: Optimum, target_s: float) -> Optimum:
    """The optimal solution whose cycle is nearest the target."""
    timing = optimum.problem.timing
    model = timing.model
    if abs(optimum.cycle_s - target_s) < 1e-3 or len(timing.knots_s) == 1:
        return optimum
    with model.trial():
        hold_levels(optimum)
        model.maximise(-model.distance("cycle", target_s**2 * timing.z - target_s), TIE_NODES)
    return replace(optimum, solution=model.solution)


def settle(nearest: Optimum, target_s: float) -> Draft:
    """Go on from `nearest_cycle`'s solution to a draft."""
    problem = nearest.problem
    timing = problem.timing
    model = timing.model
    cycle_s, optimum = _whole_cycle(nearest, target_s)
    with model.trial():
        hold_levels(optimum)
        model.fix(timing.z, model.value(timing.z))
        model.maximise(-_discomfort(problem, cycle_s), TIE_NODES)
    planned = [
        PlannedBand(band, progression.uniform)
        for progression in problem.progressions
        for band in solved_bands(progression, cycle_s)
    ]
    parts = [rounded(timing, tied, cycle_s, planned) for tied in timing.offsets.tied()]
    return combined(joined(timing.corridor, parts))


def _whole_cycle(nearest: Optimum, target_s: float) -> tuple[int, Optimum]:
    """The better of the whole cycles on either side, with the best solution on it."""
    problem, exact_s = nearest.problem, nearest.cycle_s
    timing = problem.timing
    model = timing.model
    shortest_s, longest_s = ceil(timing.knots_s[0]), floor(timing.knots_s[-1])
    sides_s = {min(max(s, shortest_s), longest_s) for s in (floor(exact_s), ceil(exact_s))}
    cycles_s = sorted(sides_s, key=lambda cycle_s: (abs(cycle_s - target_s), cycle_s))
    for same_integers in (True, False):
        found = []
        for cycle_s in cycles_s:
            model.solution = nearest.solution
            with model.trial():
                model.fix(timing.z, 1 / cycle_s)
                if same_integers:
                    model.fix_integers()
                optimum = solve(problem, TIE_NODES)
            if optimum.found:
                values = [round(optimum.value(level.name), 4) for level in problem.levels]
                found.append((values, cycle_s, optimum))
        if found:
            return max(found, key=lambda entry: entry[0])[1:]
    # The bands fit no whole cycle exactly. They are stretched to the nearest, and measured there.
    return min(cycles_s, key=lambda cycle_s: abs(cycle_s - exact_s)), nearest


def _discomfort(problem: Problem, cycle_s: int) -> Expr:
    """In seconds, weighted by flow in 1000 veh/h."""
    timing = problem.timing
    model, corridor = timing.model, timing.corridor
    costs = [LAG_COST_S * lag for lag in timing.lags.values()]
    for progression in problem.progressions:
        line = progression.line
        for crossing in line.crossings:
            flow = max(volume_vph(corridor, crossing.step), 1) / 1000
            off_centre = cycle_s * (crossing.position - 0.5 * crossing.window.length)
            costs.append(flow * model.distance("off_centre", off_centre))
        for _, leg, crossing in line.spans:
            flow = max(volume_vph(corridor, crossing.step), 1) / 1000
            late = cycle_s * leg.running - driven_s(corridor, leg.link, line.mode)
            costs.append(SPEED_COST * flow * model.distance("off_speed", late))
    return total(costs)
